"""Choosing a back end."""

from __future__ import annotations

import warnings

from linework.compute.cpu import CpuDevice
from linework.compute.cuda import CudaDevice, CudaMissing
from linework.compute.device import Device
from linework.compute.program import Program
from linework.errors import GpuUnusable, LineworkError, LineworkWarning

BACKENDS = ("auto", "cuda", "cpu")


def open_device(program: Program, backend: str = "auto") -> Device:
    """A device with scratch memory of its own. Only "auto" falls back to the CPU."""
    if backend not in BACKENDS:
        raise LineworkError(f"there is no back end {backend!r}; use {', '.join(BACKENDS)}")
    if backend != "cpu":
        try:
            return CudaDevice(program)
        except LineworkError as error:
            if backend == "cuda":
                raise GpuUnusable(f"cannot use CUDA: {error}") from error
            if not isinstance(error, CudaMissing):
                warnings.warn(f"drawing on the CPU: {error}", LineworkWarning, stacklevel=2)
    return CpuDevice(program)
