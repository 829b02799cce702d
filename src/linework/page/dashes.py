"""Dash patterns, stretched so that every stroke starts and ends with a dash."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints, spread
from linework.errors import LineworkError
from linework.page.paths import Paths

# Ink and gap in turn, in line widths, after ISO 128.
Pattern = tuple[float, ...]
SOLID: Pattern = ()
DASHED: Pattern = (12, 3)
DASH_DOT: Pattern = (24, 3, 0.5, 3)

# Ten kilometres of dashed line. More comes from a wrong scale, and would exhaust the memory.
MOST_DASHES = 3_000_000


def fit(paths: Paths, pattern: Pattern, width: Floats) -> tuple[Floats, Floats]:
    """For each path, the mm that one unit of the pattern takes (0 if solid), and the phase in mm.

    A closed path starts half way through a dash, so that it also ends with one.
    """
    unit, _ = _fit(paths.lengths(), paths.closed, pattern, width)
    return unit, paths.closed * unit * pattern[0] / 2


def _fit(length: Floats, closed: Bools, pattern: Pattern, width: Floats) -> tuple[Floats, Ints]:
    period, last_dash = sum(pattern), np.where(closed, 0, pattern[0])
    # Centre lines cross at their midpoints, and an even number of periods puts a long dash there.
    multiple = 2 if pattern == DASH_DOT else 1
    periods = multiple * np.rint((length / width - last_dash) / period / multiple)
    periods = np.maximum(periods, np.where(closed, 2, multiple)).astype(np.int64)
    periods[length <= pattern[0] * width] = 0
    unit = length / np.maximum(periods * period + last_dash, 1)
    return np.where(periods > 0, unit, 0), periods


def cut(paths: Paths, pattern: Pattern, width: Floats) -> tuple[Paths, Ints]:
    """The dashes as paths of their own, and the path that each is from."""
    flat, closed = paths.flattened(), paths.closed
    length = flat.lengths()
    unit, periods = _fit(length, closed, pattern, width)
    per_period = len(pattern) // 2
    counts = np.where(periods > 0, periods * per_period + 1, 0)
    if counts.sum() > MOST_DASHES:
        raise LineworkError(
            f"the page would have {counts.sum():,} dashes; choose a smaller --scale, or a --paper"
        )
    path, number = spread(counts)
    period, part = np.divmod(number, per_period)
    marks = np.cumsum([0, *pattern[:-1]]).reshape(-1, 2)
    span = marks[part] + (period * sum(pattern) - closed[path] * pattern[0] / 2)[:, None]
    span = np.clip(span * unit[path, None], 0, length[path, None])
    solid = np.flatnonzero(periods == 0)
    return Paths.join([flat.stretches(path, span), paths.take(solid)]), np.append(path, solid)
