"""The user's word on how some parts come out: a pattern, a direction and a distance."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from linework.errors import LineworkError
from linework.scene import values
from linework.scene.transforms import FARTHEST

_KEYS = ("direction", "distance")


class Pull(NamedTuple):
    """What is None is chosen as usual."""

    glob: str
    direction: values.Vector | None  # a unit vector
    distance: float | None


def parse_pulls(table: Any, what: str = "pull") -> tuple[Pull, ...]:
    """From each pattern to "z:40", "0,1,1", 40, a vector, a pair of both, or a table of both.

    >>> parse_pulls({"lid": "-z:40", "pin*": {"direction": [0, 2, 0]}})[1]
    Pull(glob='pin*', direction=(0.0, 1.0, 0.0), distance=None)
    """
    if table is None:
        return ()
    if not isinstance(table, Mapping):
        example = "{ lid = 'z:40' }"
        raise LineworkError(f"{what} must be a table, such as {example}, not {reprlib.repr(table)}")
    return tuple(
        parse_pull(glob, value, f"the {what} of {glob!r}") for glob, value in table.items()
    )


def parse_pull(glob: str, value: Any, what: str) -> Pull:
    direction, distance = _direction_and_distance(value, what)
    if direction is not None:
        direction = values.heading(direction, f"the direction in {what}")
    if distance is not None:
        distance = values.number(distance, f"the distance in {what}")
        if not 0 <= distance <= FARTHEST:
            fault = "negative; turn the direction instead" if distance < 0 else "too large"
            raise LineworkError(f"the distance in {what} is {fault}")
    return Pull(glob, direction, distance)


def _direction_and_distance(value: Any, what: str) -> tuple[Any, Any]:
    if isinstance(value, Mapping):
        for key in value.keys() - _KEYS:
            raise LineworkError(f"{what} has no key {key!r}; {values.suggestion(str(key), _KEYS)}")
        return value.get("direction"), value.get("distance")
    if isinstance(value, str):
        direction, has_both, distance = value.partition(":")
        if not has_both and isinstance(_from_text(direction), float):
            direction, distance = "", direction
        return _from_text(direction), _from_text(distance)
    if not hasattr(value, "__len__"):
        return None, value
    return (value[0], value[1]) if len(value) == 2 else (value, None)


def _from_text(text: str) -> Any:
    with suppress(ValueError):
        return [*map(float, text.split(","))] if "," in text else float(text)
    return text.strip() or None
