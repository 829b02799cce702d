"""On which side of a boundary the material lies."""

from __future__ import annotations

from enum import Enum


class Orientation(Enum):
    """Forward and reversed bound material on one side, internal on both, external on neither."""

    FORWARD = 0
    REVERSED = 1
    INTERNAL = 2
    EXTERNAL = 3

    def reverse(self) -> Orientation:
        """Swap the two sides."""
        return self.complement() if self.is_boundary else self

    def complement(self) -> Orientation:
        """Swap material and emptiness."""
        return Orientation(self.value ^ 1)

    def compose(self, child: Orientation) -> Orientation:
        """The orientation of a child, seen through a parent that has this one."""
        if not child.is_boundary:
            return child
        return self if child is Orientation.FORWARD else self.reverse()

    @property
    def is_boundary(self) -> bool:
        return self in (Orientation.FORWARD, Orientation.REVERSED)
