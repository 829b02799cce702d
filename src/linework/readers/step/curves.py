"""The curves of edges, and where on them the edges lie."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, Rows, owners
from linework.geometry import Circle, Ellipse, Line, NurbsCurve
from linework.geometry.packed import Packed
from linework.geometry.vectors import dot, length, unit
from linework.readers.step import geometry
from linework.readers.step.findings import Findings, Readers, read_by_kind
from linework.readers.step.part21 import File, open_kernels

_ON_SURFACES = dict.fromkeys(
    ("SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE"), (0,)
)
WRAPPERS = {**_ON_SURFACES, "TRIMMED_CURVE": (0, 3)}
SPLINES = (
    "B_SPLINE_CURVE",
    "B_SPLINE_CURVE_WITH_KNOTS",
    "QUASI_UNIFORM_CURVE",
    "UNIFORM_CURVE",
    "BEZIER_CURVE",
)
ENDLESS_CONICS = "HYPERBOLA", "PARABOLA"


class Trims(NamedTuple):
    """Where curves are cut off, in the direction of their bases. NaN is what the file omits."""

    bases: Rows
    is_opposed: Bools  # the curve runs against its basis
    is_trimmed: Bools
    spans: Floats  # (n, 2)
    ends: Floats  # (n, 2, 3) in the file's units


def read_trims(file: File, curves: Rows, units: Floats) -> Trims:
    curves, _ = geometry.unwrapped(file, curves, _ON_SURFACES)
    bases, is_opposed = geometry.unwrapped(file, curves, WRAPPERS)
    is_trimmed = file.are(curves, "TRIMMED_CURVE")
    lists = np.column_stack([file.field(np.where(is_trimmed, curves, NONE), n) for n in (2, 3)])
    lists[is_opposed] = lists[is_opposed, ::-1]
    start, values = file.items(lists.ravel())
    numbers, entities, owner = file.numbers(values), file.needed(values), owners(start)
    parameters, points = np.full(lists.size, np.nan), np.full((lists.size, 3), np.nan)
    parameters[owner[~np.isnan(numbers)]] = numbers[~np.isnan(numbers)]
    points[owner[entities != NONE]] = geometry.points(file, entities[entities != NONE])
    scale = np.select(
        [file.are(bases, "CIRCLE", "ELLIPSE"), file.are(bases, "LINE")],
        [units[:, 1], file.numbers(file.field(file.follow(bases, 2), 2))],
        1.0,
    )
    spans = parameters.reshape(-1, 2) * scale[:, None]
    return Trims(bases, is_opposed, is_trimmed, spans, points.reshape(-1, 2, 3))


def read_curves(
    file: File, entities: Ints, units: Floats, ends: Floats, findings: Findings
) -> Packed:
    """From unwrapped entities. An endless conic is read between its (2, 3) `ends`."""
    readers: Readers = [
        (("LINE",), _lines),
        (("CIRCLE",), partial(_conics, Circle)),
        (("ELLIPSE",), partial(_conics, Ellipse)),
        (SPLINES, _splines),
        (("POLYLINE",), _polylines),
    ]
    curves, is_other = read_by_kind(file, entities, units, readers, findings)
    is_endless = file.are(entities, *ENDLESS_CONICS)
    findings.note_unread(file, entities[is_other & ~is_endless & (entities != NONE)])
    if len(rows := np.flatnonzero(is_endless)):
        with np.errstate(all="ignore"):
            arcs = _endless_conics(file, entities[rows], units[rows], ends[rows])
        is_sound = np.isfinite(arcs.data).reshape(len(rows), -1).all(axis=1)
        findings.malformed += map(file.kind_of, entities[rows[~is_sound]].tolist())
        curves = curves.replaced(rows[is_sound], arcs.take(np.flatnonzero(is_sound)))
    return curves


def spans_of(curves: Packed, ends: Floats) -> Floats:
    """(n, 2) the parameters at each curve's (2, 3) ends, going forward."""
    kernels, spans = open_kernels(), np.empty((len(curves), 2))
    packed = kernels.struct("Packed", row=curves.row, start=curves.start, data=curves.data)
    kernels.launch("find_spans", len(spans), packed, ends, spans)
    return spans


