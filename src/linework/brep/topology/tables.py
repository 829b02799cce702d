"""A B-rep as arrays: a topology, and the geometry that it points to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from linework.arrays import Bools, Floats
from linework.brep.topology.topology import Topology
from linework.geometry import Curve, Surface
from linework.geometry.packed import Packed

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

    @cached_property
    def packed_curves(self) -> Packed:
        return Packed.of(self.curves)

    @cached_property
    def packed_surfaces(self) -> Packed:
        return Packed.of(self.surfaces)
