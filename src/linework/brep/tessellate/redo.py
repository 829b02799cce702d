"""Taking faces out of a mesh to mesh them again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import Bools, compacted
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables


def without(mesh: Tessellation, faces: Bools) -> Tessellation:
    kept = ~faces[mesh.triangle_face]
    return replace(
        mesh,
        triangles=mesh.triangles[kept],
        triangle_face=mesh.triangle_face[kept],
        normals=None if mesh.normals is None else mesh.normals[kept],
    )


def tidied(tables: Tables, mesh: Tessellation) -> Tessellation:
    """Without the points that are no longer used."""
    vertices = len(tables.points)
    rows = np.concatenate([np.arange(vertices), mesh.edge_points, mesh.triangles.ravel()])
    points, rows = compacted(mesh.points, rows)
    _, edge_points, corners = np.split(rows, [vertices, vertices + len(mesh.edge_points)])
    return replace(mesh, points=points, edge_points=edge_points, triangles=corners.reshape(-1, 3))
