"""Phase 4: where pieces run along, end on and cross each other.

The order matters, since each step could undo what a later one makes sure of: merge, snap, tie up
the loose ends, and snap again.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass

from linework.compute import Buffer, Struct
from linework.errors import LineworkWarning
from linework.pipeline.edges.pieces import add_nodes, measured
from linework.pipeline.frame import Frame, Layer
from linework.pipeline.graph.paths import USUAL_NEIGHBOURS, Paths

DRIFT = 5  # times Page.merge: how far snapping is expected to carry a path. More makes it retry.
MENDINGS = 2  # closing one gap can leave another end loose
MOST_ROUNDS = 200


@dataclass(frozen=True)
class Graph:
    struct: Struct  # the Graph of graph.cuh
    piece_count: int
    endpoint_count: int
    segment_count: int
    point_count: int


def compute_crossings(frame: Frame, layers: list[Layer], pieces: list[Buffer]) -> list[Graph]:
    """The planar graph of the visible pieces, then the hidden pieces joined end to end."""
    visible = _graph(frame, layers[0], pieces[0], None)
    if len(layers) == 1:
        return [visible]
    hidden = _with_spurs(frame, layers[0], visible, pieces[1])
    return [visible, _graph(frame, layers[1], hidden, visible)]


def _with_spurs(frame: Frame, layer: Layer, visible: Graph, hidden: Buffer) -> Buffer:
    """The hidden pieces, and those that were trimmed off visible lines."""
    device, count = frame.device, visible.piece_count
    while True:
        device.launch("hide_spurs", count, visible.struct, layer.spurs.open(count, count // 8))
        if layer.spurs.held_all(frame.check_pieces):
            break
    spurs = layer.spurs.gather()
    both = device.scratch("hidden and spurs", len(hidden) + len(spurs), "Piece")
    device.launch("join_pieces", len(both), hidden, spurs, both)
    return both


def _graph(frame: Frame, layer: Layer, pieces: Buffer, visible: Graph | None) -> Graph:
    pieces = _merge(frame, layer, pieces, visible)
    drift = DRIFT
    while True:
        paths = Paths(frame, layer, pieces, drift, is_planar=visible is None)
        paths.snap()
        if visible is None:
            for mending in range(MENDINGS):
                paths.trim_spurs(is_final=False)
                paths.close_gaps(is_last_try=mending == MENDINGS - 1)
                paths.snap()
            paths.trim_spurs(is_final=True)
        tally = paths.count(visible.struct if visible else None)

        if tally["NEIGHBOURS_USED"] > layer.neighbour_room:
            frame.check_pieces(tally["NEIGHBOURS_USED"] // USUAL_NEIGHBOURS)
            layer.neighbour_room = tally["NEIGHBOURS_USED"] * 3 // 2
        elif tally["STOPS_USED"] > layer.stop_room:
            frame.check_pieces(tally["STOPS_USED"] // 4)
            layer.stop_room = tally["STOPS_USED"] * 2
        elif tally["HAS_STRAYED"]:
            drift *= 4
        elif tally["IS_UNSETTLED"] and layer.rounds < MOST_ROUNDS:
            layer.rounds *= 2
        else:
            break
    if tally["IS_UNSETTLED"]:
        message = "lines crowd so closely in one place that some cross without an endpoint"
        warnings.warn(message, LineworkWarning, stacklevel=2)
    frame.limits.check("segments", tally["SEGMENTS"], "the drawing")
    counts = (tally[key] for key in ("ENDPOINTS", "SEGMENTS", "POINTS"))
    return Graph(paths.graph, len(pieces), *counts)


def _merge(frame: Frame, layer: Layer, pieces: Buffer, visible: Graph | None) -> Buffer:
    device, page, count = frame.device, frame.page, len(pieces)
    tree = measured(device, "merging", pieces, by_reach=False, pad=page.merge / 2)
    add_nodes(device, "merging", tree, page.extent)
    sure = device.scratch("sure ink", count, "SureInk")
    job = device.struct("Merging", view=frame.view, own=tree, sure=sure)
    if visible:
        job.set(above=visible.struct)
    device.launch("find_sure_ink", count, job)
    while True:
        device.launch("keep_best_ink", count, job, layer.merged.open(count, count + count // 8))
        if layer.merged.held_all(frame.check_pieces):
            return layer.merged.gather()
