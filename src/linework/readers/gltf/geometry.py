"""The curves and surfaces of KITTYCAD_boundary_representation, in its current and older forms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.geometry import (
    Circle,
    Cone,
    Curve,
    Cylinder,
    Line,
    NurbsCurve,
    NurbsSurface,
    Plane,
    Sphere,
    Surface,
    Torus,
)
from linework.geometry.vectors import cross, perpendicular, unit
from linework.readers.gltf.space import MILLIMETRES, to_direction, to_point
from linework.readers.gltf.values import GltfError, Value

ORIGIN, X_AXIS, Y_AXIS = (0, 0, 0), (1, 0, 0), (0, 1, 0)


class CoordinateSystem(NamedTuple):
    origin: Floats
    x_axis: Floats
    y_axis: Floats


def read_curve(item: Value) -> Curve:
    """A curve in space. Its parameter is the file's, also where that is a length."""
    kind, fields = _typed(item, "line", "circle", "nurbs")
    with _blamed_on(item):
        if kind == "line":
            origin = (fields["origin"] or fields["start"]).numbers(3, default=ORIGIN)
            if fields["end"] and not fields["direction"]:
                return Line(to_point(origin), to_point(unit(fields["end"].numbers(3) - origin)))
            return Line(to_point(origin), to_point(fields["direction"].numbers(3)))
        if kind == "circle":
            return Circle(*_frame(fields), _length(fields["radius"]))
        points, weights = _control_points(fields, 3)
        return _nurbs_curve(fields, to_point(points), weights)


def read_trace_curve(item: Value) -> Curve:
    """A curve in the parameters that the file gives a surface."""
    kind, fields = _typed(item, "line", "circle", "nurbs")
    with _blamed_on(item):
        if kind == "nurbs":
            return _nurbs_curve(fields, *_control_points(fields, 2))
        origin = fields["origin"].numbers(2, default=ORIGIN[:2])
        if kind == "line":
            return Line(origin, fields["direction"].numbers(2))
        x_axis = fields["xAxis"].numbers(2, default=X_AXIS[:2])
        y_axis = fields["yAxis"].numbers(2, default=Y_AXIS[:2])
        return Circle(origin, x_axis, y_axis, fields["radius"].positive())


def read_surface(item: Value) -> Surface:
    """The older forms give a round surface's frame and radius as a nested circle."""
    kind, fields = _typed(item, "plane", "cylinder", "cone", "sphere", "torus", "nurbs")
    with _blamed_on(item):
        if kind == "nurbs":
            return _nurbs_surface(fields)
        circle = fields["circle"] or fields["horizon"] or fields
        frame = _frame(circle)
        if fields["origin"] or fields["point"]:
            frame = frame._replace(
                origin=to_point((fields["origin"] or fields["point"]).numbers(3))
            )
        elif fields["constant"]:
            normal = fields["normal"].numbers(3)
            foot = normal * fields["constant"].number() / (normal @ normal)
            frame = frame._replace(origin=to_point(foot))

        if kind == "plane":
            return Plane(*frame)
        if kind == "sphere":
            return Sphere(*frame, _length(circle["radius"]))
        if kind == "torus":
            major = (fields["majorRadius"] or fields["radius"]).number() * MILLIMETRES
            return Torus(*frame, major, _length(fields["minorRadius"] or circle["radius"]))
        if kind == "cone" and (angle := fields["semiAngle"].number()):
            return Cone(*frame, fields["radius"].number(0) * MILLIMETRES, angle)
        return Cylinder(*frame, _length(circle["radius"]))


def parameter_scale(surface: Surface) -> Floats:
    """What the file's u and v must be multiplied by: lengths are converted, and angles are not."""
    if isinstance(surface, Plane):
        return np.array([MILLIMETRES, MILLIMETRES])
    return np.array([1, MILLIMETRES if isinstance(surface, Cylinder | Cone) else 1.0])


