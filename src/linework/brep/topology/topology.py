"""The public `Topology`: half-edge arrays that can be built from polygons, and validated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from linework.arrays import (
    NONE,
    Ints,
    index,
    link_keys,
    next_in_ring,
    pair_by,
    starts,
)
from linework.brep.topology.euler import check_topology
from linework.brep.topology.half_edges import HalfEdges
from linework.brep.topology.structure import structural_faults
from linework.errors import LineworkError


class Topology(HalfEdges):
    """Which vertices, edges, loops, faces, shells and solids meet. `HalfEdges` has the arrays."""

    @classmethod
    def from_face_cycles(cls, cycles: Sequence[Sequence[int]] | Ints) -> Topology:
        """Faces as cycles of vertices, anticlockwise from outside, joined by straight edges.

        Connected faces form a shell, and each closed shell a solid.

        >>> Topology.from_face_cycles([[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]).edge_count
        6
        """
        if isinstance(cycles, np.ndarray):
            tail, sizes = cycles.ravel(), np.full(len(cycles), cycles.shape[-1])
        else:
            tail = np.array([vertex for cycle in cycles for vertex in cycle])
            sizes = np.array([len(cycle) for cycle in cycles])
        if tail.dtype.kind not in "iu" or tail.ndim != 1 or not sizes.all() or not tail.size:
            raise LineworkError("each face must be a list of vertex numbers")
        if not 0 <= tail.min() <= tail.max() < np.iinfo(np.int32).max:
            raise LineworkError("vertex numbers must count from 0")
        tail, loop_start = index(tail), starts(sizes)
        head = tail[next_in_ring(loop_start)]
        edge, _, first, _ = pair_by(link_keys(tail, head))
        return cls.from_loops(
            vertex_count=int(tail.max()) + 1,
            edge_vertices=np.stack([tail[first], head[first]], axis=1),
            edge_is_straight=np.ones(len(first), dtype=bool),
            edge=edge,
            forward=tail == tail[first][edge],
            loop_start=loop_start,
            loop_face=np.arange(len(sizes)),
            face_count=len(sizes),
        )._with_shells()

    def is_structurally_valid(self) -> bool:
        """Whether the half-edges agree with each other and form closed, two-sided surfaces."""
        return not structural_faults(self)

    def is_valid(self) -> bool:
        """Whether it is structurally valid, and each component has a whole genus of 0 or more."""
        return not check_topology(self).faults

    def _with_shells(self) -> Topology:
        face_shell, count = self.face_components()
        closed = np.ones(count, dtype=bool)
        closed[face_shell[self.face[self.twin == NONE]]] = False
        return replace(
            self,
            face_shell=face_shell,
            shell_solid=index(np.where(closed, np.cumsum(closed) - 1, NONE)),
            solid_outer=index(np.flatnonzero(closed)),
        )
