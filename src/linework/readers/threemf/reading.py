"""3MF: a zip of XML models, with units, colours and instances."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from linework.arrays import Floats, Rows
from linework.errors import LineworkError, LineworkWarning
from linework.readers.archive import AGAIN, Archive, plain
from linework.readers.mesh.bodies import Group
from linework.readers.mesh.rows import used_points
from linework.readers.options import ReadOptions
from linework.readers.threemf.model_part import ModelPart, Object, ObjectReference
from linework.readers.threemf.slicers import NEGATIVE, NO_PART, Settings, Volume, read_settings
from linework.readers.threemf.volumes import volume_bodies
from linework.scene import Node

RELATIONSHIPS = "_rels/.rels"
USUAL_MODEL = "3d/3dmodel.model"


def read(path: Path, options: ReadOptions) -> list[Node]:
    package = _Package(Archive(path, options, "3MF"), options)
    return [node for use in package.root.build for node in package.instance(package.root, use, 1)]


class _Package:
    def __init__(self, archive: Archive, options: ReadOptions) -> None:
        self._archive, self._options = archive, options
        self._models: dict[str, ModelPart] = {}
        self._nodes: dict[tuple[ModelPart, str], Node | None] = {}  # None while it is being made
        self._triangles = 0
        self.root = self._model(_root_name(archive), str(archive.path))
        self._settings = read_settings(archive)

    def instance(self, model: ModelPart, use: ObjectReference, depth: int) -> list[Node]:
        self._options.limits.check("depth", depth, use.place)
        if use.model is not None:
            model = self._model(use.model, use.place)
        if use.object_id not in model.objects:
            raise LineworkError(f"{use.place}: there is no object {use.object_id}; {AGAIN}")
        key = model, use.object_id
        if key not in self._nodes:
            self._nodes[key] = None
            self._nodes[key] = self._node(model, use.object_id, depth)
        node = self._nodes[key]
        if node is None:
            raise LineworkError(
                f"{use.place}: object {use.object_id} contains itself; break the cycle"
            )
        return [replace(node, matrix=use.matrix)] if node.shape or node.children else []

    def _model(self, name: str, place: str) -> ModelPart:
        if name not in self._archive:
            raise LineworkError(f"{place}: the archive has no model {name!r}; {AGAIN}")
        if (key := plain(name)) not in self._models:
            with self._archive.open(name) as stream:
                self._models[key] = ModelPart(stream, self._archive.place(name))
            self._triangles += sum(len(o.corners) // 3 for o in self._models[key].objects.values())
            self._options.limits.check("triangles", self._triangles, self._archive.path)
        return self._models[key]

    def _node(self, model: ModelPart, object_id: str, depth: int) -> Node:
        item, where = model.objects[object_id], f"{model.where}, object {object_id}"
        settings = self._settings.get(object_id, Settings()) if model is self.root else Settings()
        points, triangles = _mesh(item, where)
        group = Group(color=model.color_of(item))
        bodies = volume_bodies(
            points * model.unit, triangles, settings.volumes, group, self._options
        )
        volumes = settings.of_components([use.object_id for use in item.components])
        for use, volume in zip(item.components, volumes, strict=True):
            bodies += [(node, volume) for node in self.instance(model, use, depth + 1)]

        parts = [self._as_volume(node, volume, where) for node, volume in bodies]
        node = Node(children=parts)
        if parts and not item.components and (len(parts) == 1 or {p.name for p in parts} == {"0"}):
            # A mesh of one piece is the object itself.
            first, *others = sorted(parts, key=lambda part: part.is_invisible)
            node = replace(first, children=others)
        node.name, node.nickname = item.name, settings.name or node.nickname
        node.is_invisible |= not item.is_part and not self._options.invisible
        return node

    def _as_volume(self, node: Node, volume: Volume, where: str) -> Node:
        is_left_out = volume.kind in NO_PART and not self._options.invisible
        if is_left_out and volume.kind in NEGATIVE:
            warnings.warn(
                f"{where}: the negative volume {f'{volume.name!r} ' if volume.name else ''}is left "
                "out and not subtracted; to see the cut, export the object from the slicer as STL",
                LineworkWarning,
                stacklevel=2,
            )
        is_invisible = node.is_invisible or is_left_out
        return replace(node, nickname=volume.name or node.nickname, is_invisible=is_invisible)


def _root_name(archive: Archive) -> str:
    with suppress(LineworkError):  # without its relationships, the usual name is still worth a try
        for item in archive.xml(RELATIONSHIPS).iter():
            if item.get("Type", "").endswith("/3dmodel"):
                return item.get("Target", "")
    return USUAL_MODEL


def _mesh(item: Object, where: str) -> tuple[Floats, Rows]:
    points = np.array(item.coordinates, np.float64).reshape(-1, 3)
    corners = np.array(item.corners, np.int64)
    for bad in np.flatnonzero((corners < 0) | (corners >= len(points)))[:1]:
        raise LineworkError(
            f"{where}, triangle {bad // 3}: it uses vertex {corners[bad]}, "
            f"but there are {len(points)}, counted from 0; {AGAIN}"
        )

    def fault(row: int, message: str) -> LineworkError:
        return LineworkError(f"{where}, vertex {row}: {message}")

    return used_points(points, corners, fault), corners.reshape(-1, 3)
