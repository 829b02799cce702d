"""Walk down from a solid through the tables of KITTYCAD_boundary_representation.

In the current form a reference is `[index, 1]` or `[index, -1]`. The sign-bit form has one number,
negative where reversed, and names the outer shell or loop apart from the inner ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from itertools import chain

import numpy as np

from linework.arrays import Floats
from linework.geometry import Curve, NurbsSurface, Sphere, Surface, Torus
from linework.geometry.vectors import diagonal, length
from linework.readers.gltf.boundary import MISFIT, Boundary, Edge, Face, Loop, Use, Vertex
from linework.readers.gltf.document import BREP, GltfDocument
from linework.readers.gltf.edges import closed_edge, edge_between, fitted_trace, stated_span
from linework.readers.gltf.geometry import far_sheet, read_curve, read_surface
from linework.readers.gltf.space import to_point
from linework.readers.gltf.values import Value

# Roughly what one use of an edge takes in memory, with its samples.
USE_BYTES = 2**10


def oriented(reference: Value, table: Value) -> tuple[int, bool]:
    """The number of the item that a reference names, and whether it is taken as it is stored."""
    if not isinstance(reference.raw, list):
        signed = reference.number()
        return Value(abs(signed), reference.place).index_in(table), math.copysign(1, signed) > 0
    sign = reference.raw[1] if len(reference) == 2 else 1
    if len(reference) not in (1, 2) or sign not in (1, -1, "Same", "Reverse"):
        raise reference.unexpected("[index, 1] or [index, -1]")
    return reference.item(0).index_in(table), sign in (1, "Same")


def read_boundary(document: GltfDocument, solid: Value) -> Boundary:
    return _Walk(document).solid(solid)


class _Walk:
    """Reads only what the solid uses: the tables may hold sketches too."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._tables = Value(document.root["extensions"][BREP].raw)
        self._curves = self._tables["curves3D"] or self._tables["curves"]
        self._vertex, self._curve = cache(self._read_vertex), cache(self._read_curve)
        self._surface = cache(self._read_surface)
        self._edges: dict[int, Edge] = {}
        self._anchors: dict[int, Vertex] = {}
        self._repaired: set[Face] = set()

    def solid(self, solid: Value) -> Boundary:
        listed = [
            [(item, is_forward == is_outward) for item, is_forward in self._members(shell, "faces")]
            for shell, is_outward in self._members(solid, "shells", "outerShell", "innerShells")
        ]
        for item, _ in chain.from_iterable(listed):
            self._find_anchors(item)
        shells = [[self._face(*member) for member in members] for members in listed if members]
        if not shells:
            raise solid.error("has no faces")

        faces = [face for shell in shells for face in shell]
        samples = [edge.samples for edge in self._edges.values()]
        points = np.concatenate(samples + [_extent(face) for face in faces if not face.loops])
        slack = MISFIT * diagonal(points)
        self._check_edges(slack)
        for face in faces:
            _settle_on_surface(face, slack)
        return Boundary(shells, np.array([points.min(axis=0), points.max(axis=0)]), self._repaired)

    def _members(
        self, owner: Value, name: str, outer: str = "", inner: str = ""
    ) -> Iterator[tuple[Value, bool]]:
        references = list(owner[name])
        if outer and owner[outer]:
            references = [owner[outer], *owner[inner]]
        table = self._tables[name]
        self._document.reserve(USE_BYTES * len(references), owner)
        for index, is_forward in dict.fromkeys(oriented(item, table) for item in references):
            yield table.item(index), is_forward

    def _face(self, item: Value, is_as_stored: bool) -> Face:
        index, is_forward = oriented(item["surface"], self._tables["surfaces"])
        face = Face(self._surface(index), not is_forward, [], item.place, not is_forward)
        for loop, is_forward in self._members(item, "loops", "outerLoop", "innerLoops"):
            uses = self._uses(loop, face.surface)
            cycles = _cycles(uses, loop)
            if [use for cycle in cycles for use in cycle.uses] != uses:
                self._repaired.add(face)
            for cycle in cycles:
                if not is_forward:
                    cycle.reverse()
                face.loops.append(cycle)
        if not is_as_stored:
            face.turn_over()
        return face

    def _steps(self, loop: Value) -> dict[int, tuple[int, bool]]:
        """A loop's references by their positions. A null runs along a pole, and is no edge."""
        references, edges = loop["edges"].required(), self._tables["edges"]
        self._document.reserve(USE_BYTES * len(references), loop)
        return {slot: oriented(item, edges) for slot, item in enumerate(references) if item}

    def _find_anchors(self, face: Value) -> None:
        """Note where closed edges start: they may name no vertex, but must meet their seams."""
        for loop, _ in self._members(face, "loops", "outerLoop", "innerLoops"):
            steps = list(self._steps(loop).values())
            for before, (index, _) in zip(steps[-1:] + steps, steps, strict=False):
                if (vertex := self._head(*before)) is not None:
                    self._anchors.setdefault(index, vertex)

    def _uses(self, loop: Value, surface: Surface) -> list[Use]:
        uses: list[Use] = []
        traces = loop["traces"]
        for slot, (index, is_forward) in self._steps(loop).items():
            if index not in self._edges:
                near = self._anchors.get(index, uses[-1].head if uses else None)
                self._edges[index] = self._edge(index, near)
            edge, trace = self._edges[index], None
            if len(traces) == len(loop["edges"]) and (item := traces.item(slot))["curve"]:
                number, _ = oriented(item["curve"], self._tables["curves2D"])
                trace = fitted_trace(self._tables["curves2D"].item(number), item, edge, surface)
            if edge.start is not edge.end or edge.curve is not None:
                uses.append(Use(edge, is_forward, trace))
        return uses

    def _head(self, index: int, is_forward: bool) -> Vertex | None:
        reference = self._tables["edges"].item(index)["end" if is_forward else "start"]
        return self._vertex(reference.index_in(self._tables["vertices"])) if reference else None

    def _edge(self, index: int, near: Vertex | None) -> Edge:
        item = self._tables["edges"].item(index)
        number, follows_curve = oriented(item["curve"], self._curves)
        curve = self._curve(number)
        span = stated_span(item["t"] or item["subdomain"] or self._curves.item(number)["domain"])
        start, end = self._head(index, is_forward=False), self._head(index, is_forward=True)
        if start is not None and end is not None:
            return edge_between(start, end, curve, span, follows_curve)
        edge = closed_edge(start or end or near, curve, span, follows_curve)
        if edge is None:
            raise item.error("lacks a vertex, though its curve is not closed")
        return edge

    def _check_edges(self, slack: float) -> None:
        for index, edge in self._edges.items():
            gap = length(edge.samples[[0, -1]] - [edge.start.point, edge.end.point]).max()
            if not gap <= slack:
                raise self._tables["edges"].item(index).error(f"misses its vertex by {gap:.3g} mm")

    def _read_vertex(self, index: int) -> Vertex:
        return Vertex(to_point(self._tables["vertices"].item(index).numbers(3)))

    def _read_curve(self, index: int) -> Curve:
        return read_curve(self._curves.item(index))

    def _read_surface(self, index: int) -> Surface:
        return read_surface(self._tables["surfaces"].item(index))


