"""What every surface can do, and the plane."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats
from linework.geometry.vectors import cross, orthonormal, transform, uniform_scale, vector


class Pole(NamedTuple):
    """A border of the parameters that is a single point in space."""

    axis: int  # 0 where u is constant along the border, 1 where v is
    value: float
    upper: bool  # at the parameter's upper bound, not its lower
    point: Floats
    smooth: bool  # there is a normal: a sphere's pole, but not a cone's tip


class Surface(ABC):
    """A point for each (u, v). Parameters of shape (..., 2) give points of shape (..., 3)."""

    @abstractmethod
    def evaluate(self, uv: ArrayLike) -> Floats: ...

    @abstractmethod
    def derivatives(self, uv: ArrayLike) -> tuple[Floats, Floats]:
        """By u and by v."""

    @abstractmethod
    def normal(self, uv: ArrayLike) -> Floats:
        """The unit vector along d/du x d/dv; at a pole, its limit."""

    @abstractmethod
    def invert(self, points: ArrayLike, near: ArrayLike | None = None) -> Floats:
        """The parameters of the nearest point. A search, if one is needed, starts at `near`."""

    @abstractmethod
    def transformed(self, matrix: Floats) -> Surface | None:
        """The surface under a (4, 4) matrix, or None if it would be of another kind.

        The normal follows the matrix. Parameters may be scaled, and a mirror reverses one.
        """

    @property
    def periods(self) -> tuple[float | None, float | None]:
        """The length of the cycle of u and of v, where the surface closes on itself."""
        return None, None

    @property
    def poles(self) -> tuple[Pole, ...]:
        return ()


@dataclass(eq=False, init=False)
class Analytic(Surface):
    """A surface in a right-handed frame, whose z axis is x_axis x y_axis."""

    origin: Floats
    x_axis: Floats
    y_axis: Floats

    LENGTHS: ClassVar[tuple[str, ...]] = ()  # the fields that scale

    def __init__(
        self,
        origin: ArrayLike = (0, 0, 0),
        x_axis: ArrayLike = (1, 0, 0),
        y_axis: ArrayLike = (0, 1, 0),
    ) -> None:
        self.origin = vector(origin, "a surface's origin", 3)
        self.x_axis, self.y_axis = orthonormal(x_axis, y_axis, 3)

    @cached_property
    def axes(self) -> Floats:
        """(3, 3), with x, y and z as rows."""
        return floats([self.x_axis, self.y_axis, cross(self.x_axis, self.y_axis)])

    def transformed(self, matrix: Floats) -> Analytic | None:
        scale = uniform_scale(matrix)
        if scale is None and self.LENGTHS:
            return None
        x_axis, y_axis = self.axes[:2] @ matrix[:3, :3].T
        if np.linalg.det(matrix) < 0:
            y_axis = -y_axis
        sizes = {name: getattr(self, name) * scale for name in self.LENGTHS}
        origin = transform(matrix, self.origin)
        return replace(self, origin=origin, x_axis=x_axis, y_axis=y_axis, **sizes)


class Plane(Analytic):
    """origin + u * x_axis + v * y_axis."""

    def evaluate(self, uv: ArrayLike) -> Floats:
        return self.origin + floats(uv) @ self.axes[:2]

    def derivatives(self, uv: ArrayLike) -> tuple[Floats, Floats]:
        ones = np.ones_like(floats(uv)[..., :1])
        return ones * self.x_axis, ones * self.y_axis

    def normal(self, uv: ArrayLike) -> Floats:
        return floats(np.ones_like(floats(uv)[..., :1]) * self.axes[2])

    def invert(self, points: ArrayLike, near: ArrayLike | None = None) -> Floats:
        return (floats(points) - self.origin) @ self.axes[:2].T
