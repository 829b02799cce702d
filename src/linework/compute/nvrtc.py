"""Compiling a program for a GPU. This needs CuPy and NVRTC, but no device.

NVRTC is called directly because CuPy's RawModule always flushes tiny floats to zero, which the CPU
does not.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linework.compute.cpu import default_threads
from linework.compute.program import Program
from linework.compute.unit import cuda_unit
from linework.errors import LineworkError
from linework.files import write_atomically

OPTIONS = (
    "--std=c++17",
    "--device-as-default-execution-space",
    "--fmad=false",  # a fused multiply-add rounds once, and so gives other bits
    "--ftz=false",
    "--ptxas-options=-v",
)
_OLDEST = 70  # the first with __grid_constant__
_DIGEST_BYTES = hashlib.sha256().digest_size


def choose_target(nvrtc: Any, capability: int) -> str:
    """Machine code if NVRTC knows the device, else the nearest PTX, which the driver finishes."""
    known = [arch for arch in nvrtc.getSupportedArchs() if arch >= _OLDEST]
    if capability in known:
        return f"sm_{capability}"
    if capability < min(known):
        raise LineworkError(
            f"the GPU has compute capability {capability / 10}, and the kernels need "
            f"{min(known) / 10} (7.0 with the extra [cuda12], 7.5 with [cuda13])"
        )
    return f"compute_{max(arch for arch in known if arch < capability)}"


@dataclass(frozen=True)
class Module:
    kernels: list[str]
    image: bytes  # a cubin (for sm_NN) or PTX (for compute_NN)
    log: str = field(compare=False)  # of registers, spills and times


def compile_for(nvrtc: Any, program: Program, target: str) -> list[Module]:
    """A module for each file, on all cores."""

    def compile_part(part: Program) -> Module:
        handle = nvrtc.createProgram(cuda_unit(part), "kernels.cu", (), ())
        try:
            nvrtc.compileProgram(handle, (*OPTIONS, f"--gpu-architecture={target}"))
            image = nvrtc.getCUBIN(handle) if target.startswith("sm_") else nvrtc.getPTX(handle)
            return Module(list(part.kernels), image, nvrtc.getProgramLog(handle))
        except nvrtc.NVRTCError as error:
            log = nvrtc.getProgramLog(handle) or error
            raise LineworkError(f"the kernels did not compile for {target}:\n{log}") from error
        finally:
            nvrtc.destroyProgram(handle)

    longest_first = sorted(program.by_file(), key=lambda part: -len(part.source))
    compilers = ThreadPoolExecutor(default_threads())
    try:
        return list(compilers.map(compile_part, longest_first))
    finally:
        compilers.shutdown(wait=False, cancel_futures=True)  # so that Ctrl-C need not wait


def cached_modules(nvrtc: Any, program: Program, target: str) -> list[Module]:
    """What `compile_for` gives, kept between runs in CuPy's own cache folder."""
    key = repr((cuda_unit(program), OPTIONS, nvrtc.getVersion())).encode()
    folder = Path(os.environ.get("CUPY_CACHE_DIR") or os.path.expanduser("~/.cupy/kernel_cache"))
    path = folder / f"linework-{hashlib.sha256(key).hexdigest()[:32]}.{target}"
    if modules := _stored(path):
        return modules

    from filelock import FileLock

    if sys.stderr and sys.stderr.isatty():
        print("linework: compiling the CUDA kernels, which is done once", file=sys.stderr)
    with ExitStack() as stack:
        with suppress(OSError):  # without a cache it is only slower
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(f"{path}.lock"))  # other processes wait for this one
        if not (modules := _stored(path)):
            modules = compile_for(nvrtc, program, target)
            with suppress(LineworkError):
                write_atomically(path, _packed(modules))
    return modules


def _packed(modules: list[Module]) -> bytes:
    index = json.dumps([(module.kernels, len(module.image), module.log) for module in modules])
    body = b"".join([index.encode(), b"\n", *(module.image for module in modules)])
    return hashlib.sha256(body).digest() + body


def _stored(path: Path) -> list[Module]:
    with suppress(OSError):
        stored = path.read_bytes()
        digest, body = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(body).digest() == digest:  # the driver would load a damaged image
            stream = io.BytesIO(body)
            index = json.loads(stream.readline())
            return [Module(kernels, stream.read(size), log) for kernels, size, log in index]
    return []
