"""Giving each place once along an axis: from one datum, or about a plane of symmetry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linework.arrays import Floats, components
from linework.brep.features.elements import are_parallel, are_square
from linework.brep.features.rounds import Round
from linework.sheets.annotations.figures import HIDDEN, IMPOSSIBLE, Ordinates, Span
from linework.sheets.auto.needs import USUAL, Level, Needs, Size
from linework.sheets.auto.survey import way_of
from linework.sheets.document import Call, Document
from linework.sheets.pictures import Picture
from linework.sheets.placing.board import left_of, readable
from linework.sheets.views import View

# In one view. More become ordinates, which take one row. Lathe work is read from lengths.
MOST_ROWS, MOST_TURNED_ROWS = 3, 6
ORDINATE_PITCH = 5.0  # mm on paper
FANNING = 1.3  # a band of ordinates may be this much longer than its view


def clusters(levels: Sequence[Level], slack: float) -> list[list[Level]]:
    """Those that are at one place, the weightiest first."""
    found: list[list[Level]] = []
    for level in sorted(levels, key=lambda level: (level.axis, level.height)):
        if (
            not found
            or level.axis != found[-1][0].axis
            or level.height - found[-1][0].height > slack
        ):
            found.append([])
        found[-1].append(level)
    return [sorted(group, key=lambda level: -round(level.weight, 6)) for group in found]


def fitness_of(level: Level, picture: Picture, frame: Floats) -> float:
    is_true = picture.looks_across(frame[level.axis])
    return level.station.feet(picture, frame[level.axis])[1] if is_true else IMPOSSIBLE


@dataclass(eq=False)
class Mark:
    """Levels at one place that one dimension in one view gives."""

    view: View
    shown: Level  # the one that it is drawn to
    levels: list[Level]

    @property
    def weight(self) -> float:
        return max(level.weight for level in self.levels)


class Axis:
    """One of the three directions of a part's frame."""

    def __init__(
        self,
        document: Document,
        needs: Needs,
        axis: int,
        view_of: Mapping[Size, View],
        bar: Round | None,
    ) -> None:
        self.document, self.frame, self.way = document, needs.frame, needs.frame[axis]
        self.along, self.slack = way_of(self.way), document.studio.slack
        self.low, self.high = (
            -document.studio.reach(-self.way)[0],
            document.studio.reach(self.way)[0],
        )
        self.views = [
            v
            for v in document.views.values()
            if not v.explode and not v.is_pictorial and are_square(v.axes[2], self.way)
        ]
        self.is_lathed = bar is not None and are_parallel(bar.axis, self.way)
        groups = clusters([level for level in needs.levels if level.axis == axis], self.slack)
        self.flat_ends = [
            name
            for name, at in (("min", self.low), ("max", self.high))
            if any(
                self._is_at(g[0].height, at) and any(v.kind == "plane" for v in g) for g in groups
            )
        ]

        self.datum: tuple[object, float] = (
            self.flat_ends[0] if self.flat_ends else "min",
            self.high if self.flat_ends == ["max"] else self.low,
        )
        is_across_bar = bar is not None and are_square(bar.axis, self.way)
        if bar is not None and is_across_bar:
            self.datum = bar.patches[0], float(bar.ends[0] @ self.way)
        elif not self.flat_ends and (
            firm := [v for g in groups for v in g if v.kind in ("plane", "hole", "shaft")]
        ):
            best = max(firm, key=lambda level: level.patches[0].area)
            self.datum = best.reference, best.height
        self.is_across_bar = is_across_bar
        # The diameter of a bar is its size across, if nothing stands out beyond it.
        self.has_overall = self.high - self.low > self.slack and not (
            bar is not None
            and is_across_bar
            and max(self.high - self.datum[1], self.datum[1] - self.low) <= bar.radius + self.slack
        )
        known = self._known()
        self.has_overall &= not known(self.low, self.high)
        self.met: list[Level] = []
        self.marks: list[Mark] = []
        for group in groups:
            at = group[0].height
            is_end = isinstance(self.datum[0], str) and (
                self._is_at(at, self.low) or self._is_at(at, self.high)
            )
            if (
                is_end
                or known(self.datum[1], at)
                or (
                    isinstance(self.datum[0], str) and (known(self.low, at) or known(self.high, at))
                )
            ):
                self.met += group
            else:
                self.marks += self._marks(group, view_of)
        self._gather()

    def calls(self, scale: float) -> tuple[list[Call], list[Level]]:
        """As many as have room at this scale, and the levels that then have their place."""
        calls, met = [], list(self.met)
        if self.has_overall and self.views:
            whole = [view for view in self.views if view.kind != "detail"]
            view = min(
                whole,
                key=lambda view: (
                    view.kind != "view" and not self.is_lathed,
                    self._is_upright(view),
                ),
            )
            calls.append(
                Call("distance", {"a": "min", "b": "max", "along": self.along, "view": view.name})
            )
        if (pairs := self._mirrored()) is not None:
            calls += [Call("symmetry", {"along": self.along})] * (not self.is_across_bar)
            calls += [
                self._distance(one.shown.reference, other.shown.reference, one.view)
                for one, other in pairs
            ]
            return calls, met + [level for mark in self.marks for level in mark.levels]

        for view, marks in self._by_view().items():
            room = (
                int((self.high - self.low) * (view.scale or scale) * FANNING / ORDINATE_PITCH) + 3
            )
            marks = sorted(
                sorted(marks, key=lambda mark: -mark.weight)[: max(room, MOST_TURNED_ROWS)],
                key=lambda mark: mark.shown.height,
            )
            met += [level for mark in marks for level in mark.levels]
            if len(marks) > (MOST_TURNED_ROWS if self.is_lathed else MOST_ROWS):
                to = [mark.shown.reference for mark in marks]
                calls.append(
                    Call(
                        "ordinates",
                        {"origin": self.datum[0], "to": to, "along": self.along, "view": view.name},
                    )
                )
                continue
            for mark in marks:
                is_far = (
                    self.is_lathed
                    and len(self.flat_ends) == 2
                    and 2 * mark.shown.height > self.low + self.high
                )
                calls.append(
                    self._distance("max" if is_far else self.datum[0], mark.shown.reference, view)
                )
        return calls, met

    def lost(self, scale: float) -> int:
        """How many places that matter have no room at this scale."""
        met = set(self.calls(scale)[1])
        return sum(mark.weight >= USUAL and mark.shown not in met for mark in self.marks)

    def _is_at(self, one: float, other: float) -> bool:
        return abs(one - other) <= self.slack

    def _is_upright(self, view: View) -> bool:
        return not are_parallel(view.axes[0], self.way)

    def _distance(self, a: object, b: object, view: View) -> Call:
        return Call("distance", {"a": a, "b": b, "along": self.along, "view": view.name})

    def _by_view(self) -> dict[View, list[Mark]]:
        found = defaultdict(list)
        for mark in self.marks:
            found[mark.view].append(mark)
        return found

    def _known(self):  # type: ignore[no-untyped-def]
        """Whether the sheet's own dimensions already join two places, so that another would close a chain."""
        links = []
        for annotation in self.document.annotations:
            if isinstance(figure := annotation.figure, Span | Ordinates) and are_parallel(
                figure.direction, self.way
            ):
                stations = figure.ends if isinstance(figure, Span) else figure.stations
                links += pairwise(float(station.point @ self.way) for station in stations)
        heights = np.ravel(links)
        same = np.argwhere(np.abs(heights[:, None] - heights) <= self.slack)
        label = components(
            len(heights), *np.vstack([same, np.arange(len(heights)).reshape(-1, 2)]).T
        )[0]

        def are_joined(one: float, other: float) -> bool:
            ends = [set(label[np.abs(heights - at) <= self.slack].tolist()) for at in (one, other)]
            return self._is_at(one, other) or bool(ends[0] & ends[1])

        return are_joined

    def _marks(self, group: list[Level], view_of: Mapping[Size, View]) -> list[Mark]:
        """A hole is placed where it is called out. Faces that are level with it need no more."""
        owned: dict[View, list[Level]] = defaultdict(list)
        rest = []
        for level in group:
            view = view_of.get(level.owner) if level.owner else None
            (
                owned[view]
                if view is not None and view in self.views and self._fitness(level, view)
                else rest
            ).append(level)
        marks = [Mark(view, self._farthest(levels, view), levels) for view, levels in owned.items()]
        if marks:
            marks[0].levels += rest
        elif options := self._options(rest):
            view, shown = next(iter(options.items()))
            marks.append(Mark(view, shown, rest))
        return marks

    def _fitness(self, level: Level, view: View) -> float:
        return fitness_of(level, self.document.picture(view), self.frame)

    def _options(self, levels: list[Level]) -> dict[View, Level]:
        """The views that show any of these best, each with the one to draw to."""
        seen = {
            view: [(self._fitness(level, view), level) for level in levels] for view in self.views
        }
        best = max((fitness for own in seen.values() for fitness, _ in own), default=0)
        is_vital = any(level.weight > 2 * USUAL and level.kind != "plane" for level in levels)
        chosen = {
            view: [level for fitness, level in own if fitness == best]
            for view, own in seen.items()
            if best > HIDDEN or (best and view.hidden and is_vital)
        }
        return {view: self._farthest(own, view) for view, own in chosen.items() if own}

    def _farthest(self, levels: list[Level], view: View) -> Level:
        """A line to the farthest hole runs through the others. A face's starts at the nearest."""
        across = left_of(readable(view.axes[:2] @ self.way))
        away = (across if across.sum() > 0 else -across) @ view.axes[:2]
        return max(
            levels,
            key=lambda level: round(
                float(level.station.point @ away) * (1 if level.station.axis is not None else -1), 6
            ),
        )

    def _gather(self) -> None:
        """A place that several views show goes to the one that shows the most places."""
        free = {
            mark: self._options(mark.levels)
            for mark in self.marks
            if all(level.owner is None for level in mark.levels)
        }
        while free:
            counts = {view: sum(view in own for own in free.values()) for view in self.views}
            view = max(counts, key=counts.__getitem__)
            for mark in [mark for mark, own in free.items() if view in own]:
                mark.view, mark.shown = view, free.pop(mark)[view]

    def _mirrored(self) -> list[tuple[Mark, Mark]] | None:
        """Each place with its mirror image, if all have one and they are few."""
        middle = self.datum[1] if self.is_across_bar else (self.low + self.high) / 2
        if self.is_lathed or not self.marks:
            return None
        pairs = []
        for marks in self._by_view().values():
            own = list(
                self._pairs(
                    [mark for mark in marks if not self._is_at(mark.shown.height, middle)], middle
                )
            )
            if len(own) > MOST_ROWS + 1 or any(other is None for _, other in own):
                return None
            pairs += [(one, other) for one, other in own if other is not None]
        return pairs

    def _pairs(self, marks: list[Mark], middle: float) -> Iterator[tuple[Mark, Mark | None]]:
        marks = sorted(marks, key=lambda mark: mark.shown.height)
        while marks:
            one = marks.pop(0)
            other = marks.pop() if marks else None
            is_image = other is not None and self._is_at(
                one.shown.height + other.shown.height, 2 * middle
            )
            yield one, other if is_image else None
