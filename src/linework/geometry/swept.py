"""Extruded, revolved and offset surfaces, as NURBS. An endless one is cut to hold some points."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from linework.arrays import Floats, floats
from linework.geometry.curves import Circle, Conic, Curve, Line
from linework.geometry.nurbs import NurbsCurve, NurbsSurface
from linework.geometry.revolved import Cone, Cylinder, Sphere, Torus
from linework.geometry.surfaces import Plane, Surface
from linework.geometry.vectors import TURN, cross, diagonal, dot, length, unit

# Of the points' diagonal: how far beyond them a surface goes on, since they only sample its face.
_MARGIN = 0.25


def extruded(curve: Curve, direction: Floats, points: Floats) -> Surface:
    """With u along the curve, and v along the direction."""
    direction = unit(direction)
    if isinstance(curve, Line):
        return Plane(curve.origin, curve.direction, direction)
    spline = arc(curve, 0, TURN) if isinstance(curve, Conic) else curve
    assert isinstance(spline, NurbsCurve)
    heights, own, margin = points @ direction, spline.points @ direction, _MARGIN * diagonal(points)
    ends = floats([heights.min() - own.max() - margin, heights.max() - own.min() + margin])
    grid = spline.points[:, None] + ends[:, None] * direction
    weights = np.column_stack([spline.weights] * 2)
    return NurbsSurface(spline.degree, 1, spline.knots, ends.repeat(2), grid, weights)


def revolved(curve: Curve, origin: Floats, axis: Floats, points: Floats) -> Surface:
    """With u around the unit axis, and v along the curve."""
    if not len(points) and not isinstance(curve, NurbsCurve):
        points = curve.evaluate([0.0, 1.0])  # a face without loops is all of its surface
    height, radius = (points - origin) @ axis, length(cross(points - origin, axis))
    if isinstance(curve, Line):
        curve = _stretch(curve, origin, axis, height, radius, _MARGIN * diagonal(points))
    elif isinstance(curve, Conic):
        curve = _beside_axis(curve, origin, axis, height, radius)
    assert isinstance(curve, NurbsCurve)
    turn = _whole_turn()
    centres = origin + np.outer((curve.points - origin) @ axis, axis)
    spokes = curve.points - centres
    grid = centres + np.tensordot(turn.points, [spokes, cross(axis, spokes)], 1)
    weights = np.outer(turn.weights, curve.weights)
    return NurbsSurface(2, curve.degree, turn.knots, curve.knots, grid, weights)


def offset(surface: Surface, distance: float) -> Surface:
    """Moved along its normal. Exact unless it is a NURBS."""
    match surface:
        case Plane():
            return replace(surface, origin=surface.origin + distance * surface.axes[2])
        case Cylinder() | Sphere():
            return replace(surface, radius=surface.radius + distance)
        case Cone():
            return replace(surface, radius=surface.radius + distance / math.cos(surface.half_angle))
        case Torus():
            return replace(surface, tube=surface.tube + distance)
    from scipy.interpolate import make_interp_spline

    assert isinstance(surface, NurbsSurface)
    lines = [surface.sample_lines(axis, breaks) for axis, breaks in enumerate(surface.breaks)]
    uv = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    along_u = make_interp_spline(lines[0], surface.evaluate(uv) + distance * surface.normal(uv))
    along_v = make_interp_spline(lines[1], along_u.c.swapaxes(0, 1))
    return NurbsSurface(3, 3, along_u.t, along_v.t, along_v.c.swapaxes(0, 1))


def arc(conic: Conic, start: float, end: float) -> NurbsCurve:
    """In equal pieces of at most a quarter turn."""
    count = max(1, math.ceil(round((end - start) / (TURN / 4), 6)))
    angles = np.linspace(start, end, 2 * count + 1)
    weights = np.where(np.arange(len(angles)) % 2, math.cos((end - start) / (2 * count)), 1.0)
    points = conic.centre + (conic.evaluate(angles) - conic.centre) / weights[:, None]
    return NurbsCurve(2, [start, *angles[::2].repeat(2), end], points, weights)


@cache
def _whole_turn() -> NurbsCurve:
    return arc(Circle((0, 0), (1, 0), (0, 1), 1), 0, TURN)


def _stretch(
    line: Line, origin: Floats, axis: Floats, height: Floats, radius: Floats, margin: float
) -> NurbsCurve:
    """The part of a line that passes these heights and radii, up to the axis if it meets it."""
    way, start = unit(line.direction), line.origin - origin
    rise, across, aside = float(way @ axis), cross(way, axis), cross(start, axis)
    nearest = -float(aside @ across) / float(across @ across) if abs(rise) < 1 - 1e-12 else -np.inf
    if abs(rise) > 1e-6:
        t = (height - start @ axis) / rise
    else:
        t = nearest + np.sqrt(np.maximum(radius**2 - length(aside + nearest * across) ** 2, 0))
    ends = floats([t.min() - margin, t.max() + margin])
    if np.isfinite(nearest) and length(aside + nearest * across) < 1e-6 * margin:
        ends[int(t.mean() < nearest)] = nearest
    return NurbsCurve(1, ends.repeat(2), line.origin + np.outer(ends, way))


def _beside_axis(
    conic: Conic, origin: Floats, axis: Floats, height: Floats, radius: Floats
) -> NurbsCurve:
    """A conic that crosses the axis sweeps two surfaces. This is the arc of the points' one."""
    outward = cross(cross(conic.x_axis, conic.y_axis), axis)
    middle, (a, b) = float((conic.centre - origin) @ outward), conic.semi_axes @ outward
    if length(outward) < 1 - 1e-6 or abs(middle) >= math.hypot(a, b):
        return arc(conic, 0, TURN)

    def miss(side: int) -> float:
        points = origin + np.outer(height, axis) + np.outer(side * radius, outward)
        gaps = conic.evaluate(conic.invert(points)) - points
        return float(dot(gaps, gaps).sum())

    farthest, reach = math.atan2(b, a), math.acos(-middle / math.hypot(a, b))
    # A conic that is centred on the axis sweeps one surface twice. Then take where it starts out.
    is_centred = abs(middle) < 1e-6 * math.hypot(a, b)
    starts_outward = a + b / 100 > 0
    if starts_outward if is_centred else miss(1) <= miss(-1):
        return arc(conic, farthest - reach, farthest + reach)
    return arc(conic, farthest + reach, farthest + TURN - reach)
