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
from linework.pipeline.kernels import PROGRAM

_CONSTANTS = PROGRAM.constants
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
    return [visible, _graph(frame, layers[1], pieces[1], visible)]


def _graph(frame: Frame, layer: Layer, pieces: Buffer, visible: Graph | None) -> Graph:
    pieces = _merge(frame, layer, pieces, visible)
    drift = DRIFT
    while True:
        paths = _Paths(frame, layer, pieces, drift, is_planar=visible is None)
        paths.snap()
        if visible is None:
            for mending in range(MENDINGS):
                paths.trim_spurs(is_final=False)
                paths.close_gaps(is_last_try=mending == MENDINGS - 1)
                paths.snap()
            paths.trim_spurs(is_final=True)
        tally = paths.count(visible)

        if tally["NEIGHBOURS_USED"] > layer.neighbour_room:
            frame.check_pieces(tally["NEIGHBOURS_USED"] // _CONSTANTS["USUAL_NEIGHBOURS"])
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


class _Paths:
    """One attempt at a graph. Nothing waits for the device until `count`."""

    def __init__(
        self, frame: Frame, layer: Layer, pieces: Buffer, drift: int, *, is_planar: bool
    ) -> None:
        self._device, self._layer, self._count = frame.device, layer, len(pieces)
        self._is_planar = is_planar
        self._pass = 0  # kernels that change paths are numbered, to tell which pieces need a look
        self._met = -1
        device, page, count = frame.device, frame.page, len(pieces)

        def scratch(name: str, size: int, dtype: str) -> Buffer:
            return device.scratch(f"{layer.name} {name}", size, dtype)

        usual = _CONSTANTS["USUAL_NEIGHBOURS"] * count
        layer.neighbour_room = max(layer.neighbour_room, usual + usual // 2 + 1024)
        layer.stop_room = max(layer.stop_room, 4 * count + 1024)
        pad = drift * page.merge
        tree = measured(device, layer.name, pieces, by_reach=is_planar, pad=pad)
        if is_planar:
            add_nodes(device, layer.name, tree, page.extent)
        self._paths, self._next = scratch("paths", count, "Range"), scratch("next", count, "Range")
        self._counts = scratch("counts", 3 * count, "int")
        self.graph = device.struct(
            "Graph",
            view=frame.view,
            tree=tree,
            near=scratch("near", count, "Range"),
            neighbours=scratch("neighbours", layer.neighbour_room, "int"),
            paths=self._paths,
            stops=scratch("stops", layer.stop_room, "Stop"),
            meetings=scratch("meetings", layer.stop_room, "Meeting"),
            stirred=scratch("stirred", count, "int"),
            counts=self._counts,
            tally=layer.tally,
            is_planar=is_planar,
        )
        device.launch("start_tally", 1, self.graph)
        if is_planar:
            self._launch("find_neighbours")
        else:
            ends, places = scratch("ends", 2 * count, "u64"), scratch("places", 2 * count, "int")
            device.launch("key_ends", len(ends), self.graph, ends)
            device.sort(ends)
            device.launch("place_ends", len(ends), ends, places)
            self._launch("find_touching_ends", ends, places)

    def snap(self) -> None:
        for number in range(self._layer.rounds):
            self._pass += 1
            self._launch("snap_paths", (self._pass, number), self._next)
            self._exchange()
        self._device.launch("check_settled", 1, self.graph, self._pass)
        if self._is_planar:
            # Merging left no doubles, so only paths that have changed can have made some.
            self._launch("drop_doubles", max(self._met, 1))
        self._meet()

    def trim_spurs(self, *, is_final: bool) -> None:
        self._pass += 1
        self._launch("find_spurs", is_final)
        self._launch("trim_spurs", self._pass)
        self._meet()

    def close_gaps(self, *, is_last_try: bool) -> None:
        self._pass += 1
        self._launch("close_gaps", self._pass, is_last_try, self._next)
        self._exchange()

    def count(self, visible: Graph | None) -> dict[str, int]:
        device = self._device
        self._launch("find_loops")
        self._launch("count_output", visible.struct if visible else device.struct("Graph"))
        device.scan(self._counts)
        device.launch("total_output", 3, self.graph)
        tally = device.download(self._layer.tally).tolist()
        return {key: tally[_CONSTANTS[key]] for key in _TALLIES}

    def _meet(self) -> None:
        self._launch("meet", self._met)
        self._met = self._pass + 1

    def _launch(self, kernel: str, *arguments: object) -> None:
        self._device.launch(kernel, self._count, self.graph, *arguments)

    def _exchange(self) -> None:
        self._paths, self._next = self._next, self._paths
        self.graph.set(paths=self._paths)


_TALLIES = (
    "STOPS_USED",
    "NEIGHBOURS_USED",
    "HAS_STRAYED",
    "IS_UNSETTLED",
    "ENDPOINTS",
    "SEGMENTS",
    "POINTS",
)
