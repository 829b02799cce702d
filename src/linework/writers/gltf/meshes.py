"""Triangles and lines as primitives, with their arrays in one buffer."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, Floats, Ints
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.geometry.vectors import cross, unit
from linework.writers.gltf.geometry import Y_UP, Json, Space
from linework.writers.gltf.tables import JsonTables

# glTF's names for these are numbers from OpenGL.
LINES, TRIANGLES = 1, 4
UNSIGNED_INT, FLOAT = 5125, 5126
VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963


class MeshWriter:
    def __init__(self, tables: JsonTables) -> None:
        self._tables = tables
        self.buffer = bytearray()

    def triangles(self, mesh: Tessellation, chosen: Bools, space: Space) -> Json | None:
        triangles = mesh.triangles[chosen]
        if not len(triangles):
            return None
        if mesh.normals is None:  # viewers then shade each triangle flat
            return self._primitive(TRIANGLES, mesh.points, triangles, space)

        a, b, c = (mesh.points[corner] for corner in triangles.T)
        normals = mesh.normals[chosen].astype(np.float64)
        for spare in (unit(cross(b - a, c - a))[:, None], Y_UP[0]):  # a cone's tip has none
            normals = np.where(normals.any(axis=2, keepdims=True), normals, spare)
        corners = np.column_stack([triangles.ravel(), normals.reshape(-1, 3)])
        vertices, indices = np.unique(corners, axis=0, return_inverse=True)
        points = mesh.points[vertices[:, 0].astype(np.intp)]
        primitive = self._primitive(TRIANGLES, points, indices, space)
        primitive["attributes"]["NORMAL"] = self._vectors(unit(vertices[:, 1:]) @ Y_UP.T)
        return primitive

    def wires(self, mesh: Tessellation, space: Space) -> Json | None:
        edge = np.repeat(np.arange(len(mesh.edge_kind)), np.diff(mesh.edge_start))
        rows = np.flatnonzero((edge[:-1] == edge[1:]) & (mesh.edge_kind[edge[1:]] == EdgeKind.WIRE))
        lines = mesh.edge_points[np.column_stack([rows, rows + 1])]
        return self._primitive(LINES, mesh.points, lines, space) if len(lines) else None

    def _primitive(self, mode: int, points: Floats, cells: Ints, space: Space) -> Json:
        used, indices = np.unique(cells.ravel(), return_inverse=True)
        fields = {"componentType": UNSIGNED_INT, "type": "SCALAR"}
        return {
            "attributes": {"POSITION": self._vectors(space.point(points[used]))},
            "indices": self._accessor(indices.astype("<u4"), INDEX_BUFFER, fields),
            "mode": mode,
        }

    def _vectors(self, vectors: Floats) -> int:
        array = vectors.astype("<f4")
        bounds = {"min": array.min(axis=0).tolist(), "max": array.max(axis=0).tolist()}
        return self._accessor(
            array, VERTEX_BUFFER, {"componentType": FLOAT, "type": "VEC3"} | bounds
        )

    def _accessor(self, array: NDArray[Any], target: int, fields: Json) -> int:
        view = {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": array.nbytes}
        self.buffer += array.tobytes()
        index = self._tables.add("bufferViews", view | {"target": target})
        return self._tables.add("accessors", {"bufferView": index, "count": len(array)} | fields)
