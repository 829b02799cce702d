"""Which vertices, edges, loops, faces, shells and solids meet: half-edges in index arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from linework.arrays import (
    NONE,
    Bools,
    Index,
    Ints,
    components,
    groups,
    index,
    next_in_ring,
    owners,
    pair_by,
)
from linework.errors import LineworkError


@dataclass(frozen=True, eq=False)
class HalfEdges:
    """A half-edge is one face's use of an edge, with the face on its left as seen from outside.

    An index of -1 means "none". Nothing here is assumed sound: `check_topology` names the faults.
    """

    vertex_count: int
    edge_vertices: Index  # (e, 2) first and last vertex
    edge_is_straight: Bools  # (e,)
    edge_is_degenerate: Bools  # (e,) stands for a pole, and is in no loop

    vertex: Index  # (h,) where the half-edge starts
    edge: Index  # (h,)
    forward: Bools  # (h,) it runs from the edge's first vertex to its last
    twin: Index  # (h,) the edge's other half-edge, if it has exactly two
    next: Index  # (h,)
    prev: Index  # (h,)
    face: Index  # (h,)

    loop_first: Index  # (l,) a half-edge of each loop; a face's first loop is its outer one
    face_shell: Index  # (f,)
    shell_solid: Index  # (s,)
    solid_outer: Index  # (n,) each solid's outer shell; its others are voids

    @classmethod
    def from_loops(
        cls,
        *,
        vertex_count: int,
        edge_vertices: Ints,
        edge_is_straight: Bools,
        edge: Ints,
        forward: Bools,
        loop_start: Ints,
        loop_face: Ints,
        face_count: int,
    ) -> Self:
        """Link half-edges that are listed loop after loop. No face is in a shell yet."""
        after = index(next_in_ring(loop_start))
        before = np.empty_like(after)
        before[after] = np.arange(len(after), dtype=np.int32)
        return cls(
            vertex_count=vertex_count,
            edge_vertices=index(edge_vertices),
            edge_is_straight=edge_is_straight,
            edge_is_degenerate=np.zeros(len(edge_vertices), dtype=bool),
            vertex=index(np.where(forward, edge_vertices[edge, 0], edge_vertices[edge, 1])),
            edge=index(edge),
            forward=forward,
            twin=pair_by(edge).twin,
            next=after,
            prev=before,
            face=index(loop_face)[owners(loop_start)],
            loop_first=index(loop_start[:-1]),
            face_shell=np.full(face_count, NONE, dtype=np.int32),
            shell_solid=index([]),
            solid_outer=index([]),
        )

    @property
    def edge_count(self) -> int:
        return len(self.edge_vertices)

    @property
    def face_count(self) -> int:
        return len(self.face_shell)

    @property
    def edge_uses(self) -> Ints:
        """(e,) the number of half-edges on each edge."""
        return np.bincount(self.edge, minlength=self.edge_count)

    @cached_property
    def face_loops(self) -> list[Ints]:
        return groups(self.face[self.loop_first], self.face_count)

    def loop(self, number: int) -> Index:
        """The loop's half-edges, in order."""
        walk = [int(self.loop_first[number])]
        while (after := int(self.next[walk[-1]])) != walk[0]:
            if len(walk) == len(self.next):
                raise LineworkError(f"loop {number} does not close")
            walk.append(after)
        return index(walk)

    def loops_of(self, face: int) -> list[Index]:
        """The half-edges of each of a face's loops, the outer loop first."""
        return [self.loop(number) for number in self.face_loops[face]]

    def face_components(self) -> tuple[Index, int]:
        """A label for each face, shared by faces that edges join, and the number of labels."""
        some_face = np.zeros(self.edge_count, dtype=np.int32)
        some_face[self.edge] = self.face
        return components(self.face_count, self.face, some_face[self.edge])
