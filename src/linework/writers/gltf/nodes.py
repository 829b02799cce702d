"""Bodies as a tree of nodes. Instances share their solid and their mesh."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from urllib.parse import unquote

import numpy as np

from linework.arrays import Floats
from linework.brep.model import Model
from linework.geometry.vectors import diagonal, length, unit
from linework.scene import Body, Scene
from linework.writers.gltf.geometry import Json, Space, to_transform
from linework.writers.gltf.meshes import MeshWriter
from linework.writers.gltf.tables import JsonTables, SolidWriter, solids_of

BREP = "KITTYCAD_boundary_representation"

# Meshes are single precision, so a mesh more than this many diagonals from its origin is recentred.
FAR = 10
# The cosine between two axes below which viewers, in single precision, see no shear.
SQUARE = 1e-6


@dataclass(frozen=True, eq=False)
class NodeContent:
    """What one node can show."""

    solid: int | None
    primitive: Json | None
    is_wires: bool = False


class NodeWriter:
    def __init__(self, *, with_meshes: bool) -> None:
        self.tables, self.brep = JsonTables(), JsonTables()
        self.meshes = MeshWriter(self.tables)
        self.roots: list[int] = []
        self._with_meshes = with_meshes
        self._parts, self._mesh = cache(self._add_parts), cache(self._add_mesh)
        self._material = cache(self._add_material)
        # By id: the list for a node's children, and the node's place in the world.
        self._parents: dict[str, tuple[list[int], Floats]] = {"": (self.roots, np.eye(4))}

    def add_scene(self, scene: Scene, *, time: float, explode: float) -> None:
        placed = zip(scene.bodies, scene.matrices(time, explode), strict=True)
        for body, matrix in sorted(placed, key=lambda pair: _tree_order(pair[0].id)):
            self._add_body(body, matrix)
        for node in self.tables["nodes"]:
            if not node["children"]:
                del node["children"]

    def _add_body(self, body: Body, matrix: Floats) -> None:
        space, parts = self._parts(body.shape.model)
        world = matrix.copy()
        world[:3, 3] += matrix[:3, :3] @ space.origin
        node = self._add_node(body.id, world)
        is_whole = sum(not part.is_wires for part in parts) <= 1
        for part in parts:
            if part.is_wires and len(parts) > 1:
                owner = self._add_child(node["children"], {"name": "wires"})
            else:
                owner = node if is_whole else self._add_child(node["children"], {})
            if part.primitive:
                owner["mesh"] = self._mesh(part, body.color)
            if part.solid is not None:
                owner["extensions"] = {BREP: {"solid": part.solid}}
                if part.primitive:
                    self.brep["solids"][part.solid].setdefault("mesh", owner["mesh"])
                elif body.color:
                    owner["extras"] = {"linework": {"color": body.color}}

    def _add_node(self, path: str, world: Floats | None = None) -> Json:
        """The node of a body or, without `world`, of an assembly. Missing ancestors are added."""
        above, _, step = path.rpartition("/")
        if above not in self._parents:
            self._add_node(above)
        siblings, parent_world = self._parents[above]
        local = np.eye(4) if world is None else to_transform(np.linalg.inv(parent_world) @ world)
        for matrix in _without_shear(local):
            node = self._add_child(siblings, {"name": unquote(step.partition("~")[0])})
            if (matrix != np.eye(4)).any():
                node["matrix"] = matrix.T.ravel().tolist()
            siblings = node["children"]
        self._parents[path] = siblings, parent_world if world is None else world
        return node

    def _add_child(self, siblings: list[int], fields: Json) -> Json:
        node: Json = fields | {"children": []}
        siblings.append(self.tables.add("nodes", node))
        return node

    def _add_parts(self, model: Model) -> tuple[Space, list[NodeContent]]:
        mesh = model.tessellation
        centre = mesh.points.mean(axis=0) if len(mesh.points) else np.zeros(3)
        space = Space(centre if length(centre) > FAR * diagonal(mesh.points) else np.zeros(3))
        parts = []
        if has_brep(model):
            writer = SolidWriter(self.brep, model, space)
            for shells in solids_of(model):
                chosen = np.isin(mesh.triangle_face, np.concatenate(shells))
                primitive = (
                    self.meshes.triangles(mesh, chosen, space) if self._with_meshes else None
                )
                parts.append(NodeContent(writer.add_solid(shells), primitive))
        elif primitive := self.meshes.triangles(mesh, np.ones(len(mesh.triangles), bool), space):
            parts.append(NodeContent(None, primitive))
        if primitive := self.meshes.wires(mesh, space):
            parts.append(NodeContent(None, primitive, is_wires=True))
        return space, parts

    def _add_mesh(self, part: NodeContent, color: str | None) -> int:
        material = {"material": self._material(color)} if color else {}
        return self.tables.add("meshes", {"primitives": [(part.primitive or {}) | material]})

    def _add_material(self, color: str) -> int:
        encoded = np.frombuffer(bytes.fromhex(color[1:]), np.uint8) / 255
        # The inverse of the sRGB transfer function: glTF's factors are linear.
        linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
        shading = {"baseColorFactor": [*linear.round(6).tolist(), 1], "metallicFactor": 0}
        material = {"name": color, "pbrMetallicRoughness": shading, "doubleSided": True}
        return self.tables.add("materials", material)


def has_brep(model: Model) -> bool:
    """Whether each face has an exact surface."""
    return not model.is_mesh and all(surface is not None for surface in model.surfaces)


def _tree_order(body_id: str) -> list[tuple[str, int]]:
    """Parents first, and namesakes by their numbers, so that reading gives each its id again."""
    steps = (step.partition("~") for step in body_id.split("/"))
    return [(name, int(repeat or 1)) for name, _, repeat in steps]


def _without_shear(matrix: Floats) -> list[Floats]:
    """A glTF node cannot shear, so split a sheared matrix into two nested ones by its SVD."""
    axes = unit(matrix[:3, :3].T)
    if np.abs(np.triu(axes @ axes.T, 1)).max() < SQUARE:
        return [matrix]
    left, scale, right = np.linalg.svd(matrix[:3, :3])
    outer, inner = matrix.copy(), np.eye(4)
    outer[:3, :3], inner[:3, :3] = left * scale, right
    return [outer, inner]
