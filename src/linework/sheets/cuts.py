"""Full, offset and half sections.

The eye looks square at the planes, so a stepped section is strips of plain ones, side by side. No
line is then drawn where the planes step, just as drafters have it.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.geometry.vectors import cross
from linework.page.clip import Region
from linework.scene import Section
from linework.sheets.studio import Studio
from linework.sheets.views import Cut, View


class Cutter:
    """Each method gives the cuts of a section, and its cutting line."""

    def __init__(self, studio: Studio, parent: View, view: View, uncut: Sequence[str]) -> None:
        self._studio, self._view, self._uncut, self._normal = studio, view, uncut, view.axes[2]
        # Along the cutting line, toward the right or the bottom of the section.
        along = cross(parent.axes[2], self._normal)
        self._along = along if view.axes[:2] @ along @ (1, -1) > 0 else -along

    def stepped(self, points: Sequence[Floats]) -> tuple[tuple[Cut, ...], Floats]:
        """Through each point, with a step half way between two that are not in one plane."""
        first, *rest = points = sorted(points, key=self._place)
        planes, steps = [first], []
        for before, point in zip(points, rest, strict=False):
            if abs((point - before) @ self._normal) > self._studio.slack:
                if self._place(point) - self._place(before) <= self._studio.slack:
                    cure = "leave one out"
                    raise LineworkError(
                        f"two places of the section are one behind the other; {cure}"
                    )
                planes.append(point)
                steps.append((self._place(before) + self._place(point)) / 2)
        cuts = map(self._cut, planes, pairwise([-np.inf, *steps, np.inf]))
        strips = pairwise([self._place(first) - 1, *steps, self._place(points[-1]) + 1])
        line = [
            self._at(own, end) for own, ends in zip(planes, strips, strict=True) for end in ends
        ]
        return tuple(cuts), np.array(line)

    def half(self, points: Sequence[Floats]) -> tuple[tuple[Cut, ...], Floats]:
        """The outside on one side of a point, and the section on the other."""
        if len(points) > 1:
            raise LineworkError("a half section has one plane; give one place in `through`")
        corner, middle = points[0], self._place(points[0])
        cuts = self._cut(None, (-np.inf, middle)), self._cut(corner, (middle, np.inf))
        return cuts, np.array([corner + self._along, corner, corner + self._normal])

    def _place(self, point: Floats) -> float:
        return float((point - self._studio.target) @ self._along)

    def _at(self, point: Floats, place: float) -> Floats:
        return np.asarray(point + (place - self._place(point)) * self._along)

    def _cut(self, point: Floats | None, strip: tuple[float, float]) -> Cut:
        is_whole = not np.isfinite(strip).any()
        region = Region() if is_whole else Region(self._view.axes[:2] @ self._along, strip)
        if point is None:
            return Cut(None, region)
        # The trace of a plane far from the model would crowd the views off the sheet.
        bounds = self._studio.bounds
        heights = (bounds - point) * self._normal
        if heights.min(axis=0).sum() > 0 or heights.max(axis=0).sum() < 0:
            spans = (f"{name} {a:g} to {b:g}" for name, a, b in zip("xyz", *bounds, strict=True))
            cure = f"give one that passes through {', '.join(spans)}"
            raise LineworkError(f"the section's plane misses the model; {cure}")
        return Cut(Section(point, self._normal, self._uncut), region)
