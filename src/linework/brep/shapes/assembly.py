"""Builds the `Model` of a shape that has none: a compound, a sub-shape, or an edited shape.

Its elements are copied from their own models with their locations applied, and so are their
triangles, so a part looks the same alone as in its whole.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Ints, compacted, groups, index, starts
from linework.brep.model import Model
from linework.brep.shapes.instance import Instance, ShapeMap
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.payload import Kind
from linework.brep.tessellate.face_surfaces import with_surfaces
from linework.brep.tessellate.joints import edge_kinds
from linework.brep.tessellate.mesher import normals_of
from linework.brep.tessellate.walls.refine import refine_walls
from linework.brep.tessellate.whole import complete
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.brep.topology.collector import Collector, Use
from linework.brep.topology.tables import Tables
from linework.geometry import Ellipse
from linework.geometry.vectors import transform, unit


class _Source:
    """One model at one location. Its points start at row `offset` of the assembly's."""

    def __init__(self, model: Model, location: Location, offset: int) -> None:
        self.model, self.mesh, self.offset = model, model.tessellation, offset
        self.normals = normals_of(self.mesh)
        self.matrix, self.mirrors = location.matrix, location.mirrors
        self.face_triangles = groups(self.mesh.triangle_face, len(self.mesh.face_is_cap))


def assemble(shape: Instance) -> Model:
    return _Assembly(shape).model()


