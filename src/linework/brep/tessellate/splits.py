"""Splits sides of a mesh at points of their true curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import (
    NONE,
    Floats,
    Ints,
    Rows,
    floats,
    index,
    link_keys,
    next_side,
    pair_by,
    sides,
)
from linework.brep.tessellate.face_surfaces import nearest
from linework.brep.tessellate.true_sides import TrueSides
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import area_vectors, dot, length, unit

# A swap passes one side, and few sides run so near a chord as to lie between it and its curve.
MAX_SWAPS = 16


def split(curves: TrueSides, rows: Rows, t: Floats, new: Floats) -> tuple[Tessellation, Rows]:
    """The mesh with a `new` point on some `rows` of the curves, and each triangle's parent."""
    mesh = curves.mesh
    assert mesh.normals is not None
    point, normals = mesh.triangles.ravel(), floats(mesh.normals.reshape(-1, 3))
    points = np.concatenate([mesh.points, new[rows]])
    number = np.full(len(t), NONE)
    number[rows] = len(mesh.points) + np.arange(len(rows))

    is_split = number[curves.piece_row] != NONE
    after = curves.piece[is_split] + 1
    mesh = replace(
        mesh,
        edge_points=np.insert(mesh.edge_points, after, number[curves.piece_row[is_split]]),
        edge_start=index(mesh.edge_start + np.searchsorted(after, mesh.edge_start)),
    )

    # Faces differ in their normals at a point, so triangles are cut as rows of corners.
    is_split = number[curves.side_row] != NONE
    side, row = curves.side[is_split], curves.side_row[is_split]
    share = np.where(point[side] == curves.ends[row, 0], t[row], 1 - t[row])[:, None]
    guess = unit(normals[side] + share * (normals[next_side(side)] - normals[side]))
    true = nearest(mesh.face_surface[mesh.triangle_face[side // 3]], new[row])[1]
    agreement = dot(true, guess)[:, None]
    true = np.where(agreement == 0, guess, true * np.sign(agreement))
    middles = np.full(len(point), NONE)
    middles[side] = len(point) + np.arange(len(side))
    corners = np.arange(len(point)).reshape(-1, 3)
    parent = np.append(corners // 3, side // 3)
    point, normals = np.append(point, number[row]), np.concatenate([normals, true])
    corners = bisect(corners, middles.reshape(-1, 3), points[point])
    _unfold(corners, point, points, normals, mesh)
    parent = parent[corners[:, 0]]
    return replace(
        mesh,
        points=points,
        triangles=index(point[corners]),
        triangle_face=mesh.triangle_face[parent],
        normals=normals.astype(np.float32)[corners],
    ), parent


def bisect(triangles: Rows, middles: Rows, points: Floats) -> Rows:
    """Cut triangles at the points `middles` (or -1) of their sides, the longest side first."""
    done = []
    while (cut := (middles >= 0).any(axis=1)).any():
        done.append(triangles[~cut])
        corners, nodes = triangles[cut], middles[cut]
        lengths = np.linalg.norm(points[corners] - points[corners[:, [1, 2, 0]]], axis=2)
        order = (np.where(nodes >= 0, lengths, -1).argmax(axis=1)[:, None] + np.arange(3)) % 3
        row = np.arange(len(order))[:, None]
        # Columns: the corners a, b and c, the middles of ab, bc and ca, and no middle.
        table = np.hstack([corners[row, order], nodes[row, order], np.full_like(row, -1)])
        triangles = np.vstack([table[:, [0, 3, 2]], table[:, [3, 1, 2]]])
        middles = np.vstack([table[:, [6, 6, 5]], table[:, [6, 4, 6]]])
    return np.vstack([*done, triangles])


def _unfold(
    corners: Rows, point: Ints, points: Floats, normals: Floats, mesh: Tessellation
) -> None:
    """Swap, in place, each diagonal that a new point has crossed on its way from chord to edge."""
    for _ in range(MAX_SWAPS):
        triangles = point[corners]
        rows = np.flatnonzero(triangles.max(axis=1) >= len(mesh.points))
        facing = dot(unit(area_vectors(points, triangles[rows])), unit(normals[corners[rows, 0]]))
        # One that leans less is folded by less than it is off its face.
        if not len(rows := rows[facing < -np.sqrt(0.5)]):
            return
        around = points[triangles[rows]]
        side = 3 * rows + length(around - around[:, [1, 2, 0]]).argmax(axis=1)
        keys, flat = link_keys(*sides(triangles)), corners.ravel()
        twin = pair_by(keys).twin[side]
        a, b, c = flat[side], flat[next_side(side)], flat[next_side(next_side(side))]
        d = flat[next_side(next_side(twin))]
        is_piece = np.isin(np.arange(1, len(mesh.edge_points)), mesh.edge_start, invert=True)
        pieces = link_keys(mesh.edge_points[:-1], mesh.edge_points[1:])[is_piece]
        free = (twin != NONE) & (point[c] >= len(mesh.points)) & (point[c] != point[d])
        free &= ~np.isin(keys[side], pieces) & ~np.isin(link_keys(point[c], point[d]), keys)
        if not len(swaps := np.flatnonzero(free)):
            return
        # Each triangle takes part in the first swap that wants it.
        pairs = np.column_stack([rows, twin // 3])[swaps]
        claim = np.full(len(corners), len(rows))
        np.minimum.at(claim, pairs, swaps[:, None])
        won = swaps[(claim[pairs] == swaps[:, None]).all(axis=1)]
        corners[rows[won]] = np.column_stack([a, d, c])[won]
        corners[twin[won] // 3] = np.column_stack([d, b, c])[won]
