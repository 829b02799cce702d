"""Flat outlines of lines and arcs, with holes, to be extruded or revolved."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Bools, Floats, floats, owners
from linework.brep.build.polygons import Edges, Loop, Polygons, ProfileEdge
from linework.brep.tessellate.delaunay import CrossingError, triangulate
from linework.brep.tolerances import ZERO_SIZE
from linework.errors import LineworkError
from linework.geometry import Circle
from linework.geometry.box_tree import BoxTree
from linework.geometry.vectors import TURN, cross_2d, diagonal, length, vector

# Rows of [x, y], or of [x, y, bulge]: the bulge is tan(sweep / 4) of the arc to the next point.
Outline = Iterable[ArrayLike]

# Chords per full turn when arcs are tested for crossings. The coarse count is tried first; if those
# chords cross, the fine one decides, whose chords sag only 1e-7 of the radius: less than any wall.
TEST_STEPS = (64, 8192)

# An arc that bulges less is straight to within a millionth of its length, and its far centre
# would cost more digits than that.
LEAST_BULGE = 2e-6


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
    for number, area in enumerate(Edges(loops).divided(TEST_STEPS[0]).areas().tolist()):
        if (area > 0) != (number == 0):
            loops[number] = [segment.reversed() for segment in loops[number][::-1]]
    return loops


def polygon_of(loop: Loop, steps: int = TEST_STEPS[0]) -> Floats:
    return Edges([loop]).divided(steps).points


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
    edges, (coarse, fine) = Edges(loops), TEST_STEPS
    polygons = edges.divided(coarse)
    return _nests(polygons) or _nests(
        edges.divided(np.where(_is_crowded(edges, polygons), fine, coarse))
    )


def _is_crowded(edges: Edges, polygons: Polygons) -> Bools:
    """The edges with a coarse chord near any chord but the two that it joins."""
    edge, chords = owners(polygons.edge_start), polygons.chords
    ends = np.pad(polygons.points, ((0, 0), (0, 1)))[chords].T
    sag = edges.radius[edge] * (1 - math.cos(TURN / TEST_STEPS[0]))  # an end chord may be double
    boxes = np.array([ends.min(axis=1) - sag, ends.max(axis=1) + sag])
    a, b = BoxTree(boxes).overlaps(boxes)
    is_apart = (a != b) & (chords[a, 1] != b) & (chords[b, 1] != a)
    return np.bincount(edge[a[is_apart]], minlength=len(edges.radius)) > 0


def _nests(polygons: Polygons) -> bool:
    """Whether no polygons cross, and the first holds the others side by side."""
    points = polygons.points
    try:
        _, triangles = triangulate(points, polygons.chords)
    except CrossingError:
        return False
    a, b, c = points[triangles.T]
    outer, *holes = areas = np.abs(polygons.areas()).tolist()
    least = ZERO_SIZE * diagonal(points) ** 2
    filled = float(cross_2d(b - a, c - a).sum()) / 2
    return min(*areas, filled) > ZERO_SIZE * least and abs(filled - outer + sum(holes)) <= least
