"""Giving each place once along an axis: from one datum, or about a plane of symmetry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import nlargest
from itertools import pairwise

import numpy as np

from linework.arrays import Floats, components
from linework.brep.features.elements import across, are_parallel, are_square
from linework.brep.features.rounds import Round
from linework.geometry.vectors import length, unit
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.distances import extreme, locus_of
from linework.sheets.annotations.figures import HIDDEN, IMPOSSIBLE, Ordinates, Span, Station
from linework.sheets.auto.needs import USUAL, Level, Needs, Size
from linework.sheets.auto.survey import way_of
from linework.sheets.document import Call, Document
from linework.sheets.pictures import Picture
from linework.sheets.placing.board import left_of, readable
from linework.sheets.views import SIDES, View

# In one view. More become ordinates, which take one row. Lathe work is read from lengths.
MOST_ROWS, MOST_TURNED_ROWS = 3, 6
DATUMS_TRIED = 4
ORDINATE_PITCH = 5.0  # mm on paper
# Ordinates that would fill this share of a side, and are this many, go on two sides.
CROWDED, FEWEST_SPLIT = 0.9, 10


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


class Chains:
    """The places along a direction that a sheet's dimensions already join."""

    def __init__(self, annotations: Sequence[Annotation], way: Floats, slack: float) -> None:
        links: list[tuple[float, float]] = []
        for figure in (annotation.figure for annotation in annotations):
            if isinstance(figure, Span | Ordinates) and are_parallel(figure.direction, way):
                stations = figure.ends if isinstance(figure, Span) else figure.stations
                links += pairwise(float(station.point @ way) for station in stations)
        self._heights, self._slack = np.ravel(links), slack
        same = np.argwhere(np.abs(self._heights[:, None] - self._heights) <= slack)
        pairs = np.vstack([same, np.arange(2 * len(links)).reshape(-1, 2)])
        self._label = components(len(self._heights), *pairs.T)[0]

    def join(self, one: float, other: float) -> bool:
        """Whether a dimension between these two would close a chain."""
        ends = [self._label[np.abs(self._heights - at) <= self._slack] for at in (one, other)]
        return abs(one - other) <= self._slack or bool(np.isin(*ends).any())


@dataclass(eq=False)
class Mark:
    """Levels at one place that one dimension in one view gives."""

    view: View
    shown: Level  # the one that it is drawn to
    levels: list[Level]

    @property
    def weight(self) -> float:
        return max(level.weight for level in self.levels)


