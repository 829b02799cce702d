"""The tables of KITTYCAD_boundary_representation, in its current form."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np

from linework.arrays import Ints
from linework.brep.model import Model
from linework.geometry import Line, NurbsCurve, Surface
from linework.writers.gltf.geometry import Json, Space


class JsonTables(defaultdict[str, list[Any]]):
    """Lists by name. Only those that have items exist, as glTF allows no empty list."""

    def __init__(self) -> None:
        super().__init__(list)

    def add(self, table: str, item: Any) -> int:
        self[table].append(item)
        return len(self[table]) - 1


def solids_of(model: Model) -> list[list[Ints]]:
    """The faces of each shell of each solid, the outer shell first.

    Faces that bound no solid make one more, since the format calls an open sheet a solid too.
    """
    topology = model.topology
    solids: list[list[Ints]] = []
    for solid, outer in enumerate(topology.solid_outer):
        shells = sorted(np.flatnonzero(topology.shell_solid == solid), key=lambda s: s != outer)
        solids.append([np.flatnonzero(topology.face_shell == shell) for shell in shells])
    is_loose = np.append(topology.shell_solid, -1)[topology.face_shell] < 0
    if is_loose.any():
        shells = np.unique(topology.face_shell[is_loose]).tolist()
        solids.append([np.flatnonzero(topology.face_shell == shell) for shell in shells])
    return solids


class SolidWriter:
    """Adds one model's solids to the tables, and each edge, vertex and surface once."""

    def __init__(self, tables: JsonTables, model: Model, space: Space) -> None:
        self._tables, self._model, self._space = tables, model, space
        self._edge, self._vertex = cache(self._add_edge), cache(self._add_vertex)
        self._surface = cache(self._add_surface)

    def add_solid(self, shells: list[Ints]) -> int:
        items = [{"faces": [[self._add_face(f), 1] for f in faces.tolist()]} for faces in shells]
        references = [[self._tables.add("shells", item), 1] for item in items]
        return self._tables.add("solids", {"shells": references})

    def _add_face(self, face: int) -> int:
        model, topology = self._model, self._model.topology
        sign = -1 if model.face_reversed[face] else 1
        item: Json = {"surface": [self._surface(model.surfaces[face]), sign]}
        for loop in topology.loops_of(face):
            uses = zip(topology.edge[loop].tolist(), topology.forward[loop], strict=True)
            edges = [[self._edge(edge), 1 if forward else -1] for edge, forward in uses]
            item.setdefault("loops", []).append([self._tables.add("loops", {"edges": edges}), 1])
        return self._tables.add("faces", item)

    def _add_edge(self, edge: int) -> int:
        model = self._model
        start, end = model.topology.edge_vertices[edge].tolist()
        curve, (first, last) = model.curves[edge], model.spans[edge].tolist()
        if curve is None and len(points := model.polyline(edge)) > 2:
            first, last = 0, len(points) - 1
            curve = NurbsCurve(1, [first, *range(len(points)), last], points)
        if curve is None or isinstance(curve, Line):
            item, (first, last) = self._space.line(model.points[start], model.points[end])
        else:
            item = self._space.curve(curve, (min(first, last), max(first, last)))
        fields = {
            "curve": [self._tables.add("curves3D", item), 1 if first <= last else -1],
            "start": self._vertex(start),
            "end": self._vertex(end),
            "t": sorted([first, last]),
        }
        return self._tables.add("edges", fields | ({"closed": True} if start == end else {}))

    def _add_vertex(self, vertex: int) -> int:
        return self._tables.add("vertices", self._space.point(self._model.points[vertex]).tolist())

    def _add_surface(self, surface: Surface) -> int:
        return self._tables.add("surfaces", self._space.surface(surface))
