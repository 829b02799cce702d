"""The units in which a representation gives its lengths and angles."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linework.arrays import Ints
from linework.readers.options import MILLIMETRES
from linework.readers.step.part21 import File

_PREFIXES = {
    "KILO": 3,
    "HECTO": 2,
    "DECA": 1,
    "DECI": -1,
    "CENTI": -2,
    "MILLI": -3,
    "MICRO": -6,
    "NANO": -9,
}
_MOST_CONVERSIONS = 8  # a foot may be given in inches, and those in centimetres


class Units(NamedTuple):
    millimetres: float = 1.0
    radians: float = 1.0

    @property
    def name(self) -> str:
        """As `--units` would name it, or else its size."""
        known = (
            name
            for name, size in MILLIMETRES.items()
            if math.isclose(size, self.millimetres, rel_tol=1e-6)
        )
        return next(known, f"{self.millimetres:g} mm")


def units_of(file: File, contexts: Ints) -> list[Units]:
    """For each representation context. What it leaves unsaid is in mm and radians."""
    start, values = file.items(file.own_field(contexts, "GLOBAL_UNIT_ASSIGNED_CONTEXT", 0, 2))
    units = file.targets(values)
    distinct, number = np.unique(units, return_inverse=True)
    sizes, is_length, is_angle = (own[number] for own in _measured(file, distinct))
    table = np.ones((len(contexts), 2))
    owner = np.repeat(np.arange(len(contexts)), np.diff(start))
    for column, is_chosen in enumerate((is_length, is_angle)):
        rows = np.flatnonzero(is_chosen & (sizes > 0) & np.isfinite(sizes))
        table[owner[rows], column] = sizes[rows]
    return [Units(*row) for row in table.tolist()]


def _measured(file: File, units: Ints) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unit's size, and whether it is one of length, and of angle."""
    sizes = np.ones(len(units))
    for _ in range(_MOST_CONVERSIONS):
        if not (is_converted := file.are(units, "CONVERSION_BASED_UNIT")).any():
            break
        measures = file.targets(file.own_field(units, "CONVERSION_BASED_UNIT", 1, 1))
        factors, bases = (file.own_field(measures, "MEASURE_WITH_UNIT", n, 0) for n in (0, 1))
        sizes *= np.where(is_converted, file.numbers(factors), 1)
        units = np.where(is_converted, file.targets(bases), units)
    prefixes, names = (file.texts(file.own_field(units, "SI_UNIT", n, 1)) for n in (0, 1))
    is_length, is_angle = (
        np.array([own == name for own in names], bool) for name in ("METRE", "RADIAN")
    )
    powers = np.array([_PREFIXES.get(prefix, 0) for prefix in prefixes]) + 3 * is_length
    return sizes * 10.0**powers, is_length, is_angle
