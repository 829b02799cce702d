"""The launches that turn merged pieces into a graph. graph.cuh explains its tables."""

from __future__ import annotations

from linework.compute import Buffer, Struct
from linework.pipeline.edges.pieces import add_nodes, measured
from linework.pipeline.frame import Frame, Layer
from linework.pipeline.kernels import PROGRAM

USUAL_NEIGHBOURS = PROGRAM.constants["USUAL_NEIGHBOURS"]
_TROUBLES = ("STOPS_USED", "NEIGHBOURS_USED", "HAS_STRAYED", "IS_UNSETTLED")
_TALLIES = (*_TROUBLES, "ENDPOINTS", "SEGMENTS", "POINTS")


class Paths:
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

        usual = USUAL_NEIGHBOURS * count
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
            stirred=scratch("stirred", 2 * count, "int"),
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

    def count(self, visible: Struct | None) -> dict[str, int]:
        device = self._device
        self._launch("find_loops")
        self._launch("count_output", visible or device.struct("Graph"))
        device.scan(self._counts)
        device.launch("total_output", 3, self.graph)
        tally = device.download(self._layer.tally).tolist()
        return {key: tally[PROGRAM.constants[key]] for key in _TALLIES}

    def _meet(self) -> None:
        self._launch("meet", self._met)
        self._met = self._pass + 1

    def _launch(self, kernel: str, *arguments: object) -> None:
        self._device.launch(kernel, self._count, self.graph, *arguments)

    def _exchange(self) -> None:
        self._paths, self._next = self._next, self._paths
        self.graph.set(paths=self._paths)