def samples_of(curves: Packed, spans: Floats, edges: Ints, ends: Floats, count: int) -> Floats:
    """(n, count, 3) points along these edges. One without a curve joins its `ends`."""
    kernels = open_kernels()
    points = np.ascontiguousarray(np.linspace(ends[edges, 0], ends[edges, 1], count, axis=1))
    packed = kernels.struct("Packed", row=curves.row, start=curves.start, data=curves.data)
    kernels.launch("sample_edges", len(edges), packed, spans, edges, count, points)
    return points


def _lines(file: File, lines: Rows, units: Floats) -> tuple[Packed, Bools]:
    origin = geometry.points(file, file.need(lines, 1)) * units[:, :1]
    direction = unit(geometry.points(file, file.need(file.need(lines, 2), 1)))
    return Packed.of_columns(Line, origin, direction), length(direction) > 0


def _conics(form: type, file: File, conics: Rows, units: Floats) -> tuple[Packed, Bools]:
    origin, *axes = geometry.frames(file, file.need(conics, 1))
    count = 1 if form is Circle else 2
    radii = np.column_stack([file.numbers(file.field(conics, 2 + n)) for n in range(count)])
    is_sound = (radii > 0).all(axis=1) & (file.field_counts(conics) == 2 + count)
    return Packed.of_columns(form, origin * units[:, :1], *axes, radii * units[:, :1]), is_sound


def _splines(file: File, splines: Rows, units: Floats) -> tuple[Packed, Bools]:
    degree, control = (file.own_field(splines, "B_SPLINE_CURVE", n, 1) for n in (0, 1))
    repeats, distinct = (file.own_field(splines, "B_SPLINE_CURVE_WITH_KNOTS", n, 6) for n in (0, 1))
    start, values = file.items(control)
    knots = geometry.knots(file, splines, np.diff(start), file.numbers(degree), (repeats, distinct))
    given = file.own_field(splines, "RATIONAL_B_SPLINE_CURVE", 0, 6) * ~file.are_simple(splines)
    weights, is_sound = geometry.weights(file, start, file.items(given))
    points = geometry.points(file, file.needed(values)) * units[owners(start), :1]
    return _nurbs(np.diff(start), knots, points, weights), is_sound & knots.is_sound


def _polylines(file: File, lines: Rows, units: Floats) -> tuple[Packed, Bools]:
    owner, corners = file.need_listed(lines, 1)
    counts, no_lists = np.bincount(owner, minlength=len(lines)), np.zeros(len(lines), int)
    knots = geometry.knots(file, lines, counts, np.ones(len(lines)), (no_lists, no_lists))
    points = geometry.points(file, corners) * units[owner, :1]
    return _nurbs(counts, knots, points, np.ones(len(points))), knots.is_sound


def _nurbs(counts: Ints, knots: geometry.Knots, points: Floats, weights: Floats) -> Packed:
    lists = (knots.counts, knots.values), (3 * counts, points), (counts, weights)
    return Packed.of_lists(NurbsCurve, np.column_stack([counts, knots.degree]), *lists)


def _endless_conics(file: File, conics: Rows, units: Floats, ends: Floats) -> Packed:
    """Each as one rational quadratic, which it is exactly."""
    origin, x_axis, y_axis = geometry.frames(file, file.need(conics, 1))
    origin = origin * units[:, :1]
    a, b = (file.numbers(file.field(conics, n))[:, None] * units[:, :1] for n in (2, 3))
    y = np.sort(dot(ends - origin[:, None], y_axis[:, None]), axis=1)
    is_parabola = file.are(conics, "PARABOLA")[:, None]

    t = np.arcsinh(y / b)
    weight = np.where(is_parabola, 1, np.cosh(np.diff(t) / 2))
    middle = t.mean(axis=1, keepdims=True)
    x = np.where(is_parabola, y * y / (4 * a), a * np.cosh(t))
    corner_x = np.where(is_parabola, y[:, :1] * y[:, 1:] / (4 * a), a * np.cosh(middle) / weight)
    corner_y = np.where(is_parabola, y.mean(axis=1, keepdims=True), b * np.sinh(middle) / weight)
    x, y = (np.hstack([own[:, :1], at, own[:, 1:]]) for own, at in ((x, corner_x), (y, corner_y)))
    points = origin[:, None] + x[..., None] * x_axis[:, None] + y[..., None] * y_axis[:, None]
    head, ones = np.tile([3.0, 2, 0, 0, 0, 1, 1, 1], (len(conics), 1)), np.ones(len(conics))
    return Packed.of_columns(NurbsCurve, head, points.reshape(-1, 9), ones, weight, ones)
