"""Kernels that run only on the CPU: the .cpp files of a folder, which may allocate and use libm."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from linework.compute import native
from linework.compute.cpu import CpuDevice
from linework.compute.layout import Record, Span, Struct, Type
from linework.compute.program import Program

VARIANT = "baseline"  # they branch and chase indices, which wider vectors do not speed up


@cache
def host_program(folder: Path) -> Program:
    # Another process may be compiling its unit there, or may have been killed while it did.
    building = folder / native.FOLDER_NAME
    return Program(folder, sorted(f for f in folder.rglob("*.cpp") if building not in f.parents))


class HostKernels:
    """Takes numpy arrays for spans. An array that is written must have the span's own layout."""

    def __init__(self, folder: Path) -> None:
        self.program = host_program(folder)
        variant = native.choose_variant()
        self._device = CpuDevice(
            self.program, variant=VARIANT if variant in native.SHIPPED else variant
        )

    def launch(self, name: str, count: int, *arguments: Any) -> None:
        kinds = self.program.kernels[name].parameters.fields.values()
        pairs = zip(kinds, arguments, strict=True)
        self._device.launch(name, count, *(self._argument(*pair) for pair in pairs))

    def struct(self, name: str, /, **fields: Any) -> Struct:
        record: Record = self.program.records[name]
        values = {key: self._argument(record.fields[key], value) for key, value in fields.items()}
        return Struct(record).set(**values)

    def zeros(self, count: int, dtype: DTypeLike) -> NDArray[Any]:
        return np.zeros(count, self.program.dtype(dtype))

    def _argument(self, kind: Type, value: Any) -> Any:
        if isinstance(kind, Span) and isinstance(value, np.ndarray):
            return self._device.upload(value, kind.element)
        return value
