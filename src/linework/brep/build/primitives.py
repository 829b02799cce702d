"""Simple shapes. The solids are centred on the origin, with Z as their axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats, groups
from linework.brep.build.builder import Builder
from linework.brep.build.polygons import Loop, ProfileEdge
from linework.brep.build.shortcuts import solid_with_shortcut
from linework.brep.build.sweeps import extruded, revolved
from linework.brep.shapes.shape import Shape
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.brep.topology.topology import Topology
from linework.errors import LineworkError
from linework.geometry import Circle, Plane
from linework.geometry.vectors import (
    TURN,
    cross,
    finite,
    length,
    number,
    perpendicular,
    positive,
    unit,
)


def box(x: float, y: float, z: float, *, tolerance: float | None = None) -> Shape:
    """A block with sides of these lengths.

    >>> box(40, 30, 20).tessellation().points.max(axis=0).tolist()
    [20.0, 15.0, 10.0]
    """
    size = floats([positive(side, "each side of a box") for side in (x, y, z)])
    return solid_with_shortcut(
        partial(_box, size), partial(_box_mesh, size), tolerance, convex=True
    )


def cube(size: float = 1.0) -> Shape:
    return box(size, size, size)


def prism(size: float = 1.0, height: float = 1.0, *, tolerance: float | None = None) -> Shape:
    """A triangular prism, on an equilateral base with sides of `size` and a corner on +X."""
    half, z = positive(size, "a prism's size") / 2, positive(height, "the height") / 2
    x = half / math.sqrt(3)
    outline = _polygon([2 * x, 0], [-x, half], [-x, -half])
    return extruded([outline], -z, z).build(tolerance=tolerance, convex=True)


def tetrahedron(size: float = 1.0, *, tolerance: float | None = None) -> Shape:
    """A regular tetrahedron with edges of length `size`."""
    reach = positive(size, "a tetrahedron's size") / math.sqrt(8)
    corners = reach * floats([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    builder = _polyhedron(corners, [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])
    return builder.build(tolerance=tolerance, convex=True)


def cylinder(radius: float, height: float, *, tolerance: float | None = None) -> Shape:
    radius = positive(radius, "the radius")
    return cone(radius, radius, height, tolerance=tolerance)


def cone(
    radius: float, top_radius: float, height: float, *, tolerance: float | None = None
) -> Shape:
    """Either radius may be 0, for a tip."""
    bottom, top = number(radius, "the radius"), number(top_radius, "the top radius")
    if min(bottom, top) < 0 or max(bottom, top) == 0:
        raise LineworkError("a cone's radii must be 0 or more, and one must be greater than 0")
    z = positive(height, "the height") / 2
    corners = dict.fromkeys([(0, -z), (bottom, -z), (top, z), (0, z)])
    return revolved([_polygon(*corners)], TURN).build(tolerance=tolerance, convex=True)


def sphere(radius: float, *, tolerance: float | None = None) -> Shape:
    radius = positive(radius, "the radius")
    south, north = floats([[0, -radius], [0, radius]])
    meridian = ProfileEdge(
        south, north, Circle((0, 0), (1, 0), (0, 1), radius), (-TURN / 4, TURN / 4)
    )
    return revolved([[meridian, ProfileEdge(north, south)]], TURN).build(
        tolerance=tolerance, convex=True
    )


def torus(radius: float, tube: float, *, tolerance: float | None = None) -> Shape:
    """`radius` runs to the middle of the tube, and `tube` is the tube's own radius."""
    radius, tube = positive(radius, "the radius"), positive(tube, "the tube's radius")
    if tube >= radius:
        raise LineworkError(
            f"a torus's tube ({tube:g}) must be less than its radius ({radius:g}); "
            "revolve an arc for a shape with no hole"
        )
    outermost = floats([radius + tube, 0])
    section = ProfileEdge(
        outermost, outermost, Circle((radius, 0), (1, 0), (0, 1), tube), (0, TURN)
    )
    return revolved([[section]], TURN).build(tolerance=tolerance)


def polyline(points: ArrayLike) -> Shape:
    """Free straight edges through the points. It is closed if the last repeats the first."""
    points = finite(points, "a polyline's points")
    if points.shape[1:] != (3,) or len(np.unique(points, axis=0)) < 2:
        raise LineworkError("a polyline needs two or more different points of 3 numbers each")
    builder = Builder()
    corners = list(map(tuple, points.tolist()))
    vertices = {corner: builder.vertex(corner) for corner in dict.fromkeys(corners)}
    for start, end in pairwise(corners):
        if start != end:
            builder.line(vertices[start], vertices[end])
    return builder.build()


def from_face_cycles(points: ArrayLike, cycles: Sequence[Sequence[int]]) -> Shape:
    """Flat faces, each a cycle of rows of `points` that is anticlockwise from outside.

    Nothing is repaired: `check` says what is wrong with the result.

    >>> from_face_cycles([[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]], [[0, 1, 2, 3]])
    <forward shell>
    """
    return _polyhedron(points, cycles).build()


def _box(size: Floats) -> Builder:
    x, y, z = size / 2
    return extruded([_polygon([-x, -y], [x, -y], [x, y], [-x, y])], -z, z)


def _box_mesh(size: Floats, tolerance: float | None) -> Tessellation:
    unit = _unit_box_mesh()
    tolerance = tolerance or DEFAULT_TOLERANCE * float(length(size))
    return replace(unit, points=unit.points * size, tolerance=tolerance)


@cache
def _unit_box_mesh() -> Tessellation:
    return _box(np.ones(3)).build().tessellation()


def _polyhedron(points: ArrayLike, cycles: Sequence[Sequence[int]]) -> Builder:
    points, topology = finite(points, "the points"), Topology.from_face_cycles(cycles)
    builder = Builder()
    for point in np.atleast_2d(points):
        builder.vertex(point)
    for first, last in topology.edge_vertices.tolist():
        builder.edge(first, last)
    for face in range(topology.face_count):
        (loop,) = topology.loops_of(face)
        spokes = points[topology.vertex[loop]] - (origin := points[topology.vertex[loop[0]]])
        plane = None  # unless the face has an area; `check` reports that
        if (normal := unit(cross(spokes[:-1], spokes[1:]).sum(axis=0))).any():
            plane = Plane(origin, x_axis := perpendicular(normal), cross(normal, x_axis))
        builder.face(plane, [list(zip(topology.edge[loop], topology.forward[loop], strict=True))])
    for faces in groups(topology.face_shell, len(topology.shell_solid)):
        builder.shell(faces.tolist())
    for shell in topology.solid_outer.tolist():
        builder.solid([shell])
    return builder


def _polygon(*corners: ArrayLike) -> Loop:
    points = np.array(corners, dtype=np.float64)
    return [ProfileEdge(*pair) for pair in zip(points, np.roll(points, -1, axis=0), strict=True)]
