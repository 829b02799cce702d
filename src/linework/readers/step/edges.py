"""The edges of parts: those of faces' loops, and free curves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import (
    NONE,
    Bools,
    Floats,
    Ints,
    Rows,
    first_rows,
    next_in_ring,
    owners,
    starts,
)
from linework.geometry import Circle, Ellipse, NurbsCurve
from linework.geometry.vectors import TURN, length
from linework.readers.step import geometry
from linework.readers.step.curves import (
    ENDLESS_CONICS,
    WRAPPERS,
    read_curves,
    read_trims,
    samples_of,
)
from linework.readers.step.findings import Findings
from linework.readers.step.part21 import File

_MOST_NESTING = 16  # of composite curves


class Uses(NamedTuple):
    """Edges, each as often as it is used. Equal keys within a part name one edge or vertex."""

    owner: Rows  # which of the given loops or curves
    edge_key: Ints
    is_forward: Bools  # the use runs along the curve
    curve: Rows  # an unwrapped entity, or NONE where it is straight
    vertex_keys: Ints  # (n, 2) in the curve's direction
    ends: Floats  # (n, 2, 3) in the file's units
    spans: Floats  # (n, 2) of the curve's parameter; NaN where they follow from the ends

    def joined(self, other: Uses) -> Uses:
        return Uses._make(map(np.concatenate, zip(self, other, strict=True)))

    def take(self, rows: Ints) -> Uses:
        return Uses._make(column[rows] for column in self)


def loop_uses(file: File, loops: Rows, findings: Findings) -> Uses:
    """In the order of the loops, and of the edges that each lists."""
    is_polygon, has_edges = file.are(loops, "POLY_LOOP"), file.are(loops, "EDGE_LOOP")
    findings.differs("a loop that has no edges of its own", ~has_edges)
    findings.note_unread(file, loops[~(is_polygon | has_edges | file.are(loops, "VERTEX_LOOP"))])
    owner, oriented = file.need_listed(np.where(has_edges, loops, NONE), 1)
    edges, is_backward = geometry.unwrapped(file, oriented, {"ORIENTED_EDGE": (2, 3)})
    distinct, number = np.unique(edges, return_inverse=True)
    findings.note_unread(file, distinct[~file.are(distinct, "EDGE_CURVE")])
    curves, is_opposed = geometry.unwrapped(file, file.need(distinct, 3), WRAPPERS)
    findings.differs("an edge on a curve that is trimmed backward", is_opposed)
    is_opposed ^= ~file.are_true(file.field(distinct, 4))
    vertices = np.column_stack([file.need(distinct, 1), file.need(distinct, 2)])
    vertices[is_opposed] = vertices[is_opposed, ::-1]
    is_forward = is_backward == is_opposed[number]
    vertices, is_forward, kept = _mended(
        owner, number, is_forward, vertices, file.are(curves, "CIRCLE", "ELLIPSE"), findings
    )
    # An edge that is a whole loop is closed, even if the file gives it two vertices.
    alone = number[(np.bincount(owner)[owner] == 1) & ~file.are(curves, "LINE")[number]]
    vertices[alone, 1] = vertices[alone, 0]
    ends = geometry.points(file, file.need(vertices.ravel(), 1)).reshape(-1, 2, 3)
    if (is_lost := np.isnan(ends).any(axis=(1, 2))).any():
        file.refuse(distinct[is_lost][0], "an edge's end is not a point", "export the file again")
    uses = Uses(
        owner,
        edges,
        is_forward,
        curves[number],
        vertices[number],
        ends[number],
        np.full((len(edges), 2), np.nan),
    )
    uses = uses if kept.all() else uses.take(np.flatnonzero(kept))
    if is_polygon.any():
        uses = uses.joined(_polygon_uses(file, np.where(is_polygon, loops, NONE)))
        uses = uses.take(np.argsort(uses.owner, kind="stable"))
    return uses


def _mended(
    loop: Rows, edge: Rows, is_forward: Bools, vertices: Ints, is_arc: Bools, findings: Findings
) -> tuple[Ints, Bools, Bools]:
    """Mends the edges that fit between their neighbours only the other way round.

    Where such an edge is used, the file has the way along its curve right, and its vertices
    swapped. So on a circle it is the other arc. Returns `vertices`, `is_forward`, and which uses
    are not mere repeats.
    """
    after = next_in_ring(starts(np.bincount(loop)))
    tail, head = vertices[edge, 1 - is_forward], vertices[edge, 1 * is_forward]
    if not (is_open := head != tail[after]).any():
        return vertices, is_forward, np.ones(len(edge), bool)
    findings.differs("a loop whose edges do not meet")
    before = np.argsort(after)

    def touches(vertex: Ints, other: Rows) -> Bools:
        return np.asarray((vertex == tail[other]) | (vertex == head[other]))

    is_turned = touches(head, before) & touches(tail, after)
    is_turned &= ~(touches(tail, before) & touches(head, after))
    # In a loop of two, either would do. The fault is known only of arcs.
    rank = is_arc[edge] * len(edge) + np.arange(len(edge))
    is_turned |= is_open & (after == before) & (edge != edge[after]) & (rank > rank[after])
    is_swapped = np.bincount(edge, is_turned, len(vertices)) > 0
    is_repeat = is_open & (edge == edge[after]) & (after > np.arange(len(edge)))
    is_repeat[before] |= (
        is_open[before] & (edge == edge[before]) & (before > np.arange(len(edge)) + 1)
    )
    vertices = np.where(is_swapped[:, None], vertices[:, ::-1], vertices)
    return vertices, is_forward ^ (is_swapped[edge] & ~is_turned), ~is_repeat


def _polygon_uses(file: File, loops: Rows) -> Uses:
    start, values = file.items(file.field(loops, 1))
    corners = file.needed(values)
    if np.isnan(points := geometry.points(file, corners)).any():
        file.refuse(loops.max(), "a polygon's corner is not a point", "export the file again")
    # Some systems write a point anew for each polygon that has it.
    _, place = np.unique(points + 0.0, axis=0, return_inverse=True)
    corners = corners[first_rows(place, place.max(initial=0) + 1)[place]]
    rows = np.column_stack([np.arange(len(corners)), next_in_ring(start)])
    is_forward = corners[rows[:, 0]] < corners[rows[:, 1]]
    rows[~is_forward] = rows[~is_forward, ::-1]
    _, edge = np.unique(corners[rows] @ [1 << 32, 1], return_inverse=True)
    uses = Uses(
        owners(start),
        -1 - edge,
        is_forward,
        np.full(len(rows), NONE),
        corners[rows],
        points[rows],
        np.full(rows.shape, np.nan),
    )
    return uses.take(np.flatnonzero(np.ptp(corners[rows], axis=1)))


def free_uses(file: File, wires: Rows, units: Floats, findings: Findings) -> Uses:
    """Of curves that bound no face. Each has its own vertices."""
    owner = np.arange(len(wires))
    for _ in range(_MOST_NESTING):
        if not (is_composite := file.are(wires, "COMPOSITE_CURVE")).any():
            break
        findings.differs("a composite curve")
        which, segments = file.need_listed(wires[is_composite], 1)
        owner = np.append(owner[~is_composite], owner[is_composite][which])
        wires = np.append(wires[~is_composite], file.need(segments, 2))
        if len(wires) > len(file.text):
            break
    if (is_composite := file.are(wires, "COMPOSITE_CURVE")).any():
        file.refuse(
            wires[is_composite][0], "an entity is defined by itself", "export the file again"
        )
    order = np.argsort(owner, kind="stable")
    owner, wires = owner[order], wires[order]

    bases, is_opposed, is_trimmed, spans, ends = read_trims(file, wires, units[owner])
    findings.differs("a curve that is trimmed backward", is_opposed)
    curves = read_curves(
        file,
        np.where(file.are(bases, *ENDLESS_CONICS), NONE, bases),
        np.ones((len(bases), 2)),
        ends,
        Findings(),
    )
    is_conic, is_spline = curves.are(Circle, Ellipse), curves.are(NurbsCurve)
    spans[~is_trimmed & is_conic] = 0
    if len(whole := np.flatnonzero(~is_trimmed & is_spline)):
        count, degree = curves.numbers(1, 2)[whole].astype(int).T
        first_knot = curves.start[curves.row[whole]] + 3
        spans[whole] = curves.data[np.column_stack([first_knot + degree, first_knot + count])]
    # A spline may cross itself, so that its ends do not tell its span.
    is_by_span = is_spline & np.isnan(ends).all(axis=(1, 2)) & (spans[:, 0] < spans[:, 1])
    placed = samples_of(curves, spans, np.arange(len(bases)), np.full_like(ends, np.nan), 2)
    ends = np.where(np.isnan(ends), placed, ends)

    is_placed = np.isfinite(ends).all(axis=(1, 2))
    findings.note_unread(file, bases[~is_placed & (is_trimmed | ~file.are(bases, "LINE"))])
    findings.differs("a curve without ends", ~is_placed)
    findings.differs("a free polyline", file.are(bases, "POLYLINE"))
    is_closed = length(ends[:, 1] - ends[:, 0]) <= 1e-9 * np.abs(ends).max(axis=(1, 2))
    is_closed |= is_conic & (spans[:, 1] - spans[:, 0] >= TURN)
    ends[is_closed, 1] = ends[is_closed, 0]
    keys = -(1 << 31) + 2 * np.arange(len(bases))
    uses = Uses(
        owner,
        keys,
        np.ones(len(keys), bool),
        bases,
        np.column_stack([keys, keys + ~is_closed]),
        ends,
        np.where(is_by_span[:, None], spans, np.nan),
    )
    return uses.take(np.flatnonzero(is_placed))
