"""Solids made by moving a profile along the Z axis, or around it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from linework.arrays import Floats, floats
from linework.brep.build.builder import Builder
from linework.brep.build.extrusion_mesh import extrusion_mesh, wall_of
from linework.brep.build.polygons import Loop, ProfileEdge
from linework.brep.build.profiles import TEST_STEPS, Outline, polygon_of, profile
from linework.brep.build.shortcuts import solid_with_shortcut
from linework.brep.shapes.shape import Shape
from linework.brep.tolerances import ZERO_SIZE
from linework.brep.topology.collector import Use
from linework.errors import LineworkError
from linework.geometry import Circle, Cone, Cylinder, Plane, Sphere, Surface, Torus
from linework.geometry.curves import cos_sin
from linework.geometry.revolved import PINHOLE
from linework.geometry.vectors import TURN, diagonal, number, positive

X, Y, Z = np.eye(3)


def extrude(
    outline: Outline,
    height: float,
    *,
    holes: Iterable[Outline] = (),
    tolerance: float | None = None,
) -> Shape:
    """The profile in the XY plane, raised from z = 0.

    A point is [x, y], or [x, y, bulge] if an arc leads to the next one. The bulge is the tangent
    of a quarter of the arc's angle, positive anticlockwise: 1 makes a half circle.

    >>> extrude([[0, 0], [30, 0, 1], [30, 10], [0, 10]], 4, holes=[[[27, 5, 1], [33, 5, 1]]])
    <forward solid>
    """
    height = positive(height, "the height")
    sweep = profile(outline, holes), 0.0, height
    return solid_with_shortcut(
        partial(extruded, *sweep), partial(extrusion_mesh, *sweep), tolerance
    )


def revolve(
    outline: Outline,
    angle: float = 360.0,
    *,
    holes: Iterable[Outline] = (),
    tolerance: float | None = None,
) -> Shape:
    """A profile of [r, z] points, as for `extrude`, turned about Z from +X by `angle` degrees.

    In a full turn the holes become voids.

    >>> revolve([[5, 0], [8, 0], [8, 2, 0.5], [5, 6]], 270)
    <forward solid>
    """
    if not 0 < number(angle, "the angle") <= 360:
        raise LineworkError(f"the angle must be more than 0 and at most 360, but is {angle:g}")
    loops = profile(outline, holes)
    polygon = polygon_of(loops[0], max(TEST_STEPS))
    if polygon[:, 0].min() < -ZERO_SIZE * diagonal(polygon):
        raise LineworkError("the outline crosses the axis: every r must be 0 or more")
    loops[0] = [part for segment in loops[0] for part in _split_at_axis(segment)]
    return revolved(loops, math.radians(angle)).build(tolerance=tolerance)


def extruded(loops: list[Loop], low: float, high: float) -> Builder:
    """The solid that a profile's loops sweep from z = `low` to z = `high`."""
    builder = Builder()
    faces, floor, roof = [], [], []
    for loop in loops:
        below, above = ([builder.vertex([*s.start, z]) for s in loop] for z in (low, high))
        posts = [builder.line(a, b) for a, b in zip(below, above, strict=True)]
        under = _edges_in_plane(builder, loop, below, low * Z, X, Y)
        over = _edges_in_plane(builder, loop, above, high * Z, X, Y)
        for n, segment in enumerate(loop):
            right = posts[(n + 1) % len(loop)]
            uses = [(under[n], True), (right, True), (over[n], False), (posts[n], False)]
            is_inward = segment.arc is not None and segment.span[1] < segment.span[0]
            faces.append(builder.face(wall_of(segment, low), [uses], is_inward))
        floor.append(_backward(under))
        roof.append(_forward(over))
    faces += [builder.face(Plane(low * Z), floor, True), builder.face(Plane(high * Z), roof)]
    builder.solid([builder.shell(faces)])
    return builder


def revolved(loops: list[Loop], angle: float) -> Builder:
    """The solid that a profile's loops sweep when turned about Z by `angle` radians."""
    builder = Builder()
    least = ZERO_SIZE * diagonal(polygon_of(loops[0]))
    sweeps = [_Revolution(builder, loop, angle, least) for loop in loops]
    runs = [run for sweep in sweeps for run in sweep.runs()]
    if angle < TURN:
        first = builder.face(Plane(0 * Z, X, Z), [_forward(sweep.first) for sweep in sweeps])
        end = Plane(0 * Z, _radial(angle), Z)
        last = builder.face(end, [_backward(sweep.last) for sweep in sweeps], True)
        runs = [[*(face for run in runs for face in run), first, last]]
    builder.solid([builder.shell(run) for run in runs])
    return builder


