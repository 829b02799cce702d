"""Collecting an unknown number of pieces from many threads."""

from __future__ import annotations

from linework.compute import Buffer
from linework.pipeline.workspace import Workspace


class Outbox:
    """One attempt. Each source, a thread, sends its pieces in order."""

    def __init__(self, workspace: Workspace, name: str, sources: int, expected: int) -> None:
        device = workspace.device
        self._workspace, self._name = workspace, name
        self._counts = device.scratch("outbox counts", sources, "int")
        self._totals = device.scratch("outbox totals", 2, "int")
        self.rider = self._totals[1:]  # one more count, which comes to the host in the same wait
        device.clear(self._totals)
        pieces = device.scratch("outbox", workspace.room(name, expected + 1024), "Piece")
        self.struct = device.struct(
            "Outbox", pieces=pieces, counts=self._counts, total=self._totals
        )

    def gather(self, rider: str | None = None) -> Buffer | None:
        """The pieces in their sources' order; None if they, or the named rider, did not fit."""
        device = self._workspace.device
        count, rider_count = device.download(self._totals).tolist()
        holds_rider = rider is None or self._workspace.held(rider, rider_count)
        if not (self._workspace.held(self._name, count) and holds_rider):
            return None
        ordered = device.scratch(self._name, count, "Piece")
        device.scan(self._counts)
        device.launch("gather_pieces", count, self.struct, ordered)
        return ordered
