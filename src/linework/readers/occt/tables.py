"""An OpenCascade shape as linework's tables, with its own order of vertices, edges and faces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepLib import BRepLib
from OCP.BRepTools import BRepTools, BRepTools_WireExplorer
from OCP.TopAbs import (
    TopAbs_EDGE,
    TopAbs_FACE,
    TopAbs_FORWARD,
    TopAbs_REVERSED,
    TopAbs_SHELL,
    TopAbs_SOLID,
    TopAbs_VERTEX,
    TopAbs_WIRE,
)
from OCP.TopExp import TopExp

from linework.arrays import NONE, floats, index, starts
from linework.brep.topology.collector import Use
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.geometry import Line
from linework.geometry.packed import Packed
from linework.readers.occt.exact import curve_of, surface_of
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


def tables_of(part: Native) -> Tables:
    """The part is left as it is."""
    edges = _Edges(part)
    if edges.lack_curves():
        part = BRepBuilderAPI_Copy(part).Shape()
        BRepLib.BuildCurves3d_s(part)
        edges = _Edges(part)
    curves = [(None, (0.0, 1.0)) if is_pole else curve_of(edge) for edge, is_pole in edges.all]
    packed = Packed.of_records([record for record, _ in curves])

    face_numbers = numbered(part, TopAbs_FACE)
    surfaces, face_reversed, loops, loop_face = [], [], [], []
    for number, oriented in enumerate(members(face_numbers)):
        face, is_flipped = as_face(oriented.Oriented(TopAbs_FORWARD)), _is_reversed(oriented)
        record, is_opposed = surface_of(face)
        surfaces.append(record)
        face_reversed.append(is_flipped != is_opposed)
        for loop in edges.loops_of(face):
            loops.append([(edge, not way) for edge, way in loop[::-1]] if is_flipped else loop)
            loop_face.append(number)

    uses = index([use for loop in loops for use in loop]).reshape(-1, 2)
    topology = Topology.from_loops(
        vertex_count=len(edges.points),
        edge_vertices=index(edges.ends).reshape(-1, 2),
        edge_is_straight=packed.are(None, Line),
        edge=uses[:, 0],
        forward=uses[:, 1] > 0,
        loop_start=starts([len(loop) for loop in loops]),
        loop_face=index(loop_face),
        face_count=len(surfaces),
    )
    topology = replace(topology, edge_is_degenerate=np.array([own for _, own in edges.all], bool))
    return Tables(
        _with_shells(topology, part, face_numbers),
        edges.points,
        packed,
        floats([span for _, span in curves]).reshape(-1, 2),
        Packed.of_records(surfaces),
        np.array(face_reversed, bool),
    )


class _Edges:
    def __init__(self, part: Native) -> None:
        self._numbers, vertices = numbered(part, TopAbs_EDGE), numbered(part, TopAbs_VERTEX)
        edges = [as_edge(edge) for edge in members(self._numbers)]
        # Each with whether it is only a pole of its face.
        self.all = [(edge, BRep_Tool.Degenerated_s(edge)) for edge in edges]
        self.points = vertex_points(vertices)
        self.ends = [
            [
                vertices.FindIndex(end(edge)) - 1
                for end in (TopExp.FirstVertex_s, TopExp.LastVertex_s)
            ]
            for edge in edges
        ]
        if any(NONE in pair for pair in self.ends):
            raise ValueError("it has an edge without an end")

    def lack_curves(self) -> bool:
        """Whether an edge is given only on a surface."""
        curves = (BRep_Tool.Curve_s(edge, 0.0, 0.0) for edge, is_pole in self.all if not is_pole)
        return any(curve is None for curve in curves)

    def loops_of(self, face: Native) -> list[list[Use]]:
        """The outer one first, and without poles."""
        wires = list(explore(face, TopAbs_WIRE))
        if len(wires) > 1:
            outer = BRepTools.OuterWire_s(face)
            wires.sort(key=lambda wire: not wire.IsSame(outer))
        return [loop for wire in wires if (loop := self._loop(wire, face))]

    def _loop(self, wire: Native, face: Native) -> list[Use]:
        stored = self._uses(list(explore(wire, TopAbs_EDGE)))
        # A vertex that is passed twice leaves a choice, which only the face's parameters settle.
        if len({self.ends[edge][way] for edge, way in stored}) == len(stored):
            for loop in (stored, stored[::-1]):
                pairs = zip(loop, loop[1:] + loop[:1], strict=True)
                if all(self.ends[a][way] == self.ends[b][not on] for (a, way), (b, on) in pairs):
                    return loop
        walked, walker = [], BRepTools_WireExplorer(as_wire(wire), face)
        while walker.More():
            walked += self._uses([walker.Current()])
            walker.Next()
        # The walker gives up at a gap, and then the stored order is the best there is.
        return walked if len(walked) == len(stored) else stored

    def _uses(self, edges: list[Native]) -> list[Use]:
        """Of those that limit their face, rather than only lying on it."""
        found = ((self._numbers.FindIndex(edge) - 1, edge.Orientation().value) for edge in edges)
        return [(edge, not way) for edge, way in found if way < 2 and not self.all[edge][1]]


def _is_reversed(shape: Native) -> bool:
    return bool(shape.Orientation() == TopAbs_REVERSED)


def _with_shells(topology: Topology, part: Native, faces: Native) -> Topology:
    face_shell = np.full(topology.face_count, NONE, np.int32)
    shell_solid: list[int] = []
    solid_outer: list[int] = []
    groups = [(list(explore(solid, TopAbs_SHELL)), True) for solid in explore(part, TopAbs_SOLID)]
    for shells, is_solid in (*groups, (explore(part, TopAbs_SHELL, TopAbs_SOLID), False)):
        first = len(shell_solid)
        for shell in shells:
            if own := [faces.FindIndex(face) - 1 for face in explore(shell, TopAbs_FACE)]:
                face_shell[own] = len(shell_solid)
                shell_solid.append(len(solid_outer) if is_solid else NONE)
        if is_solid and len(shell_solid) > first:
            solid_outer.append(first)  # for now: which is the outer one shows once they are meshed
    return replace(
        topology,
        face_shell=face_shell,
        shell_solid=index(shell_solid),
        solid_outer=index(solid_outer),
    )
