"""The options that every reader gets."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from linework.errors import LineworkError
from linework.limits import Limits
from linework.scene import values
from linework.scene.transforms import FARTHEST

Progress = Callable[[str, float | None], None]

MILLIMETRES = {"um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
UNIT_NAMES = {
    **dict.fromkeys(("micron", "micrometer", "micrometre"), "um"),
    **dict.fromkeys(("millimeter", "millimetre"), "mm"),
    **dict.fromkeys(("centimeter", "centimetre"), "cm"),
    **dict.fromkeys(("meter", "metre"), "m"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("foot", "feet"), "ft"),
}

# The options that shape the model, and so can also stand in a scene file.
MODEL_OPTIONS = ("tolerance", "crease", "units", "y_up", "invisible", "reader")

READERS = ("auto", "builtin", "opencascade")  # of STEP


@dataclass(frozen=True)
class ReadOptions:
    tolerance: float | None = None  # mm; None is relative to each file's or primitive's size
    crease: float = 30.0  # degrees of fold at which a plain mesh has an edge
    units: str | None = None  # of STL, OBJ, PLY and OFF files
    y_up: bool = False  # likewise
    invisible: bool = False  # whether to read what a file hides like the rest
    reader: str = "auto"
    cache: bool = True
    allow_outside: bool = False  # whether a file may refer to one outside its folder
    limits: Limits = field(default_factory=Limits)
    progress: Progress | None = field(default=None, compare=False)
    chosen: frozenset[str] = frozenset()  # the model options that are not mere defaults
    sources: list[Path] = field(default_factory=list, compare=False)  # the files read so far

    def __post_init__(self) -> None:
        if self.tolerance is not None and values.positive(self.tolerance, "tolerance") > FARTHEST:
            raise LineworkError(f"a tolerance of {self.tolerance:g} mm exceeds any model; lower it")
        if not 0 <= values.number(self.crease, "the crease angle") <= 180:
            raise LineworkError(f"the crease angle is from 0 to 180 degrees, not {self.crease:g}")
        if self.units is not None:
            millimetres_in(self.units)
        if self.reader not in READERS:
            raise LineworkError(f"there is no reader {self.reader!r}; use {', '.join(READERS)}")

    def report(self, text: str, fraction: float | None = None) -> None:
        """Say what is being done and, where it is known, how much of it is."""
        if self.progress is not None:
            self.progress(text, fraction)

    def choose(self, options: Mapping[str, Any]) -> ReadOptions:
        """With the model options among `options` set, but for those that are None."""
        new = {key: options[key] for key in MODEL_OPTIONS if options.get(key) is not None}
        return replace(self, chosen=self.chosen.union(new), **new)

    def with_defaults(self, options: Mapping[str, Any]) -> ReadOptions:
        """Like `choose`, but what was chosen before stands."""
        return self.choose({key: options[key] for key in options if key not in self.chosen})


def millimetres_in(unit: str) -> float:
    name = str(unit).lower()
    name = UNIT_NAMES.get(name) or UNIT_NAMES.get(name.removesuffix("s"), name)
    if name not in MILLIMETRES:
        raise LineworkError(f"there is no unit {unit!r}; choose from {', '.join(MILLIMETRES)}")
    return MILLIMETRES[name]
