"""Turn a face's rings into closed polygons on the chart, cutting it open where it wraps around."""

from __future__ import annotations

import itertools
import math

import numpy as np

from linework.arrays import Floats, Ints, floats
from linework.brep.tessellate.charts import ALIGNED, Chart
from linework.brep.tessellate.rings import FaceError, Ring
from linework.geometry import NurbsSurface, Surface
from linework.geometry.vectors import cross_2d, length, signed_area

# Turns the chart by a quarter, so that a face that wraps in v is treated as one that wraps in u.
QUARTER = floats([[0, -1], [1, 0]])

# Places at which a path's length in steps is measured, since on a sphere the step varies.
PROBES = 65


class Region:
    """The polygons of one face. Points that it adds get ids from `next_id` on."""

    def __init__(self, surface: Surface, chart: Chart, next_id: int) -> None:
        self.surface, self.chart, self.next_id = surface, chart, next_id
        self._turn = np.eye(2)

    def polygons(self, rings: list[Ring]) -> list[Ring]:
        """Closed rings, with the face inside an odd number of them.

        A ring that goes around a periodic surface (a "winder") does not close on the chart. Two of
        them bound a band, which is cut open along a bridge to make one polygon.
        """
        rings = [self._filled(Ring(ring.ids, self.chart.place(ring.at))) for ring in rings]
        half_lap = np.where(self.chart.periods, self.chart.periods / 2, np.inf)
        laps = [np.abs(ring.lap) > half_lap for ring in rings]
        winders = [ring for ring, lap in zip(rings, laps, strict=True) if lap.any()]
        closed = [ring for ring, lap in zip(rings, laps, strict=True) if not lap.any()]
        closed.sort(key=lambda ring: -abs(signed_area(ring.at)))
        is_ball = len(self.surface.poles) == 2 and self.chart.periods.any()
        if closed and not winders:
            # Only on a closed surface can a face lie outside all of its loops.
            if signed_area(closed[0].at) > 0 or not (is_ball or self.chart.periods.all()):
                return [closed[0], *(self._moved_into(hole, closed[0]) for hole in closed[1:])]
        elif not winders and not self.chart.periods.any():
            return [self._whole_patch()]

        wraps = np.any(laps, axis=0) if winders else self._free_direction(closed)
        if wraps.all() or len(winders) > 2:
            raise FaceError("its loops wind around its surface in a way that bounds no band")
        self._turn = QUARTER if wraps[1] else np.eye(2)
        winders, holes = ([Ring(r.ids, r.at @ self._turn) for r in rs] for rs in (winders, closed))
        outline, holes = self._cut_open(*self._band(winders, holes))
        outline, *holes = (Ring(ring.ids, ring.at @ self._turn.T) for ring in (outline, *holes))
        return [outline, *(self._moved_into(hole, outline) for hole in holes)]

    @property
    def _periods(self) -> Floats:
        return np.abs(self.chart.periods @ self._turn)

    def _new_ids(self, count: int) -> Ints:
        self.next_id += count
        return np.arange(self.next_id - count, self.next_id)

    def _between(self, start: Floats, end: Floats) -> Floats:
        """The places that divide a straight path into single steps, without its ends."""
        probe = np.linspace(start, end, PROBES)
        total = np.cumsum([0, *self.chart.steps(probe @ self._turn.T)])
        shares = np.linspace(0, total[-1], math.ceil(total[-1] - ALIGNED) + 1)[1:-1]
        return np.stack([np.interp(shares, total, part) for part in probe.T], axis=1)

    def _filled(self, ring: Ring) -> Ring:
        """Add chart points along each pole, so that every column of triangles can end on one."""
        ids, at = ring
        for row in np.flatnonzero(ids[1:] == ids[:-1])[::-1]:
            places = self._between(at[row], at[row + 1])
            ids = np.insert(ids, row, np.full(len(places), ids[row]))
            at = np.insert(at, row + 1, places, axis=0)
        return Ring(ids, at)

    def _moved_into(self, hole: Ring, outline: Ring) -> Ring:
        periods = self.chart.periods
        if not periods.any():
            return hole
        probe = hole.at[:2].mean(axis=0)
        apart = (outline.at.min(axis=0) + outline.at.max(axis=0)) / 2 - probe
        nearest = np.round(apart / np.where(periods, periods, 1))
        for change in itertools.product((0, -1, 1), repeat=2):
            if _contains(outline.at, probe + (offset := (nearest + change) * periods)):
                return hole.shifted(offset)
        raise FaceError("one of its holes lies outside it")

    def _whole_patch(self) -> Ring:
        if not isinstance(self.surface, NurbsSurface):
            raise FaceError("it has no loops, and its surface is infinite")
        (u0, u1), (v0, v1) = self.surface.domain
        corners = self.chart.place(floats([[u0, v0], [u1, v0], [u1, v1], [u0, v1], [u0, v0]]))
        sides = [[start, *self._between(start, end)] for start, end in itertools.pairwise(corners)]
        at = np.concatenate([*sides, corners[:1]])
        ids = self._new_ids(len(at) - 1)
        return Ring(np.append(ids, ids[0]), at)

    def _free_direction(self, holes: list[Ring]) -> Ints:
        """Along which axis a line can go around the surface and miss the holes."""
        periods = self.chart.periods
        if not periods.all():
            return (periods > 0).astype(int)
        return np.array([1, 0] if _gap(holes, 1, periods[1]) is not None else [0, 1])

    def _band(self, winders: list[Ring], holes: list[Ring]) -> tuple[Ring, Ring, list[Ring]]:
        """The ring below the face, which runs forward, the one above it, and the holes between."""
        if self._periods[1]:
            return self._endless_band(winders, holes)
        if len(winders) < 2:
            ends = self._ends()
            if winders and len(ends) == 2:
                ends = [ends[int(winders[0].lap[0] > 0)]]
            winders += [self._parallel(level, is_pole=is_pole) for level, is_pole in ends]
        if len(winders) != 2:
            raise FaceError("its loops leave it open on an infinite surface")
        lower, upper = sorted(winders, key=_level)
        lower = lower if lower.lap[0] > 0 else lower.reversed()
        return lower, upper if upper.lap[0] < 0 else upper.reversed(), holes

    def _endless_band(
        self, winders: list[Ring], holes: list[Ring]
    ) -> tuple[Ring, Ring, list[Ring]]:
        """`_band` on a torus, where only the rings' directions tell which is the lower."""
        width, height = self._periods
        if not winders:
            if (level := _gap(holes, 1, height)) is None:
                raise FaceError("its holes leave no way around it")
            winders = [ring := self._parallel(level, is_pole=False), ring.reversed()]
        if len(winders) != 2 or winders[0].lap[0] * winders[1].lap[0] > 0:
            raise FaceError("its loops around the surface do not come as an opposite pair")
        lower, upper = sorted(winders, key=lambda ring: -ring.lap[0])

        def raised(ring: Ring, shortfall: float) -> Ring:
            return ring.shifted(floats([0, height * (shortfall // height + 1)]))

        holes = [raised(h, _level_at(lower, h.at[0], width) - h.at[0, 1]) for h in holes]
        return lower, raised(upper, _level(lower) - _level(upper)), holes

    def _ends(self) -> list[tuple[float, bool]]:
        """The levels at which the surface stops, ascending, and whether each is a pole."""
        axis = int(self._turn[0, 0])
        ends = {pole.value: True for pole in self.surface.poles}
        if isinstance(self.surface, NurbsSurface):
            ends = dict.fromkeys(self.surface.domain[axis].tolist(), False) | ends
        line = (self.chart.u, self.chart.v)[axis]
        sign = self._turn[axis, 1]
        return sorted((sign * float(line.place(floats(v))), pole) for v, pole in ends.items())

    def _parallel(self, level: float, *, is_pole: bool) -> Ring:
        start, end = floats([[0, level], [self._periods[0], level]])
        at = floats([start, *self._between(start, end), end])
        ids = np.repeat(self._new_ids(1), len(at) - 1) if is_pole else self._new_ids(len(at) - 1)
        return Ring(np.append(ids, ids[0]), at)

    def _cut_open(self, lower: Ring, upper: Ring, holes: list[Ring]) -> tuple[Ring, list[Ring]]:
        """Bridge from the lower ring's top to the upper ring, by way of any holes in the way."""
        period = floats([self._periods[0], 0])
        while True:
            lower = _started_at(lower, int(lower.at[:-1, 1].argmax()))
            number, row, end = self._bridge(lower, [upper, *holes])
            target = _started_at(holes.pop(number - 1) if number else upper, row)
            if number and signed_area(target.at) > 0:
                target = target.reversed()
            places = self._between(lower.at[0], end)
            bridge = Ring(self._new_ids(len(places)), places)
            target = target.shifted(np.round((end - target.at[0]) / period[0]) * period + period)
            path = _joined(lower, bridge.shifted(period), target)
            if not number:
                return _joined(path, bridge.reversed(), _last(lower.reversed())), holes
            lower = _joined(path, bridge.reversed().shifted(period), _last(lower))

    def _bridge(self, lower: Ring, others: list[Ring]) -> tuple[int, int, Floats]:
        """The nearest point, of the upper ring or of a higher hole, that the lower's start sees."""
        period, start = self._periods[0], lower.at[0]
        tails = np.concatenate([ring.at[:-1] for ring in (*others, lower)]) - start
        spans = np.concatenate([np.diff(ring.at, axis=0) for ring in (*others, lower)])
        tails[:, 0] -= np.round(tails[:, 0] / period) * period
        sizes = np.cumsum([0, *(len(ring.at) - 1 for ring in others)])
        rows = np.flatnonzero((tails[: sizes[-1], 1] > 0) | (np.arange(sizes[-1]) < sizes[1]))
        # Prefer a cut straight up, since that keeps the columns of triangles whole.
        for row in rows[np.argsort(length(tails[rows] * (1, 1 / period)), kind="stable")]:
            if not _blocked(tails[row], tails, spans):
                number = int(np.searchsorted(sizes, row, side="right")) - 1
                return number, int(row - sizes[number]), start + tails[row]
        raise FaceError("its loops cross each other")


def _level(ring: Ring) -> float:
    """The mean height of a ring that goes around."""
    return float(np.trapezoid(ring.at[:, 1], ring.at[:, 0]) / ring.lap[0])


def _level_at(ring: Ring, place: Floats, period: float) -> float:
    apart = (ring.at[:, 0] - place[0] + period / 2) % period - period / 2
    return float(ring.at[np.abs(apart).argmin(), 1])


def _gap(holes: list[Ring], axis: int, period: float) -> float | None:
    """A value of a closed coordinate that no hole reaches."""
    if not holes:
        return 0.0
    lows = floats([hole.at[:, axis].min() for hole in holes])
    highs = floats([hole.at[:, axis].max() for hole in holes])
    for high in highs:
        level = high + ((lows - high) % period).min() / 2
        if ((level - lows) % period > highs - lows).all():
            return float(level)
    return None


def _started_at(ring: Ring, row: int) -> Ring:
    ids = np.concatenate([ring.ids[row:-1], ring.ids[: row + 1]])
    return Ring(ids, np.concatenate([ring.at[row:-1], ring.at[: row + 1] + ring.lap]))


def _last(ring: Ring) -> Ring:
    return Ring(ring.ids[-1:], ring.at[-1:])


def _joined(*paths: Ring) -> Ring:
    return Ring(np.concatenate([p.ids for p in paths]), np.concatenate([p.at for p in paths]))


def _blocked(end: Floats, tails: Floats, spans: Floats) -> bool:
    """Whether a segment meets the way from the origin to `end`, other than at its two ends."""
    inside = 1e-9  # of the way, or of a segment: beyond what rounding can move a shared point
    turn = cross_2d(end, spans)
    rows = np.flatnonzero(turn)
    on_way, on_span = (cross_2d(tails, line)[rows] / turn[rows] for line in (spans, end))
    return bool(
        ((np.abs(on_way - 0.5) < 0.5 - inside) & (np.abs(on_span - 0.5) < 0.5 + inside)).any()
    )


def _contains(polygon: Floats, point: Floats) -> bool:
    tails, heads = polygon[:-1] - point, polygon[1:] - point
    straddles = (tails[:, 1] > 0) != (heads[:, 1] > 0)
    return bool((straddles & ((cross_2d(tails, heads) > 0) == (heads[:, 1] > 0))).sum() % 2)
