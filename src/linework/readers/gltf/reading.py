"""A document's nodes as a tree of bodies. What several nodes show is made once."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from linework.arrays import Floats
from linework.brep.notices import concerning
from linework.brep.tessellate.steps import TooFineError
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.errors import LineworkError
from linework.geometry.vectors import diagonal, transform
from linework.readers.gltf.boundary import Boundary
from linework.readers.gltf.colors import material_color
from linework.readers.gltf.document import BREP, GltfDocument
from linework.readers.gltf.hierarchy import Hierarchy
from linework.readers.gltf.meshes import mesh_bodies
from linework.readers.gltf.primitives import PrimitiveReader
from linework.readers.gltf.solids import build_solid
from linework.readers.gltf.tables import read_boundary
from linework.readers.gltf.values import GltfError, Value
from linework.readers.options import ReadOptions
from linework.scene import Node


def read(path: Path, options: ReadOptions) -> list[Node]:
    try:
        return _Reader(GltfDocument(path, options)).read()
    except GltfError as error:
        raise LineworkError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, document: GltfDocument) -> None:
        self._document, self._options, self._root = document, document.options, document.root
        self._hierarchy = Hierarchy(document)
        self._primitives = PrimitiveReader(document, self._hierarchy)
        self._solids = Value(self._root["extensions"][BREP].raw)["solids"]
        self._solid_bodies: dict[int, Node] = {}
        self._mesh_bodies: dict[Hashable, list[Node]] = {}

    def read(self) -> list[Node]:
        hierarchy = self._hierarchy
        shown = hierarchy.shown()
        self._read_solids(shown)
        nodes: dict[int, Node] = {}
        posed = []
        for index in shown:
            item = hierarchy.nodes.item(index)
            node = self._content(index)
            node.name = self._name(item)
            if item["skin"] and (node.shape or node.children):
                posed.append(node)  # its joints place it, and not its own transform
                node = Node(node.name)
            node.matrix = hierarchy.local[index]
            node.children += [nodes[child] for child in hierarchy.children[index] if child in nodes]
            if node.shape or node.children:
                nodes[index] = node
        return [nodes[index] for index in hierarchy.roots if index in nodes] + posed

    def _content(self, index: int) -> Node:
        """What a node shows by itself."""
        item = self._hierarchy.nodes.item(index)
        solid = self._solid_of(item)
        if solid in self._solid_bodies:
            bodies = [replace(self._solid_bodies[solid], color=self._solid_color(item))]
        else:
            if item["extensions"][BREP]["brep"]:
                self._use_oldest_form(item)
            bodies = self._read_mesh(item)
        node = replace(bodies[0], children=[]) if len(bodies) == 1 else Node(children=list(bodies))
        instances = self._hierarchy.instances(index) if bodies else None
        if instances is None:
            return node
        return Node(children=[replace(node, matrix=m) for m in instances if m[:3, :3].any()])

    def _read_mesh(self, item: Value) -> list[Node]:
        mesh = self._mesh_of(item)
        if not mesh:
            return []
        key = mesh.place, repr(item["weights"].raw), repr(item["skin"].raw)
        if key not in self._mesh_bodies:
            self._options.report(f"Reading {self._document.path.name}")
            primitives = self._primitives.read(mesh, item)
            try:
                self._mesh_bodies[key] = mesh_bodies(primitives, self._options)
            except LineworkError as error:
                raise mesh.error(f"is not sound ({error})") from None
        return self._mesh_bodies[key]

    def _read_solids(self, shown: list[int]) -> None:
        """Read them all before any is tessellated, as the tolerance depends on the whole."""
        users: dict[int, list[int]] = {}
        for index in shown:
            if (solid := self._solid_of(self._hierarchy.nodes.item(index))) is not None:
                users.setdefault(solid, []).append(index)
        boundaries: dict[int, Boundary] = {}
        for solid, nodes in users.items():
            try:
                boundaries[solid] = read_boundary(self._document, self._solids.item(solid))
            except GltfError as error:
                self._fall_back_to_mesh(solid, nodes, error.fault)
        if not boundaries:
            return

        placements = {solid: list(map(self._hierarchy.world, users[solid])) for solid in boundaries}
        corners = [
            transform(matrix, np.array(list(product(*boundary.box.T))))
            for solid, boundary in boundaries.items()
            for matrix in placements[solid]
        ]
        tolerance = self._options.tolerance or DEFAULT_TOLERANCE * diagonal(np.vstack(corners))
        for done, (solid, boundary) in enumerate(boundaries.items()):
            self._options.report(f"Tessellating {self._document.path.name}", done / len(boundaries))
            own_tolerance = tolerance / _magnification(placements[solid])
            place = f"{self._document.path}, solids[{solid}]"
            try:
                with concerning(place):
                    shape = build_solid(
                        boundary, own_tolerance, strict=self._has_mesh(users[solid])
                    )
            except TooFineError as error:
                raise LineworkError(f"{place}: {error}") from None
            except LineworkError as error:
                self._fall_back_to_mesh(solid, users[solid], str(error))
                continue
            self._solid_bodies[solid] = Node(shape=shape)
            if boundary.repaired:
                total = sum(map(len, boundary.shells))
                self._document.warn(
                    f"solids[{solid}] was not consistently oriented; "
                    f"repaired {len(boundary.repaired)} of its {total} faces"
                )

    def _fall_back_to_mesh(self, solid: int, nodes: list[int], fault: str) -> None:
        problem = f"has an unusable B-rep ({fault})"
        if not self._has_mesh(nodes):
            raise self._solids.item(solid).error(f"{problem} and no mesh", "export it with meshes")
        self._document.warn(f"solids[{solid}] {problem}, so its mesh is drawn instead")

    def _use_oldest_form(self, item: Value) -> None:
        problem = "has a B-rep in the oldest form, which linework does not read"
        if not self._mesh_of(item):
            raise item.error(f"{problem}, and no mesh")
        self._document.warn(f"{item.place} {problem}, so its mesh is drawn instead")

    def _has_mesh(self, nodes: list[int]) -> bool:
        return all(self._mesh_of(self._hierarchy.nodes.item(index)) for index in nodes)

    def _solid_of(self, item: Value) -> int | None:
        reference = item["extensions"][BREP]["solid"]
        return reference.index_in(self._solids) if reference else None

    def _described(self, item: Value) -> Value:
        """The solid, in any form, that a node shows; absent if it shows none."""
        if oldest := item["extensions"][BREP]["brep"]:
            return oldest.follow(self._root["extensions"][BREP]["breps"])
        solid = self._solid_of(item)
        return Value(None) if solid is None else self._solids.item(solid)

    def _mesh_of(self, item: Value) -> Value:
        meshes, reference = self._root["meshes"], item["mesh"]
        if reference and not self._described(item):
            return reference.follow(meshes)
        # A solid needs no mesh, so a reference that outlived the meshes is no fault.
        reference = reference or self._described(item)["mesh"]
        if reference and reference.count() < len(meshes):
            return reference.follow(meshes)
        return Value(None)

    def _name(self, item: Value) -> str:
        names = (owner["name"] for owner in (item, self._described(item), self._mesh_of(item)))
        return next((name.text() for name in names if name.text("")), "")

    def _solid_color(self, item: Value) -> str | None:
        """From its mesh or else from `extras`, which any program may fill in any way."""
        materials = self._root["materials"]
        references = [primitive["material"] for primitive in self._mesh_of(item)["primitives"]]
        references.append(_extra(self._described(item), "KITTYCAD", "material"))
        for reference in references:
            if type(reference.raw) is int and 0 <= reference.raw < len(materials):
                return material_color(reference.follow(materials))
        color = _extra(item, "linework", "color").raw
        return color if isinstance(color, str) and re.fullmatch("#[0-9a-f]{6}", color) else None


def _extra(owner: Value, *keys: str) -> Value:
    for key in ("extras", *keys):
        owner = owner[key] if isinstance(owner.raw, dict) else Value(None)
    return owner


def _magnification(matrices: list[Floats]) -> float:
    """The most by which any of them stretches a length."""
    return float(np.linalg.norm(np.array(matrices)[:, :3, :3], 2, axis=(1, 2)).max()) or 1.0
