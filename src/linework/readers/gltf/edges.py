"""Finds the parameter range of each edge on its curve, and on its trace (pcurve)."""

from __future__ import annotations

import numpy as np

from linework.brep.topology.tables import Trace
from linework.geometry import Circle, Curve, Line, NurbsCurve, Surface
from linework.geometry.vectors import ROUNDING, TURN, diagonal, is_straight, length
from linework.readers.gltf.boundary import MISFIT, STEPS, Edge, Vertex
from linework.readers.gltf.geometry import parameter_scale, read_trace_curve
from linework.readers.gltf.values import Value

Span = tuple[float, float]

# As a share of an edge's size. A trace is optional, so one that fits worse than this is dropped.
TRACE_MISFIT = 1e-6


def stated_span(value: Value) -> Span | None:
    """`[low, high]` or, in the older forms, an object with `min` and `max`."""
    if isinstance(value.raw, dict):
        return value["min"].number(), value["max"].number()
    if not value:
        return None
    low, high = sorted(value.numbers(2).tolist())
    return low, high


def edge_between(
    start: Vertex, end: Vertex, curve: Curve, span: Span | None, follows_curve: bool
) -> Edge:
    """The vertices decide where the stated span is missing or does not lead to them."""
    if isinstance(curve, Line) or (isinstance(curve, NurbsCurve) and _is_segment(curve)):
        return Edge(start, end)
    if span is not None and _is_within(span, curve):
        # If the span fits only in reverse, the file has the sign of the curve reference wrong.
        for first, last in (span, span[::-1]) if follows_curve else (span[::-1], span):
            edge = Edge(start, end, curve, (first, last))
            gap = length(edge.samples[[0, -1]] - [start.point, end.point]).max()
            if gap <= MISFIT * diagonal(edge.samples):
                return edge

    first, last = curve.invert([start.point, end.point]).tolist()
    if period := curve.period:
        sense = 1 if follows_curve else -1
        sweep = (sense * (last - first)) % period or period
        # Rounding can swap the ends of a tiny arc, which would make it almost a whole turn.
        if span is not None and span[1] - span[0] + period - sweep < MISFIT * period:
            return Edge(start, end)
        last = first + sense * sweep
    return Edge(start, end, curve, (first, last))


def closed_edge(
    near: Vertex | None, curve: Curve, span: Span | None, follows_curve: bool
) -> Edge | None:
    """An edge that names no vertices. It starts at `near` if it passes there, as at a seam."""
    if isinstance(curve, Line):
        return None
    if span is None or not _is_within(span, curve):
        span = curve.domain if isinstance(curve, NurbsCurve) else (0.0, TURN)
    vertex = Vertex(curve.evaluate(span[0]))
    edge = Edge(vertex, vertex, curve, span if follows_curve else (span[1], span[0]))
    slack = MISFIT * diagonal(edge.samples)
    if length(edge.samples[0] - edge.samples[-1]) > slack:
        return None
    if near is not None and length(curve.evaluate(curve.invert(near.point)) - near.point) <= slack:
        return edge_between(near, near, curve, span, follows_curve)
    return edge


def fitted_trace(curve_item: Value, trace: Value, edge: Edge, surface: Surface) -> Trace | None:
    """The trace in our parameters of the surface, if it does run along the edge.

    The format does not say whether a trace follows the edge or the loop, so the points decide.
    """
    curve, span = read_trace_curve(curve_item), stated_span(trace["t"])
    if span is None or not _is_within(span, curve):
        return None
    scale = parameter_scale(surface)
    if isinstance(curve, NurbsCurve):
        curve = NurbsCurve(curve.degree, curve.knots, curve.points * scale, curve.weights)
    elif isinstance(curve, Line):
        curve = Line(curve.origin * scale, curve.direction * scale)
    elif isinstance(curve, Circle):  # where u and v scale differently, this will not fit
        curve = Circle(curve.centre * scale, curve.x_axis, curve.y_axis, curve.radius * scale[0])

    points = surface.evaluate(curve.evaluate(np.linspace(*span, STEPS + 1)))
    if length(points[::-1] - edge.samples).sum() < length(points - edge.samples).sum():
        span, points = (span[1], span[0]), points[::-1]
    fits = length(points - edge.samples).max() <= TRACE_MISFIT * diagonal(edge.samples)
    return (curve, span) if fits else None


def _is_segment(curve: NurbsCurve) -> bool:
    return is_straight(curve.points, ROUNDING * diagonal(curve.points))


def _is_within(span: Span, curve: Curve) -> bool:
    """Whether the curve has such a stretch, rounding apart."""
    width = span[1] - span[0]
    if curve.period:
        return 0 < width <= (1 + MISFIT) * curve.period
    if isinstance(curve, NurbsCurve):
        low, high = curve.domain
        return width > 0 and max(low - span[0], span[1] - high) <= MISFIT * (high - low)
    return width > 0
