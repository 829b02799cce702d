"""A stand-in for CuPy and a GPU, which runs the PTX that the real NVRTC makes.

It has only what the CUDA back end uses, and refuses what a real device would silently get wrong:
host memory where device memory belongs, arguments that do not match the PTX's parameters, and
accesses outside an allocation. It can note where two threads of a launch meet in memory, and it
counts instructions. It cannot show speed, or faults in CuPy itself.
"""

import ctypes
import hashlib
import subprocess
import tempfile
import time
import weakref
from collections import Counter
from functools import cache
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import cupy
import numpy as np
from filelock import FileLock
from ptx_translator import parameter_sizes, translate

from linework.compute.native import FOLDER_NAME, find_compiler

DEVICE = 1 << 61  # as in ptx_machine.hpp
MOST_ALLOCATIONS = 1 << 16
ACCESSES = "read", "write", "atomic"
CAPABILITY = 75


class DeviceFault(AssertionError):
    pass


class PtxCompiler:
    """NVRTC, but with the PTX as its machine code. So one compile also gives the log of spills."""

    def __getattr__(self, name):
        return getattr(cupy.cuda.nvrtc, "getPTX" if name == "getCUBIN" else name)

    def getVersion(self):
        return (*cupy.cuda.nvrtc.getVersion(), "PTX")  # keeps it apart in the cache


class StrictCupy:
    """Pass one to CudaDevice. With a seed, each launch runs its threads in a random order."""

    def __init__(self, *, seed=None, memory_limit=2**32, capability=CAPABILITY, watch=False):
        self.calls = Counter()
        self.launched = Counter()
        self.longest_threads = Counter()  # instructions, added up over each kernel's launches
        self.conflicts = set()  # with `watch`: a kernel, an allocation's address and two accesses
        self._visitors = {} if watch else None
        self._random = None if seed is None else np.random.default_rng(seed)
        self._limit = memory_limit
        self._memories = {}
        self._table = np.zeros((MOST_ALLOCATIONS, 4), np.uint64)
        self._allocated = 0
        self._stream = SimpleNamespace(ptr=0, synchronize=lambda: self.calls.update(["sync"]))
        properties = {"name": b"Stand-in", "totalGlobalMem": memory_limit, "multiProcessorCount": 4}
        properties["major"], properties["minor"] = divmod(capability, 10)
        real = cupy.cuda.runtime
        self.cuda = SimpleNamespace(
            nvrtc=PtxCompiler(),
            alloc=self._alloc,
            Module=lambda: _Module(self),
            Event=_Event,
            get_elapsed_time=_elapsed_milliseconds,
            get_current_stream=lambda: self._stream,
            driver=SimpleNamespace(CUDADriverError=cupy.cuda.driver.CUDADriverError),
            runtime=SimpleNamespace(
                CUDARuntimeError=real.CUDARuntimeError,
                memcpyHostToDevice=real.memcpyHostToDevice,
                memcpyDeviceToHost=real.memcpyDeviceToHost,
                getDevice=lambda: 0,
                getDeviceProperties=lambda number: properties,
                memcpy=self._download,
                memcpyAsync=self._upload,
                memsetAsync=self._memset,
            ),
        )

    def ndarray(self, shape, dtype, memptr):
        if not isinstance(memptr, _Pointer) or np.dtype(dtype).kind not in "iuf":
            raise TypeError("a CuPy array holds plain numbers, in device memory")
        (length,) = shape
        return _Array(self._bytes(memptr.ptr, length * dtype.itemsize).view(dtype))

    def cumsum(self, a, axis=None, dtype=None, out=None):
        if not isinstance(a, _Array) or not isinstance(out, _Array):
            raise TypeError("CuPy takes no host arrays")
        np.cumsum(a.values, axis, dtype, out.values)

    def get_default_memory_pool(self):
        return SimpleNamespace(total_bytes=self._used)

    def _used(self):
        return sum(map(len, list(self._memories.values())))

    def _alloc(self, size):
        if size == 0:
            return _Pointer(None, 0)
        if self._used() + size > self._limit:
            raise cupy.cuda.memory.OutOfMemoryError(size, self._used(), self._limit)
        self.calls["alloc"] += 1
        number = self._allocated = self._allocated + 1
        memory = self._memories[number] = np.full(size, 0xCD, np.uint8)  # fresh memory is not zero
        self._table[number, :2] = memory.ctypes.data, size
        if self._visitors is not None:
            visitors = self._visitors[number] = np.zeros((size, 1 + len(ACCESSES)), np.uint32)
            self._table[number, 2] = visitors.ctypes.data
        pointer = _Pointer(None, DEVICE | number << 32)
        weakref.finalize(pointer, self._free, number)
        return pointer

    def _free(self, number):
        self._table[number] = 0
        del self._memories[number]

    def _bytes(self, address, size):
        number, offset = divmod(address ^ DEVICE, 2**32)
        if offset + size > len(self._memories.get(number, ())):
            raise DeviceFault(f"{size} bytes at {address:#x} are not in device memory")
        return self._memories[number][offset : offset + size]

    def _upload(self, dst, src, size, kind, stream):
        if kind != self.cuda.runtime.memcpyHostToDevice:
            raise DeviceFault("a queued copy to the host could outlive its array")
        self.calls["uploaded bytes"] += size
        ctypes.memmove(self._bytes(dst, size).ctypes.data, _on_host(src), size)

    def _download(self, dst, src, size, kind):
        if kind != self.cuda.runtime.memcpyDeviceToHost:
            raise DeviceFault("a copy to the device belongs in the stream")
        ctypes.memmove(_on_host(dst), self._bytes(src, size).ctypes.data, size)

    def _memset(self, ptr, value, size, stream):
        self._bytes(ptr, size).fill(value)

    def _launch(self, library, name, sizes, grid, block, arguments):
        (blocks,), (threads,) = grid, block
        if not (0 < blocks < 2**31 and 0 < threads <= 1024):
            raise DeviceFault(f"{name}: no launch has {blocks} blocks of {threads}")
        values = [_by_value(argument) for argument in arguments]
        if [value.nbytes for value in values] != sizes:
            raise DeviceFault(f"{name} takes {sizes} bytes, not {[v.nbytes for v in values]}")
        order = np.arange(blocks * threads, dtype=np.uint32)
        if self._random:
            self._random.shuffle(order)
        kernel, most = name.removeprefix("launch_"), np.zeros(1, np.uint64)
        self.launched[kernel] += 1
        addresses = np.array([value.ctypes.data for value in values], np.uint64)
        tables = addresses.ctypes, self._table.ctypes, order.ctypes, most.ctypes
        if fault := library.run(library[name], *tables, len(order), threads, self.launched.total()):
            raise DeviceFault(f"{name}: {fault.decode()}")
        self.longest_threads[kernel] += int(most[0])
        found = self._table[: self._allocated + 1, 3]
        for number in np.flatnonzero(found).tolist():
            for bit, accesses in enumerate(product(ACCESSES, repeat=2)):
                if int(found[number]) >> bit & 1:
                    self.conflicts.add((kernel, DEVICE | number << 32, "/".join(accesses)))
        found[:] = 0


