"""A typed stretch of a device's memory."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

_pack_span = struct.Struct("=Qi4x").pack


class Buffer:
    """What a kernel receives as a Span. Python reads and writes it only through its device."""

    __slots__ = ("address", "dtype", "memory", "offset", "packed", "size")

    def __init__(
        self, memory: Any, offset: int, address: int, size: int, dtype: np.dtype[Any]
    ) -> None:
        self.memory = memory  # the back end's allocation, kept alive by every view of it
        self.offset = offset  # bytes from the start of `memory`
        self.address = address
        self.size = size
        self.dtype = dtype
        self.packed = _pack_span(address, size)

    @property
    def nbytes(self) -> int:
        return self.size * self.dtype.itemsize

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, rows: slice) -> Buffer:
        start, stop, step = rows.indices(self.size)
        if step != 1:
            raise ValueError("a view of a buffer cannot have a step")
        skip = start * self.dtype.itemsize
        size = stop - start if stop > start else 0
        return Buffer(self.memory, self.offset + skip, self.address + skip, size, self.dtype)

    def __repr__(self) -> str:
        return f"<Buffer of {self.size} x {self.dtype}>"
