"""Constrained Delaunay triangulation of polygons with holes, by the CDT library.

It serves profiles, polygons of meshes and the caps of cuts. Faces are meshed by delaunay.hpp.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from linework.arrays import Floats, Index, Ints, first_rows, index
from linework.errors import LineworkError


class CrossingError(LineworkError):
    """Two segments of the border cross."""


class Triangulation(NamedTuple):
    points: Floats  # those given, then any crossings that were resolved
    triangles: Index  # anticlockwise


def triangulate(points: Floats, segments: Ints, *, resolve: bool = False) -> Triangulation:
    """Fill what lies inside an odd number of the closed paths that `segments` form.

    Of points that repeat, the first is used. With `resolve`, segments that cross get a new point.
    """
    distinct, number = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    segments = number[segments]
    segments = segments[segments[:, 0] != segments[:, 1]]
    if len(distinct) < 3:
        return Triangulation(points, np.empty((0, 3), dtype=np.int32))
    try:
        mesh = _inserted(distinct.view(np.float64).reshape(-1, 2), segments, resolve)
    except RuntimeError:
        raise CrossingError("its loops cross each other") from None
    mesh.erase_outer_triangles_and_holes()
    added = _points_of(mesh)[len(distinct) :]
    rows = np.append(first_rows(number, len(distinct)), len(points) + np.arange(len(added)))
    triangles = rows[mesh.triangles_array()["vertices"]]
    return Triangulation(np.concatenate([points, added]), index(triangles).reshape(-1, 3))


def triangulate_hull(points: Floats, segments: Ints) -> tuple[Triangulation, Ints]:
    """Fill the convex hull of distinct points. Segments that cross get a new point.

    Also returns the (n, 2) sides that the segments became. Raises RuntimeError if that fails.
    """
    mesh = _inserted(points, segments, resolve=True)
    mesh.erase_super_triangle()
    filled = Triangulation(_points_of(mesh), index(mesh.triangles_array()["vertices"]))
    if len(filled.points) > len(points) or mesh.piece_to_originals_count():
        segments = np.array([(side.v1, side.v2) for side in mesh.fixed_edges_iter()])
    return filled, segments


def _inserted(points: Floats, segments: Ints, resolve: bool) -> Any:
    import pythoncdt as cdt

    crossings = cdt.IntersectingConstraintEdges
    mesh: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO,
        crossings.TRY_RESOLVE if resolve else crossings.NOT_ALLOWED,
        0,
    )
    mesh.insert_vertices(points)
    mesh.insert_edges(np.ascontiguousarray(segments, dtype=np.uint32))
    return mesh


def _points_of(mesh: Any) -> Floats:
    points: Floats = mesh.vertices_array().view(np.float64).reshape(-1, 2).copy()
    return points
