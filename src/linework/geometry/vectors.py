"""Vector arithmetic over arrays, and checks on the numbers that define geometry."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, Ints, floats
from linework.errors import LineworkError

TURN = 2 * math.pi

# Relative error that a few dozen operations on doubles can build up, with room to spare.
ROUNDING = 1e-12


def dot(a: Floats, b: Floats) -> Floats:
    return floats(np.einsum("...i,...i->...", a, b))


def length(vectors: Floats) -> Floats:
    return floats(np.sqrt(dot(vectors, vectors)))


def cross(a: Floats, b: Floats) -> Floats:
    """As `np.cross`, which takes five times as long on small arrays."""
    product = np.empty(np.broadcast_shapes(a.shape, b.shape))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        product[..., i] = a[..., j] * b[..., k] - a[..., k] * b[..., j]
    return product


def cross_2d(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def left_of(direction: Floats) -> Floats:
    """2D vectors, turned a quarter anticlockwise."""
    return floats(direction[..., ::-1] * (-1, 1))


def distance_to_chords(a: Floats, b: Floats) -> Floats:
    """From the origin to each straight stretch from `a` to `b`."""
    share = -dot(a, b - a) / np.maximum(dot(b - a, b - a), np.finfo(float).tiny)
    return length(a + share.clip(0, 1)[..., None] * (b - a))


def unit(vectors: Floats) -> Floats:
    """Scale to length one. A zero vector stays zero."""
    size = length(vectors)[..., None]
    return vectors / np.where(size > 0, size, 1.0)


def angle_between(a: Floats, b: Floats) -> Floats:
    """In radians, accurate also near 0 and pi. It is 0 if either vector is zero."""
    return floats(np.arctan2(length(cross(a, b)), dot(a, b) + 0.0))


def diagonal(points: Floats) -> float:
    """The diagonal of the points' bounding box."""
    return float(length(np.ptp(points, axis=0))) if len(points) else 0.0


def is_straight(points: Floats, tolerance: float) -> bool:
    """Whether all the points lie within the tolerance of the line from the first to the last."""
    chord = points[-1] - points[0]
    size = float(np.linalg.norm(chord))
    aside = np.linalg.norm(np.cross(points - points[0], chord), axis=1)
    return size > 0 and bool(aside.max() <= tolerance * size)


def area_vectors(points: Floats, triangles: Ints) -> Floats:
    """Each triangle's normal, twice as long as its area."""
    origin = points[triangles[:, 0]]
    return cross(points[triangles[:, 1]] - origin, points[triangles[:, 2]] - origin)


def signed_area(polygon: Floats) -> float:
    """Positive for an anticlockwise (n, 2) polygon."""
    spokes = polygon - polygon[0]
    return float(cross_2d(spokes[:-1], spokes[1:]).sum()) / 2


def transform(matrix: Floats, points: Floats) -> Floats:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def rotation_matrix(axis: Floats, cos: ArrayLike, sin: ArrayLike) -> Floats:
    """(..., 3, 3) about unit axes (..., 3), anticlockwise seen from their tips.

    It takes the angle's cosine and sine, so that a caller can make quarter turns exact.
    """
    along = axis[..., :, None] * axis[..., None, :]
    across = np.cross(np.eye(3), axis[..., None, :])
    return floats(along + np.multiply(cos, np.eye(3) - along) + np.multiply(sin, across))


def uniform_scale(matrix: Floats) -> float | None:
    """The factor by which a (4, 4) matrix scales every length, or None if it distorts."""
    gram = matrix[:3, :3].T @ matrix[:3, :3]
    square = float(np.trace(gram)) / 3
    return math.sqrt(square) if np.abs(gram / square - np.eye(3)).max() < ROUNDING else None


def finite(values: ArrayLike, what: str) -> Floats:
    """A read-only copy as doubles, or an error that names `what`."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise LineworkError(f"{what} must be numbers, in rows of equal length") from None
    if not np.isfinite(array).all():
        raise LineworkError(f"{what} must be finite")
    array.flags.writeable = False
    return array


def vector(values: ArrayLike, what: str, *sizes: int) -> Floats:
    array = finite(values, what)
    if array.ndim != 1 or len(array) not in sizes:
        raise LineworkError(f"{what} must be {' or '.join(map(str, sizes))} numbers")
    return array


def number(value: ArrayLike, what: str) -> float:
    array = finite(value, what)
    if array.ndim:
        raise LineworkError(f"{what} must be one number")
    return float(array)


def positive(value: ArrayLike, what: str) -> float:
    result = number(value, what)
    if result <= 0:
        raise LineworkError(f"{what} must be greater than 0, but is {result:g}")
    return result


def orthonormal(x_axis: ArrayLike, y_axis: ArrayLike, size: int) -> tuple[Floats, Floats]:
    """Keep the direction of x, and make y a unit vector at right angles to it."""
    x, y = vector(x_axis, "the x axis", size), vector(y_axis, "the y axis", size)
    xx, xy, yy = float(x @ x), float(x @ y), float(y @ y)
    if max(abs(xx - 1), abs(xy), abs(yy - 1)) < ROUNDING:
        return x, y  # untouched, so that storing and loading changes no bit
    if xx * yy - xy * xy <= ROUNDING * xx * yy:
        raise LineworkError("the x and y axes must be neither zero nor parallel")
    return unit(x), unit(y - x * (xy / xx))


def perpendicular(direction: Floats) -> Floats:
    """Some unit vector at right angles to a 3D direction."""
    return unit(cross(direction, np.eye(3)[np.abs(direction).argmin()]))
