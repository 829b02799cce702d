"""The viewer's three spaces, and the matrices between them.

world   millimetres, as in the scene
page    a drawing's `xy`, with a third coordinate that grows toward the eye. Perspective divides
        all three by one number, so a single 4 x 4 matrix leads from any camera's page to another's
screen  points from the window's top left corner, y down; the third coordinate is the page's
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import Floats
from linework.geometry.vectors import rotation_matrix

Point = tuple[float, float]
Vector = tuple[float, float, float]


class Viewport(NamedTuple):
    """The rectangle of the screen that shows the drawing."""

    left: float
    top: float
    width: float
    height: float

    @property
    def middle(self) -> Point:
        return self.left + self.width / 2, self.top + self.height / 2

    @property
    def shorter_side(self) -> float:
        return min(self.width, self.height)

    def holds(self, point: Point) -> bool:
        return 0 <= point[0] - self.left < self.width and 0 <= point[1] - self.top < self.height


def as_vector(values: ArrayLike) -> Vector:
    x, y, z = np.asarray(values, dtype=float).tolist()
    return x, y, z


def unit(vector: ArrayLike) -> Floats:
    direction: Floats = np.divide(vector, np.linalg.norm(np.asarray(vector, dtype=float)))
    return direction


def transform(matrix: NDArray[np.floating[Any]], points: ArrayLike) -> Floats:
    """Points (..., 3) through a projective matrix. Those behind the eye become NaN."""
    rows = np.asarray(points, dtype=float)
    columns = rows.reshape(-1, 3).T
    # Sums of rows, because a matrix product would wake BLAS's threads, which then spin.
    moved = np.einsum("ij,jn->in", matrix[:, :3], np.ascontiguousarray(columns)) + matrix[:, 3:]
    weight = np.where(moved[3] > 0, moved[3], np.nan)
    result: Floats = (moved[:3] / weight).T.reshape(rows.shape)
    return result


def translation(offset: ArrayLike) -> Floats:
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def rotation(axis: ArrayLike, angle: float) -> Floats:
    """(3, 3), anticlockwise when the axis points at the viewer."""
    return rotation_matrix(unit(axis), np.cos(angle), np.sin(angle))


def rotation_about(pivot: ArrayLike, axis: ArrayLike, angle: float) -> Floats:
    turn = np.eye(4)
    turn[:3, :3] = rotation(axis, angle)
    return translation(pivot) @ turn @ translation(np.negative(pivot))


def distances_to_links(point: Point, starts: Floats, ends: Floats) -> Floats:
    """(n,) from a point to each of n straight pieces, given as two (n, 2) arrays."""
    run, reach = ends - starts, np.subtract(point, starts)
    squared = np.einsum("ij,ij->i", run, run)
    share = np.einsum("ij,ij->i", reach, run) / np.where(squared > 0, squared, 1)
    miss = reach - np.clip(share, 0, 1)[:, None] * run
    distances: Floats = np.hypot(miss[:, 0], miss[:, 1])
    return distances
