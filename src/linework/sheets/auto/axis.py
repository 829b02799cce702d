"""One direction of a part: its datum, and the view in which each place along it is given."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linework.arrays import Floats, components
from linework.brep.features.elements import across, are_parallel, are_square
from linework.geometry.vectors import length, unit
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import HIDDEN, Girth, Ordinates, Pointer, Span, Station
from linework.sheets.annotations.loci import extreme, locus_of
from linework.sheets.auto.needs import VITAL, Level, Needs, Size, clusters
from linework.sheets.document import Document
from linework.sheets.views import View

DATUMS_TRIED = 4  # faces and bores, if no end of the part is flat


@dataclass(frozen=True, eq=False)
class Datum:
    reference: object
    station: Station
    height: float


@dataclass(eq=False)
class Mark:
    """Levels at one place, which one dimension in one view gives."""

    view: View
    shown: list[Level]  # those that it can be drawn to
    levels: list[Level]

    @property
    def height(self) -> float:
        return self.shown[0].height

    @property
    def weight(self) -> float:
        return max(level.weight for level in self.levels)

    def mirrors(self, other: Mark) -> bool:
        """Whether their flat faces look opposite ways. Two treads of a stair do not."""
        return self._facings == {not is_up for is_up in other._facings}

    @property
    def _facings(self) -> set[bool]:
        flat = (level for level in self.levels if level.kind == "plane")
        return {bool(level.patches[0].axis @ level.direction > 0) for level in flat}


class Axis:
    def __init__(
        self, document: Document, needs: Needs, axis: int, view_of: Mapping[Size, View]
    ) -> None:
        self.document, self.way, self.slack = document, needs.frame[axis], document.studio.slack
        bar = needs.part.turned if needs.part else None
        self.is_along_bar = bar is not None and are_parallel(bar.axis, self.way)
        self.bar = bar if bar is not None and are_square(bar.axis, self.way) else None  # across it
        levels = [level for level in needs.levels if level.axis == axis]
        self._needs, self._axis, self._levels = needs, axis, levels

        self.ends = [
            self._datum(end, extreme(needs.studio, end, self.way)) for end in ("min", "max")
        ]
        self.low, self.high = (end.height for end in self.ends)
        flats = np.array([level.height for level in levels if level.kind == "plane"])
        self.flat_ends = [end for end in self.ends if (abs(flats - end.height) <= self.slack).any()]
        views = [view for view in document.views.values() if view.is_orthographic]
        views = [view for view in views if are_square(view.axes[2], self.way)]
        self.whole_views = [v for v in views if all(self._shows(v, end) for end in self.ends)]
        counted = [view for view in views if view.kind != "detail"]
        self.datum = max(
            self._datums(levels), key=lambda d: sum(self._shows(v, d) for v in counted)
        )
        self.views = [view for view in views if self._shows(view, self.datum)]

        chains = Chains(document.annotations, self.way, self.slack)
        reach = max(self.high - self.datum.height, self.datum.height - self.low)
        is_diameter = self.bar is not None and reach <= self.bar.radius + self.slack
        is_diameter |= not self.flat_ends and any(map(self._is_overall, view_of))
        self.needs_overall = not (is_diameter or chains.join(self.low, self.high))
        known = self.ends if self.datum in self.ends else [self.datum]
        self.met: list[Level] = []  # with no dimension of their own
        self.marks: list[Mark] = []
        for group in clusters(levels, self.slack):
            if any(chains.join(own.height, group[0].height) for own in known):
                self.met += group
            else:
                self.marks += self._marks(group, view_of)
        self._gather()

    @property
    def view_of_overall(self) -> View | None:
        """From outside, unless it is a turned part's length; and along the page if it can be."""

        def rank(view: View) -> tuple[bool, bool]:
            is_inside = view.kind != "view" and not self.is_along_bar
            return is_inside, not are_parallel(view.axes[0], self.way)

        views = (v for v in self.whole_views if v.kind != "detail" and self.needs_overall)
        return min(views, key=rank, default=None)

    def is_symmetric(self, middle: float) -> bool:
        """Whether each thing that it places has its like across a plane, by their boxes."""
        frame, part = self._needs.frame, self._needs.part
        clouds = (np.concatenate([p.points for p in own.patches]) @ frame.T for own in self._levels)
        boxes = np.array([(cloud.min(axis=0), cloud.max(axis=0)) for cloud in clouds])
        images = boxes.copy()
        images[:, :, self._axis] = 2 * middle - boxes[:, ::-1, self._axis]
        misses = np.abs(images[:, None] - boxes).max(axis=(2, 3)).min(axis=1)
        return part is not None and bool(misses.max() <= 2 * part.tolerance + self.slack)

    def by_view(self) -> dict[View, list[Mark]]:
        """In order along the axis."""
        found = defaultdict(list)
        for mark in self.marks:
            found[mark.view].append(mark)
        return found

    def _is_overall(self, size: Size) -> bool:
        """Whether it is the size of a shaft or a ball that reaches both ends."""
        pointer = size.figure.pointer if isinstance(size.figure, Girth) else size.figure
        rings = pointer.rings if isinstance(pointer, Pointer) else ()
        rings = tuple(ring for ring in rings if size.verb == "diameter" or ring.axis is None)
        square = (ring for ring in rings if ring.axis is None or are_square(ring.axis, self.way))
        spans = (ring.center @ self.way + np.array([-1, 1]) * ring.radius for ring in square)
        return any(np.abs(span - (self.low, self.high)).max() <= self.slack for span in spans)

    def _datum(self, reference: object, station: Station) -> Datum:
        return Datum(reference, station, float(station.point @ self.way))

    def _datums(self, levels: Sequence[Level]) -> Iterator[Datum]:
        """The best first: a turned part's axis, a flat end, or the largest face or bore."""
        if self.bar is not None:
            wall = self.bar.patches[0]
            yield self._datum(wall, locus_of(self.document.studio, wall).station)
        yield from self.flat_ends
        firm = [level for level in levels if level.kind in ("plane", "axis")]
        firm.sort(key=lambda level: -round(level.patches[0].area, 6))
        yield from (self._datum(level.reference, level.station) for level in firm[:DATUMS_TRIED])
        yield self.ends[0]

    def _shows(self, view: View, datum: Datum) -> bool:
        return datum.station.feet(self.document.picture(view), self.way)[1] > HIDDEN

    def _marks(self, group: list[Level], view_of: Mapping[Size, View]) -> list[Mark]:
        """A hole is placed where it is called out. What is level with it then needs no more."""
        owned: dict[View, list[Level]] = {}
        rest = []
        for level in group:
            view = view_of.get(level.owner) if level.owner else None
            others = (other for own in owned.values() for other in own)
            if view is None or view not in self._options([level], [view]):
                rest.append(level)
            elif view in owned or not any(self._are_coaxial(level, other) for other in others):
                owned.setdefault(view, []).append(level)
            else:
                rest.append(level)
        marks = [Mark(view, levels, levels.copy()) for view, levels in owned.items()]
        if marks:
            marks[0].levels += rest
            return marks
        options = self._options(rest, self.views)
        return [Mark(view, shown, rest) for view, shown in options.items()][:1]

    def _options(self, levels: list[Level], views: Sequence[View]) -> dict[View, list[Level]]:
        """The views that show any of these best, with those that they show so."""
        fitness = {}
        for view in (view for view in views if view in self.views):
            for level in levels:
                own = level.fitness(self.document.picture(view))
                if own > HIDDEN or (own and view.hidden and level.weight >= VITAL):
                    fitness[view, level] = own
        found, best = defaultdict(list), max(fitness.values(), default=0)
        for (view, level), own in fitness.items():
            if own == best:
                found[view].append(level)
        return found

    def _gather(self) -> None:
        """A place that several views show goes to the one that shows the most places."""
        marks = (mark for mark in self.marks if not any(level.owner for level in mark.levels))
        free = {mark: self._options(mark.levels, self.views) for mark in marks}
        while free:
            view = max(self.views, key=lambda view: sum(view in own for own in free.values()))
            for mark in [mark for mark, own in free.items() if view in own]:
                mark.view, mark.shown = view, free.pop(mark)[view]

    def _are_coaxial(self, one: Level, other: Level) -> bool:
        if one.station.axis is None or other.station.axis is None:
            return False
        way = unit(one.station.axis[1] - one.station.axis[0])
        return bool(length(across(other.station.axis - one.station.point, way)).max() <= self.slack)


class Chains:
    """The places along a direction that a sheet's dimensions already join."""

    def __init__(self, annotations: Sequence[Annotation], way: Floats, slack: float) -> None:
        links: list[tuple[float, float]] = []
        for figure in (annotation.figure for annotation in annotations):
            if isinstance(figure, Span | Ordinates) and are_parallel(figure.direction, way):
                links += pairwise(float(station.point @ way) for station in figure.stations)
        self._heights, self._slack = np.ravel(links), slack
        same = np.argwhere(np.abs(self._heights[:, None] - self._heights) <= slack)
        pairs = np.vstack([same, np.arange(2 * len(links)).reshape(-1, 2)])
        self._label = components(len(self._heights), *pairs.T)[0]

    def join(self, one: float, other: float) -> bool:
        """Whether a dimension between these two would close a chain."""
        a, b = (self._label[np.abs(self._heights - at) <= self._slack] for at in (one, other))
        return abs(one - other) <= self._slack or not set(a.tolist()).isdisjoint(b.tolist())