class _Revolution:
    """One loop of a profile, and what it sweeps. Lengths up to `least` count as zero."""

    def __init__(self, builder: Builder, loop: Loop, angle: float, least: float) -> None:
        self.builder, self.loop, self.least, self.full = builder, loop, least, angle >= TURN
        self.on_axis = [not s.arc and max(s.start[0], s.end[0]) <= least for s in loop]
        self.is_flat = [not s.arc and abs(s.end[1] - s.start[1]) <= least for s in loop]
        # In a full turn, a flat ring or disc needs no seam, and the axis no edge.
        wanted = [
            not (self.full and (a or f)) for a, f in zip(self.on_axis, self.is_flat, strict=True)
        ]

        starts, ends, self.circles = [], [], []
        for n, (radius, height) in enumerate(segment.start for segment in loop):
            start = end = circle = -1
            if radius > least:
                start = builder.vertex([radius, 0, height])
                end = start if self.full else builder.vertex(radius * _radial(angle) + height * Z)
                circle = builder.edge(start, end, Circle(height * Z, X, Y, radius), (0, angle))
            elif wanted[n] or wanted[n - 1]:
                start = end = builder.vertex(height * Z)
            starts.append(start)
            ends.append(end)
            self.circles.append(circle)
        self.first = self.last = _edges_in_plane(builder, loop, starts, 0 * Z, X, Z, wanted)
        if not self.full:
            off_axis = [not on_axis for on_axis in self.on_axis]
            last = _edges_in_plane(builder, loop, ends, 0 * Z, _radial(angle), Z, off_axis)
            self.last = [max(pair) for pair in zip(self.first, last, strict=True)]

    def runs(self) -> list[list[int]]:
        """Add the faces, in runs between the loop's stretches on the axis, outermost first.

        In a full turn each run is a closed shell.
        """
        count = len(self.loop)
        top = max(range(count), key=lambda n: (self.on_axis[n], self.loop[n].start[1]))
        runs: list[list[int]] = [[]]
        for n in np.roll(np.arange(count), -top if any(self.on_axis) else 0):
            if self.on_axis[n]:
                runs.append([])
            else:
                runs[-1].append(self._face(int(n)))
        return [run for run in runs[::-1] if run]

    def _face(self, n: int) -> int:
        segment, after = self.loop[n], self.circles[(n + 1) % len(self.loop)]
        uses = [
            (self.circles[n], True),
            (self.last[n], True),
            (after, False),
            (self.first[n], False),
        ]
        uses = [use for use in uses if use[0] >= 0]
        surface, inward = self._surface(segment, self.is_flat[n])
        if self.full and self.is_flat[n]:
            return self.builder.face(
                surface, [[use] for use in uses[:: -1 if inward else 1]], inward
            )
        return self.builder.face(surface, [uses], inward)

    def _surface(self, segment: ProfileEdge, is_flat: bool) -> tuple[Surface, bool]:
        """The surface that a segment sweeps, and whether its normal points into the solid."""
        if segment.arc:
            (radius, height), tube = segment.arc.centre, segment.arc.radius
            inward = segment.span[1] < segment.span[0]
            if abs(radius) <= self.least:
                return Sphere(height * Z, X, Y, tube), inward
            return Torus(height * Z, X, Y, radius, tube), inward
        (radius, height), (outward, upward) = segment.start, (segment.end - segment.start).tolist()
        if is_flat:
            return Plane(height * Z), outward > 0
        if abs(outward) <= self.least:
            return Cylinder(height * Z, X, Y, radius), upward < 0
        return Cone(height * Z, X, Y, radius, math.atan(outward / upward)), upward < 0


def _split_at_axis(segment: ProfileEdge) -> Loop:
    """An arc that touches the axis sweeps two faces, which meet in a point."""
    if segment.arc and math.isclose(segment.arc.centre[0], segment.arc.radius, rel_tol=PINHOLE):
        (first, last), (low, high) = segment.span, sorted(segment.span)
        leftmost = low + (TURN / 2 - low) % TURN
        if low + PINHOLE < leftmost < high - PINHOLE:
            touch = floats([0, segment.arc.centre[1]])
            return [
                segment._replace(end=touch, span=(first, leftmost)),
                segment._replace(start=touch, span=(leftmost, last)),
            ]
    return [segment]


def _radial(angle: float) -> Floats:
    return np.append(cos_sin(floats(angle)), 0.0)


def _edges_in_plane(
    builder: Builder,
    loop: Loop,
    vertices: list[int],
    origin: Floats,
    x_axis: Floats,
    y_axis: Floats,
    wanted: list[bool] | None = None,
) -> list[int]:
    """The loop's segments as edges in a plane, with -1 for those that are not wanted."""
    edges = []
    for n, segment in enumerate(loop):
        first, last = vertices[n], vertices[(n + 1) % len(loop)]
        if wanted and not wanted[n]:
            edges.append(-1)
        elif segment.arc:
            centre = origin + segment.arc.centre @ floats([x_axis, y_axis])
            circle = Circle(centre, x_axis, y_axis, segment.arc.radius)
            edges.append(builder.edge(first, last, circle, segment.span))
        else:
            edges.append(builder.line(first, last))
    return edges


def _forward(edges: list[int]) -> list[Use]:
    return [(edge, True) for edge in edges]


def _backward(edges: list[int]) -> list[Use]:
    return [(edge, False) for edge in edges[::-1]]
