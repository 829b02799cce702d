"""Walk the half-edges of a planar graph, and cut the walks into simple rings.

Half-edge 2n runs along polyline n and 2n + 1 runs back; each has its region on the left. A walk is
one connected border of a region. A side is the straight step from a point of a ring to the next.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats, Ints, Rows, changes, next_in_ring, ranges, runs, starts

# Two row numbers share one 64-bit sort key.
HALF_BITS = 32
LOW_HALF = (1 << HALF_BITS) - 1


@dataclass(frozen=True, eq=False)
class Rings:
    """Simple closed polygons. Ring n has the points start[n]:start[n + 1]."""

    start: Rows  # (r + 1,)
    x: Floats  # (p,)
    y: Floats  # (p,)
    side: (
        Rows  # (p,) the step of the graph that leaves each point: twice its row, and 1 if backward
    )
    area: Floats  # (r,) positive for an outline, negative for a hole
    walk: Rows  # (r,) a number that the rings cut from one walk share

    def take(self, rows: Rows) -> Rings:
        """These rings, in this order."""
        count = self.start[rows + 1] - self.start[rows]
        points = ranges(self.start[rows], count)
        return Rings(
            starts(count),
            self.x[points],
            self.y[points],
            self.side[points],
            self.area[rows],
            self.walk[rows],
        )


def trace_rings(xy: Floats, first: Rows, last: Rows, vertex: Ints) -> Rings:
    """The borders of all regions, even the unbounded one, of the polylines first[n]..last[n]."""
    x, y = xy.T
    tip = np.column_stack([first, last]).ravel()  # the point at which each half-edge starts
    node = vertex[tip].astype(np.intp)
    step = np.tile([1, -1], len(first))
    twin = np.arange(len(tip)) ^ 1

    angle = np.arctan2(y[tip + step] - y[tip], x[tip + step] - x[tip])
    fan = _stably_sorted(np.argsort(angle), node)  # anticlockwise about each node
    following = np.empty_like(twin)
    following[twin[fan[next_in_ring(runs(changes(node[fan])))]]] = fan
    walk, _ = _cycles(following)

    # A walk that comes to a node twice is pinched there. Going on by its next way out instead
    # rounds what lies between the two visits, and leaves a dangling line as a cycle of its own.
    visits = _stably_sorted(fan, walk)
    arrival = np.empty_like(twin)
    arrival[following] = np.arange(len(tip))
    next_visit = next_in_ring(runs(changes(walk[visits] << HALF_BITS | node[visits])))
    following[arrival[visits]] = visits[next_visit]
    ring, steps_left = _cycles(following)

    bordering = np.flatnonzero(walk != walk[twin])
    order = bordering[np.argsort((ring[bordering] << HALF_BITS) - steps_left[bordering])]
    ring_start = runs(changes(ring[order]))
    count = (last - first)[order >> 1]
    half_edge_start = starts(count)
    points = np.repeat(tip[order] - step[order] * half_edge_start[:-1], count)
    points += np.repeat(step[order], count) * np.arange(len(points))
    start, x, y = half_edge_start[ring_start], x[points], y[points]
    side = 2 * points - np.repeat(order & 1, count)
    rings = Rings(start, x, y, side, _areas(start, x, y), walk[order[ring_start[:-1]]])
    return rings if rings.area.all() else rings.take(np.flatnonzero(rings.area))


def _stably_sorted(rows: Rows, key: Rows) -> Rows:
    """`rows` in the order of key[rows]. Sorting packed values is much faster than argsort."""
    return rows.take(np.sort(key[rows] << HALF_BITS | np.arange(len(rows))) & LOW_HALF)


def _cycles(following: Rows) -> tuple[Rows, Rows]:
    """For each row of a permutation, the least row of its cycle and the steps to get there."""
    best = np.arange(len(following)) << HALF_BITS
    stride = 1
    while True:  # each round looks twice as far ahead
        ahead = best[following] + stride
        if not (ahead < best).any():
            return best >> HALF_BITS, best & LOW_HALF
        np.minimum(best, ahead, out=best)
        following = following[following]
        stride *= 2


def _areas(start: Rows, x: Floats, y: Floats) -> Floats:
    """Signed areas. Each ring is measured from a point of its own, so no offset costs precision."""
    count = np.diff(start)
    x = x - np.repeat(x[start[:-1]], count)
    y = y - np.repeat(y[start[:-1]], count)
    # Every first point is now zero, so the term that runs into the next ring vanishes.
    return np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), start[:-1]) / 2
