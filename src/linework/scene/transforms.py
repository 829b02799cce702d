"""Affine transforms, as 4 x 4 matrices that act on column vectors."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.geometry.vectors import rotation_matrix

Matrix = Floats  # (4, 4)

IDENTITY: Matrix = np.eye(4)
IDENTITY.flags.writeable = False

# mm. Areas and volumes of coordinates up to here are still finite in single precision.
FARTHEST = 1e12


def placement(
    scale: ArrayLike = 1.0, rotate: ArrayLike = (0, 0, 0), at: ArrayLike = (0, 0, 0)
) -> Matrix:
    """Scale, then turn by degrees about the fixed X, Y and Z axes, then translate."""
    matrix = np.eye(4)
    matrix[:3, :3] *= np.asarray(scale)
    if np.any(rotate):
        about_x, about_y, about_z = rotations(np.diag(np.asarray(rotate, np.float64)))
        matrix[:3, :3] = about_z @ about_y @ about_x @ matrix[:3, :3]
    matrix[:3, 3] = at
    return matrix


def rotations(turns: Floats) -> Floats:
    """Rotations (n, 3, 3) about each vector of `turns` (n, 3), by its length in degrees."""
    degrees = np.hypot.reduce(turns, axis=1)[:, None, None]
    axis = turns / np.where(degrees > 0, degrees, 1)[:, 0]
    sine, cosine = np.sin(np.radians(degrees % 360)), np.cos(np.radians(degrees % 360))
    # Quarter turns are exact, so that faces meant to be seen edge-on are.
    is_square = degrees % 90 == 0
    sine, cosine = (np.where(is_square, np.rint(value), value) for value in (sine, cosine))
    return rotation_matrix(axis, cosine, sine)


def affine(value: ArrayLike, what: str) -> Matrix:
    """A copy of `value`, which must be a transform that a solid survives."""
    try:
        matrix = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)
    if matrix.shape != (4, 4) or not np.isfinite(matrix).all():
        raise LineworkError(f"{what} must be 4 rows of 4 finite numbers")
    if matrix[3].tolist() != [0, 0, 0, 1]:
        raise LineworkError(f"{what} must end in the row 0, 0, 0, 1; is it transposed?")
    if np.abs(matrix).max() > FARTHEST:
        raise LineworkError(f"{what} holds a number beyond {FARTHEST:g}; check its units")
    if np.linalg.det(matrix[:3, :3]) == 0:
        raise LineworkError(f"{what} flattens the body; no scale may be zero")
    return matrix
