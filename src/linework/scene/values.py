"""Checks on the numbers that users give, with messages that say what was expected."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from linework.errors import LineworkError
from linework.scene.transforms import FARTHEST

Vector = tuple[float, float, float]


def number(value: Any, what: str) -> float:
    """A finite number. Text and booleans are refused, though Python would convert them."""
    try:
        if not isinstance(value, str | bytes | bool) and math.isfinite(result := float(value)):
            return result
    except (TypeError, ValueError, OverflowError):
        pass
    raise LineworkError(f"{what} must be a finite number, not {reprlib.repr(value)}")


def positive(value: Any, what: str) -> float:
    result = number(value, what)
    if result <= 0:
        raise LineworkError(f"{what} must be above 0, not {result:g}")
    return result


def numbers(value: Any, count: int, what: str) -> tuple[float, ...]:
    hint = ""
    try:
        if len(value) > count and all(isinstance(item, int) for item in value):
            hint = "; write decimals with a point, not a comma"
        if len(value) == count:
            return tuple([number(item, what) for item in value])
    except (TypeError, LineworkError):
        pass
    raise LineworkError(f"{what} must be {count} finite numbers, not {reprlib.repr(value)}{hint}")


def vector(value: Any, what: str) -> Vector:
    x, y, z = numbers(value, 3, what)
    return x, y, z


def point(value: Any, what: str) -> Vector:
    result = vector(value, what)
    if max(map(abs, result)) > FARTHEST:
        raise LineworkError(f"{what} lies beyond {FARTHEST:g} mm; bring it nearer")
    return result


def direction(value: Any, what: str) -> Vector:
    result = vector(value, what)
    if not any(result):
        raise LineworkError(f"{what} is zero, so it points nowhere; give one such as 0,-1,1")
    return result


def heading(value: Any, what: str) -> Vector:
    """A unit vector, from any vector or from an axis such as "z" or "-x"."""
    if isinstance(value, str):
        if value.lower() not in [sign + axis for sign in ("", "+", "-") for axis in "xyz"]:
            raise LineworkError(f"{what} must be 'x', 'y', 'z' or a vector, not {value!r}")
        sign = -1 if value[0] == "-" else 1
        value = [sign * (axis == value[-1].lower()) for axis in "xyz"]
    vector = direction(value, what)
    x, y, z = (part / max(map(abs, vector)) for part in vector)  # so that nothing overflows
    size = math.sqrt(x * x + y * y + z * z)
    return x / size, y / size, z / size


def suggestion(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest known one, or else the list."""
    by_spelling = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), by_spelling, n=1):
        return f"did you mean {by_spelling[nearest[0]]!r}?"
    choices = list(by_spelling.values())
    shown = 30
    return "choose from " + ", ".join(choices[:shown]) + (", ..." if choices[shown:] else "")
