"""What the back ends have in common: all that the pipeline may ask of one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from linework.compute.buffer import Buffer
from linework.compute.layout import DType, Struct, as_bytes
from linework.compute.program import Program
from linework.errors import TooLarge

MOST_ROWS = 2**31 - 1  # kernels index with an int

Bytes = NDArray[np.uint8]


@dataclass(slots=True)
class Counters:
    launches: int = 0
    syncs: int = 0  # times that Python waited for the device
    uploaded_bytes: int = 0
    downloaded_bytes: int = 0
    allocations: int = 0


class Timer:
    """Times stretches of a device's work, without making it wait between them."""

    def __init__(self, mark: Callable[[], Any], between: Callable[[Any, Any], float]) -> None:
        self._mark, self._between = mark, between
        self._marks = [("", mark())]

    def lap(self, name: str) -> None:
        """Charges the work since the previous lap to `name`."""
        self._marks.append((name, self._mark()))

    def seconds(self) -> dict[str, float]:
        """The total for each name. Waits until that work is done."""
        totals: dict[str, float] = {}
        for (_, start), (name, end) in pairwise(self._marks):
            totals[name] = totals.get(name, 0.0) + self._between(start, end)
        return totals


class Device(ABC):
    """Runs one program's kernels, in the order of the calls, for one thread at a time.

    A `dtype` is a numpy dtype, or the name of a struct or scalar in the kernels.
    """

    name: str  # "cpu" or "cuda"
    description: str
    has_threads_to_spare: bool  # so work is best split finely, even if that repeats some of it

    def __init__(self, program: Program) -> None:
        self.program = program
        self.counters = Counters()
        self._scratch: dict[str, tuple[Buffer, Buffer]] = {}  # the part in use, and the whole

    def launch(self, name: str, count: int, *arguments: Any) -> None:
        """Calls the kernel once for each index below `count`, in no particular order."""
        packed = self.program.kernels[name].parameters.pack_fields(arguments)
        if 0 < count <= MOST_ROWS:
            self.counters.launches += 1
            self._launch(name, count, packed)
        elif count:
            raise ValueError(f"{name} cannot be launched {count} times")

    def struct(self, name: str, /, **fields: Any) -> Struct:
        return Struct(self.program.records[name]).set(**fields)

    def empty(self, size: int, dtype: DTypeLike) -> Buffer:
        """A new buffer of undefined contents, aligned to a cache line."""
        if size < 0:
            raise ValueError(f"a buffer cannot have {size} rows")
        if size > MOST_ROWS:
            raise TooLarge(
                f"the drawing needs a table of {size:,} rows, and the kernels can index "
                f"{MOST_ROWS:,}"
            )
        self.counters.allocations += 1
        return self._allocate(int(size), self.program.dtype(dtype))

    def zeros(self, size: int, dtype: DTypeLike) -> Buffer:
        buffer = self.empty(size, dtype)
        self.clear(buffer)
        return buffer

    def scratch(self, name: str, size: int, dtype: DTypeLike) -> Buffer:
        """A buffer of undefined contents that reuses the memory last given out under this name."""
        element = self.program.dtype(dtype)
        part, whole = self._scratch.get(name, (None, None))
        if part is not None and part.size == size and part.dtype is element:
            return part
        if whole is None or whole.dtype is not element:
            whole = self.empty(size, element)
        elif not 0 <= size <= whole.size:
            # A buffer that has grown once is likely to grow again, so leave headroom.
            whole = self.empty(size + min(size // 2, max(MOST_ROWS - size, 0)), element)
        part = Buffer(whole.memory, whole.offset, whole.address, int(size), element)
        self._scratch[name] = part, whole
        return part

    def scratch_block(
        self, name: str, sizes: Sequence[tuple[int, DTypeLike]]
    ) -> tuple[Buffer, list[Buffer]]:
        """Scratch buffers that lie in one block of words, for `download_block`."""
        dtypes = [self.program.dtype(dtype) for _, dtype in sizes]
        words = [
            -(-size * d.itemsize // _KEY.itemsize)
            for (size, _), d in zip(sizes, dtypes, strict=True)
        ]
        block = self.scratch(name, sum(words), _KEY)
        parts, skip = [], 0
        for (size, _), dtype, count in zip(sizes, dtypes, words, strict=True):
            parts.append(
                Buffer(block.memory, block.offset + skip, block.address + skip, size, dtype)
            )
            skip += count * _KEY.itemsize
        return block, parts

    def download_block(self, block: Buffer, parts: Sequence[Buffer]) -> list[NDArray[Any]]:
        """Copies of the parts of a block, for one wait."""
        data = self.download(block)
        return [np.frombuffer(data, p.dtype, p.size, p.offset - block.offset) for p in parts]

    def upload(self, array: NDArray[Any], dtype: DTypeLike | None = None) -> Buffer:
        """The array's elements as a buffer. On the CPU the two may share memory."""
        element = self.program.dtype(array.dtype if dtype is None else dtype)
        data = as_bytes(array, element)
        self.counters.uploaded_bytes += len(data)
        return self._upload(data, element)

    def write(self, buffer: Buffer, array: NDArray[Any]) -> None:
        """Replaces the whole of the buffer's contents."""
        data = as_bytes(array, buffer.dtype)
        if len(data) != buffer.nbytes:
            raise ValueError(f"an array of shape {array.shape} does not fill {buffer}")
        self.counters.uploaded_bytes += len(data)
        self._write(buffer, data)

    def download(self, buffer: Buffer) -> NDArray[Any]:
        """A copy of the buffer's contents, once every earlier launch has finished."""
        data = self._read(buffer)
        self.counters.syncs += 1
        self.counters.downloaded_bytes += len(data)
        return np.frombuffer(data, buffer.dtype)

    def read_int(self, buffer: Buffer, row: int) -> int:
        return int(self.download(buffer[row : row + 1])[0])

    def sort(self, keys: Buffer) -> None:
        """Puts u64 keys in ascending order."""
        if keys.dtype != _KEY:
            raise TypeError(f"only u64 can be sorted, not {keys.dtype}")
        if keys.size > 1:
            self._sort(keys)

    def scan(self, values: Buffer) -> None:
        """Replaces each int by the sum of itself and those before it."""
        if values.dtype != _INT:
            raise TypeError(f"only int can be scanned, not {values.dtype}")
        if values.size > 1:
            self._scan(values)

    @abstractmethod
    def clear(self, buffer: Buffer, byte: int = 0) -> None:
        """Sets every byte. 0xFF makes every int -1."""

    @abstractmethod
    def timer(self) -> Timer:
        """A timer that starts now."""

    @abstractmethod
    def _launch(self, name: str, count: int, packed: bytes) -> None: ...

    @abstractmethod
    def _allocate(self, size: int, dtype: DType) -> Buffer: ...

    @abstractmethod
    def _upload(self, data: Bytes, dtype: DType) -> Buffer: ...

    @abstractmethod
    def _write(self, buffer: Buffer, data: Bytes) -> None: ...

    @abstractmethod
    def _read(self, buffer: Buffer) -> Bytes: ...

    @abstractmethod
    def _sort(self, keys: Buffer) -> None: ...

    @abstractmethod
    def _scan(self, values: Buffer) -> None: ...


_KEY = np.dtype(np.uint64)
_INT = np.dtype(np.int32)
