"""Pieces on the device: collecting them from many threads, and a tree to find them by place."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from linework.compute import Buffer, Device, Struct
from linework.pipeline.model.tree import FAN


class Outbox:
    """Room for an unknown number of pieces. It remembers how many the last frames needed."""

    def __init__(self, device: Device, name: str) -> None:
        self._device, self._name = device, name
        self._room = 1024
        self._total = device.empty(2, "int")
        self.rider = self._total[1:]  # one more count, which comes to the host in the same wait
        self.rider_count = 0
        self._count = 0
        self.struct = device.struct("Outbox", total=self._total)

    def open(self, sources: int, expected: int) -> Struct:
        device = self._device
        self._room = max(self._room, expected)
        self._counts = device.scratch(f"{self._name} counts", sources, "int")
        device.clear(self._total)
        pieces = device.scratch(f"{self._name} outbox", self._room, "Piece")
        return self.struct.set(pieces=pieces, counts=self._counts)

    def held_all(self, check: Callable[[int], None]) -> bool:
        """Waits for the device. If false, there is more room now, and the work must be redone."""
        self._count, self.rider_count = self._device.download(self._total).tolist()
        if self._count <= self._room:
            return True
        check(self._count)
        self._room = self._count + self._count // 2
        return False

    def gather(self) -> Buffer:
        """The pieces in the order of their sources."""
        device = self._device
        ordered = device.scratch(self._name, self._count, "Piece")
        device.scan(self._counts)
        device.launch("gather_pieces", self._count, self.struct, ordered)
        return ordered


def measured(device: Device, name: str, pieces: Buffer, *, by_reach: bool, pad: float) -> Struct:
    """A PieceTree with no nodes yet. A piece is padded by `pad`, and by its reach or its blur."""
    strokes = device.scratch(f"{name} strokes", len(pieces), "Stroke")
    device.launch("measure_pieces", len(pieces), pieces, by_reach, pad, strokes)
    return device.struct("PieceTree", pieces=pieces, strokes=strokes)


def add_nodes(device: Device, name: str, tree: Struct, extent: float) -> None:
    strokes = tree.values["strokes"]
    levels = [-(-len(strokes) // FAN)]
    while levels[-1] > 1:
        levels.append(-(-levels[-1] // FAN))
    nodes = device.scratch(f"{name} nodes", sum(levels), "Node")
    keys = device.scratch("piece keys", len(strokes), "u64")
    device.launch("key_pieces", len(keys), strokes, extent, keys)
    device.sort(keys)
    device.launch("bound_pieces", levels[0], keys, strokes, nodes)
    first = 0
    for below, above in pairwise(levels):
        device.launch("bound_level", above, first, below, nodes)
        first += below
    tree.set(nodes=nodes)
