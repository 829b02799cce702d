"""What an annotation can be attached to: patches, edges and corners, in the world."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.tolerances import COPLANAR_ANGLE
from linework.geometry.vectors import cross, perpendicular

# A direction that no feature's axis is square to, which tells an axis's two ways apart.
OFF_ALL_AXES = np.array([1, np.e, np.pi])


class Form(IntEnum):
    FREE = 0
    PLANE = 1
    CYLINDER = 2
    CONE = 3
    SPHERE = 4
    TORUS = 5


RULED = (Form.CYLINDER, Form.CONE)


class Circle(NamedTuple):
    center: Floats
    axis: Floats
    radius: float


@dataclass(eq=False, repr=False)
class Patch:
    """Adjacent faces on one surface, such as the two halves of a bore."""

    body: str
    faces: list[int]
    form: Form
    origin: Floats  # on a plane; on the axis; the centre of a sphere or a torus
    axis: Floats  # unit; a plane's outward normal
    radius: float  # of a cone, at the origin; of a torus, its ring's
    slope: float  # of a cone: its radius gains this for each mm along the axis
    tube: float  # the radius of a torus's tube, or of a sphere
    is_concave: bool
    is_exact: bool  # false for a spline that is only roughly a cylinder
    area: float
    centroid: Floats
    sample: Floats  # a point well inside it, on its triangles
    normal: Floats  # outward, at that point
    points: Floats  # (n, 3) of its triangles
    edges: list[Edge] = field(default_factory=list)

    @property
    def ids(self) -> list[str]:
        return [f"{self.body}.f{face}" for face in self.faces]

    @property
    def patches(self) -> tuple[Patch, ...]:
        return (self,)

    @property
    def neighbours(self) -> list[Patch]:
        return list(dict.fromkeys(p for edge in self.edges for p in edge.patches if p is not self))

    @property
    def has_axis(self) -> bool:
        return self.form in (Form.CYLINDER, Form.CONE, Form.TORUS)

    @property
    def rims(self) -> list[tuple[Edge, float]]:
        """Its edges that run around its axis, with their radii. A short cut may look round too."""
        circles = ((edge, edge.circle) for edge in self.edges if edge.circle)
        return [(edge, own.radius) for edge, own in circles if are_parallel(own.axis, self.axis)]

    @cached_property
    def center(self) -> Floats:
        """The point of its axis that is nearest to it, or the centre of a sphere or a torus."""
        return self.on_axis(self.centroid) if self.form in RULED else self.origin

    @cached_property
    def ends(self) -> Floats:
        """(2, 3) of its axis."""
        heights = (self.points - self.center) @ self.axis
        return np.asarray(self.center + np.outer([heights.min(), heights.max()], self.axis))

    def span(self, direction: Floats) -> tuple[float, float]:
        """Its least and greatest height along a unit vector, with its true edges."""
        bulging = [edge.true_points for edge in self.edges if not edge.is_level(direction)]
        heights = np.concatenate([self.points, *bulging]) @ direction
        return float(heights.min()), float(heights.max())

    def radius_at(self, point: Floats) -> float:
        """Of a cone or a cylinder, at the height of a point."""
        return self.radius + self.slope * float((point - self.origin) @ self.axis)

    def on_axis(self, point: Floats) -> Floats:
        return self.origin + float((point - self.origin) @ self.axis) * self.axis


@dataclass(eq=False, repr=False)
class Edge:
    body: str
    number: int
    patches: tuple[Patch, ...]  # those beside it
    is_smooth: bool
    is_convex: bool  # meaningless where it is smooth
    points: Floats  # (n, 3) its polyline
    direction: Floats | None  # unit, if it is straight
    circle: Circle | None
    sampled: Callable[[], Floats]

    @property
    def ids(self) -> list[str]:
        return [f"{self.body}.e{self.number}"]

    @property
    def is_concave(self) -> bool:
        return len(self.patches) == 2 and not (self.is_smooth or self.is_convex)

    @cached_property
    def true_points(self) -> Floats:
        """Points of its exact curve, so close together that their chords do not count."""
        return self.points if self.direction is not None else self.sampled()

    def runs_along(self, direction: Floats) -> bool:
        return self.direction is not None and are_parallel(self.direction, direction)

    def is_level(self, direction: Floats) -> bool:
        """Whether its polyline reaches as far along a direction as it does itself."""
        is_ring = self.circle is not None and are_parallel(self.circle.axis, direction)
        return is_ring or self.direction is not None

    def beyond(self, patch: Patch) -> Patch:
        """The patch on its other side; the same one at the border of an open shell."""
        return self.patches[-1] if self.patches[0] is patch else self.patches[0]


@dataclass(eq=False, repr=False)
class Corner:
    body: str
    number: int
    point: Floats
    patches: tuple[Patch, ...]

    @property
    def ids(self) -> list[str]:
        return [f"c:{self.body}:{self.number}"]

    @property
    def points(self) -> Floats:
        return self.point[None]


Element = Patch | Edge | Corner


def are_parallel(a: Floats, b: Floats) -> bool:
    """Of two unit vectors, either way round."""
    return bool(abs(a @ b) >= 1 - COPLANAR_ANGLE**2 / 2)


def are_square(a: Floats, b: Floats) -> bool:
    return bool(abs(a @ b) <= COPLANAR_ANGLE)


def pitches(spokes: Floats, axis: Floats) -> Floats:
    """The angles from each spoke to the next, around an axis."""
    x = perpendicular(axis)
    angles = np.sort(np.arctan2(spokes @ cross(axis, x), spokes @ x))
    return np.diff(angles, append=angles[0] + 2 * np.pi)


def across(vector: Floats, axis: Floats) -> Floats:
    """The part of one vector or of many that is square to a unit axis."""
    return np.asarray(vector - np.multiply.outer(vector @ axis, axis))
