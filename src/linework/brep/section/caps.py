"""Fills the outline of a cut with triangles."""

from __future__ import annotations

import warnings

import numpy as np

from linework.arrays import Floats, Rows
from linework.brep.section.clip import joined
from linework.brep.tessellate.delaunay import triangulate_hull
from linework.errors import LineworkWarning
from linework.geometry.vectors import cross_2d

_FRAME = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
_PAIRS_AT_ONCE = 2**20  # of regions and sides, which bounds the memory of the winding test


def fill(points: Floats, outline: Rows, normal: Floats) -> tuple[Floats, Rows]:
    """Triangles, facing along the normal, over all that the (n, 2) directed sides wind around.

    Also returns the points, which gain any at which the outline crosses itself.
    """
    nothing = np.empty((0, 3), np.intp)
    if not len(outline):
        return points, nothing
    # Dropping a coordinate is exact, and with the largest of the normal it is well conditioned.
    lost = int(np.abs(normal).argmax())
    kept = [(lost + 1) % 3, (lost + 2) % 3][:: 1 if normal[lost] > 0 else -1]
    rows = outline.ravel()
    places = points[rows, kept[0]] + 1j * points[rows, kept[1]]  # which sort faster than rows do
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    xy = points[rows[first]][:, kept]
    sides = place.reshape(-1, 2)
    sides = sides[sides[:, 0] != sides[:, 1]]
    if len(xy) < 3:
        return points, nothing
    try:
        every_xy, triangles = _triangulate(xy, sides)
    except RuntimeError as error:
        warnings.warn(f"a cut is left open: {error}", LineworkWarning, stacklevel=2)
        return points, nothing

    anchor = points[rows[0]]
    extra = np.tile(anchor, (len(every_xy) - len(xy), 1))
    extra[:, kept] = every_xy[len(xy) :]
    extra[:, lost] -= (extra - anchor) @ normal / normal[lost]
    numbers = np.concatenate([rows[first], len(points) + np.arange(len(extra))])
    return np.vstack([points, extra]), numbers[triangles]


def _triangulate(xy: Floats, sides: Rows) -> tuple[Floats, Rows]:
    # With a frame around it, the outside is one fat region, not slivers along the convex hull.
    frame = xy.mean(axis=0) + 2 * np.ptp(xy, axis=0).max() * _FRAME
    filled, walls = triangulate_hull(np.vstack([xy, frame]), sides)
    every_xy, triangles = filled.points, filled.triangles.astype(np.intp)
    region = joined(triangles, walls)

    # A region is judged in its largest triangle, far from rounding.
    corners = every_xy[triangles]
    areas = cross_2d(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    by_area = np.argsort(-areas)
    regions, largest = np.unique(region[by_area], return_index=True)
    is_filled = _winding(corners[by_area[largest]].mean(axis=1), xy[sides]) != 0
    return every_xy, triangles[np.isin(region, regions[is_filled])]


def _winding(probes: Floats, sides: Floats) -> Rows:
    """How often the (n, 2, 2) sides go around each probe."""
    windings = np.zeros(len(probes), np.intp)
    batch = max(1, _PAIRS_AT_ONCE // len(sides))
    for offset in range(0, len(probes), batch):
        y = probes[offset : offset + batch, 1, None]
        probe, side = np.nonzero((sides[:, 0, 1] <= y) != (sides[:, 1, 1] <= y))
        start, along = sides[side, 0], sides[side, 1] - sides[side, 0]
        way = np.sign(along[:, 1])
        is_to_right = cross_2d(along, probes[offset + probe] - start) * way > 0
        windings[offset : offset + batch] = np.bincount(probe, way * is_to_right, len(y))
    return windings