class _Assembly:
    def __init__(self, shape: Instance) -> None:
        self.sources: list[_Source] = []
        self._source = cache(self._new_source)
        self.collector = Collector()
        self.solids, self.shells, self.faces, self.edges, self.vertices = (
            ShapeMap(shape.explore(kind))
            for kind in (Kind.SOLID, Kind.SHELL, Kind.FACE, Kind.EDGE, Kind.VERTEX)
        )

    def model(self) -> Model:
        for vertex in self.vertices:
            self.collector.vertex(vertex.point)
        for edge in self.edges:
            self._add_edge(edge)
        for face in self.faces:
            self._add_face(face)
        for shell in self.shells:
            self.collector.shell(map(self.faces.number, shell.children()))
        for solid in self.solids:
            if shells := solid.children():
                self.collector.solid([self.shells.number(shell) for shell in shells])
        mesh = self._copied_tessellation()
        tables = self.collector.tables(mesh)
        mesh = complete(tables, replace(mesh, edge_vertices=tables.topology.edge_vertices))
        mesh = replace(mesh, edge_kind=self._edge_kinds(tables, mesh))
        if all(source.mesh.normals is None for source in self.sources):
            mesh = replace(mesh, normals=None)
        points, rows = compacted(mesh.points, np.append(mesh.triangles, mesh.edge_points))
        triangles, edge_points = np.split(rows, [mesh.triangles.size])
        mesh = replace(
            mesh, points=points, triangles=triangles.reshape(-1, 3), edge_points=edge_points
        )
        mesh = with_surfaces(mesh, tables.surfaces)
        if any(solid.payload.is_edited for solid in self.solids):
            mesh = refine_walls(tables, mesh)  # a new void may leave a thin wall
        return Model(tables, mesh)

    def _new_source(self, model: Model, location: Location) -> _Source:
        last = self.sources[-1] if self.sources else None
        self.sources.append(
            _Source(model, location, last.offset + len(last.mesh.points) if last else 0)
        )
        return self.sources[-1]

    def _origin(self, shape: Instance) -> tuple[_Source, int]:
        assert shape.payload.family is not None
        return self._source(shape.payload.family.model, shape.location), shape.payload.element[1]

    def _add_edge(self, edge: Instance) -> None:
        source, number = self._origin(edge)
        curve, span = source.model.curves[number], np.array(edge.span)
        if curve and not edge.location.is_identity:
            start = transform(source.matrix, curve.evaluate(span[0]))
            curve = curve.transformed(source.matrix)
            if isinstance(curve, Ellipse):
                span += curve.invert(start) - span[0]
        given = {v.orientation: v for v in edge.oriented(Orientation.FORWARD).children()}
        own = transform(
            source.matrix, source.model.points[source.model.topology.edge_vertices[number]]
        )
        first, last = (
            self.vertices.number(given[end]) if end in given else self.collector.vertex(point)
            for end, point in zip((Orientation.FORWARD, Orientation.REVERSED), own, strict=True)
        )
        self.collector.edge(first, last, curve, span)

    def _add_face(self, face: Instance) -> None:
        source, _ = self._origin(face)
        face = face if face.orientation.is_boundary else face.oriented(Orientation.FORWARD)
        loops: list[list[Use]] = []
        for wire in face.children():
            uses = [
                (
                    self.edges.number(edge),
                    (edge.orientation is Orientation.FORWARD) != source.mirrors,
                )
                for edge in wire.children()
                if edge.orientation.is_boundary
            ]
            loops.append(
                uses[::-1] if (wire.orientation is Orientation.REVERSED) != source.mirrors else uses
            )
        surface = face.surface
        if surface and not face.location.is_identity:
            surface = surface.transformed(source.matrix)
        self.collector.face(surface, loops, face.orientation is Orientation.REVERSED)

    def _copied_tessellation(self) -> Tessellation:
        """Every edge's polyline, and the triangles of every face that has not been edited."""
        triangles, normals = [np.empty((0, 3), np.int32)], [np.empty((0, 3, 3), np.float32)]
        for face in self.faces:
            source, number = self._origin(face)
            rows = source.face_triangles[number][: 0 if face.payload.is_edited else None]
            turned = (face.orientation is Orientation.REVERSED) != source.model.face_reversed[
                number
            ]
            order = slice(None, None, -1 if turned != source.mirrors else 1)
            triangles.append(source.mesh.triangles[rows, order] + source.offset)
            moved = unit(source.normals[rows, order] @ np.linalg.inv(source.matrix[:3, :3]))
            normals.append((-moved if turned else moved).astype(np.float32))

        runs: list[Ints] = []
        kinds, curved, conics = [], [], np.empty((len(self.edges), 3, 3))
        for row, (source, number) in enumerate(map(self._origin, self.edges)):
            mesh = source.mesh
            runs.append(
                mesh.edge_points[mesh.edge_start[number] : mesh.edge_start[number + 1]]
                + source.offset
            )
            kinds.append(mesh.edge_kind[number])
            curved.append(mesh.edge_is_curved[number])
            conics[row] = mesh.edge_conic[number] @ source.matrix[:3, :3].T
            conics[row, 0] += source.matrix[:3, 3]

        clouds = [transform(source.matrix, source.mesh.points) for source in self.sources]
        errors = [s.mesh.tolerance * np.linalg.norm(s.matrix[:3, :3], 2) for s in self.sources]
        return Tessellation(
            points=np.concatenate([np.empty((0, 3)), *clouds]),
            triangles=np.concatenate(triangles),
            triangle_face=np.repeat(index(range(len(self.faces))), [len(t) for t in triangles[1:]]),
            normals=np.concatenate(normals),
            face_is_cap=np.zeros(len(self.faces), dtype=bool),
            edge_start=index(starts([len(run) for run in runs])),
            edge_points=np.concatenate([index([]), *runs]),
            edge_kind=np.array(kinds, dtype=np.uint8),
            edge_vertices=index([]),
            edge_is_curved=np.array(curved, dtype=bool),
            edge_conic=conics,
            tolerance=float(max(errors, default=0.0)),
        )

    @staticmethod
    def _edge_kinds(tables: Tables, mesh: Tessellation) -> NDArray[np.uint8]:
        """An edge that had two faces and still has keeps its kind. The others are classed anew."""
        joined = np.isin(mesh.edge_kind, [EdgeKind.SHARP, EdgeKind.TANGENT, EdgeKind.SEAM])
        return np.where(
            joined & (tables.topology.edge_uses == 2), mesh.edge_kind, edge_kinds(tables, mesh)
        )
