"""Rational B-spline curves and surfaces. SciPy sums the basis, and is loaded at first use."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats
from linework.errors import LineworkError
from linework.geometry.curves import Curve
from linework.geometry.inversion import descend, nearest
from linework.geometry.surfaces import Pole, Surface
from linework.geometry.vectors import (
    angle_between,
    cross,
    diagonal,
    finite,
    length,
    number,
    transform,
    unit,
)

# Ends within this share of the control points' diagonal are one point. Files keep at least six
# digits.
CLOSURE = 1e-6

# Where the derivatives give no normal, it is taken this share of the way to the domain's middle.
NUDGE = 1e-5

# Samples across a surface, however few control points it has: a quarter circle turns by 4 degrees.
LEAST_SAMPLES = 24

# Normals around a pole that differ by less than this many radians belong to a smooth one.
SMOOTH_POLE = 0.02


@dataclass(eq=False, init=False)
class NurbsCurve(Curve):
    """Knots are written with their repeats; the points are not multiplied by their weights."""

    degree: int
    knots: Floats  # (n + degree + 1,)
    points: Floats  # (n, 2) or (n, 3)
    weights: Floats  # (n,)

    def __init__(
        self, degree: int, knots: ArrayLike, points: ArrayLike, weights: ArrayLike | None = None
    ) -> None:
        self.points = finite(points, "a NURBS curve's control points")
        if self.points.ndim != 2 or self.points.shape[1] not in (2, 3):
            raise LineworkError("a NURBS curve's control points must be rows of 2 or 3 numbers")
        self.degree, self.knots = _basis(degree, knots, len(self.points))
        self.weights = _weights(weights, self.points)

    @cached_property
    def breaks(self) -> Floats:
        """The distinct knots of the domain: between two of them the curve is smooth."""
        return _breaks(self.degree, self.knots)

    @property
    def domain(self) -> tuple[float, float]:
        return float(self.breaks[0]), float(self.breaks[-1])

    @property
    def period(self) -> float | None:
        return self.domain[1] - self.domain[0] if self._closed else None

    def evaluate(self, t: ArrayLike) -> Floats:
        return _divided(self._spline(self._wrapped(t)))

    def derivative(self, t: ArrayLike) -> Floats:
        t = self._wrapped(t)
        return _quotient_rule(self._spline(t), self._spline(t, 1))

    def invert(self, points: ArrayLike) -> Floats:
        points = floats(points)
        rows = points.reshape(-1, points.shape[-1])
        samples = subdivided(self.breaks, 8 * self.degree)
        found = descend(
            lambda t: self.evaluate(t[:, 0]),
            self.derivative,
            rows,
            samples[nearest(self.evaluate(samples), rows), None],
            floats([self.domain]),
            (self._closed,),
        )
        return found.reshape(points.shape[:-1])

    def transformed(self, matrix: Floats) -> NurbsCurve:
        return replace(self, points=transform(matrix, self.points))

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import BSpline

        return BSpline(self.knots.copy(), _homogeneous(self.points, self.weights), self.degree)

    @cached_property
    def _closed(self) -> bool:
        return diagonal(_divided(self._spline(self.domain))) < CLOSURE * diagonal(self.points)

    def _wrapped(self, t: ArrayLike) -> Floats:
        return _wrapped(floats(t), self.breaks) if self._closed else floats(t)


@dataclass(eq=False, init=False)
class NurbsSurface(Surface):
    """Knots are written with their repeats; the points are not multiplied by their weights."""

    u_degree: int
    v_degree: int
    u_knots: Floats  # (m + u_degree + 1,)
    v_knots: Floats  # (n + v_degree + 1,)
    points: Floats  # (m, n, 3)
    weights: Floats  # (m, n)

    def __init__(
        self,
        u_degree: int,
        v_degree: int,
        u_knots: ArrayLike,
        v_knots: ArrayLike,
        points: ArrayLike,
        weights: ArrayLike | None = None,
    ) -> None:
        self.points = finite(points, "a NURBS surface's control points")
        if self.points.ndim != 3 or self.points.shape[2] != 3:
            raise LineworkError("a NURBS surface's control points must be a grid of 3D points")
        self.u_degree, self.u_knots = _basis(u_degree, u_knots, self.points.shape[0])
        self.v_degree, self.v_knots = _basis(v_degree, v_knots, self.points.shape[1])
        self.weights = _weights(weights, self.points)

    @cached_property
    def breaks(self) -> tuple[Floats, Floats]:
        """The distinct knots of the domain, in u and in v."""
        return _breaks(self.u_degree, self.u_knots), _breaks(self.v_degree, self.v_knots)

    @cached_property
    def domain(self) -> Floats:
        """(2, 2): the least and the greatest u, and the same for v."""
        return floats([breaks[[0, -1]] for breaks in self.breaks])

    @cached_property
    def periods(self) -> tuple[float | None, float | None]:
        _, grid = self._samples
        u_gap, v_gap = length(grid[0] - grid[-1]).max(), length(grid[:, 0] - grid[:, -1]).max()
        u_size, v_size = np.ptp(self.domain, axis=1).tolist()
        return u_size if u_gap < self._closure else None, v_size if v_gap < self._closure else None

    @cached_property
    def poles(self) -> tuple[Pole, ...]:
        uv, grid = self._samples
        found = []
        for axis, end in ((0, 0), (0, -1), (1, 0), (1, -1)):
            border = np.moveaxis(grid, axis, 0)[end]
            if diagonal(border) < self._closure:
                normals = self.normal(np.moveaxis(uv, axis, 0)[end])
                smooth = bool(angle_between(normals, normals[0]).max() < SMOOTH_POLE)
                found.append(Pole(axis, float(self.domain[axis, end]), end < 0, border[0], smooth))
        return tuple(found)

    def sample_lines(self, axis: int, breaks: Floats) -> Floats:
        """Values of u or v between these breaks, close enough to show every bend."""
        per_span = 2 * self.points.shape[axis] / (len(self.breaks[axis]) - 1)
        return subdivided(breaks, math.ceil(max(per_span, LEAST_SAMPLES / (len(breaks) - 1))))

    def evaluate(self, uv: ArrayLike) -> Floats:
        return _divided(self._spline(self._wrapped(uv)))

    def derivatives(self, uv: ArrayLike) -> tuple[Floats, Floats]:
        uv = self._wrapped(uv)
        value = self._spline(uv)
        by_u, by_v = (_quotient_rule(value, self._spline(uv, nu=nu)) for nu in ((1, 0), (0, 1)))
        return by_u, by_v

    def normal(self, uv: ArrayLike) -> Floats:
        uv = self._wrapped(uv)
        normal = cross(*self.derivatives(uv))
        area = length(normal) * np.ptp(self.domain, axis=1).prod()
        weak = area < self._closure**2 / CLOSURE
        if weak.any():
            inside = uv[weak] + NUDGE * (self.domain.mean(axis=1) - uv[weak])
            normal[weak] = cross(*self.derivatives(inside))
        return unit(normal)

    def invert(self, points: ArrayLike, near: ArrayLike | None = None) -> Floats:
        points = floats(points)
        rows = points.reshape(-1, 3)
        if near is None:
            uv, samples = self._middles
            near = uv[nearest(samples, rows)]
        found = descend(
            self.evaluate,
            lambda uv: np.stack(self.derivatives(uv), axis=1),
            rows,
            floats(near).reshape(-1, 2),
            self.domain,
            tuple(period is not None for period in self.periods),
        )
        return found.reshape(*points.shape[:-1], 2)

    def transformed(self, matrix: Floats) -> NurbsSurface:
        points = transform(matrix, self.points)
        if np.linalg.det(matrix) > 0:
            return replace(self, points=points)
        knots = -self.u_knots[::-1]
        return replace(self, u_knots=knots, points=points[::-1], weights=self.weights[::-1])

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import NdBSpline

        knots, degrees = (self.u_knots.copy(), self.v_knots.copy()), (self.u_degree, self.v_degree)
        return NdBSpline(knots, _homogeneous(self.points, self.weights), degrees)

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        """A grid of parameters that resolves every span, and its points."""
        lines = [self.sample_lines(axis, breaks) for axis, breaks in enumerate(self.breaks)]
        uv = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        return uv, _divided(self._spline(uv))

    @cached_property
    def _middles(self) -> tuple[Floats, Floats]:
        """The middles of that grid's cells, since a search that starts on a pole cannot leave."""
        corners, _ = self._samples
        uv = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2)
        return uv, self.evaluate(uv)

    @cached_property
    def _closure(self) -> float:
        return CLOSURE * diagonal(self.points.reshape(-1, 3))

    def _wrapped(self, uv: ArrayLike) -> Floats:
        uv = np.array(uv, dtype=np.float64)
        for axis, period in enumerate(self.periods):
            if period:
                uv[..., axis] = _wrapped(uv[..., axis], self.breaks[axis])
        return uv


