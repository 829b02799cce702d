"""From glTF's world, in metres with Y up, to ours, in millimetres with Z up."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats

MILLIMETRES = 1000.0  # in a metre
UPRIGHT = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]], np.float64)


def to_direction(vectors: Floats) -> Floats:
    return vectors @ UPRIGHT.T


def to_point(points: Floats) -> Floats:
    return to_direction(points) * MILLIMETRES


def to_transform(matrices: Floats) -> Floats:
    """(..., 4, 4). Geometry is converted too, so a node that did nothing still does nothing."""
    converted = np.zeros_like(matrices)
    converted[..., :3, :3] = UPRIGHT @ matrices[..., :3, :3] @ UPRIGHT.T
    converted[..., :3, 3] = to_point(matrices[..., :3, 3])
    converted[..., 3, 3] = 1
    return converted
