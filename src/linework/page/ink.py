"""A drawing's segments as strokes on paper."""

from __future__ import annotations

import re
from itertools import pairwise
from urllib.parse import quote

import numpy as np

from linework.arrays import Ints, changes, owners, starts
from linework.drawing.arcs import ArcArrays
from linework.drawing.arrays import NAME, Kind, SegmentArrays
from linework.drawing.drawing import Drawing
from linework.drawing.keys import line_name
from linework.page import halos
from linework.page.borders import touched_bodies
from linework.page.chains import chain
from linework.page.dashes import DASHED, SOLID
from linework.page.layers import VISIBLE_KINDS
from linework.page.page import NO_BODY, Strokes
from linework.page.paths import Paths
from linework.page.view import View

# Each segment is styled as one of these: its own kind, or else "outline" or "hidden".
KINDS = (*(kind.name.lower() for kind in Kind), "outline", "hidden")
OUTLINE, HIDDEN = len(Kind), len(Kind) + 1
LAYER_OF = np.array(["visible" if kind in VISIBLE_KINDS else kind for kind in KINDS])


def ink(view: View) -> list[Strokes]:
    drawing = view.drawing
    visible, hidden = drawing.visible_arrays, drawing.hidden_arrays
    strokes = _strokes(view, visible, drawing.visible_arcs, _visible_kinds(view), view.options.halo)
    if hidden is not None and drawing.hidden_arcs is not None:
        kind = np.full(len(hidden.kind), HIDDEN)
        strokes += _strokes(view, hidden, drawing.hidden_arcs, kind, 0)
    return strokes


def _visible_kinds(view: View) -> Ints:
    segments, options = view.drawing.visible_arrays, view.options
    if not options.outline:
        return segments.kind
    is_outline = (segments.own_sides == 1) | (segments.own_sides == 2)
    if "intersection" not in options.width.keys() | options.color.keys():
        is_outline |= segments.kind == Kind.INTERSECTION
    return np.where(is_outline, OUTLINE, segments.kind)


def _styled_as(view: View, segments: SegmentArrays) -> Ints:
    """For each segment, the body whose width and colour it takes.

    A line that two bodies share is drawn once and has one owner. If only the other body is
    highlighted, the line takes its style, or the highlight would have gaps wherever the two meet.
    """
    body, is_special = segments.line["body"].copy(), view.palette.has_own_look
    if is_special.all() or not is_special.any():
        return body
    rows = np.flatnonzero(segments.line["other_body"] >= 0)
    shared = [(rows, segments.line["other_body"][rows])]
    if segments is view.drawing.visible_arrays:
        shared.append(touched_bodies(view.drawing))
    for segment, other in shared:
        yields = is_special[other] & ~is_special[body[segment]]
        body[segment[yields]] = other[yields]
    return body


def _strokes(
    view: View, segments: SegmentArrays, arcs: ArcArrays, kind: Ints, halo: float
) -> list[Strokes]:
    if not len(kind):
        return []
    body = segments.line["body"]
    width, color = view.palette.looks(KINDS, kind, _styled_as(view, segments))
    lines, nodes = Paths.straight(segments.start, segments.xy), segments.ends
    is_drawn = np.ones(len(kind), bool)
    if halo:
        gaps = halos.gaps(view.drawing, halo, width) / view.scale
        lines, arcs, nodes, is_drawn = halos.shortened(lines, arcs, nodes, gaps)
    paths = _with_arcs(lines, arcs)

    if not view.by_body:
        body = np.full(len(body), NO_BODY)
    order = np.lexsort([color, width, body])
    group = np.empty(len(order), int)
    group[order] = np.cumsum(changes(body[order], width[order], color[order]))

    strokes = []
    for layer in dict.fromkeys(LAYER_OF.tolist()):
        rows = np.flatnonzero(np.equal(LAYER_OF, layer)[kind] & is_drawn)
        if not len(rows):
            continue
        pattern = DASHED if layer == "hidden" else SOLID
        dash = pattern[0] * width[rows] / view.scale if pattern else None
        chains, start, members = chain(
            paths.take(rows), nodes[rows], group[rows], view.drawing.tolerance, dash
        )
        members = rows[members]
        first = members[start[:-1]]
        edges = _edges(view.drawing, segments, start, members) if view.with_edges else None
        chains = chains.placed(view.scale, view.origin)
        strokes.append(
            Strokes(layer, chains, width[first], color[first], body[first], pattern, edges)
        )
    return strokes


def _with_arcs(lines: Paths, arcs: ArcArrays) -> Paths:
    """Each polyline that is an arc becomes one step."""
    found = arcs.found
    keep = ~found[owners(lines.start)]
    keep[lines.start[:-1]] = keep[lines.start[1:] - 1] = True
    paths = Paths.straight(starts(np.where(found, 2, np.diff(lines.start))), lines.xy[keep])
    paths.arc[paths.start[1:] - 1] = np.column_stack([arcs.ellipse, arcs.start, arcs.sweep])
    return paths


def _edges(drawing: Drawing, segments: SegmentArrays, start: Ints, members: Ints) -> list[str]:
    """For each chain, the names of its lines, with a space between and none within."""
    ids = [re.sub(r"\s", lambda space: quote(space[0]), body.id) for body in drawing.body_list]
    columns = [segments.line[field][members] for field in NAME.names or ()]
    is_new = changes(owners(start), *columns)
    lines = zip(*(column[is_new].tolist() for column in columns), strict=True)
    names = [line_name(ids, line) for line in lines]
    bounds = starts(is_new.astype(int))[start].tolist()
    return [
        names[a] if b - a == 1 else " ".join(dict.fromkeys(names[a:b])) for a, b in pairwise(bounds)
    ]
