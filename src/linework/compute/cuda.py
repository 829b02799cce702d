"""The CUDA back end, through CuPy. All work is queued on CuPy's current stream."""

from __future__ import annotations

import ctypes
import importlib
import sys
from functools import cache
from typing import Any

import numpy as np

from linework.compute import nvrtc
from linework.compute.buffer import Buffer
from linework.compute.device import Bytes, Device, Timer
from linework.compute.layout import DType
from linework.compute.program import Program
from linework.compute.unit import CUDA_BLOCK
from linework.errors import GpuFailed, LineworkError, TooLargeForGpu

_OUT_OF_MEMORY = 2  # the status in both the driver's and the runtime's interface
_DRIVER_TOO_OLD = 35
_BLOCKS_A_PROCESSOR = 32  # the most that any multiprocessor holds at once


class CudaMissing(LineworkError):
    """This machine has no GPU or no CuPy, which is no fault."""


class _Explained:
    """Turns CuPy's errors into linework's. A generator would add a tenth to each launch."""

    def __init__(self, cuda: Any) -> None:
        self._failures = cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: Any, traceback: object) -> None:
        has_failed = isinstance(error, self._failures)
        if isinstance(error, MemoryError) or (has_failed and error.status == _OUT_OF_MEMORY):
            raise TooLargeForGpu(f"the GPU is out of memory ({error})") from error
        if has_failed:
            raise GpuFailed(f"CUDA failed ({error})") from error


class CudaDevice(Device):
    name = "cuda"
    has_threads_to_spare = True

    def __init__(self, program: Program, cupy: Any = None) -> None:
        super().__init__(program)
        self._cupy = cupy = cupy or import_cupy()
        self._runtime = runtime = cupy.cuda.runtime
        self._explained = _Explained(cupy.cuda)
        with self._explained:
            number = runtime.getDevice()
            properties = runtime.getDeviceProperties(number)
            capability = 10 * properties["major"] + properties["minor"]
            target = nvrtc.choose_target(cupy.cuda.nvrtc, capability)
            self._entries = _load(cupy, program, target, number)
        self._blocks_at_once = _BLOCKS_A_PROCESSOR * properties["multiProcessorCount"]
        gigabytes = properties["totalGlobalMem"] / 2**30
        self.description = f"{properties['name'].decode()}, {gigabytes:.0f} GB, {target}"

    def clear(self, buffer: Buffer, byte: int = 0) -> None:
        if buffer.size:
            with self._explained:
                self._runtime.memsetAsync(buffer.address, byte, buffer.nbytes, self._stream().ptr)

    def timer(self) -> Timer:
        return Timer(self._record_event, self._seconds_between)

    def reserved_bytes(self) -> int:
        """What CuPy's pool holds. It gives nothing back unasked, so this is also the peak."""
        return int(self._cupy.get_default_memory_pool().total_bytes())

    def _launch(self, name: str, count: int, packed: bytes) -> None:
        # CuPy passes a numpy array of one element by value. It asks for a description of the dtype
        # each time, which is slow for one with fields.
        arguments = np.frombuffer(packed, f"V{len(packed)}")
        # Threads of one warp take turns where their paths part, so few threads are spread thinly.
        block = min((int(count) - 1) // self._blocks_at_once + 1, CUDA_BLOCK)
        blocks = (int(count) - 1) // block + 1
        with self._explained:
            self._entries[name]((blocks,), (block,), (arguments, np.int32(count)))

    def _allocate(self, size: int, dtype: DType) -> Buffer:
        with self._explained:
            memory = self._cupy.cuda.alloc(size * dtype.itemsize)
        return Buffer(memory, 0, memory.ptr, size, dtype)

    def _upload(self, data: Bytes, dtype: DType) -> Buffer:
        buffer = self.empty(len(data) // dtype.itemsize, dtype)
        self._write(buffer, data)
        return buffer

    def _write(self, buffer: Buffer, data: Bytes) -> None:
        # From pageable memory, the call returns only once it has no more need of `data`.
        if len(data):
            way, stream = self._runtime.memcpyHostToDevice, self._stream().ptr
            with self._explained:
                self._runtime.memcpyAsync(buffer.address, data.ctypes.data, len(data), way, stream)

    def _read(self, buffer: Buffer) -> Bytes:
        # The copy is not queued, or Ctrl-C could free `data` before it was written.
        data, way = np.empty(buffer.nbytes, np.uint8), self._runtime.memcpyDeviceToHost
        with self._explained:
            self._stream().synchronize()
            if len(data):
                self._runtime.memcpy(data.ctypes.data, buffer.address, len(data), way)
        return data

    def _sort(self, keys: Buffer) -> None:
        with self._explained:
            self._array(keys).sort()

    def _scan(self, values: Buffer) -> None:
        with self._explained:
            array = self._array(values)
            self._cupy.cumsum(array, dtype=values.dtype, out=array)

    def _array(self, buffer: Buffer) -> Any:
        return self._cupy.ndarray((buffer.size,), buffer.dtype, buffer.memory + buffer.offset)

    def _stream(self) -> Any:
        return self._cupy.cuda.get_current_stream()

    def _record_event(self) -> Any:
        with self._explained:
            event = self._cupy.cuda.Event()
            event.record()
        return event

    def _seconds_between(self, start: Any, end: Any) -> float:
        with self._explained:
            end.synchronize()
            return float(self._cupy.cuda.get_elapsed_time(start, end)) / 1000


def driver_version() -> int | None:
    """The newest CUDA that the driver supports, as 13020 for 13.2. None without a driver."""
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    version = ctypes.c_int()
    return None if driver.cuDriverGetVersion(ctypes.byref(version)) else version.value


def import_cupy() -> Any:
    """CuPy, if it has a device to work on and a compiler."""
    version = driver_version()  # first, since CuPy is slow to import
    if version is None:
        raise CudaMissing("there is no NVIDIA driver; with one, install 'linework[cuda13]'")
    extra = "cuda13" if version >= 13000 else "cuda12"
    cure = f"run: pip install 'linework[{extra}]'"
    try:
        cupy = importlib.import_module("cupy")
    except ImportError as error:
        if error.name == "cupy":
            raise CudaMissing(f"CuPy is not installed; {cure}") from error
        raise LineworkError(f"CuPy does not load ({error}); {cure}") from error
    try:
        cupy.cuda.runtime.getDeviceCount()
    except cupy.cuda.runtime.CUDARuntimeError as error:
        if error.status == _DRIVER_TOO_OLD:
            raise LineworkError(f"the driver is too old for this CuPy; {cure}") from error
        raise CudaMissing(f"the driver offers no device ({error})") from error
    try:
        cupy.cuda.nvrtc.getVersion()
    except (RuntimeError, OSError) as error:
        raise LineworkError(f"NVRTC does not load ({error}); {cure}") from error
    return cupy


@cache
def _load(cupy: Any, program: Program, target: str, device_number: int) -> dict[str, Any]:
    """The kernels' entry points, which belong to the device that is current."""
    entries: dict[str, Any] = {}
    for compiled in nvrtc.cached_modules(cupy.cuda.nvrtc, program, target):
        module = cupy.cuda.Module()
        module.load(compiled.image)
        entries |= {name: module.get_function(f"launch_{name}") for name in compiled.kernels}
    return entries
