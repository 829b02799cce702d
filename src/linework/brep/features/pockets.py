"""Slots, rectangular pockets and hexagonal ones: closed rings of walls that face inward."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Edge, Form, Patch, across, are_parallel, are_square
from linework.brep.features.part import Part
from linework.brep.tolerances import COPLANAR_ANGLE
from linework.geometry.vectors import cross

Outline = Literal["slot", "rectangle", "hexagon"]


@dataclass(frozen=True, eq=False)
class Pocket:
    outline: Outline
    center: Floats  # in its mouth
    axis: Floats  # unit, into the part
    length: float  # overall
    width: float  # of a hexagon, across its flats
    corner: float  # the radius of a rectangle's corners
    depth: float | None  # from a flat face down to a flat floor, if it has both
    is_through: bool
    is_shadowed: bool  # there is more of the part in line with it
    walls: tuple[Patch, ...]
    patches: tuple[Patch, ...]  # all that its sizes describe


def find_pockets(part: Part) -> list[Pocket]:
    done: set[Edge] = set()
    pockets: list[Pocket] = []
    taken: set[Patch] = set()  # a wall that runs on into a second pocket stays with the first
    for edge in part.edges:
        if edge not in done and edge.direction is not None and _joins_walls(edge, edge.direction):
            walls, joints = _ring(edge, edge.direction)
            done.update(joints)
            if (
                len(walls) == len(joints)
                and taken.isdisjoint(walls)
                and (pocket := _pocket(part, walls, joints, edge.direction))
            ):
                pockets.append(pocket)
                taken.update(walls)
    return pockets


def _joins_walls(edge: Edge, axis: Floats) -> bool:
    if edge.direction is None or not (edge.is_concave or edge.is_smooth):
        return False
    return are_parallel(edge.direction, axis) and all(
        wall.form is Form.PLANE
        or (wall.form is Form.CYLINDER and wall.is_concave and wall.is_exact)
        for wall in edge.patches
    )


def _ring(first: Edge, axis: Floats) -> tuple[list[Patch], list[Edge]]:
    """The walls that can be reached across such edges, and one edge for each pair of them."""
    walls, joints = list(first.patches), {}
    for wall in walls:
        for edge in wall.edges:
            if _joins_walls(edge, axis):
                joints[frozenset(edge.patches)] = edge
                walls += [other for other in edge.patches if other not in walls]
    return walls, list(joints.values())


def _pocket(part: Part, walls: list[Patch], joints: list[Edge], axis: Floats) -> Pocket | None:
    flats = [wall for wall in walls if wall.form is Form.PLANE]
    arcs = [wall for wall in walls if wall.form is Form.CYLINDER]
    pairs = list(_facing_pairs(flats))
    radii = [arc.radius for arc in arcs] or [0.0]
    if not pairs or 2 * len(pairs) != len(flats) or max(radii) - min(radii) > part.slack:
        return None
    if not all(edge.is_smooth for edge in joints) and arcs:
        return None
    normal, width, middle = pairs[0]
    along, outline = cross(axis, normal), _OUTLINES.get((len(pairs), len(arcs)))
    if outline == "slot":
        heights = [float(arc.center @ along) for arc in arcs]
        size, half_way = abs(heights[1] - heights[0]) + width, sum(heights) / 2
    elif outline == "rectangle" and are_square(normal, pairs[1][0]):
        size, half_way = pairs[1][1], pairs[1][2] * float(pairs[1][0] @ along)
    elif outline == "hexagon" and _is_regular(pairs, part.slack):
        other, _, its_middle = pairs[1]
        size = width / math.cos(math.pi / 6)
        half_way = (its_middle - middle * float(normal @ other)) / float(along @ other)
    else:
        return None
    center = middle * normal + half_way * along
    if size < width:
        size, width = width, size

    rims = [(edge, edge.beyond(wall)) for wall in walls for edge in wall.edges]
    rims = [(edge, beyond) for edge, beyond in rims if beyond not in walls]
    floors = {beyond for edge, beyond in rims if not edge.is_convex or edge.is_smooth}
    tops = {beyond for _, beyond in rims} - floors
    if len(floors) == 1 and _is_lid(floor := next(iter(floors)), axis):
        axis = -floor.axis
    elif floors and all(floor.normal @ axis > 0 for floor in floors):
        axis = -axis
    start = min(wall.span(axis)[0] for wall in walls)
    center = across(center, axis) + start * axis
    depth = None
    if floors and all(_is_lid(lid, axis) and lid.axis @ axis < 0 for lid in floors | tops):
        levels = [[float(lid.origin @ axis) for lid in lids] for lids in (tops, floors)]
        if tops and all(max(own) - min(own) <= part.slack for own in levels):
            depth = levels[1][0] - levels[0][0]
    return Pocket(
        outline=outline,
        center=center,
        axis=axis,
        length=size,
        width=width,
        corner=radii[0] if outline == "rectangle" else 0.0,
        depth=depth,
        is_through=not floors,
        is_shadowed=not floors and part.reaches_into(walls, center, axis),
        walls=tuple(walls),
        patches=(*walls, *(() if depth is None else sorted(floors, key=lambda f: f.faces))),
    )


# By the number of pairs of flat walls, and of round ones.
_OUTLINES: dict[tuple[int, int], Outline] = {
    (1, 2): "slot",
    (2, 0): "rectangle",
    (2, 4): "rectangle",
    (3, 0): "hexagon",
}


def _is_lid(patch: Patch, axis: Floats) -> bool:
    return patch.form is Form.PLANE and are_parallel(patch.axis, axis)


def _facing_pairs(flats: list[Patch]) -> Iterator[tuple[Floats, float, float]]:
    """For two walls that face each other: a normal, their distance, and their middle along it."""
    for row, one in enumerate(flats):
        for other in flats[row + 1 :]:
            gap = float((other.origin - one.origin) @ one.axis)
            if are_parallel(one.axis, other.axis) and one.axis @ other.axis < 0 < gap:
                yield one.axis, gap, float(one.origin @ one.axis) + gap / 2


def _is_regular(pairs: list[tuple[Floats, float, float]], slack: float) -> bool:
    normals, widths, _ = zip(*pairs, strict=True)
    cosines = np.abs([normals[row] @ normals[row - 1] for row in range(3)])
    return bool(np.abs(cosines - 0.5).max() <= COPLANAR_ANGLE and np.ptp(widths) <= slack)
