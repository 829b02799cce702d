"""Taking faces out of a mesh to mesh them again, and judging the result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, compacted, link_keys, owners, sides
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.geometry.vectors import area_vectors

TORN, _MISSING = 2.0**31, np.inf  # worse than any number of folded triangles


def faults(mesh: Tessellation) -> NDArray[np.float64]:
    """How bad each face's mesh is: the number of its triangles that are folded over, or worse."""
    count = len(mesh.face_is_cap)
    faults = np.zeros(count)
    if mesh.normals is not None:
        facing = np.einsum("tck,tk->t", mesh.normals, area_vectors(mesh.points, mesh.triangles))
        faults += np.bincount(mesh.triangle_face[facing < 0], minlength=count)

    # Within a face every side has its opposite, but for those along its edges.
    tail, head = sides(mesh.triangles)
    keys, side = np.unique(link_keys(tail, head), return_inverse=True)
    face = np.repeat(mesh.triangle_face, 3)
    pairs, pair = np.unique(side * count + face, return_inverse=True)
    loose = pairs[np.bincount(pair, np.sign(head - tail)) != 0]
    edge = owners(mesh.edge_start)
    pieces = link_keys(mesh.edge_points[:-1], mesh.edge_points[1:])[edge[:-1] == edge[1:]]
    faults[loose[~np.isin(keys[loose // count], pieces)] % count] = TORN
    faults[np.bincount(mesh.triangle_face, minlength=count) == 0] = _MISSING
    return faults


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
