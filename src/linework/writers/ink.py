"""A drawing's segments as strokes on paper."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import TYPE_CHECKING
from urllib.parse import quote

import numpy as np

from linework.drawing.arcs import ArcArrays, measure
from linework.drawing.arrays import NAME, Event, Kind, SegmentArrays
from linework.drawing.keys import line_name
from linework.drawing.ragged import Floats, Ints, Mask, changes, gather, owners, starts
from linework.writers.chains import chain
from linework.writers.dashes import DASHED, SOLID
from linework.writers.layers import VISIBLE_KINDS
from linework.writers.page import NO_BODY, Strokes
from linework.writers.paths import Paths

if TYPE_CHECKING:
    from linework.drawing.drawing import Drawing
    from linework.writers.compose import View

# The look of a segment is a row of this: its own kind, or one of the last two.
KINDS = (*(kind.name.lower() for kind in Kind), "outline", "hidden")
OUTLINE, HIDDEN = len(Kind), len(Kind) + 1
LAYER_OF = np.array(["visible" if kind in VISIBLE_KINDS else kind for kind in KINDS])
# How many tolerances a line must lie behind another to get a halo. Lines that meet in space may
# be two apart, each having strayed by one.
HALO_DEPTH = 4


def ink(view: View) -> list[Strokes]:
    drawing = view.drawing
    visible, hidden = drawing.visible_arrays, drawing.hidden_arrays
    kind: Ints = visible.kind
    if view.options.outline:
        kind = np.where((visible.own_sides == 1) | (visible.own_sides == 2), OUTLINE, kind)
    gaps = view.options.halo / view.scale * _goes_behind(drawing) if view.options.halo else None
    strokes = _strokes(view, visible, drawing.visible_arcs, kind, gaps)
    if hidden is not None and drawing.hidden_arcs is not None:
        kind = np.full(len(hidden.kind), HIDDEN)
        strokes += _strokes(view, hidden, drawing.hidden_arcs, kind, None)
    return strokes


def _strokes(
    view: View, segments: SegmentArrays, arcs: ArcArrays, kind: Ints, gaps: Floats | None
) -> list[Strokes]:
    if not len(kind):
        return []
    lines, nodes = Paths.straight(segments.start, segments.xy), segments.ends
    is_drawn = np.ones(len(kind), bool)
    if gaps is not None:
        lines, arcs, nodes, is_drawn = _shortened(lines, arcs, nodes, gaps)
    paths = _with_arcs(lines, arcs)

    body = segments.line["body"]
    width, color = view.palette.looks(KINDS, kind, body)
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


def _goes_behind(drawing: Drawing) -> Floats:
    """(n, 2): one where a visible segment ends by passing behind a nearer line, else zero."""
    segments, endpoints = drawing.visible_arrays, drawing.endpoint_arrays
    tips = np.stack([segments.start[:-1], segments.start[1:] - 1], axis=1)
    nearness = (segments.xyz[tips] * drawing.viewpoint.axes[2]).sum(axis=2)
    nearest = np.full(len(endpoints.event), -np.inf)
    np.maximum.at(nearest, segments.ends, nearness)
    is_behind = nearest[segments.ends] - nearness > HALO_DEPTH * drawing.tolerance
    return np.asarray(is_behind & (endpoints.event[segments.ends] == Event.OCCLUSION), float)


def _shortened(
    lines: Paths, arcs: ArcArrays, nodes: Ints, gaps: Floats
) -> tuple[Paths, ArcArrays, Ints, Mask]:
    """With a gap taken off some ends, which then join nothing. The mask says what is left."""
    length = lines.lengths()
    span = np.stack([gaps[:, 0], length - gaps[:, 1]], axis=1)
    short = lines.stretches(np.arange(len(lines)), span)
    whole = gaps == 0
    short.xy[np.stack([short.start[:-1], short.start[1:] - 1], axis=1)[whole]] = lines.ends[whole]

    begin, sweep = arcs.start.copy(), arcs.sweep.copy()
    rows = np.flatnonzero(arcs.found & gaps.any(axis=1))
    if len(rows):
        start, points = gather(short.start, rows)
        begin[rows], sweep[rows] = measure(arcs.ellipse[rows], short.xy[points], start)
    nodes = np.where(whole, nodes, nodes.max() + 1 + np.arange(nodes.size).reshape(-1, 2))
    return short, ArcArrays(arcs.ellipse, begin, sweep), nodes, span[:, 0] < span[:, 1]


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
