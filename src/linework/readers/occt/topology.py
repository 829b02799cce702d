"""The vertices, edges and faces of one OpenCascade shape, numbered."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools, BRepTools_WireExplorer
from OCP.TopAbs import (
    TopAbs_EDGE,
    TopAbs_FACE,
    TopAbs_FORWARD,
    TopAbs_REVERSED,
    TopAbs_VERTEX,
    TopAbs_WIRE,
)
from OCP.TopExp import TopExp

from linework.readers.occt.kernel import (
    Native,
    as_edge,
    as_face,
    as_wire,
    explore,
    members,
    numbered,
    vertex_points,
)


@dataclass(frozen=True)
class Use:
    """An edge as one loop of a face runs along it, with the face taken the way of its surface."""

    edge: int
    backward: bool
    native: Native  # oriented, which tells the two sides of a seam apart


@dataclass(frozen=True)
class Face:
    native: Native  # oriented the way of its surface
    surface: Native
    flipped: bool  # outward is against the surface's normal
    loops: list[list[Use]]  # the outer one first

    @property
    def uses(self) -> list[Use]:
        return [use for loop in self.loops for use in loop]


class NativeTopology:
    """Numbers follow OpenCascade's own order, from 0."""

    def __init__(self, shape: Native) -> None:
        vertex_numbers = numbered(shape, TopAbs_VERTEX)
        self._edge_numbers = numbered(shape, TopAbs_EDGE)
        self.edges = [
            as_edge(edge.Oriented(TopAbs_FORWARD)) for edge in members(self._edge_numbers)
        ]
        # None where an edge is only a pole of its face.
        self.curves = [
            None if BRep_Tool.Degenerated_s(edge) else BRepAdaptor_Curve(edge)
            for edge in self.edges
        ]
        self._face_numbers = numbered(shape, TopAbs_FACE)
        self.faces = [self._face(face) for face in members(self._face_numbers)]
        self.vertices = vertex_points(vertex_numbers)
        ends = [(TopExp.FirstVertex_s(edge), TopExp.LastVertex_s(edge)) for edge in self.edges]
        if any(vertex.IsNull() for pair in ends for vertex in pair):
            raise ValueError("it has an edge without an end")
        self.edge_vertices = np.array(
            [[vertex_numbers.FindIndex(vertex) - 1 for vertex in pair] for pair in ends], np.int32
        ).reshape(-1, 2)

    def faces_of(self, shell: Native) -> list[int]:
        faces = members(numbered(shell, TopAbs_FACE))
        return [self._face_numbers.FindIndex(face) - 1 for face in faces]

    def _face(self, oriented: Native) -> Face:
        face = as_face(oriented.Oriented(TopAbs_FORWARD))
        wires = [as_wire(wire) for wire in explore(face, TopAbs_WIRE)]
        if len(wires) > 1:
            outer = BRepTools.OuterWire_s(face)
            wires.sort(key=lambda wire: not wire.IsSame(outer))
        loops = [loop for wire in wires if (loop := self._loop(wire, face))]
        flipped = oriented.Orientation() == TopAbs_REVERSED
        return Face(face, BRep_Tool.Surface_s(face), flipped, loops)

    def _loop(self, wire: Native, face: Native) -> list[Use]:
        stored = [edge for edge in explore(wire, TopAbs_EDGE) if _bounds(edge)]
        walked = []
        walker = BRepTools_WireExplorer(wire, face)
        while walker.More():
            walked.append(walker.Current().Oriented(walker.Current().Orientation()))
            walker.Next()
        # The walker gives up at a gap, and then the stored order is the best there is.
        edges = walked if len(walked) == len(stored) else stored
        return [
            Use(
                self._edge_numbers.FindIndex(edge) - 1,
                edge.Orientation() == TopAbs_REVERSED,
                as_edge(edge),
            )
            for edge in edges
        ]


def _bounds(edge: Native) -> bool:
    """Whether an edge limits its face, rather than only lying on it."""
    return edge.Orientation() in (TopAbs_FORWARD, TopAbs_REVERSED)