def subdivided(breaks: Floats, pieces: int) -> Floats:
    """The breaks, with each span between them cut into equal pieces."""
    steps = np.arange((len(breaks) - 1) * pieces + 1) / pieces
    return floats(np.interp(steps, np.arange(len(breaks)), breaks))


def _basis(degree: int, knots: ArrayLike, count: int) -> tuple[int, Floats]:
    order = number(degree, "a NURBS degree") + 1
    if order != int(order) or not 2 <= order <= count:
        raise LineworkError(f"a NURBS with {count} control points cannot have degree {degree}")
    knots = finite(knots, "NURBS knots")
    if knots.shape != (count + order,):
        raise LineworkError(f"a NURBS needs {count + order:g} knots here, but has {knots.size}")
    if (knots[1:] < knots[:-1]).any() or knots[int(order) - 1] == knots[count]:
        raise LineworkError("NURBS knots must ascend")
    return int(order) - 1, knots


def _weights(weights: ArrayLike | None, points: Floats) -> Floats:
    if weights is None:
        return np.ones(points.shape[:-1])
    weights = finite(weights, "NURBS weights")
    if weights.shape != points.shape[:-1] or (weights <= 0).any():
        raise LineworkError("a NURBS needs one positive weight for each control point")
    return weights


def _breaks(degree: int, knots: Floats) -> Floats:
    return np.unique(knots[degree:-degree])


def _wrapped(t: Floats, breaks: Floats) -> Floats:
    low, high = breaks[0], breaks[-1]
    return np.where((t < low) | (t > high), low + (t - low) % (high - low), t)


def _homogeneous(points: Floats, weights: Floats) -> Floats:
    return np.concatenate([points * weights[..., None], weights[..., None]], axis=-1)


def _divided(homogeneous: Floats) -> Floats:
    return homogeneous[..., :-1] / homogeneous[..., -1:]


def _quotient_rule(value: Floats, slope: Floats) -> Floats:
    return (slope[..., :-1] - _divided(value) * slope[..., -1:]) / value[..., -1:]
