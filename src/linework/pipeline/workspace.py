"""The device memory that a renderer's frames reuse."""

from __future__ import annotations

from linework.compute import Device
from linework.limits import Limits

# The limit is on segments, which are not known until the end. No curve has this many rows to one.
ROWS_A_SEGMENT = 64


class Workspace:
    """Some kernels cannot know how much they will write. They count what did not fit, and are run
    again with more room, which later frames then start with.
    """

    def __init__(self, device: Device, limits: Limits) -> None:
        self.device, self.limits = device, limits
        self._rooms: dict[str, int] = {}

    def room(self, name: str, expected: int) -> int:
        self._rooms[name] = max(self._rooms.get(name, 0), expected)
        return self._rooms[name]

    def held(self, name: str, needed: int, *, stops_when_full: bool = False) -> bool:
        """If false, there is more room now, and the work must be redone."""
        if needed <= self._rooms[name]:
            return True
        self.limits.check("segments", needed // ROWS_A_SEGMENT, "the drawing")
        least = 3 * self._rooms[name] if stops_when_full else 0  # its count tells too little
        self._rooms[name] = max(needed + needed // 2, least)
        return False
