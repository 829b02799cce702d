"""The CPU back end: the kernels as a native library, run by its own pool of threads."""

from __future__ import annotations

import ctypes
import os
import time
from functools import cache
from typing import Any

import numpy as np

from linework.compute import native
from linework.compute.buffer import Buffer
from linework.compute.device import Bytes, Device, Timer
from linework.compute.layout import DType
from linework.compute.program import Program
from linework.errors import LineworkError, TooLarge

_CACHE_LINE = 64
_MOST_THREADS = 1024


class CpuDevice(Device):
    name = "cpu"
    has_threads_to_spare = False

    def __init__(
        self, program: Program, *, variant: str | None = None, threads: int | None = None
    ) -> None:
        super().__init__(program)
        self.variant = variant or native.choose_variant()
        self.threads = threads or default_threads()
        self.description = f"{self.variant}, {self.threads} thread{'s' * (self.threads > 1)}"
        self._library, self._entries = _load(program, self.variant)

    def clear(self, buffer: Buffer, byte: int = 0) -> None:
        _memory(buffer).fill(byte)

    def read_int(self, buffer: Buffer, row: int) -> int:
        return int(_memory(buffer).view(np.int32)[row])

    def timer(self) -> Timer:
        return Timer(time.perf_counter, lambda start, end: end - start)

    def _launch(self, name: str, count: int, packed: bytes) -> None:
        self._entries[name](packed, int(count), self.threads)

    def _allocate(self, size: int, dtype: DType) -> Buffer:
        nbytes = size * dtype.itemsize
        try:
            memory = np.empty(nbytes + _CACHE_LINE, np.uint8)
        except MemoryError:
            raise TooLarge(f"out of memory, asking for {nbytes / 1e6:,.0f} MB more") from None
        start = memory.ctypes.data
        offset = -start % _CACHE_LINE
        return Buffer(memory, offset, start + offset, size, dtype)

    def _upload(self, data: Bytes, dtype: DType) -> Buffer:
        return Buffer(data, 0, data.ctypes.data, len(data) // dtype.itemsize, dtype)

    def _write(self, buffer: Buffer, data: Bytes) -> None:
        _memory(buffer)[:] = data

    def _read(self, buffer: Buffer) -> Bytes:
        return _memory(buffer).copy()

    def _sort(self, keys: Buffer) -> None:
        # numpy's vectorised quicksort works in place, and beats a radix sort at every size.
        _memory(keys).view(np.uint64).sort()

    def _scan(self, values: Buffer) -> None:
        self._library.scan(values.address, values.size)


def default_threads() -> int:
    """LINEWORK_THREADS, or the number of cores that this process may use."""
    if text := os.environ.get("LINEWORK_THREADS", "").strip():
        if not text.isdecimal() or not 1 <= int(text) <= _MOST_THREADS:
            raise LineworkError(
                f"LINEWORK_THREADS is {text!r}; unset it, or give 1 to {_MOST_THREADS}"
            )
        return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _memory(buffer: Buffer) -> Bytes:
    memory: Bytes = buffer.memory
    return memory[buffer.offset : buffer.offset + buffer.size * buffer.dtype.itemsize]


@cache
def _load(program: Program, variant: str) -> tuple[ctypes.CDLL, dict[str, Any]]:
    # A launch releases the GIL itself. As a PyDLL, it raises what a signal's handler raised in it.
    library, api = ctypes.PyDLL(str(native.library(program, variant))), ctypes.pythonapi
    library.bind_python(api.PyEval_SaveThread, api.PyEval_RestoreThread, api.PyErr_CheckSignals)
    library.scan.argtypes = ctypes.c_void_p, ctypes.c_int
    # No argtypes: ctypes then passes bytes as a pointer and an int as an int, with less overhead.
    entries = {name: library[f"launch_{name}"] for name in program.kernels}
    for function in (library.scan, *entries.values()):
        function.restype = None
    return library, entries
