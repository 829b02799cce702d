"""Divide each edge of a model once, as finely as it and the faces on both its sides need."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from linework.arrays import Floats, Index, components, index
from linework.brep.tessellate.charts import chart_of
from linework.brep.tessellate.curves import Division, require_room
from linework.brep.tessellate.rings import FaceError, all_places, clear_of_poles, rings_of
from linework.brep.topology.tables import Tables
from linework.geometry import Circle, Line, Plane, Sphere, Surface, Torus
from linework.geometry.revolved import Revolved
from linework.geometry.vectors import cross, diagonal, length

# Sine of the angle within which a circle's axis is that of its face. Files round to five digits.
COAXIAL = 1e-4

# A patch of a sphere 0.1 rad square needs about this many triangles, times radius / tolerance.
SMALLEST_PATCH = 0.005


# A face takes the steps of an edge whose tolerance is finer by less: at most twice its own.
_UNEQUAL = 4


class Borders:
    """The polylines of all edges."""

    def __init__(
        self,
        tables: Tables,
        tolerance: float,
        *,
        serve: bool = True,
        faces: Mapping[int, float] | None = None,
        kept: Mapping[int, Floats] | None = None,
    ) -> None:
        """With `serve`, edges are also divided as finely as their faces need.

        To redo a part of a mesh, give those `faces`, each with its own tolerance, and the polylines
        of the edges that are to be `kept`.
        """
        self.tables, self.tolerance, self._kept = tables, tolerance, kept or {}
        topology = tables.topology
        self.faces = faces or dict.fromkeys(range(topology.face_count), tolerance)
        self.loops = {face: topology.loops_of(face) for face in self.faces}
        self._edge_tolerance = np.full(topology.edge_count, tolerance)
        of_halves = [self.faces.get(face, tolerance) for face in topology.face.tolist()]
        np.minimum.at(self._edge_tolerance, topology.edge, of_halves)
        if serve:
            self._refuse_if_hopeless()
        self.divisions: dict[int, Division] = {}
        self._descends = tables.spans[:, 0] > tables.spans[:, 1]
        self._polylines: dict[int, Floats] = dict(self._kept)
        self._triangles = 0.0
        for edge, curve in enumerate(tables.curves):
            if (
                edge not in self._kept
                and not topology.edge_is_straight[edge]
                and curve
                and not topology.edge_is_degenerate[edge]
            ):
                low, high = sorted(tables.spans[edge])
                self.divisions[edge] = Division(curve, low, high, float(self._edge_tolerance[edge]))
                self._count(len(self.divisions[edge].t))

        self.face_steps = np.zeros(topology.face_count, dtype=int)  # around the surface's axis
        for face in self.faces:
            surface = tables.surfaces[face]
            if serve and surface is not None and not isinstance(surface, Plane):
                try:
                    self._serve(face, surface)
                except FaceError:
                    continue  # it fails again, and is reported, when it is meshed
        self._align_parallels()

    def polyline(self, edge: int) -> Floats:
        """From the edge's first vertex to its last, ending exactly on them."""
        if edge not in self._polylines:
            points = self.tables.points[self.tables.topology.edge_vertices[edge]]
            if division := self.divisions.get(edge):
                inner = division.curve.evaluate(division.t[1:-1])
                inner = inner[::-1] if self._descends[edge] else inner
                points = np.concatenate([points[:1], inner, points[1:]])
            self._polylines[edge] = points
        return self._polylines[edge]

    def loop_points(self, face: int) -> list[Floats]:
        return [
            np.concatenate([self.polyline(edge)[::sense][:-1] for edge, sense in self.uses(loop)])
            for loop in self.loops[face]
        ]

    def uses(self, loop: Index) -> list[tuple[int, int]]:
        """Each edge of a loop, with 1 if it is walked forward and -1 if not."""
        topology = self.tables.topology
        senses = np.where(topology.forward[loop], 1, -1)
        return list(zip(topology.edge[loop].tolist(), senses.tolist(), strict=True))

    def refine(self, edges: set[int]) -> None:
        """Halve the steps of these edges."""
        for edge in edges:
            self.divisions[edge].halve()
            self._polylines.pop(edge, None)

    def _count(self, triangles: float) -> None:
        self._triangles += triangles
        require_room(self._triangles, self.tolerance)

    def _refuse_if_hopeless(self) -> None:
        """Fail early if even a small patch of a sphere or torus would exceed the triangle limit."""
        spans = zip(self.tables.curves, np.ptp(self.tables.spans, axis=1), strict=True)
        arcs = [curve.radius * angle for curve, angle in spans if isinstance(curve, Circle)]
        size = max([diagonal(self.tables.points), *arcs]) or np.inf
        for surface in self.tables.surfaces:
            if isinstance(surface, Sphere | Torus):
                radius = surface.radius if isinstance(surface, Sphere) else surface.tube
                require_room(SMALLEST_PATCH * min(radius, size) / self.tolerance, self.tolerance)

    def _serve(self, face: int, surface: Surface) -> None:
        """Make no piece of the face's border longer than one step of its chart."""
        flipped = bool(self.tables.face_reversed[face])
        loops = self.loop_points(face)
        surface = clear_of_poles(surface, loops)
        rings = rings_of(surface, loops, flipped)
        chart = chart_of(surface, rings, self.faces[face])
        if rings:
            self._count(2 * chart.cells(chart.place(all_places(rings))))
        if isinstance(surface, Revolved):
            self.face_steps[face] = chart.u.period
        demands: dict[int, Floats] = {}
        for loop, ring in zip(self.loops[face], rings, strict=True):
            ring = ring.reversed() if flipped else ring
            steps = chart.steps(chart.place(ring.at))[ring.ids[1:] != ring.ids[:-1]]
            for edge, sense in self.uses(loop):
                own, steps = np.split(steps, [len(self.polyline(edge)[1:])])
                demands[edge] = own[::sense]
        for edge, pieces in demands.items():
            if len(pieces) and edge not in self._kept:
                self._obey(edge, pieces[::-1] if self._descends[edge] else pieces)

    def _obey(self, edge: int, pieces: Floats) -> None:
        """Subdivide an edge for a face that wants step n of it cut into `pieces[n]`."""
        if edge not in self.divisions:
            start, end = self.polyline(edge)
            if pieces[0] <= 1 or (start == end).all():
                return
            line = Line(end, start - end) if self._descends[edge] else Line(start, end - start)
            self.divisions[edge] = Division(line, 0.0, 1.0, self.tolerance)
        self.divisions[edge].obey(pieces)
        self._polylines.pop(edge, None)

    def _align_parallels(self) -> None:
        """Give circles around one face the same steps, so that its strips run straight."""
        topology = self.tables.topology
        pairs = [
            (face, edge)
            for face, edge in zip(topology.face.tolist(), topology.edge.tolist(), strict=True)
            if self.face_steps[face] and edge in self.divisions
            # Fine steps around would multiply the rows of a coarser face that bends both ways.
            if self.faces[face] < _UNEQUAL * self._edge_tolerance[edge]
            if self._is_parallel(edge, self.tables.surfaces[face])
        ]
        faces, edges = index(pairs).reshape(-1, 2).T
        group, count = components(
            topology.face_count + topology.edge_count, faces, edges + topology.face_count
        )
        steps = np.zeros(count, dtype=int)
        np.maximum.at(steps, group[faces], [self.divisions[edge].steps for edge in edges])
        for face, edge in pairs:
            self.face_steps[face] = steps[group[face]]
            if self.divisions[edge].steps != steps[group[face]]:
                self.divisions[edge].set_steps(int(steps[group[face]]))
                self._polylines.pop(edge, None)

    def _is_parallel(self, edge: int, surface: Surface | None) -> bool:
        curve = self.tables.curves[edge]
        if isinstance(surface, Sphere) or not isinstance(surface, Revolved):
            return False
        return isinstance(curve, Circle) and bool(
            length(cross(cross(curve.x_axis, curve.y_axis), surface.axes[2])) < COAXIAL
        )
