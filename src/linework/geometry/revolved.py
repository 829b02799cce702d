"""Cylinders, cones, spheres and tori: a line or a circle turned about an axis."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats
from linework.errors import LineworkError
from linework.geometry.curves import cos_sin
from linework.geometry.surfaces import Analytic, Pole
from linework.geometry.vectors import TURN, number, positive, unit

# A torus's hole under this share of its tube is only the rounding of two equal radii.
PINHOLE = 1e-5


class Revolved(Analytic):
    """A profile (radius, height)(v), turned about the z axis by the angle u."""

    @abstractmethod
    def profile(self, v: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _profile_derivative(self, v: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _invert_profile(self, radius: Floats, height: Floats) -> Floats: ...

    @property
    def periods(self) -> tuple[float | None, float | None]:
        return TURN, None

    def evaluate(self, uv: ArrayLike) -> Floats:
        uv = floats(uv)
        return self.origin + self._turned(uv[..., 0], *self.profile(uv[..., 1]))

    def derivatives(self, uv: ArrayLike) -> tuple[Floats, Floats]:
        u, v = floats(uv)[..., 0], floats(uv)[..., 1]
        by_u = self._turned(u + TURN / 4, self.profile(v)[0], np.zeros_like(v))
        return by_u, self._turned(u, *self._profile_derivative(v))

    def normal(self, uv: ArrayLike) -> Floats:
        uv = floats(uv)
        outward, upward = self._profile_derivative(uv[..., 1])
        return unit(self._turned(uv[..., 0], upward, -outward))

    def invert(self, points: ArrayLike, near: ArrayLike | None = None) -> Floats:
        x, y, z = np.moveaxis((floats(points) - self.origin) @ self.axes.T, -1, 0)
        return np.stack([np.arctan2(y, x) % TURN, self._invert_profile(np.hypot(x, y), z)], axis=-1)

    def _turned(self, u: Floats, radius: Floats, height: Floats) -> Floats:
        cos, sin = cos_sin(u)
        return floats(np.stack([radius * cos, radius * sin, height], axis=-1) @ self.axes)

    def _pole(self, v: float, *, upper: bool, smooth: bool) -> Pole:
        return Pole(1, v, upper, self.origin + self.profile(floats(v))[1] * self.axes[2], smooth)


@dataclass(eq=False, init=False)
class Cylinder(Revolved):
    """The profile (radius, v)."""

    radius: float
    LENGTHS = ("radius",)

    def __init__(
        self, origin: ArrayLike, x_axis: ArrayLike, y_axis: ArrayLike, radius: ArrayLike
    ) -> None:
        super().__init__(origin, x_axis, y_axis)
        self.radius = positive(radius, "a cylinder's radius")

    def profile(self, v: Floats) -> tuple[Floats, Floats]:
        return np.full_like(v, self.radius), v

    def _profile_derivative(self, v: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(v), np.ones_like(v)

    def _invert_profile(self, radius: Floats, height: Floats) -> Floats:
        return height


@dataclass(eq=False, init=False)
class Cone(Revolved):
    """The profile (radius + v * tan half_angle, v), on the side of the tip where that is positive.

    A negative half angle, in radians, makes the cone narrow along its axis.
    """

    radius: float
    half_angle: float
    LENGTHS = ("radius",)

    def __init__(
        self,
        origin: ArrayLike,
        x_axis: ArrayLike,
        y_axis: ArrayLike,
        radius: ArrayLike,
        half_angle: ArrayLike,
    ) -> None:
        super().__init__(origin, x_axis, y_axis)
        self.radius = number(radius, "a cone's radius")
        self.half_angle = number(half_angle, "a cone's half angle")
        if not 0 < abs(self.half_angle) < TURN / 4:
            raise LineworkError("a cone's half angle must be less than a right angle, and not 0")

    @property
    def poles(self) -> tuple[Pole, ...]:
        tip = -self.radius / math.tan(self.half_angle)
        return (self._pole(tip, upper=self.half_angle < 0, smooth=False),)

    def profile(self, v: Floats) -> tuple[Floats, Floats]:
        return self.radius + v * math.tan(self.half_angle), v

    def _profile_derivative(self, v: Floats) -> tuple[Floats, Floats]:
        return np.full_like(v, math.tan(self.half_angle)), np.ones_like(v)

    def _invert_profile(self, radius: Floats, height: Floats) -> Floats:
        slope = math.tan(self.half_angle)
        v = ((radius - self.radius) * slope + height) / (1 + slope * slope)
        return np.where(self.radius + v * slope < 0, -self.radius / slope, v)


@dataclass(eq=False, init=False)
class Sphere(Revolved):
    """The profile radius * (cos v, sin v), so that v is the latitude."""

    radius: float
    LENGTHS = ("radius",)

    def __init__(
        self, origin: ArrayLike, x_axis: ArrayLike, y_axis: ArrayLike, radius: ArrayLike
    ) -> None:
        super().__init__(origin, x_axis, y_axis)
        self.radius = positive(radius, "a sphere's radius")

    @property
    def poles(self) -> tuple[Pole, ...]:
        return tuple(self._pole(v, upper=v > 0, smooth=True) for v in (-TURN / 4, TURN / 4))

    def profile(self, v: Floats) -> tuple[Floats, Floats]:
        cos, sin = cos_sin(v)
        return self.radius * cos, self.radius * sin

    def _profile_derivative(self, v: Floats) -> tuple[Floats, Floats]:
        radius, height = self.profile(v)
        return -height, radius

    def _invert_profile(self, radius: Floats, height: Floats) -> Floats:
        return floats(np.arctan2(height, radius))


@dataclass(eq=False, init=False)
class Torus(Revolved):
    """The profile (radius + tube * cos v, tube * sin v).

    A tube that reaches the axis ends there: the outer ("apple") part of a spindle torus or, with a
    negative radius, the inner ("lemon") part.
    """

    radius: float
    tube: float
    LENGTHS = ("radius", "tube")

    def __init__(
        self,
        origin: ArrayLike,
        x_axis: ArrayLike,
        y_axis: ArrayLike,
        radius: ArrayLike,
        tube: ArrayLike,
    ) -> None:
        super().__init__(origin, x_axis, y_axis)
        self.radius = number(radius, "a torus's radius")
        self.tube = positive(tube, "a torus's tube")
        if self.radius <= -self.tube:
            raise LineworkError("a torus's radius must be greater than minus its tube's")

    @property
    def periods(self) -> tuple[float | None, float | None]:
        return TURN, TURN if self._has_hole else None

    @property
    def poles(self) -> tuple[Pole, ...]:
        if self._has_hole:
            return ()
        return tuple(self._pole(v, upper=v > 0, smooth=False) for v in (-self._reach, self._reach))

    @property
    def _has_hole(self) -> bool:
        return self.radius > self.tube * (1 + PINHOLE)

    @property
    def _reach(self) -> float:
        """The greatest v on the outer side of the axis."""
        return math.acos(max(-1.0, -self.radius / self.tube))

    def profile(self, v: Floats) -> tuple[Floats, Floats]:
        cos, sin = cos_sin(v)
        return self.radius + self.tube * cos, self.tube * sin

    def _profile_derivative(self, v: Floats) -> tuple[Floats, Floats]:
        cos, sin = cos_sin(v)
        return -self.tube * sin, self.tube * cos

    def _invert_profile(self, radius: Floats, height: Floats) -> Floats:
        return floats(np.clip(np.arctan2(height, radius - self.radius), -self._reach, self._reach))
