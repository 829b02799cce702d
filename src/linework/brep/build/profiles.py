"""Flat outlines of lines and arcs, with holes, to be extruded or revolved."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats, next_in_ring, starts
from linework.brep.tessellate.delaunay import CrossingError, triangulate
from linework.brep.tolerances import ZERO_SIZE
from linework.errors import LineworkError
from linework.geometry import Circle
from linework.geometry.vectors import TURN, cross_2d, diagonal, length, signed_area, vector

# Rows of [x, y], or of [x, y, bulge]: the bulge is tan(sweep / 4) of the arc to the next point.
Outline = Iterable[ArrayLike]

# Chords per full turn when arcs are tested for crossings. The coarse count is tried first; if those
# chords cross, the fine one decides, whose chords sag only 1e-7 of the radius: less than any wall.
TEST_STEPS = (64, 8192)

# An arc that bulges less is straight to within a millionth of its length, and its far centre
# would cost more digits than that.
LEAST_BULGE = 2e-6


class ProfileEdge(NamedTuple):
    start: Floats
    end: Floats
    arc: Circle | None = None  # in 2D, with the profile's own axes
    span: tuple[float, float] = (0.0, 1.0)  # the arc's angles at the start and the end

    def reversed(self) -> ProfileEdge:
        return ProfileEdge(self.end, self.start, self.arc, self.span[::-1])

    def polyline(self, steps: int) -> Floats:
        """Points along the edge, at `steps` to a full turn, without its last point."""
        if self.arc is None:
            return self.start[None]
        low, high = sorted(angle * steps / TURN for angle in self.span)
        marks = np.arange(math.floor(low + 1.5), math.ceil(high - 0.5))
        angles = marks / steps * TURN if len(marks) else floats([sum(self.span) / 2])
        inner = self.arc.evaluate(angles if self.span[0] < self.span[1] else angles[::-1])
        return np.concatenate([self.start[None], inner])


Loop = list[ProfileEdge]


def profile(outline: Outline, holes: Iterable[Outline]) -> list[Loop]:
    """The outline anticlockwise, then the holes clockwise, however they were given."""
    if not isinstance(holes, Iterable):
        raise LineworkError("the holes must be a list of outlines")
    given = [("the outline", outline), *((f"hole {n + 1}", hole) for n, hole in enumerate(holes))]
    loops = [_loop(rows, name) for name, rows in given]
    if not _is_sound(loops):
        for (name, _), loop in zip(given, loops, strict=True):
            if not _is_sound([loop]):
                raise LineworkError(
                    f"{name} crosses itself or encloses no area: list its points in order around it"
                )
        raise LineworkError("each hole must lie inside the outline, and clear of the other holes")
    for number, loop in enumerate(loops):
        if (signed_area(polygon_of(loop)) > 0) != (number == 0):
            loops[number] = [segment.reversed() for segment in loop[::-1]]
    return loops


def polygon_of(loop: Loop, steps: int = TEST_STEPS[0]) -> Floats:
    return np.concatenate([segment.polyline(steps) for segment in loop])


def _loop(outline: Outline, name: str) -> Loop:
    if not isinstance(outline, Iterable):
        raise LineworkError(f"{name} must be a list of points")
    rows = [vector(row, f"point {n + 1} of {name}", 2, 3) for n, row in enumerate(outline)]
    least = ZERO_SIZE * diagonal(floats([row[:2] for row in rows]))
    loop = [
        _segment(row[:2], after[:2], float(row[2:].sum()))
        for row, after in zip(rows, rows[1:] + rows[:1], strict=True)
        if length(after[:2] - row[:2]) > least
    ]
    if len(loop) < 3 and not any(segment.arc for segment in loop):
        raise LineworkError(f"{name} needs three different points, or two and an arc")
    return loop


def _segment(start: Floats, end: Floats, bulge: float) -> ProfileEdge:
    if abs(bulge) < LEAST_BULGE:
        return ProfileEdge(start, end)
    chord = end - start
    centre = (start + end) / 2 + floats([-chord[1], chord[0]]) * (1 / bulge - bulge) / 4
    arc = Circle(centre, (1, 0), (0, 1), length(start - centre))
    first = float(arc.invert(start))
    return ProfileEdge(start, end, arc, (first, first + 4 * math.atan(bulge)))


def _is_sound(loops: list[Loop]) -> bool:
    return any(_nests([polygon_of(loop, steps) for loop in loops]) for steps in TEST_STEPS)


def _nests(polygons: Sequence[Floats]) -> bool:
    """Whether no polygons cross, and the first holds the others side by side."""
    points = np.concatenate(polygons)
    after = next_in_ring(starts([len(polygon) for polygon in polygons]))
    try:
        _, triangles = triangulate(points, np.stack([np.arange(len(after)), after], axis=1))
    except CrossingError:
        return False
    a, b, c = points[triangles.T]
    outer, *holes = areas = [abs(signed_area(polygon)) for polygon in polygons]
    least = ZERO_SIZE * diagonal(points) ** 2
    filled = float(cross_2d(b - a, c - a).sum()) / 2
    return min(*areas, filled) > ZERO_SIZE * least and abs(filled - outer + sum(holes)) <= least
