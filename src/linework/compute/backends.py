"""Choosing a back end."""

from __future__ import annotations

from linework.compute.cpu import CpuDevice
from linework.compute.device import Device
from linework.compute.program import Program
from linework.errors import LineworkError

BACKENDS = ("auto", "cuda", "cpu")


def open_device(program: Program, backend: str = "auto") -> Device:
    """A device with scratch memory of its own."""
    if backend not in BACKENDS:
        raise LineworkError(f"there is no back end {backend!r}; use {', '.join(BACKENDS)}")
    if backend == "cuda":
        raise LineworkError("no CUDA device can be used; pass --backend cpu")
    return CpuDevice(program)
