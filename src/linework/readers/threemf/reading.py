"""3MF: a zip of XML models, with units, colours and instances."""

from __future__ import annotations

import io
import lzma
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from linework.errors import LineworkError
from linework.readers.content import read_bytes
from linework.readers.mesh.bodies import Group, surface_nodes
from linework.readers.mesh.rows import check_points
from linework.readers.options import ReadOptions
from linework.readers.threemf.model_part import AGAIN, ModelPart, Object, ObjectReference
from linework.scene import Node

RELATIONSHIPS = "_rels/.rels"
USUAL_MODEL = "3d/3dmodel.model"

# What zipfile raises for a damaged archive, an encrypted one, or an unknown compression.
_ZIP_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError),
)


def read(path: Path, options: ReadOptions) -> list[Node]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path, options)))
    except _ZIP_FAULTS:
        raise LineworkError(
            f"{path}: this is not a whole zip archive, as 3MF must be; export or download it again"
        ) from None
    package = _Package(archive, path, options)
    root = package.model(package.root_name(), str(path))
    return [node for use in root.build for node in package.instance(root, use, 1)]


class _Package:
    """Names are looked up in the archive alone, so none can lead out of it."""

    def __init__(self, archive: zipfile.ZipFile, path: Path, options: ReadOptions) -> None:
        self._archive, self._path, self._options = archive, path, options
        self._entries = {_plain(entry.filename): entry for entry in archive.infolist()}
        self._models: dict[str, ModelPart] = {}
        self._nodes: dict[tuple[ModelPart, str], Node | None] = {}  # None while it is being made
        self._unpacked = self._triangles = 0

    def root_name(self) -> str:
        targets = []

        def note(_: str, attributes: dict[str, str]) -> None:
            if attributes.get("Type", "").endswith("/3dmodel"):
                targets.append(attributes.get("Target", ""))

        if RELATIONSHIPS in self._entries:
            parser = expat.ParserCreate()
            parser.StartElementHandler = note
            entry = self._counted(RELATIONSHIPS)
            # Without it, the usual name is still worth a try.
            with suppress(expat.ExpatError, LookupError, *_ZIP_FAULTS):
                parser.ParseFile(self._archive.open(entry))
        return targets[0] if targets else USUAL_MODEL

    def model(self, name: str, place: str) -> ModelPart:
        key = _plain(name)
        if key not in self._entries:
            raise LineworkError(f"{place}: the archive has no model {name!r}; {AGAIN}")
        if key not in self._models:
            entry = self._counted(key)
            where = f"{self._path}, {entry.filename}"
            try:
                with self._archive.open(entry) as stream:
                    self._models[key] = ModelPart(stream, where)
            except _ZIP_FAULTS as error:
                raise LineworkError(f"{where}: cannot be unpacked ({error}); {AGAIN}") from None
            self._triangles += sum(len(o.corners) // 3 for o in self._models[key].objects.values())
            self._options.limits.check("triangles", self._triangles, self._path)
        return self._models[key]

    def instance(self, model: ModelPart, use: ObjectReference, depth: int) -> list[Node]:
        self._options.limits.check("depth", depth, use.place)
        if use.model is not None:
            model = self.model(use.model, use.place)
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

    def _node(self, model: ModelPart, object_id: str, depth: int) -> Node:
        item = model.objects[object_id]
        parts = self._mesh(model, item, f"{model.where}, object {object_id}")
        if len(parts) == 1 and not item.components:
            return replace(parts[0], name=item.name)
        for use in item.components:
            parts += self.instance(model, use, depth + 1)
        return Node(item.name, children=parts)

    def _mesh(self, model: ModelPart, item: Object, where: str) -> list[Node]:
        points = np.array(item.coordinates, np.float64).reshape(-1, 3)
        check_points(points, lambda row, why: LineworkError(f"{where}, vertex {row}: {why}"))
        corners = np.array(item.corners, np.int64)
        for bad in np.flatnonzero((corners < 0) | (corners >= len(points)))[:1]:
            raise LineworkError(
                f"{where}, triangle {bad // 3}: it uses vertex {corners[bad]}, "
                f"but there are {len(points)}, counted from 0; {AGAIN}"
            )
        group = Group(color=model.color_of(item))
        return surface_nodes(points * model.unit, corners.reshape(-1, 3), group, self._options)

    def _counted(self, key: str) -> zipfile.ZipInfo:
        """The entry, counted against the limit. zipfile never reads past its stated size."""
        self._unpacked += self._entries[key].file_size
        self._options.limits.check("unpacked", self._unpacked, self._path)
        return self._entries[key]


def _plain(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()