def _cycles(uses: list[Use], loop: Value) -> list[Loop]:
    """The uses joined head to tail. Their order and directions are kept where they fit."""
    given, left, cycles = set(uses), list(uses), []
    while left:
        walk = [left.pop(0)]
        while (head := walk[-1].head) is not walk[0].tail or (left and left[0].tail is head):
            slot = next((n for n, use in enumerate(left) if use.tail is head), None)
            if slot is None:
                slot = next((n for n, use in enumerate(left) if use.head is head), None)
            if slot is None:
                raise loop.error("does not close")
            use = left.pop(slot)
            walk.append(use if use.tail is head else use.reversed())
        cycles.append(Loop(walk))
        if 2 * len(given.intersection(walk)) < len(set(walk)):  # the first was the odd one out
            cycles[-1].reverse()
    return cycles


def _extent(face: Face) -> Floats:
    """Points that span a face without loops, which is the whole of its surface."""
    surface = face.surface
    if isinstance(surface, NurbsSurface):
        return surface.points.reshape(-1, 3)
    if not isinstance(surface, Sphere | Torus):
        raise Value(None, face.place).error("has no loop, and its surface has no end")
    quarters = np.arange(4) * np.pi / 2
    return surface.evaluate(np.stack(np.meshgrid(quarters, quarters), axis=-1)).reshape(-1, 3)


def _settle_on_surface(face: Face, slack: float) -> None:
    """Choose the sheet of the surface on which the loops lie, and refuse loops that lie on none."""
    if not face.loops:
        return
    points = np.concatenate([loop.samples for loop in face.loops])

    def gap_to(surface: Surface) -> float:
        return float(length(surface.evaluate(surface.invert(points[::4])) - points[::4]).max())

    gap = gap_to(face.surface)
    if (other := far_sheet(face.surface)) and gap > MISFIT * slack and gap_to(other[0]) < gap:
        face.surface, face.reversed = other[0], face.reversed != other[1]
        for loop in face.loops:
            loop.uses = [use._replace(trace=None) for use in loop.uses]
        gap = gap_to(face.surface)
    if not gap <= slack:
        raise Value(None, face.place).error(f"has an edge {gap:.3g} mm away from its surface")
