"""Helpers over OCP (OpenCascade's Python binding), and names that differ between OCP 7 and 8."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator

from linework.arrays import Floats

try:
    from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher as ShapeMap
    from OCP.collections import Sequence_TDF_Label as LabelSequence
except ImportError:
    from OCP.TDF import TDF_LabelSequence as LabelSequence
    from OCP.TopTools import TopTools_IndexedMapOfShape as ShapeMap

__all__ = ["LabelSequence", "ShapeMap"]

Native: TypeAlias = Any  # any object of OpenCascade's; OCP has no type stubs

as_vertex, as_edge, as_wire, as_face, as_shell = (
    getattr(TopoDS, f"{kind}_s", None) or getattr(TopoDS, kind)
    for kind in ("Vertex", "Edge", "Wire", "Face", "Shell")
)


def explore(shape: Native, kind: Native, *outside: Native) -> Iterator[Native]:
    """Each use of a sub-shape of this kind, but for those within one of the kind `outside`."""
    explorer = TopExp_Explorer(shape, kind, *outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def children(shape: Native) -> Iterator[Native]:
    """The shapes directly within a shape, with its location and orientation applied."""
    iterator = TopoDS_Iterator(shape)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def numbered(shape: Native, kind: Native) -> Native:
    """The distinct sub-shapes of a kind, as a map that numbers them from 1."""
    found = ShapeMap()
    TopExp.MapShapes_s(shape, kind, found)
    return found


def members(shapes: Native) -> list[Native]:
    """The contents of a `ShapeMap`, in order."""
    return [shapes.FindKey(number + 1) for number in range(shapes.Extent())]


def compound(shapes: list[Native]) -> Native:
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def unplaced(shape: Native) -> Native:
    return shape.Located(TopLoc_Location())


def matrix_of(location: Native) -> Floats | None:
    if location.IsIdentity():
        return None
    matrix, move = np.eye(4), location.Transformation()
    matrix[:3] = [[move.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return matrix


def vertex_points(vertices: Native) -> Floats:
    """Where the vertices of a `ShapeMap` are."""
    points = [BRep_Tool.Pnt_s(as_vertex(vertex)).Coord() for vertex in members(vertices)]
    return np.array(points).reshape(-1, 3)