def far_sheet(surface: Surface) -> tuple[Surface, bool] | None:
    """The part of a cone or torus that has crossed the axis, and whether its normal is reversed.

    The file's formula covers both parts, where each of our surfaces is only one.
    """
    if isinstance(surface, Cone):
        frame = surface.origin, -surface.x_axis, -surface.y_axis
        return Cone(*frame, -surface.radius, -surface.half_angle), False
    if isinstance(surface, Torus) and 0 < abs(surface.radius) < surface.tube:
        frame = surface.origin, -surface.x_axis, -surface.y_axis
        return Torus(*frame, -surface.radius, surface.tube), True
    return None


def _typed(item: Value, *kinds: str) -> tuple[str, Value]:
    kind = item["type"].text()
    if kind not in kinds:
        raise item["type"].unexpected(f"one of {', '.join(kinds)}")
    # The extension's own example puts the fields beside the type.
    return kind, item[kind] or item


def _frame(fields: Value) -> CoordinateSystem:
    origin = fields["origin"].numbers(3, default=ORIGIN)
    if fields["normal"] and not fields["yAxis"]:
        normal = unit(fields["normal"].numbers(3))
        if not normal.any():
            raise fields["normal"].error("is zero")
        x_axis = (fields["xbasis"] or fields["xAxis"]).numbers(3, default=perpendicular(normal))
        y_axis = cross(normal, x_axis)
    else:
        x_axis = fields["xAxis"].numbers(3, default=X_AXIS)
        y_axis = fields["yAxis"].numbers(3, default=Y_AXIS)
    return CoordinateSystem(to_point(origin), to_direction(x_axis), to_direction(y_axis))


def _length(value: Value) -> float:
    return value.positive() * MILLIMETRES


def _control_points(fields: Value, size: int) -> tuple[Floats, Floats]:
    """Points and weights. The older forms give the weight as a last component."""
    points = fields["controlPoints"].numbers(-1, -1)
    if points.shape[1] == size + 1:
        return points[:, :size], points[:, size]
    weights = fields["weights"].numbers(len(points)) if len(fields["weights"]) else None
    points = fields["controlPoints"].numbers(-1, size)
    return points, np.ones(len(points)) if weights is None else weights


def _nurbs_curve(fields: Value, points: Floats, weights: Floats) -> NurbsCurve:
    order = fields["order"].count()
    knots = fields["knotVector"].numbers(-1, default=[])
    if not len(knots):
        knots = _uniform_knots(len(points), order)
    return NurbsCurve(order - 1, knots, points, weights)


def _nurbs_surface(fields: Value) -> NurbsSurface:
    points, weights = _control_points(fields, 3)
    (m, n), (u_order, v_order) = _pair(fields["numControlPoints"]), _pair(fields["order"])
    if m * n != len(points):
        raise fields.error(f"has {len(points)} control points, not {m} times {n}")
    knots = fields["knotVector"].numbers(-1, default=[])
    if len(knots):
        u_knots, v_knots = knots[: m + u_order], knots[m + u_order :]
    else:
        u_knots, v_knots = _uniform_knots(m, u_order), _uniform_knots(n, v_order)
    grid = to_point(points).reshape(m, n, 3)
    return NurbsSurface(u_order - 1, v_order - 1, u_knots, v_knots, grid, weights.reshape(m, n))


def _pair(value: Value) -> tuple[int, int]:
    value.numbers(2)
    return value.item(0).count(), value.item(1).count()


def _uniform_knots(count: int, order: int) -> Floats:
    """Clamped, from 0 to 1."""
    if not 1 < order <= count:
        raise LineworkError(f"a NURBS with {count} control points cannot have order {order}")
    return np.clip(np.arange(1 - order, count + 1) / (count + 1 - order), 0, 1)


@contextmanager
def _blamed_on(item: Value) -> Iterator[None]:
    try:
        yield
    except GltfError:
        raise
    except LineworkError as error:
        raise item.error(f"is not sound ({error})") from None
