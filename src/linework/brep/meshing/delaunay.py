"""Constrained Delaunay triangulation of polygons with holes, by the CDT library."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from linework.brep.indexing import Index, first_rows, index
from linework.brep.meshing.rings import FaceError
from linework.geometry.vectors import Floats, Ints


class CrossingError(FaceError):
    """Two segments of the border cross."""


class Triangulation(NamedTuple):
    points: Floats  # those given, then any crossings that were resolved
    triangles: Index  # anticlockwise


def triangulate(points: Floats, segments: Ints, *, resolve: bool = False) -> Triangulation:
    """Fill what lies inside an odd number of the closed paths that `segments` form.

    Of points that repeat, the first is used. With `resolve`, segments that cross get a new point.
    """
    import pythoncdt as cdt

    distinct, number = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    segments = number[segments]
    segments = segments[segments[:, 0] != segments[:, 1]]
    if len(distinct) < 3:
        return Triangulation(points, np.empty((0, 3), dtype=np.int32))
    crossings = cdt.IntersectingConstraintEdges
    mesh = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO,
        crossings.TRY_RESOLVE if resolve else crossings.NOT_ALLOWED,
        0,
    )
    # The library wants buffers, which NumPy's stubs do not count arrays as before Python 3.12.
    vertices: Any = distinct.view(np.float64).reshape(-1, 2)
    edges: Any = np.ascontiguousarray(segments, dtype=np.uint32)
    try:
        mesh.insert_vertices(vertices)
        mesh.insert_edges(edges)
    except RuntimeError:
        raise CrossingError("its loops cross each other") from None
    mesh.erase_outer_triangles_and_holes()
    added = mesh.vertices_array().view(np.float64).reshape(-1, 2)[len(distinct) :]
    rows = np.append(first_rows(number, len(distinct)), len(points) + np.arange(len(added)))
    triangles = rows[mesh.triangles_array()["vertices"]]
    return Triangulation(np.concatenate([points, added]), index(triangles).reshape(-1, 3))
