"""The arrays behind a shape: its topology, the geometry that this points to, and its triangles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from linework.arrays import Bools, Floats, Ints
from linework.brep.tessellate.whole import tessellate
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables, Trace
from linework.brep.topology.topology import Topology
from linework.geometry import Curve, Surface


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
        from linework.brep.from_mesh.tables import tables_of  # a drawing never needs it

        return tables_of(self.tessellation)

    @cached_property
    def tessellation(self) -> Tessellation:
        from linework.brep.tessellate.walls.refine import refine_walls

        return refine_walls(self.tables, tessellate(self.tables, self.tolerance))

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
        return self.tessellation.polyline(edge)

    def trace(self, half_edge: int) -> Trace | None:
        """The edge's curve in the parameters of this half-edge's face, if that has a surface.

        Where the source gave none, it is found by projection, to within the tolerance.
        """
        from linework.brep.tessellate.traces import project_trace  # a drawing never needs it

        return self.tables.traces.get(half_edge) or project_trace(
            self.tables, lambda: self.tessellation, half_edge
        )
