"""Traces, also called pcurves: an edge's curve in the (u, v) parameters of one of its faces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linework.arrays import Floats, changes
from linework.brep.tessellate.kernels import Kernels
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

    mesh, kernels = tessellation(), Kernels()
    places = np.full((2 * len(mesh.polyline(edge)[1:]), 2), np.nan)
    model = kernels.brep(tables), kernels.mesh(mesh)
    kernels.launch("trace_half_edge", 1, *model, face, half_edge, mesh.tolerance, places)
    if not len(places) or np.isnan(places).any():
        return None
    uv = places[changes(*places.T)][:: 1 if topology.forward[half_edge] else -1]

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