@dataclass(frozen=True, eq=False)
class Datum:
    reference: object
    station: Station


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
        ends = [Datum(name, extreme(document.studio, name, self.way)) for name in ("min", "max")]
        self.low, self.high = (self._height(end) for end in ends)
        self.is_lathed = bar is not None and are_parallel(bar.axis, self.way)
        self.is_across_bar = bar is not None and are_square(bar.axis, self.way)
        levels = [level for level in needs.levels if level.axis == axis]
        flats = [level.height for level in levels if level.kind == "plane"]
        self.flat_ends = [
            end for end in ends if any(self._is_at(self._height(end), at) for at in flats)
        ]

        views = (
            view for view in document.views.values() if not (view.explode or view.is_pictorial)
        )
        self.views = [view for view in views if are_square(view.axes[2], self.way)]
        self._whole = [view for view in self.views if all(self._shows(view, end) for end in ends)]
        self.datum = max(
            self._datums(levels, ends[0], bar),
            key=lambda own: sum(self._shows(v, own) for v in self.views),
        )
        self.views = [view for view in self.views if self._shows(view, self.datum)]

        chains, origin = (
            Chains(document.annotations, self.way, self.slack),
            self._height(self.datum),
        )
        # The diameter of a bar is its size across, if nothing stands out beyond it.
        is_within_bar = (
            self.is_across_bar
            and bar is not None
            and max(self.high - origin, origin - self.low) <= bar.radius + self.slack
        )
        self.has_overall = not (is_within_bar or chains.join(self.low, self.high))
        known = (self.low, self.high) if self.datum in ends else (origin,)
        self.met: list[Level] = []
        self.marks: list[Mark] = []
        for group in clusters(levels, self.slack):
            if any(chains.join(at, group[0].height) for at in known):
                self.met += group
            else:
                self.marks += self._marks(group, view_of)
        self._gather()

    def _datums(self, levels: Sequence[Level], lowest: Datum, bar: Round | None) -> Iterator[Datum]:
        """The best first: a turned part's axis, a flat end, or the largest face or bore."""
        if bar is not None and self.is_across_bar:
            yield Datum(bar.patches[0], locus_of(self.document.studio, bar.patches[0]).station)
        yield from self.flat_ends
        firm = (level for level in levels if level.kind in ("plane", "hole", "shaft"))
        for level in nlargest(
            DATUMS_TRIED, firm, key=lambda level: round(level.patches[0].area, 6)
        ):
            yield Datum(level.reference, level.station)
        yield lowest

    def _height(self, datum: Datum) -> float:
        return float(datum.station.point @ self.way)

    def _shows(self, view: View, datum: Datum) -> bool:
        return datum.station.feet(self.document.picture(view), self.way)[1] > HIDDEN

    def calls(self, scale: float) -> tuple[list[Call], list[Level]]:
        """As many as have room at this scale, and the levels that then have their place."""
        calls, met = [], list(self.met)
        if view := self._view_of_overall():
            calls.append(self._distance("min", "max", view))
        if (pairs := self._mirrored()) is not None:
            calls += [Call("symmetry", {"along": self.along})] * (not self.is_across_bar)
            calls += [
                self._distance(one.shown.reference, other.shown.reference, one.view)
                for one, other in pairs
            ]
            return calls, met + [level for mark in self.marks for level in mark.levels]

        for view, marks in self._by_view().items():
            room = (self.high - self.low) * (view.scale or scale) / ORDINATE_PITCH
            most = max(int(2 * (room + 1)), MOST_TURNED_ROWS)
            marks = sorted(marks, key=lambda mark: -mark.weight)[:most]
            marks.sort(key=lambda mark: mark.shown.height)
            met += [level for mark in marks for level in mark.levels]
            if len(marks) > (MOST_TURNED_ROWS if self.is_lathed else MOST_ROWS):
                calls += self._ordinates(
                    marks, view, len(marks) > max(room * CROWDED, FEWEST_SPLIT)
                )
                continue
            for mark in marks:
                is_far = (
                    self.is_lathed
                    and len(self.flat_ends) == 2
                    and view in self._whole
                    and 2 * mark.shown.height > self.low + self.high
                )
                calls.append(
                    self._distance(
                        "max" if is_far else self.datum.reference, mark.shown.reference, view
                    )
                )
        return calls, met

    def used(self) -> list[View]:
        return [*filter(None, [self._view_of_overall()]), *(mark.view for mark in self.marks)]

    def _view_of_overall(self) -> View | None:
        whole = [view for view in self._whole if view.kind != "detail" and self.has_overall]
        return min(
            whole,
            key=lambda view: (view.kind != "view" and not self.is_lathed, self._is_upright(view)),
            default=None,
        )

    def _ordinates(self, marks: list[Mark], view: View, on_two_sides: bool) -> list[Call]:
        """On two sides, each goes to the one that is nearer, as far as that keeps them even."""
        keywords = {"along": self.along, "view": view.name}
        if not on_two_sides:
            to = [mark.shown.reference for mark in marks]
            return [Call("ordinates", {"origin": self.datum.reference, "to": to} | keywords)]
        away, calls = self._away(view), []
        marks = sorted(
            marks,
            key=lambda mark: round(
                float(np.mean([v.station.point @ away for v in mark.levels])), 6
            ),
        )
        for own, way in (marks[: len(marks) // 2], -away), (marks[len(marks) // 2 :], away):
            own.sort(key=lambda mark: mark.shown.height)
            side = max(SIDES, key=lambda side: SIDES[side] @ view.axes[:2] @ way)
            to = [self._drawn_to(mark, -way).reference for mark in own]
            calls.append(
                Call(
                    "ordinates",
                    {"origin": self.datum.reference, "to": to} | keywords | {"side": side},
                )
            )
        return calls

    def _drawn_to(self, mark: Mark, away: Floats) -> Level:
        fitness = self._fitness(mark.shown, mark.view)
        like = [
            v
            for v in mark.levels
            if v.kind == mark.shown.kind and self._fitness(v, mark.view) >= fitness
        ]
        return _farthest(like, away)

    def crowding(self, scale: float) -> float:
        """The most that the places which matter fill of one side of a view, at this scale."""
        counts = (
            sum(mark.weight >= USUAL / 2 for mark in marks) for marks in self._by_view().values()
        )
        return max(counts, default=0) / (
            (self.high - self.low) * scale / ORDINATE_PITCH + MOST_TURNED_ROWS
        )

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

    def _marks(self, group: list[Level], view_of: Mapping[Size, View]) -> list[Mark]:
        """A hole is placed where it is called out. Faces that are level with it need no more."""
        owned: dict[View, list[Level]] = defaultdict(list)
        rest = []
        for level in group:
            view = view_of.get(level.owner) if level.owner else None
            if (
                view
                and view not in owned
                and any(
                    _are_coaxial(other, level, self.slack)
                    for own in owned.values()
                    for other in own
                )
            ):
                view = None
            (
                owned[view]
                if view is not None
                and view in self.views
                and self._fitness(level, view) > HIDDEN * (not view.hidden)
                else rest
            ).append(level)
        marks = [
            Mark(view, _farthest(levels, self._away(view)), levels)
            for view, levels in owned.items()
        ]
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
        return {view: _farthest(own, self._away(view)) for view, own in chosen.items() if own}

    def _away(self, view: View) -> Floats:
        """In the world: from the side where ordinates are by default, across the view."""
        way = left_of(readable(view.axes[:2] @ self.way))
        return np.asarray((way if way.sum() > 0 else -way) @ view.axes[:2])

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
        middle = self._height(self.datum) if self.is_across_bar else (self.low + self.high) / 2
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


def _farthest(levels: list[Level], away: Floats) -> Level:
    """A line to the farthest hole runs through the others. A face's starts at the nearest."""
    return max(
        levels,
        key=lambda v: round(
            float(v.station.point @ away) * (-1 if v.station.axis is None else 1), 6
        ),
    )


def _are_coaxial(one: Level, other: Level, slack: float) -> bool:
    if one.station.axis is None or other.station.axis is None:
        return False
    way = unit(one.station.axis[1] - one.station.axis[0])
    return bool(length(across(other.station.axis - one.station.point, way)).max() <= slack)
