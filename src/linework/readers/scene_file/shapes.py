"""The keys that give a body its shape, as arguments for the builder of the same name."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Hashable
from typing import Any

from linework import brep
from linework.errors import LineworkError
from linework.readers.scene_file.document import checked_table
from linework.readers.scene_file.profiles import Profile, profile
from linework.scene import values

Arguments = tuple[tuple[str, Hashable], ...]

# Each shape's required keys, then its optional ones.
_KEYS = {
    "cylinder": (("radius", "height"), ()),
    "cone": (("radius", "height"), ("top_radius",)),
    "sphere": (("radius",), ()),
    "torus": (("radius", "tube"), ()),
    "extrude": (("outline", "height"), ("holes",)),
    "revolve": (("outline",), ("angle", "holes")),
}
SHAPES = ("box", *_KEYS)


def arguments(kind: str, value: Any) -> Arguments:
    """In one form however they were spelled, so that equal shapes can share a payload."""
    if kind == "box":
        return tuple(zip("xyz", values.vector(value, "box"), strict=True))
    required, optional = _KEYS[kind]
    table = checked_table(value, kind, (*required, *optional), required)
    given = {key: table.get(key, _DEFAULTS.get(key)) for key in (*required, *optional)}
    return tuple((key, _READERS.get(key, values.number)(given[key], key)) for key in given)


def build(kind: str, arguments: Arguments, tolerance: float | None) -> brep.Shape:
    shape: brep.Shape = getattr(brep, kind)(**dict(arguments), tolerance=tolerance)
    return shape


def _holes(value: Any, what: str) -> tuple[Profile, ...]:
    if not isinstance(value, list):
        raise LineworkError(f"{what} must be a list of outlines, not {reprlib.repr(value)}")
    return tuple(profile(hole, f"hole {number}") for number, hole in enumerate(value, 1))


_DEFAULTS: dict[str, Any] = {"top_radius": 0, "angle": 360, "holes": []}
_READERS: dict[str, Callable[[Any, str], Hashable]] = {"outline": profile, "holes": _holes}
