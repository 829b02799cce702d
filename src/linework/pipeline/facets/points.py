"""Choose a point well inside each region, however thin, bent or full of holes it is.

A try starts somewhere on the border, goes straight in, and stops half way to the other side.
"""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import Floats, Rows, next_in_ring, ranges, starts
from linework.pipeline.facets.rings import Rings

# Area over perimeter is half the width of a long strip, and at most the radius of the largest disc
# in a region without holes. A point that keeps this share of it from the border is good enough.
ENOUGH_ROOM = 0.5
TRIES = 12
# Steps of the golden ratio spread the tries evenly along the border, and favour no symmetry.
GOLDEN_STEP = (math.sqrt(5) - 1) / 2


def inner_points(rings: Rings, region_ring: Rows) -> tuple[Floats, Floats]:
    """Points, and how far each is from its border: the rings region_ring[n]:region_ring[n + 1]."""
    start = rings.start[region_ring]
    following = next_in_ring(rings.start)
    dx, dy = rings.x[following] - rings.x, rings.y[following] - rings.y
    length = np.sqrt(dx * dx + dy * dy)
    perimeter = np.add.reduceat(length, start[:-1])
    wanted = ENOUGH_ROOM * np.add.reduceat(rings.area, region_ring[:-1]) / perimeter
    # Region n's border runs from n to n + 1, so a tiny region is resolved as well as a huge one.
    travelled = np.append(0.0, np.cumsum(length / np.repeat(perimeter, np.diff(start))))

    points = np.empty((len(wanted), 2))
    room = np.full(len(wanted), -1.0)
    regions = np.arange(len(wanted))
    for attempt in range(1, TRIES + 1):
        goal = regions + attempt * GOLDEN_STEP % 1
        base = np.searchsorted(travelled, goal, side="right") - 1
        share = (goal - travelled[base]) / (travelled[base + 1] - travelled[base])
        foot_x, foot_y = (
            rings.x[base] + share * dx[base],
            rings.y[base] + share * dy[base],
        )
        along_x, along_y = dx[base] / length[base], dy[base] / length[base]

        count = start[regions + 1] - start[regions]
        sides, first = ranges(start[regions], count), starts(count)
        x, y = (
            rings.x[sides] - np.repeat(foot_x, count),
            rings.y[sides] - np.repeat(foot_y, count),
        )
        cos, sin = np.repeat(along_x, count), np.repeat(along_y, count)
        ends = following[sides] - sides + np.arange(len(sides))
        depth, clearance = _go_in(x * cos + y * sin, y * cos - x * sin, ends, first)

        better = clearance > room[regions]
        found = np.column_stack([foot_x - depth * along_y, foot_y + depth * along_x])
        points[regions[better]] = found[better]
        room[regions[better]] = clearance[better]
        regions = regions[room[regions] < wanted[regions]]
        if not len(regions):
            break
    return points, room


def _go_in(u: Floats, v: Floats, following: Rows, start: Rows) -> tuple[Floats, Floats]:
    """Half of the way up the v axis to each region's far side, and the room at that point."""
    next_u = u[following]
    du, dv = next_u - u, v[following] - v
    far = np.flatnonzero((u >= 0) & (next_u < 0))  # a far side runs against the near one
    hit = v[far] - u[far] * dv[far] / du[far]
    reach = np.full(len(u), np.inf)
    reach[far] = np.where(hit > 0, hit, np.inf)
    depth = np.minimum.reduceat(reach, start[:-1]) / 2
    depth[np.isinf(depth)] = 0  # a region thinner than rounding

    v = v - np.repeat(depth, np.diff(start))
    squared_length = np.maximum(du * du + dv * dv, np.finfo(np.float64).tiny)
    nearest = np.clip(-(u * du + v * dv), 0, squared_length) / squared_length
    squared_distance = (u + nearest * du) ** 2 + (v + nearest * dv) ** 2
    return depth, np.sqrt(np.minimum.reduceat(squared_distance, start[:-1]))
