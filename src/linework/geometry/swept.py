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
from linework.geometry.vectors import TURN, cross, diagonal, length, unit

# Of the points' diagonal: how far beyond them a surface goes on, since they only sample its face.
_MARGIN = 0.25

_ON_AXIS = 1e-5  # of a conic's width: files round to six digits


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


def revolved(curve: Curve, origin: Floats, axis: Floats, points: Floats, span: Floats) -> Surface:
    """With u around the unit axis, and v along the curve. Its `span` is NaN if it has no ends."""
    if not len(points) and not isinstance(curve, NurbsCurve):
        points = curve.evaluate([0.0, 1.0])  # a face without loops is all of its surface
    if isinstance(curve, Line):
        curve = _stretch(curve, origin, axis, points)
    elif isinstance(curve, Conic):
        curve = _beside_axis(curve, origin, axis, points, span)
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


def _heights_and_radii(points: Floats, origin: Floats, axis: Floats) -> tuple[Floats, Floats]:
    return (points - origin) @ axis, length(cross(points - origin, axis))


def _stretch(line: Line, origin: Floats, axis: Floats, points: Floats) -> NurbsCurve:
    """The part of a line that sweeps these points, up to the axis if it meets it."""
    (height, radius), margin = _heights_and_radii(points, origin, axis), _MARGIN * diagonal(points)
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
    conic: Conic, origin: Floats, axis: Floats, points: Floats, span: Floats
) -> NurbsCurve:
    """A conic that crosses the axis sweeps two surfaces. This is the arc of the points' one."""
    outward = cross(cross(conic.x_axis, conic.y_axis), axis)
    middle, (a, b) = float((conic.centre - origin) @ outward), conic.semi_axes @ outward
    if length(outward) < 1 - 1e-6 or abs(middle) >= (width := math.hypot(a, b)):
        return arc(conic, 0, TURN)
    height, radius = _heights_and_radii(points, origin, axis)

    def misses(own: Floats) -> Floats:
        return length(conic.evaluate(conic.invert(own)) - own)

    def side_of(own: Floats) -> float:
        """1 or -1 if all that are off the axis lie on one side of it, or else 0."""
        across = (own - origin) @ outward
        return float(np.unique(np.sign(across[np.abs(across) > _ON_AXIS * width])).sum())

    side = 0.0
    if np.isfinite(span).all():
        extent = np.diff(span)[0] % TURN or TURN
        side = side_of(conic.evaluate(span[0] + extent * np.linspace(0, 1, 17)[1:-1]))
    if not side and abs(middle) < _ON_AXIS * width:
        # It sweeps one surface twice. A seam tells which is meant; or else where it starts out.
        side = side_of(points[misses(points) < _ON_AXIS * width]) or a + b / 100
    if not side:
        level = origin + np.outer(height, axis)
        beyond, before = (misses(level + np.outer(own * radius, outward)) for own in (1, -1))
        side = before.sum() - beyond.sum()
    farthest, reach = math.atan2(b, a), math.acos(-middle / width)
    if side >= 0:
        return arc(conic, farthest - reach, farthest + reach)
    return arc(conic, farthest + reach, farthest + TURN - reach)
