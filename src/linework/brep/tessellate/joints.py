"""Measures how exact faces meet, from their surfaces and the normals of their triangles."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from linework.arrays import (
    NONE,
    Floats,
    Ints,
    floats,
    groups,
    link_keys,
    next_side,
    owners,
    sides,
)
from linework.brep.edge_kinds import classify
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.geometry import Plane, Surface
from linework.geometry.fitting import are_parallel
from linework.geometry.surfaces import Analytic
from linework.geometry.vectors import angle_between, area_vectors, length, unit

# Where in its triangle each of a face's 36 samples lies. They differ, since a face may have only
# one or two triangles.
WEIGHTS = floats([(i, j, 10 - i - j) for i in range(1, 9) for j in range(1, 10 - i)]) / 10


def edge_kinds(tables: Tables, mesh: Tessellation) -> NDArray[np.uint8]:
    """The EdgeKind of each edge. The mesh must have normals."""
    topology = tables.topology
    triangles = groups(mesh.triangle_face, topology.face_count)
    half = np.flatnonzero(topology.twin != NONE)
    faces = np.zeros((topology.edge_count, 2), np.intp)
    faces[topology.edge[half]] = topology.face[np.column_stack([half, topology.twin[half]])]
    fold = _folds(mesh)
    is_bare = np.bincount(mesh.triangle_face, minlength=max(topology.face_count, 1)) == 0
    fold[is_bare[faces].any(axis=1)] = np.inf
    return classify(
        topology.edge_uses,
        fold,
        faces,
        lambda face: ExactFace(tables.surfaces[face], mesh, triangles[face]),
        is_pole=topology.edge_is_degenerate,
    )


class ExactFace:
    def __init__(self, surface: Surface | None, mesh: Tessellation, rows: Ints) -> None:
        self._surface, self._mesh, self._rows = surface, mesh, rows
        self.form = type(surface) if isinstance(surface, Analytic) else None

    @cached_property
    def is_flat(self) -> bool:
        if self._surface is None:
            return are_parallel(self.samples[1], self.samples[1][:1])
        return self.form is Plane

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        rows = self._rows[np.arange(len(WEIGHTS)) * len(self._rows) // len(WEIGHTS)]
        corners, triangles = self._mesh.points, self._mesh.triangles[rows]
        points = np.einsum("nk,nkd->nd", WEIGHTS, corners[triangles])
        if self._surface is None:
            return points, unit(area_vectors(corners, triangles))
        uv = self._surface.invert(points)
        return self._surface.evaluate(uv), self._surface.normal(uv)

    def normals_near(self, points: Floats, reach: float) -> Floats | None:
        if self._surface is None:
            return None
        uv = self._surface.invert(points)
        is_near = length(self._surface.evaluate(uv) - points).max() <= reach
        return self._surface.normal(uv) if is_near else None


def _folds(mesh: Tessellation) -> Floats:
    """For each edge, the largest angle between the normals on its two sides.

    It is infinite unless two triangles run along the edge in opposite directions.
    """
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

    largest = np.full(len(mesh.edge_start) - 1, np.inf)
    largest[edge[paired]] = 0
    np.maximum.at(largest, edge[paired], np.where(opposed, fold, np.inf))
    return largest
