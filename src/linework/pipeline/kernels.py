"""The pipeline's kernels, and the CPU that runs those which prepare a model."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.compute import Device, Program, open_device

PROGRAM = Program(Path(__file__).parent)

Records = NDArray[np.void]


def open_host() -> Device:
    return open_device(PROGRAM, "cpu")


def records(name: str, count: int, /, **fields: Any) -> Records:
    """An array of one of the kernels' structs. Fields that are not given are zero."""
    rows = np.zeros(count, PROGRAM.dtype(name))
    for key, value in fields.items():
        numbers(rows, key)[...] = value
    return rows


def joined(tables: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """As np.concatenate, which joins records field by field, and so far more slowly."""
    if len(tables) == 1:
        return tables[0]
    data = np.concatenate([np.ascontiguousarray(t).reshape(-1).view(np.uint8) for t in tables])
    return data.view(tables[0].dtype).reshape(-1, *tables[0].shape[1:])


def numbers(rows: Records, key: str) -> NDArray[Any]:
    """A view of one field, in which a vector is one more axis."""
    field: NDArray[Any] = rows[key]
    names = field.dtype.names
    if names and names[0] == "x":
        return field.view((field.dtype[0], (len(names),)))
    return field
