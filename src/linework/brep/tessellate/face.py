"""Fill one trimmed face with triangles, leaving its border as it is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linework.arrays import (
    Floats,
    Index,
    Ints,
    first_rows,
    floats,
    index,
    link_keys,
    next_in_ring,
    sides,
    starts,
)
from linework.brep.tessellate.charts import Chart, chart_of
from linework.brep.tessellate.curves import require_room
from linework.brep.tessellate.delaunay import triangulate
from linework.brep.tessellate.flips import flatten
from linework.brep.tessellate.regions import Region
from linework.brep.tessellate.rings import POLE_REACH, FaceError, Ring, clear_of_poles, rings_of
from linework.geometry import Plane, Surface
from linework.geometry.vectors import cross, dot, length, perpendicular, unit

# Each round quarters the error where it is too great, and the grid starts close to right.
MAX_ROUNDS = 12

# Refinement stops at this many times the grid's points. Such a face is discontinuous, and more
# points will not help.
MAX_GROWTH = 64

# The error over a triangle is a quadratic that is zero at its corners. These rows give its values
# on a lattice of sixths from those at the three sides' middles, and miss its peak by under 4%.
SIXTHS = floats([(i, j, 6 - i - j) for i in range(7) for j in range(7 - i)]) / 6
BULGE = 4 * SIXTHS * np.roll(SIXTHS, -1, axis=1)
PEAK_SEEN = 0.96


class FaceMesh(NamedTuple):
    points: Floats  # (k, 3) new ones, numbered on from the loops' own
    triangles: Index  # (t, 3) anticlockwise from outside
    normals: Floats  # (t, 3, 3) outward at each corner; zero at a tip


def mesh_face(
    surface: Surface | None,
    loops: Sequence[Floats],
    tolerance: float,
    reversed: bool = False,
    *,
    least_steps: int = 0,
    resolve: bool = True,
) -> FaceMesh:
    """Triangles on `surface` inside closed loops of points, with the face on their left.

    Triangles number the points of all loops in order, and then the new ones. A face with no
    surface is taken as flat. Loops that cross raise CrossingError, unless they may `resolve`.
    """
    if surface is None:
        surface, reversed = fitted_plane(loops), False
    count = sum(map(len, loops))
    if isinstance(surface, Plane):
        mesh = _flat(surface, loops, resolve)
    else:
        surface = clear_of_poles(surface, loops)
        rings = rings_of(surface, loops, reversed)
        chart = chart_of(surface, rings, tolerance, least_steps)
        polygons = Region(surface, chart, count).polygons(rings)
        mesh = _curved(surface, chart, polygons, count, tolerance, resolve)
    if not len(mesh.triangles):
        raise FaceError("its loops enclose no area")
    if reversed:
        return FaceMesh(mesh.points, mesh.triangles[:, ::-1], -mesh.normals[:, ::-1])
    return mesh


def fitted_plane(loops: Sequence[Floats]) -> Plane:
    """The plane about whose normal the loops enclose the most area."""
    spokes = [loop - loop[0] for loop in loops]
    normal = unit(sum((cross(s[:-1], s[1:]).sum(axis=0) for s in spokes), np.zeros(3)))
    if not normal.any():
        raise FaceError("it has no surface, and its loops enclose no area")
    return Plane(loops[0][0], x_axis := perpendicular(normal), cross(normal, x_axis))


def _segments(sizes: Sequence[int]) -> Ints:
    after = next_in_ring(starts(sizes))
    return np.stack([np.arange(len(after)), after], axis=1)


def _flat(plane: Plane, loops: Sequence[Floats], resolve: bool) -> FaceMesh:
    if not loops:
        raise FaceError("it has no loops, and its surface is infinite")
    uv = plane.invert(np.concatenate(loops))
    places, triangles = triangulate(uv, _segments([len(loop) for loop in loops]), resolve=resolve)
    normals = np.broadcast_to(plane.axes[2], (len(triangles), 3, 3))
    return FaceMesh(plane.evaluate(places[len(uv) :]), triangles, normals)


def _curved(
    surface: Surface,
    chart: Chart,
    polygons: list[Ring],
    count: int,
    tolerance: float,
    resolve: bool,
) -> FaceMesh:
    border = np.concatenate([ring.at[:-1] for ring in polygons])
    border_ids = np.concatenate([ring.ids[:-1] for ring in polygons])
    segments = _segments([len(ring.ids) - 1 for ring in polygons])
    require_room(2 * chart.cells(border), tolerance)
    next_id = max(count, border_ids.max() + 1)

    places = np.concatenate([border, chart.grid([ring.at for ring in polygons])])
    most_places = MAX_GROWTH * len(places)
    for _ in range(MAX_ROUNDS):
        xy, triangles = triangulate(places, segments, resolve=resolve)
        ids = np.append(border_ids, next_id + np.arange(len(xy) - len(border)))
        # Between two places of one pole there is no triangle in space.
        triangles = triangles[(ids[triangles] != ids[triangles[:, [1, 2, 0]]]).all(axis=1)]
        uv = chart.parameters(xy)
        points, normals = surface.evaluate(uv), surface.normal(uv)
        for pole in surface.poles:
            if not pole.smooth:
                normals[length(points - pole.point) < POLE_REACH * tolerance] = 0
        triangles = flatten(triangles, points, normals, ids, segments)
        coarse = _coarse_sides(surface, uv, points, triangles, segments, tolerance)
        if not len(coarse) or len(places) > most_places:
            break
        places = np.concatenate([places, np.unique(xy[coarse].mean(axis=1), axis=0)])

    corner_ids = ids[triangles]
    is_new = corner_ids >= count
    _, number = np.unique(corner_ids[is_new], return_inverse=True)
    corner_ids[is_new] = count + number
    rows = triangles[is_new][first_rows(number, number.max(initial=-1) + 1)]
    return FaceMesh(points[rows], index(corner_ids), normals[triangles])


def _coarse_sides(
    surface: Surface, uv: Floats, points: Floats, triangles: Index, border: Ints, tolerance: float
) -> Ints:
    """(n, 2) the worst inner side of each triangle that strays too far from the surface."""
    tail, head = sides(triangles)
    keys, first, edge = np.unique(link_keys(tail, head), return_index=True, return_inverse=True)
    middles = (points[tail[first]] + points[head[first]]) / 2
    nearest = surface.invert(middles, near=(uv[tail[first]] + uv[head[first]]) / 2)
    sag = dot(middles - surface.evaluate(nearest), surface.normal(nearest))[edge].reshape(-1, 3)
    fixed = np.isin(keys, link_keys(*border.T))[edge].reshape(-1, 3)

    # No split inside can undo the error of a border that was given too coarse.
    allowed = np.maximum(
        PEAK_SEEN * tolerance, np.abs(sag * fixed).max(axis=1, initial=0) / PEAK_SEEN
    )
    coarse = np.flatnonzero((np.abs(sag @ BULGE.T).max(axis=1) > allowed) & ~fixed.all(axis=1))
    worst = 3 * coarse + np.where(fixed, -1, np.abs(sag))[coarse].argmax(axis=1)
    return np.stack([tail[worst], head[worst]], axis=1)