class _Pointer:
    def __init__(self, owner, ptr):
        self.owner, self.ptr = owner, ptr

    def __add__(self, offset):
        return _Pointer(self, self.ptr + offset)


class _Array:
    def __init__(self, values):
        self.values = values

    def sort(self):
        self.values.sort()


class _Event:
    finished = False

    def record(self):
        self.time = time.perf_counter()

    def synchronize(self):
        self.finished = True


class _Module:
    def __init__(self, gpu):
        self.gpu = gpu

    def load(self, cubin):
        self.library, self.sizes = _build(cubin.decode())

    def get_function(self, name):
        sizes = self.sizes[name]
        return lambda *launch: self.gpu._launch(self.library, name, sizes, *launch)


def _elapsed_milliseconds(start_event, end_event):
    if not end_event.finished:
        raise DeviceFault("the event was read before it was waited for")
    return 1000 * (end_event.time - start_event.time)


def _on_host(address):
    if address & DEVICE:
        raise DeviceFault(f"{address:#x} is not in host memory")
    return address


def _by_value(argument):
    """CuPy's rules: a numpy array must have one element, and a Python number takes 8 bytes."""
    value = np.asarray(argument)
    if value.size != 1:
        raise TypeError("only a numpy array of one element can be passed to a kernel")
    return np.frombuffer(value.tobytes(), np.uint8).copy()


@cache
def _build(ptx):
    source = translate(ptx)
    folder = Path(__file__).with_name(FOLDER_NAME)
    path = folder / f"ptx-{hashlib.sha256(source.encode()).hexdigest()[:16]}.so"
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "ptx.lock"), tempfile.TemporaryDirectory(dir=folder) as temporary:
        if not path.exists():
            unit, built = Path(temporary, "ptx.cpp"), Path(temporary, path.name)
            unit.write_text(source)
            flags = ["-std=c++17", "-O0", "-w", "-fwrapv", "-ffp-contract=off", "-shared", "-fPIC"]
            subprocess.run([*find_compiler(), *flags, unit, "-o", built], check=True)
            built.replace(path)
    library = ctypes.PyDLL(str(path))  # its state is global, so it keeps the GIL
    library.run.restype = ctypes.c_char_p
    return library, parameter_sizes(ptx)
