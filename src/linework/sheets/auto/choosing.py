"""Choosing views by drawing them: the fewest that show what has to be dimensioned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Element, Patch, are_parallel, are_square
from linework.brep.features.rounds import Round
from linework.scene import VIEWS, Section
from linework.sheets import derived
from linework.sheets.annotations.figures import BEST, FAIR, HIDDEN, OBLIQUE
from linework.sheets.auto.needs import USUAL, VITAL, Level, Needs
from linework.sheets.auto.places import clusters, fitness_of
from linework.sheets.auto.survey import way_of
from linework.sheets.document import Call, Document
from linework.sheets.pictures import Picture
from linework.sheets.script import run
from linework.sheets.views import SIDES, View, unfolded

OUTSIDE = ("front", "top", "left", "right", "bottom", "back")  # the earlier wins a tie
# What a view must add to be worth its room, in the weights of needs.py.
WORTH_A_VIEW, WORTH_A_SECTION = 0.9, 1.3
MOST_SECTIONS, SECTIONS_TRIED = 3, 7
TALL = 1.25  # a main view that is this many times as tall as wide is laid on its side
MOST_HIDDEN = 70  # segments: more would make a view harder to read, not easier
EDGE_OF_A_PLATE = 0.06  # a view this narrow for its length has no room for them
_OVERALL = 100 * VITAL
_MERITS = (HIDDEN, OBLIQUE, FAIR, BEST), (0.0, 0.3, 0.85, 1.0)  # of each fitness


@dataclass(eq=False)
class Trial:
    view: View
    merits: Floats  # for each need, its weight times how well the view shows it
    is_given: bool = False
    through: Element | None = None  # of a section
    is_needed_hidden: bool = False

    @property
    def way(self) -> Floats:
        return np.asarray(self.view.axes[2])


class Chooser:
    def __init__(self, document: Document, needs: Needs, bar: Round | None) -> None:
        self.document, self.needs, self.bar = document, needs, bar
        self._groups = clusters([v for v in needs.levels if v.owner is None], document.studio.slack)
        # Many like things are shown together, and count by their root.
        like = Counter((size.verb, size.likeness or size) for size in needs.sizes)
        weights = [
            size.weight / like[size.verb, size.likeness or size] ** 0.5 for size in needs.sizes
        ]
        weights += [max(level.weight for level in group) for group in self._groups]
        self._weights = np.array([*weights, *[_OVERALL] * 3])

    def choose(self) -> list[Trial]:
        given = [
            self._trial(v, is_given=True)
            for v in self.document.views.values()
            if not v.explode and not v.is_pictorial
        ]
        outside = [self._trial(self._outside(name)) for name in OUTSIDE]
        trials, chosen = [*outside, *self._sections(outside, given)], given.copy()
        while True:
            is_full = sum(own.view.kind == "section" for own in chosen) >= MOST_SECTIONS
            left = [
                own
                for own in trials
                if own not in chosen and not (is_full and own.view.kind == "section")
            ]
            best = max(left, key=lambda own: round(self._surplus(own, chosen), 6), default=None)
            if best is None or self._surplus(best, chosen) <= 0:
                break
            chosen.append(best)
        for own in chosen[::-1]:
            rest = [other for other in chosen if other is not own]
            if not own.is_given and self._surplus(own, rest) <= 0:
                chosen = rest

        # A section needs a view that shows its plane, and two opposite views one between them.
        for own in [own for own in chosen if not own.is_given]:
            plain = [other for other in chosen if other.view.kind == "view"]
            is_adrift = own.view.kind == "section" or len(plain) > 1 or not self.bar
            if is_adrift and not any(are_square(other.way, own.way) for other in plain):
                beside = (other for other in outside if are_square(other.way, own.way))
                chosen.append(
                    max(
                        beside,
                        key=lambda other: (
                            round(self._surplus(other, chosen), 6),
                            self._is_end_on(other),
                        ),
                    )
                )
        # What must be dimensioned and is seen nowhere needs a view that looks along it.
        for row, size in enumerate(self.needs.sizes):
            if size.weight >= VITAL and not any(own.merits[row] for own in chosen):
                fitting = [*chosen, *outside]
                best = max(
                    fitting, key=lambda own: size.figure.fitness(self.document.picture(own.view))
                )
                best.is_needed_hidden = True
                chosen += [best] * (best not in chosen)
        return chosen

    def add(self, chosen: Sequence[Trial]) -> None:
        """Put them on the sheet, in projection from the main one."""
        new = [own for own in chosen if not own.is_given]
        plain = [own for own in new if own.view.kind == "view"]
        plain.sort(
            key=lambda own: (
                self._is_end_on(own),
                -round(own.merits[:-3].sum(), 6),
                OUTSIDE.index(own.view.name),
            )
        )
        while plain:
            row = next((row for row, own in enumerate(plain) if self._parents(own.way)), 0)
            own = plain.pop(row)
            name = (
                own.view.name if own.view.name not in self.document.views else f"{own.view.name} 2"
            )
            options = {"name": name} | self._hidden(own, chosen)
            if parents := self._parents(own.way):
                side = max(
                    SIDES, key=lambda side: np.array(SIDES[side]) @ parents[0].axes[:2] @ own.way
                )
                run(
                    self.document,
                    Call("projected", {"parent": parents[0].name, "side": side} | options),
                )
            else:
                aim = {"direction": name if self._is_world else own.way.tolist()}
                if (up := self._up(own, new)) is not None:
                    aim["up"] = way_of(up)
                run(self.document, Call("view", aim | options))
        for own in new:
            if own.view.kind == "section":
                self._add_section(own)

    @property
    def _is_world(self) -> bool:
        return bool(np.array_equal(self.needs.frame, np.eye(3)))

    def _is_end_on(self, own: Trial) -> bool:
        return self.bar is not None and are_parallel(self.bar.axis, own.way)

    def _parents(self, way: Floats) -> list[View]:
        views = self.document.views.values()
        return [
            v
            for v in views
            if v.kind == "view" and not (v.is_pictorial or v.explode) and are_square(v.axes[2], way)
        ]

    def _outside(self, name: str) -> View:
        way = np.array(VIEWS[name]) @ self.needs.frame
        up = self.needs.frame[1] * VIEWS[name][2] if VIEWS[name][2] else self.needs.frame[2]
        view = derived.plain_view(self.document, way + 0.0, up + 0.0, {"hidden": False})
        return replace(view, name=name, is_pictorial=False)

    def _trial(
        self, view: View, *, is_given: bool = False, through: Element | None = None
    ) -> Trial:
        picture = self.document.picture(view)
        fitness = [size.figure.fitness(picture) for size in self.needs.sizes]
        fitness += [_best_of(group, picture, self.needs.frame) for group in self._groups]
        fitness += [
            BEST * (picture.looks_across(axis) and view.kind != "detail")
            for axis in self.needs.frame
        ]
        found = np.array(fitness, float)
        if self.bar is not None and view.kind != "detail":  # its diameter is its size across
            found[-3:][[are_square(axis, self.bar.axis) for axis in self.needs.frame]] = BEST
        return Trial(view, self._weights * np.interp(found, *_MERITS), is_given, through)

    def _surplus(self, trial: Trial, chosen: Sequence[Trial]) -> float:
        best = np.max([0 * trial.merits, *(own.merits for own in chosen)], axis=0)
        worth = WORTH_A_SECTION if trial.view.kind == "section" else WORTH_A_VIEW
        # Each further view takes room from all the others.
        return float((trial.merits - best).clip(0).sum()) - worth * max(len(chosen) - 1, 1) ** 1.5

    def _sections(self, outside: Sequence[Trial], given: Sequence[Trial]) -> list[Trial]:
        """Through what no view from outside shows well."""
        frame, studio = self.needs.frame, self.document.studio
        lack = self._weights - np.max([own.merits for own in (*outside, *given)], axis=0)
        votes: Counter[tuple[int, int]] = Counter()
        planes: dict[tuple[int, int], tuple[Floats, Element | None]] = {}

        def vote(normal: int, point: Floats, through: Element | None, weight: float) -> None:
            key = normal, round(float(point @ frame[normal]) / studio.slack / 4)
            votes[key] += weight  # type: ignore[assignment]
            if key not in planes or planes[key][1] is None:
                planes[key] = point, through

        for size, weight in zip(self.needs.sizes, lack.tolist(), strict=False):
            if (
                size.verb in ("diameter", "hole")
                and weight > 0
                and isinstance(wall := size.of[0], Patch)
            ):
                for normal in (n for n in (1, 0, 2) if are_square(frame[n], wall.axis)):
                    vote(normal, wall.center, wall, weight)
        for group, weight in zip(
            self._groups, lack[len(self.needs.sizes) :].tolist(), strict=False
        ):
            if weight >= FAIR * USUAL:
                patch = group[0].patches[0]
                for normal in (n for n in (1, 0, 2) if n != group[0].axis):
                    heights = patch.points @ frame[normal]
                    inner = (
                        point
                        for point, _ in [(studio.target, 0), *planes.values()]
                        if heights.min() + studio.slack
                        < point @ frame[normal]
                        < heights.max() - studio.slack
                    )
                    vote(normal, next(inner, patch.centroid), None, weight)

        trials = []
        for (normal, height), _ in votes.most_common(SECTIONS_TRIED):
            point, through = planes[normal, height]
            parent = next(own.view for own in outside if are_square(own.way, frame[normal]))
            way = frame[normal] * (1 if normal == 2 else -1) + 0.0
            view = derived.section_view(
                self.document, parent, Section(point, way), None, False, (), {}
            )
            if not any(
                studio.is_doubtful(drawing) for drawing, _ in self.document.picture(view).layers
            ):
                trials.append(self._trial(view, through=through))
        return trials

    def _up(self, main: Trial, others: Sequence[Trial]) -> Floats | None:
        """A turned part lies along the page, and so does the longer side of any other."""
        right, up, _ = main.view.axes
        width, height = np.ptp(self.document.picture(main.view).points, axis=0)
        cuts = [
            own.way
            for own in others
            if own.view.kind == "section" and are_square(own.way, main.way)
        ]
        if self.bar is None:
            is_turned = height > TALL * width
        elif self._is_end_on(main):
            is_turned = bool(cuts) and are_parallel(cuts[0], up)
        else:
            is_turned = are_parallel(self.bar.axis, up)
        return -right + 0.0 if is_turned else None if self._is_world else up

    def _hidden(self, own: Trial, chosen: Sequence[Trial]) -> dict[str, bool]:
        """Hidden lines are drawn where they are few, unless a section shows the inside."""
        if self.document.settings.get("hidden") is not None and not own.is_needed_hidden:
            return {}
        sizes = np.ptp(self.document.picture(own.view).points, axis=0)
        is_cut = any(other.view.kind == "section" for other in chosen)
        if not own.is_needed_hidden and (is_cut or sizes.min() < EDGE_OF_A_PLATE * sizes.max()):
            return {}
        drawing = self.document.studio.drawing(replace(own.view, hidden=True), None, None)
        return (
            {"hidden": True}
            if own.is_needed_hidden or 0 < len(drawing.hidden_segments) <= MOST_HIDDEN
            else {}
        )

    def _add_section(self, own: Trial) -> None:
        section, way = own.view.cuts[0].section, own.way
        assert section is not None
        parents = self._parents(way)
        # A turned part's section lies along the page too. Any other has more room beside its parent.
        upright = [
            v for v in parents if self.bar and are_parallel(unfolded(v.axes, way)[0], self.bar.axis)
        ]
        parent = min(upright or parents, key=lambda view: not are_parallel(view.axes[0], way))
        ways = [v.axes[2] for v in self.document.views.values() if not v.is_pictorial]
        if sum(other @ way > 0.99 for other in ways) > sum(other @ way < -0.99 for other in ways):
            flipped = derived.section_view(
                self.document, parent, Section(section.point, -way), None, False, (), {}
            )
            if (self._trial(flipped).merits >= own.merits)[own.merits >= FAIR * VITAL].all():
                way = -way + 0.0
        plane, keywords = way_of(way, signed=True), dict[str, object](parent=parent.name)
        height = float((section.point - self.document.studio.target) @ way)
        if own.through is not None:
            keywords |= {"plane": plane, "through": own.through}
        elif not isinstance(plane, str):
            keywords["plane"] = str(Section(section.point, way))
        else:
            place = "mid" if abs(height) < 1e-9 else f"{section.point @ np.abs(way):.9g}"
            keywords["plane"] = f"{plane}={place}"
        name = next(letter for letter in derived.letters() if letter not in self.document.views)
        run(
            self.document,
            Call(
                "section",
                keywords | {"name": name} | ({"hidden": True} if own.is_needed_hidden else {}),
            ),
        )


def _best_of(group: Sequence[Level], picture: Picture, frame: Floats) -> float:
    best = 0.0
    for level in group:
        if (best := max(best, fitness_of(level, picture, frame))) == BEST:
            break
    return best
