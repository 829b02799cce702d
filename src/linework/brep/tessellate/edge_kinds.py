"""Class each edge as sharp, tangent or seam, from the geometry on its two sides."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, Floats, floats, groups, link_keys, next_side, owners, sides
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.brep.tolerances import TANGENT_ANGLE
from linework.brep.topology.tables import Tables
from linework.geometry import NurbsSurface, Surface
from linework.geometry.fitting import on_one_cyclide
from linework.geometry.surfaces import Analytic
from linework.geometry.vectors import angle_between, area_vectors, cross, length, unit

# A face lies on another's surface if its normals agree to this many radians, and its points to
# this share of the tolerance, at so many places.
SAME_NORMAL = 1e-3
SAME_PLACE = 0.1
SAMPLES = 36

# Where in its triangle each sample lies. They differ, since a face may have only one or two.
WEIGHTS = floats([(i, j, 10 - i - j) for i in range(1, 9) for j in range(1, 10 - i)]) / 10


def classify(tables: Tables, mesh: Tessellation) -> NDArray[np.uint8]:
    """The kind of each edge. The mesh must have normals."""
    topology, uses = tables.topology, tables.topology.edge_uses
    kind = np.select([uses == 0, uses == 1], [EdgeKind.WIRE, EdgeKind.BOUNDARY], EdgeKind.SHARP)
    kind[topology.edge_is_degenerate] = EdgeKind.SEAM
    face_triangles = groups(mesh.triangle_face, topology.face_count)

    @cache
    def samples(face: int) -> tuple[Floats, Floats]:
        """Points spread over the face, exactly on its surface, and the outward normals there."""
        rows = face_triangles[face]
        rows = rows[np.arange(SAMPLES) * len(rows) // SAMPLES]
        points = np.einsum("nk,nkd->nd", WEIGHTS, mesh.points[mesh.triangles[rows]])
        if (surface := tables.surfaces[face]) is None:
            return points, unit(area_vectors(mesh.points, mesh.triangles[rows]))
        uv = surface.invert(points)
        return surface.evaluate(uv), surface.normal(uv) * (-1 if tables.face_reversed[face] else 1)

    @cache
    def on_one_surface(a: int, b: int) -> bool:
        first, second = tables.surfaces[a], tables.surfaces[b]
        if isinstance(first, NurbsSurface) and isinstance(second, NurbsSurface):
            # Files often hold the halves of a bore as two splines, neither covering the other.
            return np.array_equal(first.points, second.points) or on_one_cyclide(
                *np.concatenate([samples(a), samples(b)], axis=1)
            )
        return all(
            _fits(other, *samples(face), mesh.tolerance)
            for face, other in ((a, second), (b, first))
            if isinstance(other, Analytic)
        )

    smooth = _is_smooth(mesh)
    leading = topology.twin > np.arange(len(topology.twin))
    for half in np.flatnonzero(leading & smooth[topology.edge]):
        a, b = sorted(topology.face[[half, topology.twin[half]]].tolist())
        meshed = len(face_triangles[a]) and len(face_triangles[b])
        seam = a == b or (meshed and on_one_surface(a, b))
        kind[topology.edge[half]] = EdgeKind.SEAM if seam else EdgeKind.TANGENT
    return kind.astype(np.uint8)


def _is_smooth(mesh: Tessellation) -> Bools:
    """For each edge, whether the normals on its two sides agree all along it."""
    assert mesh.normals is not None
    edge = owners(mesh.edge_start)
    joined = edge[1:] == edge[:-1]
    links = link_keys(mesh.edge_points[:-1], mesh.edge_points[1:])[joined]
    edge = edge[1:][joined]

    tail, head = sides(mesh.triangles)
    keys = link_keys(tail, head)
    order = np.argsort(keys)
    low, high = (np.searchsorted(keys[order], links, side=side) for side in ("left", "right"))
    paired = high - low == 2
    one, other = order[low[paired]], order[low[paired] + 1]
    opposed = tail[one] == head[other]
    normals = mesh.normals.reshape(-1, 3)
    fold = np.zeros(len(one))
    for here, there in ((one, next_side(other)), (next_side(one), other)):
        fold = np.maximum(fold, angle_between(floats(normals[here]), floats(normals[there])))

    count = len(mesh.edge_start) - 1
    rough = edge[paired][~opposed | (fold > TANGENT_ANGLE)]
    return np.isin(np.arange(count), np.setdiff1d(edge[paired], rough))


def _fits(surface: Surface, points: Floats, normals: Floats, tolerance: float) -> bool:
    uv = surface.invert(points)
    near = length(surface.evaluate(uv) - points) < SAME_PLACE * tolerance
    return bool((near & (length(cross(surface.normal(uv), normals)) < SAME_NORMAL)).all())
