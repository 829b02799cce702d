"""Putting the chosen views on the sheet, in projection from the main one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import are_parallel, are_square
from linework.scene import Section
from linework.sheets import derived
from linework.sheets.auto.needs import VITAL, way_of
from linework.sheets.auto.trials import OUTSIDE, Trial, Trials
from linework.sheets.document import Call
from linework.sheets.script import run
from linework.sheets.views import View, side_toward, unfolded

MARGIN = 55.0  # mm that a view's annotations are expected to take, each way
WORTH_TURNING = 1.2  # the main view is laid on its side if the views could then be this much larger
MOST_HIDDEN = 70  # segments: more would make a view harder to read, not easier
EDGE_OF_A_PLATE = 0.06  # a view this narrow for its length has no room for hidden lines


class Projection:
    def __init__(self, trials: Trials, chosen: Sequence[Trial]) -> None:
        self.trials, self.chosen = trials, chosen
        self.document, self.bar = trials.document, trials.bar

    def add_views(self) -> None:
        new = [own for own in self.chosen if not own.is_given]
        plain = sorted((own for own in new if not own.is_section), key=self._rank)
        while plain:
            row = next((row for row, own in enumerate(plain) if self._parents(own.way)), 0)
            self._add_plain(plain.pop(row))
        for own in new:
            if own.is_section:
                self._add_section(own)

    def _rank(self, own: Trial) -> tuple[bool, float, int]:
        """The main view is the one that shows the most; of a turned part, from the side."""
        merit = round(float(own.merits[:-3].sum()), 6)
        return self.trials.is_end_on(own), -merit, OUTSIDE.index(own.view.name)

    def _parents(self, way: Floats) -> list[View]:
        views = (view for view in self.document.views.values() if view.is_orthographic)
        return [view for view in views if view.kind == "view" and are_square(view.axes[2], way)]

    def _add_plain(self, own: Trial) -> None:
        keywords: dict[str, Any] = {"name": derived.free_name(self.document, own.view.name)}
        if parents := self._parents(own.way):
            keywords |= {"parent": parents[0].name, "side": side_toward(parents[0], own.way)}
        else:
            is_world = np.array_equal(self.trials.needs.frame, np.eye(3))
            right, up, _ = own.view.axes
            keywords["direction"] = own.view.name if is_world else own.way.tolist()
            if (is_turned := self._is_turned(own)) or not is_world:
                keywords["up"] = way_of(-right if is_turned else up)
        if own.needs_hidden_lines or self._is_worth_hidden_lines(own):
            keywords["hidden"] = True
        run(self.document, Call("projected" if parents else "view", keywords))

    def _is_turned(self, main: Trial) -> bool:
        """A turned part lies along the page. Any other lies so that its views can be largest."""
        right, up, sight = main.view.axes
        if self.bar is not None and self.trials.is_end_on(main):
            cuts = [own for own in self.chosen if own.is_section and are_square(own.way, sight)]
            return bool(cuts) and are_parallel(cuts[0].way, up)
        if self.bar is not None:
            return are_parallel(self.bar.axis, up)
        reach = self.document.studio.reach
        width, height, depth = (reach(way)[0] + reach(-way)[0] for way in main.view.axes)
        beside, stacked, behind = (
            sum(are_parallel(own.way, way) for own in self.chosen) for way in (right, up, sight)
        )
        across, down = (behind, 1) if beside else (1, behind)  # the main view and its like
        lengths = np.array([across * width + beside * depth, down * height + stacked * depth])
        margins = MARGIN * np.array([across + beside, down + stacked])
        paper = np.array(self.document.options().paper)
        upright, turned = (
            ((room - margins).clip(MARGIN) / lengths.clip(self.document.studio.slack)).min()
            for room in (paper, paper[::-1])
        )
        return bool(turned > WORTH_TURNING * upright)

    def _is_worth_hidden_lines(self, own: Trial) -> bool:
        """Where they are few, unless a section shows the inside or the user has chosen."""
        is_cut = any(other.is_section for other in self.chosen)
        sizes = np.ptp(self.document.picture(own.view).points, axis=0)
        if (
            is_cut
            or "hidden" in self.document.settings
            or sizes.min() < EDGE_OF_A_PLATE * sizes.max()
        ):
            return False
        drawing = self.document.studio.drawing(replace(own.view, hidden=True), None, None)
        return 0 < len(drawing.hidden_segments) <= MOST_HIDDEN

    def _add_section(self, own: Trial) -> None:
        section, way, bar = own.view.cuts[0].section, own.way, self.bar
        assert section is not None
        # A turned part's section lies along the page too. Any other has more room beside its
        # parent than above it.
        parents = self._parents(way)
        along = [v for v in parents if bar and are_parallel(unfolded(v.axes, way)[0], bar.axis)]
        parent = min(along or parents, key=lambda view: not are_parallel(view.axes[0], way))

        # It is seen from the other side if that has fewer views, and shows as much that matters.
        facing = [view.axes[2] @ way for view in self.document.views.values()]
        if np.sum(np.round(facing) * np.isclose(np.abs(facing), 1)) > 0:
            view = derived.section_view(self.document, parent, Section(section.point, -way), {})
            if (self.trials.of(view).merits >= own.merits)[own.merits >= VITAL / 2].all():
                way = -way + 0.0

        plane = way_of(way, signed=True)
        keywords = {"name": derived.free_name(self.document), "parent": parent.name, "plane": plane}
        if own.through is not None:
            keywords["through"] = own.through
        elif not isinstance(plane, str):
            keywords["plane"] = str(Section(section.point, way))
        elif (section.point - self.document.studio.target) @ way:
            keywords["plane"] = f"{plane}={float(section.point @ np.abs(way))!r}"
        else:
            keywords["plane"] = f"{plane}=mid"
        if own.needs_hidden_lines:
            keywords["hidden"] = True
        run(self.document, Call("section", keywords))
