"""Writing many coordinates as text, quickly."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from linework.arrays import Floats, Ints
from linework.page.page import Page


def decimals(page: Page) -> int:
    """Places after the point: a micron at least, and enough to keep the detail at a small scale."""
    finest = min(page.tolerance / 10, page.scale / 100)
    return min(max(math.ceil(-math.log10(finest)), 3), 12) if finest > 0 else 3


def format_paths(
    templates: Sequence[str], choice: Ints, values: Floats, start: Ints, places: int
) -> list[str]:
    """One string per path. Each point is written with the template that `choice` picks for it.

    A template's fields take the last values in the point's row. `#` stands for a coordinate; any
    other % field takes a value too.
    """
    counts = np.array([template.count("#") + template.count("%") for template in templates])
    used = np.arange(values.shape[1]) >= values.shape[1] - counts[choice, None]
    fields = [template.replace("#", f"%.{places}f") for template in templates]
    table = np.array(fields + [field + "\0" for field in fields], object)
    choice = choice.copy()
    choice[start[1:] - 1] += len(templates)
    numbers = values[used].round(places + 3)
    numbers[np.abs(numbers) <= 0.5 * 10.0**-places] = 0  # Never "-0.000".
    return ("".join(table[choice].tolist()) % tuple(numbers.tolist())).split("\0")[:-1]
