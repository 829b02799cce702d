"""A mesh's primitives as triangles and lines, in the pose in which the file stores them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from itertools import count

import numpy as np

from linework.arrays import Floats, Rows
from linework.readers.gltf.accessors import Primitive, read_floats
from linework.readers.gltf.colors import material_color
from linework.readers.gltf.document import GltfDocument
from linework.readers.gltf.hierarchy import Hierarchy
from linework.readers.gltf.space import to_point, to_transform
from linework.readers.gltf.values import GltfError, Value


class Mode(IntEnum):
    POINTS = 0
    LINES = 1
    LINE_LOOP = 2
    LINE_STRIP = 3
    TRIANGLES = 4
    TRIANGLE_STRIP = 5
    TRIANGLE_FAN = 6


CORNERS = {Mode.LINES: 2, Mode.TRIANGLES: 3}  # of each cell, where cells share none


@dataclass(frozen=True, eq=False)
class PrimitiveMesh:
    """One primitive."""

    points: Floats  # (p, 3) in our units and axes
    cells: Rows  # (n, 3) triangles or (n, 2) lines
    color: str | None
    is_compressed: bool


class PrimitiveReader:
    """Reads primitives, and counts their triangles against the limit before it does."""

    def __init__(self, document: GltfDocument, hierarchy: Hierarchy) -> None:
        self._document, self._hierarchy = document, hierarchy
        self._triangles = 0

    def read(self, mesh: Value, node: Value) -> list[PrimitiveMesh]:
        """In the coordinates of `node` or, if that has a skin, of the world."""
        weights = (node["weights"] or mesh["weights"]).numbers(-1, default=[])
        joints = self._joints(node["skin"]) if node["skin"] else None
        meshes = []
        for primitive in mesh["primitives"]:
            mode = primitive["mode"].count(Mode.TRIANGLES)
            if mode > max(Mode):
                raise primitive["mode"].unexpected(f"from 0 to {max(Mode):d}")
            if mode == Mode.POINTS:
                self._document.warn(f"{primitive.place} is a cloud of points, and is left out")
            elif primitive["attributes"]["POSITION"]:
                meshes.append(self._decode(primitive, Mode(mode), weights, joints))
        return [found for found in meshes if len(found.cells)]

    def _decode(
        self, primitive: Value, mode: Mode, weights: Floats, joints: Floats | None
    ) -> PrimitiveMesh:
        document = self._document
        counted = primitive["indices"] or primitive["attributes"]["POSITION"]
        corners = counted.follow(document.root["accessors"])["count"].count()
        self._triangles += corners // 3 if mode == Mode.TRIANGLES else corners
        where = f"{document.path}, {primitive.place}"
        document.options.limits.check("triangles", self._triangles, where)

        data = Primitive(document, primitive)
        indices = data.indices()
        points = data.attribute("POSITION", "VEC3", used=indices)
        if indices is None:
            indices = np.arange(len(points))
        if indices.max(initial=-1) >= len(points):
            raise primitive.error(f"uses vertex {indices.max()}, but there are {len(points)}")
        for weight, target in zip(weights, primitive["targets"], strict=False):
            if weight and target["POSITION"]:
                shift = read_floats(document, target["POSITION"], "VEC3", used=indices)
                points += weight * _one_each(shift, points, target)
        points = to_point(points)
        if joints is not None:
            points = _skinned(points, joints, data, primitive["attributes"])
        if data.is_compressed:  # Draco gives triangles, whatever they were made from
            mode = Mode.TRIANGLES
        if spare := len(indices) % CORNERS.get(mode, 1):
            document.warn(f"{primitive.place} has {spare} corners too many, which are left out")
        cells = _cells(indices[: len(indices) - spare], mode)
        try:
            color = self._color(primitive, data)
        except GltfError as error:
            document.warn(f"{error.fault}, so that colour is left out")
            color = None
        return PrimitiveMesh(points, cells, color, data.is_compressed)

    def _color(self, primitive: Value, data: Primitive) -> str | None:
        material, tint = primitive["material"], None
        if material:
            material = material.follow(self._document.root["materials"])
        if primitive["attributes"]["COLOR_0"]:
            colors = data.attribute("COLOR_0", "VEC3", "VEC4")
            tint = colors[:, :3].mean(axis=0) if len(colors) else None
        return material_color(material, tint)

    def _joints(self, reference: Value) -> Floats:
        """(j, 4, 4): where each joint takes the points that are bound to it."""
        skin, hierarchy = reference.follow(self._document.root["skins"]), self._hierarchy
        nodes = [joint.index_in(hierarchy.nodes) for joint in skin["joints"]]
        poses = np.array([hierarchy.world(node) for node in nodes]).reshape(-1, 4, 4)
        if not (stored := skin["inverseBindMatrices"]):
            return poses
        binds = read_floats(self._document, stored, "MAT4").reshape(-1, 4, 4).transpose(0, 2, 1)
        if len(binds) < len(poses):
            raise stored.error(f"has {len(binds)} matrices for {len(poses)} joints")
        return poses @ to_transform(binds[: len(poses)])


def _skinned(points: Floats, joints: Floats, data: Primitive, attributes: Value) -> Floats:
    moved, total = np.zeros_like(points), np.zeros((len(points), 1))
    for number in count():
        names = f"JOINTS_{number}", f"WEIGHTS_{number}"
        if not attributes[names[0]]:
            break
        rows, weights = (_one_each(data.attribute(n, "VEC4"), points, attributes) for n in names)
        rows[weights == 0] = 0
        if ((rows < 0) | (rows >= len(joints))).any():
            raise attributes[names[0]].error(f"names a joint beyond the skin's {len(joints)}")
        for row, weight in zip(rows.astype(np.intp).T, weights.T[:, :, None], strict=True):
            matrix = joints[row]
            moved += weight * (
                np.einsum("nij,nj->ni", matrix[:, :3, :3], points) + matrix[:, :3, 3]
            )
            total += weight
    # Quantised weights do not quite add up to one.
    return np.divide(moved, total, out=points.copy(), where=total > 0)


def _one_each(values: Floats, points: Floats, owner: Value) -> Floats:
    if len(values) != len(points):
        raise owner.error(f"has {len(values)} values for {len(points)} vertices")
    return values


def _cells(indices: Rows, mode: Mode) -> Rows:
    if mode in CORNERS:
        return indices.reshape(-1, CORNERS[mode])
    if mode == Mode.LINE_LOOP:
        return np.column_stack([indices, np.roll(indices, -1)])
    if mode == Mode.LINE_STRIP:
        return np.column_stack([indices[:-1], indices[1:]])
    triangles = np.column_stack([indices[:-2], indices[1:-1], indices[2:]])
    if mode == Mode.TRIANGLE_FAN:
        triangles[:, 0] = indices[:1]
    else:  # every other triangle of a strip runs the other way round
        triangles[1::2] = triangles[1::2, [0, 2, 1]]
    return triangles
