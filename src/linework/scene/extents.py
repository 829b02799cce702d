"""Tight boxes around the true shapes, recomputed only for those that turned or changed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Rows, changes, gather, list_boxes, starts
from linework.brep.tessellate.peaks import Peaks
from linework.brep.tessellation import Tessellation

if TYPE_CHECKING:
    from linework.brep import Shape

BATCH = 2**17  # coordinates computed at once: 1 MB, which stays in cache
FEW_POINTS = 2**8  # in all instances of a part: too few to be worth NumPy calls of their own


class Extents:
    """How far each of some shapes reaches along the world's axes."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        meshes = [shape.tessellation() for shape in shapes]
        self._parts = dict(zip(meshes, shapes, strict=True))  # one shape for each payload
        number = {mesh: part for part, mesh in enumerate(self._parts)}
        self._part = np.array([number[mesh] for mesh in meshes], np.intp)
        self._points = [_coordinates(mesh) for mesh in self._parts]
        self._peaks = [Peaks(mesh) if _is_curved(mesh) else None for mesh in self._parts]
        sizes = np.array([points.shape[1] for points in self._points], np.intp)
        is_plain = np.array([peaks is None for peaks in self._peaks], bool)
        self._is_small = is_plain & (sizes * np.bincount(self._part) <= FEW_POINTS)
        self._small_start = starts(sizes * self._is_small)
        self._small_points = np.hstack([np.empty((3, 0)), *compress(self._points, self._is_small)])
        # The last linear maps and their boxes, in one tuple so that threads see them agree.
        self._last = np.full((len(shapes), 3, 3), np.nan), np.empty((2, 3, len(shapes)))

    def is_stale(self) -> bool:
        """Whether a payload has been modified."""
        return any(shape.tessellation() is not mesh for mesh, shape in self._parts.items())

    def boxes(self, matrices: NDArray[np.float64]) -> NDArray[np.float64]:
        """(2, 3, n): the low and the high corner of each shape, placed by its matrix."""
        linear = matrices[:, :3, :3]
        known, reach = self._last
        turned = np.unique(np.flatnonzero(linear != known) // 9)
        if len(turned):
            reach = reach.copy()
            is_small = self._is_small[self._part[turned]]
            small, turned = turned[is_small], turned[~is_small]
            reach[:, :, small] = self._reach_of_small(small, linear)
            turned = turned[np.argsort(self._part[turned])]
            for rows in np.split(turned, np.flatnonzero(changes(self._part[turned])))[1:]:
                part = self._part[rows[0]]
                reach[:, :, rows] = _reach(self._points[part], self._peaks[part], linear[rows])
            self._last = linear, reach
        return reach + matrices[:, :3, 3].T

    def _reach_of_small(self, shapes: Rows, linear: NDArray[np.float64]) -> NDArray[np.float64]:
        """As `_reach`, for shapes of any of the small parts at once."""
        start, rows = gather(self._small_start, self._part[shapes])
        x, y, z = self._small_points[:, rows]
        maps = linear[shapes].T.repeat(np.diff(start), axis=2)
        return np.transpose(
            list_boxes((maps[0] * x + maps[1] * y + maps[2] * z).T, start), (0, 2, 1)
        )


def _is_curved(mesh: Tessellation) -> bool:
    return bool(
        np.count_nonzero(mesh.edge_is_curved) or np.count_nonzero(mesh.face_surface["profile"])
    )


def _coordinates(mesh: Tessellation) -> NDArray[np.float64]:
    """(3, p). A shape with no points counts as its origin."""
    return np.ascontiguousarray(mesh.points.T) if len(mesh.points) else np.zeros((3, 1))


def _reach(
    points: NDArray[np.float64], peaks: Peaks | None, linear: NDArray[np.float64]
) -> NDArray[np.float64]:
    """(2, 3, n): the least and the greatest of a shape along each row of each map."""
    axes = linear.reshape(-1, 3)
    which: NDArray[np.intp] | slice = slice(None)
    if len(axes) * points.shape[1] > BATCH:  # many instances are turned alike
        axes, which = np.unique(axes, axis=0, return_inverse=True)
    reach = np.empty((2, len(axes)))
    step = max(1, BATCH // points.shape[1])
    for start in range(0, len(axes), step):
        # Not a matrix product, whose rounding would depend on the library and the batch.
        x, y, z = axes[start : start + step].T[:, :, None]
        along = x * points[0] + y * points[1] + z * points[2]
        if peaks is None:
            reach[:, start : start + step] = along.min(axis=1), along.max(axis=1)
        else:
            ways = axes[start : start + step]
            far = peaks.farthest(np.vstack([-ways, ways]), np.vstack([-along, along]))
            reach[:, start : start + step] = -far[: len(ways)], far[len(ways) :]
    return reach[:, which].reshape(2, -1, 3).transpose(0, 2, 1)
