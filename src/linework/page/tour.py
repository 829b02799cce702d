"""Orders strokes to shorten a plotter's pen-up travel: nearest neighbour, then 2-opt.

Path n has the ends 2n and 2n + 1. A tour lists the end at which each path is entered.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from linework.arrays import Bools, Floats, Ints
from linework.geometry.vectors import length

# Ends looked up in advance for each end. The next stroke is nearly always among them.
NEIGHBOURS = 12
ROUNDS = 40  # of improvement, at most
LEAST_GAIN = 0.01  # mm
# With few strokes the result depends on where the tour starts, so up to MOST_TRIES starts are
# tried, as long as tries times strokes stays within BUDGET.
MOST_TRIES, BUDGET = 20, 1000


def short_tour(ends: Floats, home: Floats) -> tuple[Ints, Bools]:
    """The order of the paths with these (n, 2, 2) ends, and which of them run backward."""
    points = ends.reshape(-1, 2)
    near = KDTree(points).query(points, k=min(NEIGHBOURS, len(points)))[1]
    tries = min(MOST_TRIES, len(points), max(BUDGET // len(ends), 1))
    tours = [_nearest_first(points, near, n * len(points) // tries) for n in range(tries)]
    for tour in tours:
        for _ in range(ROUNDS):
            if not _two_opt(tour, points, near):
                break
    tour = min(tours, key=lambda tour: length(points[tour[1:]] - points[tour[:-1] ^ 1]).sum())
    if math.dist(points[tour[-1] ^ 1], home) < math.dist(points[tour[0]], home):
        tour = tour[::-1] ^ 1
    return tour >> 1, tour & 1 == 1


def _nearest_first(points: Floats, near: Ints, first: int) -> Ints:
    is_free, neighbours = np.ones(len(points) // 2, bool), near.tolist()
    left, tree = np.arange(len(points)), KDTree(points)
    tour: list[int] = []
    candidates = [first]
    while len(tour) < len(is_free):
        entry = next((end for end in candidates if is_free[end >> 1]), None)
        # Rebuild the tree once half of its points are used.
        if entry is None and len(left) > 4 * (len(is_free) - len(tour)):
            left = left[is_free[left >> 1]]
            tree = KDTree(points[left])
        count = NEIGHBOURS
        while entry is None:
            count = min(4 * count, len(left))
            found = left[tree.query(points[tour[-1] ^ 1], k=count)[1]]
            entry = next(iter(found[is_free[found >> 1]].tolist()), None)
        tour.append(entry)
        is_free[entry >> 1] = False
        candidates = neighbours[entry ^ 1]
    return np.array(tour)


def _two_opt(tour: Ints, points: Floats, near: Ints) -> bool:
    """One round of 2-opt: run stretches backward where that shortens the jumps at both ends."""
    # Jump n leads to path n. The jumps before the first path and after the last cost nothing.
    anywhere = [(np.nan, np.nan)]
    lift, drop = np.vstack([anywhere, points[tour ^ 1]]), np.vstack([points[tour], anywhere])
    length = _distance(lift, drop)
    jump_at = np.empty(len(points), int)
    jump_at[tour], jump_at[tour ^ 1] = np.arange(len(tour)), np.arange(1, len(tour) + 1)

    long = np.flatnonzero(length > length.mean())
    nearby = jump_at[np.hstack([near[tour[long]], near[tour[long - 1] ^ 1]])]
    others = np.hstack([nearby, np.tile([0, len(tour)], (len(long), 1))])
    first, last = (f(long[:, None], others).ravel() for f in (np.minimum, np.maximum))
    gain = (length[first] + length[last]) * (first < last)
    gain -= _distance(lift[first], lift[last]) + _distance(drop[first], drop[last])

    # Short stretches go first, so that those around them can follow in the same round.
    useful = np.flatnonzero(gain > LEAST_GAIN)
    useful = useful[np.argsort((last - first)[useful], kind="stable")]
    is_moved = np.zeros(len(length), bool)
    for a, b in zip(first[useful].tolist(), last[useful].tolist(), strict=True):
        if not (is_moved[a] or is_moved[b]):
            tour[a:b] = tour[a:b][::-1] ^ 1
            is_moved[a : b + 1] = True
    return len(useful) > 0


def _distance(a: Floats, b: Floats) -> Floats:
    return np.nan_to_num(length(a - b))
