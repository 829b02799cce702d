"""The queue of lines that are too long for one thread of a GPU."""

from __future__ import annotations

import math

from linework.compute import Device, Struct
from linework.pipeline.edges.pieces import Outbox
from linework.pipeline.kernels import PROGRAM

LONG = 1 / 8  # of the scene's diagonal
SLICES = 32  # threads to a long line, so that none has more than a quarter of a short line's length
FEW_LEAVES = 128  # in a model this small, no line can meet many triangles


class LongLines:
    """Both back ends put the same lines off, so that their pieces come in the same order."""

    def __init__(self, device: Device, outbox: Outbox) -> None:
        self._device, self._outbox = device, outbox
        self._wanted = 256
        self.room = 0

    def open(self, sources: int, first_source: int, leaf_count: int, diagonal: float) -> Struct:
        """For so many other sources. Its own are `room` more, from `first_source` on."""
        device = self._device
        self.room = self._wanted if leaf_count > FEW_LEAVES else 0
        if not self.room:
            return device.struct("LongLines", threshold=math.inf)
        self._counts = device.scratch("long line counts", sources, "int")
        return device.struct(
            "LongLines",
            lines=device.scratch("long lines", self.room, "Line"),
            counts=self._counts,
            total=self._outbox.rider,
            threshold=LONG * diagonal,
            first_source=first_source,
        )

    def clip(self, job: Struct) -> None:
        if not self.room:
            return
        device = self._device
        per_line = 0 if device.name == "cpu" else SLICES
        count = self.room * per_line
        slices = (
            device.scratch("turns", count * PROGRAM.constants["TURNS_A_SLICE"], "Turn"),
            device.scratch("turn counts", count, "int"),
            per_line,
        )
        device.scan(self._counts)
        device.launch("clip_slices", count, job, slices)
        device.launch("finish_long_lines", self.room, job, slices)

    def held_all(self) -> bool:
        """Asked after the outbox. If false, there is more room now, and the work is redone."""
        count = self._outbox.rider_count
        self._wanted = max(self._wanted, 2 * count) if count > self.room else self._wanted
        return count <= self.room
