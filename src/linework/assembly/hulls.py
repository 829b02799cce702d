"""Parts as their convex hulls, in space and in one view.

A hull is given by how far it reaches along some axes, and two overlap unless an axis separates
them. Axes in the page's plane separate them in the picture; with those that lean toward the eye,
one may also lie in front of the other. Along a way, the distances at which a part overlaps another
are then one interval.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from itertools import product

import numpy as np

from linework.arrays import Floats
from linework.assembly.solids import Solids
from linework.geometry.vectors import cross, length, perpendicular, unit

PAGE_AXES = 16  # they come first
# The gap between two parts: this share of the smaller one's size, within these of the assembly's.
GAP, GAP_RANGE = 0.25, (0.015, 0.05)
SLIGHT = 0.08  # a part may stand in front of another if it covers no more than this share of it
# The sine of the angle between a way and the line of sight, below which going further shows little.
END_ON = 0.2
_SQUARE = 1e-9  # a cosine that is only rounding
_LATTICE = unit(np.array([way for way in product((-1.0, 0.0, 1.0), repeat=3) if any(way)]))


class Hulls:
    def __init__(self, solids: Solids, toward_eye: Floats) -> None:
        self._solids, self._eye = solids, toward_eye
        right, turns = perpendicular(toward_eye), np.arange(PAGE_AXES) * 2 * np.pi / PAGE_AXES
        page = np.outer(np.cos(turns), right) + np.outer(np.sin(turns), cross(toward_eye, right))
        self.axes = np.vstack([page, _LATTICE @ solids.frames[solids.bulk.argmax()]])
        self.low, self.high = self._reach(self.axes)
        self.gap: Floats = np.clip(GAP * solids.size, *np.multiply(GAP_RANGE, solids.diagonal))
        # The area on the page is taken as that of an ellipse with the same widths.
        widths = (self.high - self.low)[:, :PAGE_AXES] + solids.error[:, None]
        self._area = widths.min(axis=1) * widths.max(axis=1)
        self._along = lru_cache(8)(self._find_along)

    def overlaps(
        self,
        moving: Collection[int],
        start: Floats,
        way: Floats,
        others: Collection[int],
        offsets: Floats,
        *,
        in_view: bool,
    ) -> Floats:
        """(n, 2) the intervals of distance from `start` at which some parts would meet others.

        With `in_view`, also where one would hide another. `offsets` has a row for every part.
        """
        a, b, (axes, low, high) = sorted(moving), sorted(others), self._along(tuple(way))
        low, high = low[a] + (offsets[a] + start) @ axes.T, high[b] + offsets[b] @ axes.T
        rate, lean = (np.where(np.abs(own) < _SQUARE, 0, own) for own in [way, self._eye] @ axes.T)
        # Side by side, two parts need no gap: they were side by side in the assembly too.
        gap = np.minimum.outer(self.gap[a], self.gap[b])[..., None] * np.abs(rate)
        depth = high[None] - low[:, None] + gap

        share = np.divide.outer(self._area[a], self._area[b])[..., None]
        counts = (lean == 0) | np.where(lean > 0, share <= SLIGHT, share >= 1 / SLIGHT)
        counts |= not in_view or length(cross(way, self._eye)) < END_ON
        counts &= axes.any(axis=1)
        with np.errstate(all="ignore"):
            ends = depth / rate
        first = np.where(counts & (rate < 0), ends, -np.inf).max(axis=2)
        last = np.where(counts & (rate > 0), ends, np.inf).min(axis=2)
        is_met = (first < last) & ~(counts & (rate == 0) & (depth <= 0)).any(axis=2)
        return np.column_stack([first[is_met], last[is_met]])

    def _find_along(self, way: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
        """The axes, with a way and the one beside it on the page, and each part's reach."""
        beside = unit(cross(np.array(way), self._eye))
        further = np.vstack([way, beside, np.negative(way), -beside])
        low, high = self._reach(further)
        axes = np.vstack([self.axes, further])
        return axes, np.hstack([self.low, low]), np.hstack([self.high, high])

    def _reach(self, axes: Floats) -> Floats:
        along = self._solids.extremes @ axes.T
        return np.stack([along.min(axis=1), along.max(axis=1)])
