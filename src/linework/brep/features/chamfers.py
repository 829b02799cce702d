"""Chamfers: a bevel between two faces that would meet at a right angle."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from linework.brep.features.elements import Form, Patch, are_parallel, are_square
from linework.brep.features.part import Part


@dataclass(frozen=True, eq=False)
class Chamfer:
    size: float  # along the axis of a round one; else the longer leg
    angle: float  # degrees, to the face that `size` is measured on
    sides: tuple[Patch, Patch]


def chamfer_of(part: Part, patch: Patch) -> Chamfer | None:
    if patch.form is Form.CONE:
        return _round(part, patch)
    return _straight(patch) if patch.form is Form.PLANE else None


def _round(part: Part, cone: Patch) -> Chamfer | None:
    beside = cone.neighbours
    walls = [
        p for p in beside if p.form is Form.CYLINDER and part.is_on_axis(p, cone.center, cone.axis)
    ]
    ends = [p for p in beside if p.form is Form.PLANE and are_parallel(p.axis, cone.axis)]
    if not (walls and ends):
        return None
    wall, end = (max(found, key=lambda patch: patch.area) for found in (walls, ends))
    size = abs((wall.radius - cone.radius_at(end.origin)) / cone.slope)
    angle = math.degrees(math.atan(abs(cone.slope)))
    is_between = abs(np.ptp(cone.span(cone.axis)) - size) <= part.tolerance and size > part.slack
    return Chamfer(size, angle, (wall, end)) if is_between else None


def _straight(bevel: Patch) -> Chamfer | None:
    """Of several pairs of faces that it could lie between, the one that makes it narrowest."""
    borders = [
        (edge, edge.direction, side)
        for edge in bevel.edges
        if edge.direction is not None and (side := edge.beyond(bevel)).form is Form.PLANE
        if not are_square(side.axis, bevel.axis)
        and side.axis @ bevel.axis > 0
        and side is not bevel
    ]
    found = []
    for (edge, way, side), (other, other_way, other_side) in combinations(borders, 2):
        is_alike = are_parallel(way, other_way) and edge.is_convex == other.is_convex
        if is_alike and are_square(side.axis, other_side.axis):
            step = other.points[0] - edge.points[0]
            short, long = sorted(abs(float(step @ own.axis)) for own in (side, other_side))
            angle = math.degrees(math.atan2(short, long))
            found.append(Chamfer(long, angle, (side, other_side)))
    return min(found, key=lambda chamfer: chamfer.size, default=None)
