"""Collects geometry and topology element by element, from the vertices up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import NONE, floats, index, starts
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables, Trace
from linework.brep.topology.topology import Topology
from linework.errors import LineworkError
from linework.geometry import Curve, Line, Surface
from linework.geometry.vectors import length, unit, vector

# An edge, and whether the loop walks it from its first vertex to its last.
Use = tuple[int, bool]


class Collector:
    """Each method adds one element and returns its number, counting from 0 for each kind."""

    def __init__(self) -> None:
        self._points: list[ArrayLike] = []
        self._edge_vertices: list[tuple[int, int]] = []
        self._curves: list[Curve | None] = []
        self._spans: list[ArrayLike] = []
        self._degenerate: list[bool] = []
        self._uses: list[Use] = []
        self._traces: dict[int, Trace] = {}
        self._loop_sizes: list[int] = []
        self._loop_face: list[int] = []
        self._surfaces: list[Surface | None] = []
        self._reversed: list[bool] = []
        self._face_shell: list[int] = []
        self._shell_solid: list[int] = []
        self._solid_outer: list[int] = []

    def vertex(self, point: ArrayLike) -> int:
        self._points.append(vector(point, "a vertex", 3))
        return len(self._points) - 1

    def edge(
        self,
        first: int | None,
        last: int | None,
        curve: Curve | None = None,
        span: ArrayLike | None = None,
        *,
        degenerate: bool = False,
    ) -> int:
        """An edge between two vertices: straight, or along `curve`.

        `span` is the curve's parameter at each vertex, and may descend. Without one, the edge
        follows the curve forward. A closed edge may have None for its vertices. A degenerate edge
        stands for a pole: it keeps its number, and loops leave it out.
        """
        for end in (first, last):
            if end is not None:
                _require(end, self._points, "vertex")
        if curve is None:
            span = (0.0, 1.0)
        elif span is None:
            span = self._forward_span(curve, first, last)
        span = vector(span, "an edge's span", 2)
        if first is None and last is None and curve is not None:
            first = last = self.vertex(curve.evaluate(span[0]))
        if first is None or last is None:
            raise LineworkError("an edge needs two vertices, or none and a closed curve")
        self._edge_vertices.append((first, last))
        self._curves.append(curve)
        self._spans.append(span)
        self._degenerate.append(degenerate)
        return len(self._curves) - 1

    def line(self, first: int, last: int) -> int:
        """A straight edge on a Line of its own, whose parameter is the distance along it."""
        start, end = (
            floats(self._points[_require(v, self._points, "vertex")]) for v in (first, last)
        )
        return self.edge(
            first, last, Line(start, unit(end - start)), (0, float(length(end - start)))
        )

    def face(
        self,
        surface: Surface | None,
        loops: Sequence[Sequence[Use]],
        reversed: bool = False,
        traces: Sequence[Sequence[Trace | None]] | None = None,
    ) -> int:
        """A face inside loops that have it on their left as seen from outside, the outer first.

        `reversed` says that the outside is against the surface's normal. Seams and poles need no
        edges. `traces` has an item for each use of an edge, in that edge's own direction.
        """
        for loop in loops:
            for edge, _ in loop:
                _require(edge, self._curves, "edge")
        for row, loop in enumerate(loops):
            kept = [at for at, (edge, _) in enumerate(loop) if not self._degenerate[edge]]
            for at in kept:
                if traces and (trace := traces[row][at]):
                    self._traces[len(self._uses)] = trace
                self._uses.append(loop[at])
            if kept:
                self._loop_sizes.append(len(kept))
                self._loop_face.append(len(self._surfaces))
        self._surfaces.append(surface)
        self._reversed.append(reversed)
        self._face_shell.append(NONE)
        return len(self._surfaces) - 1

    def shell(self, faces: Iterable[int]) -> int:
        for face in faces:
            self._face_shell[_require(face, self._surfaces, "face")] = len(self._shell_solid)
        self._shell_solid.append(NONE)
        return len(self._shell_solid) - 1

    def solid(self, shells: Sequence[int]) -> int:
        """The outer shell, then any voids, which face inward."""
        if not len(shells):
            raise LineworkError("a solid needs a shell")
        for shell in shells:
            self._shell_solid[_require(shell, self._shell_solid, "shell")] = len(self._solid_outer)
        self._solid_outer.append(shells[0])
        return len(self._solid_outer) - 1

    def tables(self, tessellation: Tessellation | None = None) -> Tables:
        straight = np.array([c is None or isinstance(c, Line) for c in self._curves], dtype=bool)
        if tessellation is not None:
            straight &= np.diff(tessellation.edge_start) <= 2
        uses = index(self._uses).reshape(-1, 2)
        topology = Topology.from_loops(
            vertex_count=len(self._points),
            edge_vertices=index(self._edge_vertices).reshape(-1, 2),
            edge_is_straight=straight,
            edge=uses[:, 0],
            forward=uses[:, 1] > 0,
            loop_start=starts(self._loop_sizes),
            loop_face=index(self._loop_face),
            face_count=len(self._surfaces),
        )
        return Tables(
            topology=replace(
                topology,
                edge_is_degenerate=np.array(self._degenerate, dtype=bool),
                face_shell=index(self._face_shell),
                shell_solid=index(self._shell_solid),
                solid_outer=index(self._solid_outer),
            ),
            points=np.array(self._points, dtype=np.float64).reshape(-1, 3),
            curves=tuple(self._curves),
            spans=np.array(self._spans, dtype=np.float64).reshape(-1, 2),
            surfaces=tuple(self._surfaces),
            face_reversed=np.array(self._reversed, dtype=bool),
            traces=dict(self._traces),
        )

    def _forward_span(self, curve: Curve, first: int | None, last: int | None) -> ArrayLike:
        if first is None or last is None:
            if curve.period is None:
                raise LineworkError("an edge on an open curve needs its two vertices")
            start = getattr(curve, "domain", (0.0,))[0]
            return start, start + curve.period
        start, end = curve.invert([floats(self._points[first]), floats(self._points[last])])
        if curve.period is None:
            return start, end
        return start, start + ((end - start) % curve.period or curve.period)


def _require(number: int, items: Sequence[object], kind: str) -> int:
    if not 0 <= number < len(items):
        raise LineworkError(f"{kind} {number} is used, but there are only {len(items)}")
    return number
