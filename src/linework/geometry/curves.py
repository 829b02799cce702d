"""Lines, circles and ellipses, in the plane or in space, evaluated over arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats
from linework.errors import LineworkError
from linework.geometry.vectors import (
    TURN,
    length,
    orthonormal,
    positive,
    transform,
    uniform_scale,
    vector,
)

# Halving a quarter turn this often reaches the last bit of a double.
BISECTIONS = 54


class Curve(ABC):
    """A point for each parameter t. Parameters of shape (...) give points of shape (..., d)."""

    @abstractmethod
    def evaluate(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def derivative(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def invert(self, points: ArrayLike) -> Floats:
        """The parameter of the curve's nearest point."""

    @abstractmethod
    def transformed(self, matrix: Floats) -> Curve:
        """The 3D curve under an affine (4, 4) matrix. An ellipse's parameter may start anew."""

    @property
    def period(self) -> float | None:
        """The length of the parameter's cycle, if the curve is closed."""
        return None


@dataclass(eq=False, init=False)
class Line(Curve):
    """origin + t * direction. The direction keeps the length that it is given."""

    origin: Floats
    direction: Floats

    def __init__(self, origin: ArrayLike, direction: ArrayLike) -> None:
        self.origin = vector(origin, "a line's origin", 2, 3)
        self.direction = vector(direction, "a line's direction", len(self.origin))
        if not self.direction.any():
            raise LineworkError("a line's direction must not be zero")

    def evaluate(self, t: ArrayLike) -> Floats:
        return self.origin + floats(t)[..., None] * self.direction

    def derivative(self, t: ArrayLike) -> Floats:
        return np.ones_like(floats(t))[..., None] * self.direction

    def invert(self, points: ArrayLike) -> Floats:
        along = (floats(points) - self.origin) @ self.direction
        return floats(along / (self.direction @ self.direction))

    def transformed(self, matrix: Floats) -> Line:
        return Line(transform(matrix, self.origin), matrix[:3, :3] @ self.direction)


@dataclass(eq=False, init=False)
class Conic(Curve):
    """centre + cos t * semi_axes[0] + sin t * semi_axes[1]: a circle or an ellipse."""

    centre: Floats
    x_axis: Floats
    y_axis: Floats

    def __init__(self, centre: ArrayLike, x_axis: ArrayLike, y_axis: ArrayLike) -> None:
        self.centre = vector(centre, "the centre", 2, 3)
        self.x_axis, self.y_axis = orthonormal(x_axis, y_axis, len(self.centre))

    @property
    @abstractmethod
    def radii(self) -> tuple[float, float]: ...

    @property
    def semi_axes(self) -> Floats:
        return floats([self.radii[0] * self.x_axis, self.radii[1] * self.y_axis])

    @property
    def period(self) -> float:
        return TURN

    def evaluate(self, t: ArrayLike) -> Floats:
        return self.centre + floats(np.stack(cos_sin(floats(t)), axis=-1)) @ self.semi_axes

    def derivative(self, t: ArrayLike) -> Floats:
        cos, sin = cos_sin(floats(t))
        return floats(np.stack([-sin, cos], axis=-1) @ self.semi_axes)

    def transformed(self, matrix: Floats) -> Conic:
        centre, axes = transform(matrix, self.centre), self.semi_axes @ matrix[:3, :3].T
        if uniform_scale(matrix) is None:
            turn, _, _ = np.linalg.svd(axes)
            turn[:, 1] *= np.sign(np.linalg.det(turn))  # keep the sense of travel
            axes = turn.T @ axes
        elif isinstance(self, Circle):
            return Circle(centre, axes[0], axes[1], length(axes[0]))
        return Ellipse(centre, axes[0], axes[1], length(axes[0]), length(axes[1]))

    def _in_plane(self, points: ArrayLike) -> tuple[Floats, Floats]:
        offset = floats(points) - self.centre
        return offset @ self.x_axis, offset @ self.y_axis


@dataclass(eq=False, init=False)
class Circle(Conic):
    """centre + radius * (cos t * x_axis + sin t * y_axis)."""

    radius: float

    def __init__(
        self, centre: ArrayLike, x_axis: ArrayLike, y_axis: ArrayLike, radius: ArrayLike
    ) -> None:
        super().__init__(centre, x_axis, y_axis)
        self.radius = positive(radius, "a circle's radius")

    @property
    def radii(self) -> tuple[float, float]:
        return self.radius, self.radius

    def invert(self, points: ArrayLike) -> Floats:
        x, y = self._in_plane(points)
        return floats(np.arctan2(y, x) % TURN)


@dataclass(eq=False, init=False)
class Ellipse(Conic):
    """centre + x_radius * cos t * x_axis + y_radius * sin t * y_axis."""

    x_radius: float
    y_radius: float

    def __init__(
        self,
        centre: ArrayLike,
        x_axis: ArrayLike,
        y_axis: ArrayLike,
        x_radius: ArrayLike,
        y_radius: ArrayLike,
    ) -> None:
        super().__init__(centre, x_axis, y_axis)
        self.x_radius = positive(x_radius, "an ellipse's radius")
        self.y_radius = positive(y_radius, "an ellipse's radius")

    @property
    def radii(self) -> tuple[float, float]:
        return self.x_radius, self.y_radius

    def invert(self, points: ArrayLike) -> Floats:
        # The nearest point is in the point's own quadrant, where the distance has one minimum.
        x, y = self._in_plane(points)
        a, b = self.radii
        t, step = np.full_like(x, TURN / 8), TURN / 16
        for _ in range(BISECTIONS):
            cos, sin = np.cos(t), np.sin(t)
            slope = (b * b - a * a) * sin * cos + a * np.abs(x) * sin - b * np.abs(y) * cos
            t, step = t - np.copysign(step, slope), step / 2
        return floats(np.arctan2(np.copysign(np.sin(t), y), np.copysign(np.cos(t), x)) % TURN)


def cos_sin(angle: Floats) -> tuple[Floats, Floats]:
    """Exact at quarter turns, so that a face along an axis is exactly edge-on in an axis view."""
    cos, sin = np.cos(angle), np.sin(angle)
    noise = 4 * np.finfo(float).eps * np.abs(angle)
    return np.where(np.abs(cos) < noise, 0.0, cos), np.where(np.abs(sin) < noise, 0.0, sin)
