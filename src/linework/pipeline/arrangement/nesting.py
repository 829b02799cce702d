"""Find the region that each hole is in, by looking left from its leftmost point."""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import Floats, Rows, first_largest, next_in_ring, ranges
from linework.pipeline.arrangement.rings import Rings


def find_outlines(rings: Rings) -> Rows:
    """For each ring, the ring that outlines its region; -1 where that is the unbounded one."""
    # The extra row stands for the unbounded region, and is what -1 selects.
    outline = np.full(rings.walk.max(initial=0) + 2, -1)
    outlines = np.flatnonzero(rings.area > 0)
    outline[rings.walk[outlines]] = outlines

    # A walk without an outline goes round the outside of a connected part of the graph.
    islands = np.flatnonzero(outline[rings.walk] < 0)
    if len(islands) > 1:
        holes = rings.take(islands)
        leftmost = first_largest(-holes.x, holes.start)
        by_x = np.argsort(holes.x[leftmost])
        walks, first = np.unique(holes.walk[by_x], return_index=True)
        eyes = leftmost[by_x[first]]

        # What is seen borders the same region: it is the outline, or an island further left.
        neighbour = np.arange(len(outline))
        neighbour[walks] = np.append(rings.walk, -1)[
            _look_left(rings, holes.x[eyes], holes.y[eyes])
        ]
        for _ in range(len(walks).bit_length()):
            neighbour[walks] = neighbour[neighbour[walks]]
        outline = outline[neighbour]
    return outline[rings.walk]


def _look_left(rings: Rings, x: Floats, y: Floats) -> Rows:
    """The ring that each point sees first on its left, or -1."""
    following = next_in_ring(rings.start)
    # A side has its region on its left, so those that face the rays run down the page.
    top = np.flatnonzero(rings.y > rings.y[following])
    bottom = following[top]
    sides = np.stack([rings.x[bottom], rings.y[bottom], rings.x[top], rings.y[top]])
    _, count = _rays_across(sides, np.sort(y))
    crossed = np.flatnonzero(count)
    sides, top = sides[:, crossed], top[crossed]
    left, right = np.minimum(sides[0], sides[2]), np.maximum(sides[0], sides[2])

    # Most rays end soon, so they advance by strips. Having s strips divides by s the pairs of a ray
    # and a side to try, but takes s passes over the sides: this s makes the two costs equal.
    strips = max(1, math.isqrt(int(count.sum()) // max(len(top), 1)))
    inner_borders = np.sort(x)[np.arange(1, strips) * len(x) // strips]
    borders = np.concatenate([[-np.inf], inner_borders, [np.inf]])

    seen = np.full(len(x), -1)
    by_y = np.argsort(y)
    for low, high in zip(borders[-2::-1], borders[:0:-1], strict=True):
        rays = by_y[(seen[by_y] < 0) & (x[by_y] > low)]
        near = np.flatnonzero((right >= low) & (left <= high))
        ray, side = _nearest_hits(sides[:, near], x[rays], y[rays], low)
        seen[rays[ray]] = np.searchsorted(rings.start, top[near[side]], side="right") - 1
    return seen


def _rays_across(sides: Floats, sorted_y: Floats) -> tuple[Rows, Rows]:
    """The first ray that crosses each side, and how many do. A ray passes just above a vertex."""
    first = np.searchsorted(sorted_y, sides[1])
    return first, np.searchsorted(sorted_y, sides[3]) - first


def _nearest_hits(sides: Floats, x: Floats, sorted_y: Floats, low: float) -> tuple[Rows, Rows]:
    """The rays that meet a side at `low` or before, and the first side that each meets."""
    first, count = _rays_across(sides, sorted_y)
    ray, side = ranges(first, count), np.repeat(np.arange(len(count)), count)
    x0, y0, x1, y1 = np.repeat(sides, count, axis=1)
    y, slope = sorted_y[ray], (x1 - x0) / (y1 - y0)

    # Measured from the nearer end, two sides that meet there cannot swap places by rounding.
    # They can tie, and then the one that leans toward the eye is the nearer.
    from_bottom = y - y0 <= y1 - y
    hit = np.where(from_bottom, x0 + (y - y0) * slope, x1 + (y - y1) * slope)
    lean = np.where(from_bottom, slope, -slope)

    best = np.flatnonzero((hit < x[ray]) & (hit >= low))
    for score in (hit, lean):
        highest = np.full(len(x), -np.inf)
        np.maximum.at(highest, ray[best], score[best])
        best = best[score[best] == highest[ray[best]]]
    return ray[best], side[best]
