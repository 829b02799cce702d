"""Traces, also called pcurves: an edge's curve in the (u, v) parameters of one of its faces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linework.arrays import Floats
from linework.brep.tessellate.rings import rings_of
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables, Trace
from linework.geometry import Circle, Curve, Ellipse, Line, NurbsCurve, Plane
from linework.geometry.vectors import length

# A trace counts as a line if straightening it moves it by at most this share of the tolerance.
STRAIGHT = 1e-3


def project_trace(
    tables: Tables, tessellation: Callable[[], Tessellation], half_edge: int
) -> Trace | None:
    """Exact on a plane and along a parameter line; else a polyline through the edge's points.

    The tessellation may take long to make, so it is asked for only if the face is curved.
    """
    topology = tables.topology
    face, edge = int(topology.face[half_edge]), int(topology.edge[half_edge])
    surface, curve = tables.surfaces[face], tables.curves[edge]
    if surface is None:
        return None
    if isinstance(surface, Plane) and curve is not None:
        return _in_plane(curve, surface), (
            float(tables.spans[edge, 0]),
            float(tables.spans[edge, 1]),
        )

    # The whole loop is unrolled, since only that tells the two sides of a seam apart.
    mesh = tessellation()
    loop = next(loop for loop in topology.loops_of(face) if half_edge in loop)
    runs = [mesh.polyline(topology.edge[h])[:: 1 if topology.forward[h] else -1] for h in loop]
    flipped = bool(tables.face_reversed[face])
    (ring,) = rings_of(surface, [np.concatenate([run[:-1] for run in runs])], flipped)
    ring = ring.reversed() if flipped else ring
    place = loop.tolist().index(half_edge)
    points = runs[place]
    first = np.flatnonzero(ring.ids[:-1] == sum(len(run) - 1 for run in runs[:place]))[-1]
    last = first + len(points)
    while last < len(ring.ids) and ring.ids[last - 1] != ring.ids[first] + len(points) - 1:
        last += 1  # a pole inside the edge takes two places
    uv = ring.at[first:last][:: 1 if topology.forward[half_edge] else -1]

    line = Line(uv[0], uv[-1] - uv[0]) if (uv[0] != uv[-1]).any() else None
    if line:
        moved = length(surface.evaluate(line.evaluate(line.invert(uv))) - surface.evaluate(uv))
        if moved.max() <= STRAIGHT * mesh.tolerance:
            return line, (0.0, 1.0)
    return NurbsCurve(1, [0, *np.linspace(0, 1, len(uv)), 1], uv), (0.0, 1.0)


def _in_plane(curve: Curve, plane: Plane) -> Curve:
    def flat(direction: Floats) -> Floats:
        return plane.axes[:2] @ direction

    if isinstance(curve, Line):
        return Line(plane.invert(curve.origin), flat(curve.direction))
    if isinstance(curve, NurbsCurve):
        return replace(curve, points=plane.invert(curve.points))
    assert isinstance(curve, Circle | Ellipse)
    x_axis, y_axis = flat(curve.x_axis), flat(curve.y_axis)
    return replace(curve, centre=plane.invert(curve.centre), x_axis=x_axis, y_axis=y_axis)
