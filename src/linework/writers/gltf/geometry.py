"""Curves and surfaces as JSON, in glTF's world: metres, with Y up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.geometry import (
    Circle,
    Cone,
    Curve,
    Cylinder,
    Ellipse,
    NurbsCurve,
    NurbsSurface,
    Sphere,
    Surface,
    Torus,
)
from linework.geometry.surfaces import Analytic
from linework.geometry.vectors import ROUNDING, TURN, length

Json = dict[str, Any]
Span = tuple[float, float]

MILLIMETRES = 1000.0  # in a metre
Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]], np.float64)


@dataclass(frozen=True, eq=False)
class Space:
    """A shape's coordinates, measured from `origin`."""

    origin: Floats

    def point(self, points: Floats) -> Floats:
        return (points - self.origin) @ Y_UP.T / MILLIMETRES + 0.0

    def frame(self, origin: Floats, x_axis: Floats, y_axis: Floats) -> Json:
        x, y = (np.array([x_axis, y_axis]) @ Y_UP.T + 0.0).tolist()
        return {"origin": self.point(origin).tolist(), "xAxis": x, "yAxis": y}

    def line(self, start: Floats, end: Floats) -> tuple[Json, Span]:
        start, end = self.point(start), self.point(end)
        size = float(length(end - start))
        direction = (end - start) / size if size else Y_UP[0]
        return _typed("line", {"origin": start.tolist(), "direction": direction.tolist()}), (
            0,
            size,
        )

    def curve(self, curve: Curve, span: Span) -> Json:
        """A circle, ellipse or NURBS, with the same ends over `span`, which ascends."""
        if isinstance(curve, Circle):
            frame = self.frame(curve.centre, curve.x_axis, curve.y_axis)
            return _typed("circle", {**frame, "radius": curve.radius / MILLIMETRES})
        if isinstance(curve, Ellipse):
            curve = _rational_arc(curve, span)
        assert isinstance(curve, NurbsCurve)
        curve = _unrolled(curve, span)
        fields = {"order": curve.degree + 1, "knotVector": curve.knots.tolist()}
        return _typed("nurbs", fields | self._control_points(curve))

    def surface(self, surface: Surface) -> Json:
        if isinstance(surface, NurbsSurface):
            fields: Json = {
                "order": [surface.u_degree + 1, surface.v_degree + 1],
                "numControlPoints": list(surface.weights.shape),
                "numKnots": [len(surface.u_knots), len(surface.v_knots)],
                "knotVector": [*surface.u_knots.tolist(), *surface.v_knots.tolist()],
            }
            return _typed("nurbs", fields | self._control_points(surface))
        assert isinstance(surface, Analytic)
        fields = self.frame(surface.origin, surface.x_axis, surface.y_axis)
        if isinstance(surface, Torus):
            fields["majorRadius"] = surface.radius / MILLIMETRES
            fields["minorRadius"] = surface.tube / MILLIMETRES
        if isinstance(surface, Cylinder | Cone | Sphere):
            fields["radius"] = surface.radius / MILLIMETRES
        if isinstance(surface, Cone):
            fields["semiAngle"] = surface.half_angle
        return _typed(type(surface).__name__.lower(), fields)

    def _control_points(self, nurbs: NurbsCurve | NurbsSurface) -> Json:
        fields = {"controlPoints": self.point(nurbs.points.reshape(-1, 3)).tolist()}
        if (nurbs.weights != 1).any():
            fields["weights"] = nurbs.weights.ravel().tolist()
        return fields


def to_transform(matrix: Floats) -> Floats:
    converted = np.eye(4)
    converted[:3, :3] = Y_UP @ matrix[:3, :3] @ Y_UP.T
    converted[:3, 3] = Y_UP @ matrix[:3, 3] / MILLIMETRES
    return converted + 0.0


def _typed(kind: str, fields: Json) -> Json:
    return {"type": kind, kind: fields}


def _rational_arc(ellipse: Ellipse, span: Span) -> NurbsCurve:
    """The format has no ellipse. Quadratic pieces of up to a quarter turn are exact."""
    pieces = math.ceil((span[1] - span[0]) / (TURN / 4)) or 1
    angles = np.linspace(*span, 2 * pieces + 1)
    weights = np.ones(len(angles))
    weights[1::2] = math.cos(angles[1] - angles[0])
    points = ellipse.centre + (ellipse.evaluate(angles) - ellipse.centre) / weights[:, None]
    return NurbsCurve(2, [span[0], *np.repeat(angles[::2], 2), span[1]], points, weights)


def _unrolled(curve: NurbsCurve, span: Span) -> NurbsCurve:
    """A closed curve, laid end to end with itself where the span runs past its knots."""
    (low, high), period, degree = curve.domain, curve.period, curve.degree
    if period is None:
        return curve
    first = math.floor((span[0] - low) / period + ROUNDING)
    last = math.ceil((span[1] - high) / period - ROUNDING)
    if first == last == 0 or last < first:
        return curve
    # A clamped curve shares its end point with the next lap, and an unclamped one `degree` points.
    shared = max(1, int((curve.knots < low).sum()))
    laps = np.arange(first, last + 1)
    rows = np.r_[np.tile(np.arange(len(curve.points) - shared), len(laps)), -shared:0]
    lap_knots = curve.knots[1 : 1 + len(curve.points) - shared]
    knots = [
        curve.knots[0] + first * period,
        *(lap_knots + period * laps[:, None]).ravel(),
        *(curve.knots[-degree - shared :] + last * period),
    ]
    return NurbsCurve(degree, knots, curve.points[rows], curve.weights[rows])
