"""Argument types whose messages say what was expected."""

from __future__ import annotations

import math
from argparse import ArgumentTypeError
from collections.abc import Callable


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number such as 2.5, not {text!r}")


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise ArgumentTypeError(f"expected a number above 0, not {text!r}")
    return value


def count(text: str) -> int:
    """A whole number from 1 up; `1e8` is one too."""
    if (value := number(text)) < 1 or not value.is_integer():
        raise ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(value)


def numbers(pattern: str) -> Callable[[str], tuple[float, ...]]:
    """As many numbers, with commas between them, as a pattern such as `X,Y,Z` has."""

    def parse(text: str) -> tuple[float, ...]:
        try:
            if text.count(",") == pattern.count(","):
                return tuple(number(part) for part in text.split(","))
        except ArgumentTypeError:
            pass
        raise ArgumentTypeError(f"expected the numbers {pattern}, without spaces, not {text!r}")

    return parse
