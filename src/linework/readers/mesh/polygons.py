"""Polygons into triangles. They may be concave, and may reach a hole along a doubled side."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Rows
from linework.brep.tessellate import delaunay
from linework.errors import LineworkWarning

# The sine of a corner that counts as straight: above the rounding of the six digits that text
# formats keep. A fan would cut a sliver there, whose normal is noise and would show as a crease.
STRAIGHT = 1e-3


def triangulate(
    points: NDArray[np.float64], corners: Rows, sizes: NDArray[np.intp], where: object
) -> tuple[Rows, NDArray[np.intp]]:
    """The triangles, and the polygon of each. Polygon n takes the next `sizes[n]` of `corners`."""
    if (sizes == 3).all():
        return corners.reshape(-1, 3), np.arange(len(sizes))
    starts = np.cumsum(sizes) - sizes
    triangles, owners, tangled = [], [], 0
    for size in np.unique(sizes).tolist():
        rows = np.flatnonzero(sizes == size)
        polygons = corners[starts[rows, None] + np.arange(size)]
        if size > 3:
            normals, is_reflex = _normals_and_reflex_corners(points[polygons])
            if size == 4:  # the diagonal from the one reflex corner always lies inside
                order = (is_reflex.argmax(axis=1)[:, None] + np.arange(4)) % 4
                polygons = np.take_along_axis(polygons, order, axis=1)
            is_hard = is_reflex.any(axis=1) & (size > 4)
            for n in np.flatnonzero(is_hard):
                pieces = _constrained(points[polygons[n]], normals[n])
                tangled += pieces is None
                triangles.append(polygons[n][_fan(size) if pieces is None else pieces])
                owners.append(np.full(len(triangles[-1]), rows[n]))
            rows, polygons = rows[~is_hard], polygons[~is_hard]
        triangles.append(polygons[:, _fan(size)].reshape(-1, 3))
        owners.append(np.repeat(rows, size - 2))
    if tangled:
        message = f"{where}: polygons that cross themselves ({tangled}) may be filled wrongly"
        warnings.warn(message, LineworkWarning, stacklevel=2)
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    return np.concatenate(triangles)[order], owner[order]


def _fan(size: int) -> Rows:
    second = np.arange(1, size - 1, dtype=np.int64)
    return np.column_stack([0 * second, second, second + 1])


def _normals_and_reflex_corners(
    rings: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """For polygons (n, size, 3): their normals, and which corners are not clearly convex."""
    leaving = np.roll(rings, -1, axis=1) - rings
    normals = np.cross(rings - rings[:, :1], leaving).sum(axis=1)
    turns = np.einsum("nsi,ni->ns", np.cross(np.roll(leaving, 1, axis=1), leaving), normals)
    lengths = np.linalg.norm(leaving, axis=2)
    full = lengths * np.roll(lengths, 1, axis=1) * np.linalg.norm(normals, axis=1)[:, None]
    if rings.shape[1] == 4:  # only the worst, which the fan will start from
        sines = turns / np.where(full > 0, full, 1)
        return normals, (sines <= STRAIGHT) & (sines == sines.min(axis=1, keepdims=True))
    return normals, turns <= STRAIGHT * full


def _constrained(ring: NDArray[np.float64], normal: NDArray[np.float64]) -> Rows | None:
    """Rows of `ring` for its constrained Delaunay triangles, or None if it crosses itself."""
    if not normal.any():
        return _fan(len(ring))
    along = int(np.abs(normal).argmax())
    plane = [(along + 1) % 3, (along + 2) % 3][:: 1 if normal[along] > 0 else -1]
    corner = np.arange(len(ring))
    sides = np.column_stack([corner, np.roll(corner, -1)])
    try:
        return delaunay.triangulate((ring - ring[0])[:, plane], sides).triangles.astype(np.int64)
    except delaunay.CrossingError:
        return None
