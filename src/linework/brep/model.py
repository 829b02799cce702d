"""The arrays behind a shape: its topology, the geometry that this points to, and its triangles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from linework.brep.tessellation import Tessellation
from linework.brep.topology import Topology
from linework.geometry import Curve, Surface
from linework.geometry.vectors import Bools, Floats, Ints

# A curve in a surface's parameters, and its own parameter at the edge's first and last vertex.
Trace = tuple[Curve, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Tables:
    """A topology and the geometry of each of its elements."""

    topology: Topology
    points: Floats  # (v, 3)
    curves: Sequence[Curve | None]  # (e,) None: straight, or known only as a polyline
    spans: Floats  # (e, 2) the curve's parameter at the first and the last vertex
    surfaces: Sequence[Surface | None]  # (f,) None: known only as triangles
    face_reversed: Bools  # (f,) the outside is against the surface's normal
    traces: Mapping[int, Trace] = field(default_factory=dict)  # by half-edge, where given


class Model:
    """Tables and a tessellation, either of which is made from the other when first asked for.

    A model never changes, so any number of shapes can share it.
    """

    def __init__(
        self,
        tables: Tables | None,
        tessellation: Tessellation | None = None,
        tolerance: float | None = None,
        repairs: Mapping[str, Ints] | None = None,
    ) -> None:
        self.is_mesh = tables is None
        self.tolerance = tolerance
        self.repairs = repairs or {}  # for each name of a fault, the given triangles that had it
        if tables is not None:
            self.tables = tables
        if tessellation is not None:
            self.tessellation = tessellation

    @cached_property
    def tables(self) -> Tables:
        from linework.brep.mesh.tables import tables_of

        return tables_of(self.tessellation)

    @cached_property
    def tessellation(self) -> Tessellation:
        from linework.brep.meshing.tessellate import tessellate

        return tessellate(self.tables, self.tolerance)

    @property
    def topology(self) -> Topology:
        return self.tables.topology

    @property
    def points(self) -> Floats:
        return self.tables.points

    @property
    def curves(self) -> Sequence[Curve | None]:
        return self.tables.curves

    @property
    def spans(self) -> Floats:
        return self.tables.spans

    @property
    def surfaces(self) -> Sequence[Surface | None]:
        return self.tables.surfaces

    @property
    def face_reversed(self) -> Bools:
        return self.tables.face_reversed

    def polyline(self, edge: int) -> Floats:
        """(n, 3) the edge as it is tessellated, from its first vertex to its last."""
        mesh = self.tessellation
        rows = mesh.edge_points[mesh.edge_start[edge] : mesh.edge_start[edge + 1]]
        return np.take(mesh.points, rows, axis=0)

    def trace(self, half_edge: int) -> Trace | None:
        """The edge's curve in the parameters of this half-edge's face, if that has a surface.

        Where the source gave none, it is found by projection, to within the tolerance.
        """
        from linework.brep.meshing.traces import project_trace

        return self.tables.traces.get(half_edge) or project_trace(self, half_edge)
