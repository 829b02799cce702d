"""The nodes of a document: which are shown, and where."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import unit
from linework.readers.gltf.accessors import read_floats
from linework.readers.gltf.document import BREP, INSTANCING, VISIBILITY, GltfDocument
from linework.readers.gltf.space import to_transform
from linework.readers.gltf.values import LARGEST, Value

# The parts of a transform, and the values that change nothing.
NEUTRAL = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
# A rotation stored in single precision is off by this much, which would tilt edge-on faces.
SINGLE_ROUNDING = 4 * float(np.finfo(np.float32).eps)
# Replaces a scale of zero, as a share of the largest: too thin to show, but invertible.
THINNEST = 1e-7


class Hierarchy:
    """Nodes are known by their numbers. Matrices are in our units and axes."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self.nodes = document.root["nodes"] or _one_node_each(document.root)
        self.children = [
            [child.index_in(self.nodes) for child in node["children"]] for node in self.nodes
        ]
        self.local = [_local_matrix(node) for node in self.nodes]
        self._parent = {child: n for n, below in enumerate(self.children) for child in below}

    @cached_property
    def roots(self) -> list[int]:
        """Those of the default scene or, where there is no scene, the nodes without a parent."""
        scenes = self._document.root["scenes"]
        if len(scenes) and self._document.root["nodes"]:
            chosen = self._document.root["scene"]
            scene = chosen.follow(scenes) if chosen else scenes.item(0)
            return [node.index_in(self.nodes) for node in scene["nodes"]]
        for _ in self._post_order(range(len(self.nodes))):  # a cycle has no root, yet is an error
            pass
        return [index for index in range(len(self.nodes)) if index not in self._parent]

    def shown(self) -> list[int]:
        """The visible nodes, each once and after its children."""
        order = list(self._post_order(self.roots))
        visible = set(self.roots)
        for index in reversed(order):
            if index in visible and self._is_on(index):
                visible.update(self.children[index])
        return [index for index in order if index in visible and self._is_on(index)]

    def world(self, index: int) -> Floats:
        """From the node's coordinates to the world's."""
        node, matrix = self.nodes.item(index), self.local[index]
        depth = 0
        while index in self._parent:
            index, depth = self._parent[index], depth + 1
            self._check_depth(depth, node)
            matrix = self.local[index] @ matrix
            if np.abs(matrix).max() > LARGEST:
                raise node.error("is scaled or moved beyond all measure", "check its transforms")
        return matrix

    def instances(self, index: int) -> Floats | None:
        """(n, 4, 4), if the node shows its mesh several times."""
        attributes = self.nodes.item(index)["extensions"][INSTANCING]["attributes"]
        given = {
            name: read_floats(self._document, attributes[name.upper()], f"VEC{len(neutral)}")
            for name, neutral in NEUTRAL.items()
            if attributes[name.upper()]
        }
        if not given:
            return None
        count, *others = {len(values) for values in given.values()}
        if others:
            raise attributes.error("are of different lengths")
        where = f"{self._document.path}, {attributes.place}"
        self._document.options.limits.check("instances", count, where)
        parts = (given.get(name, np.tile(value, (count, 1))) for name, value in NEUTRAL.items())
        return to_transform(_invertible(_compose(*parts)))

    def _is_on(self, index: int) -> bool:
        is_on = self.nodes.item(index)["extensions"][VISIBILITY]["visible"].flag(default=True)
        is_on = is_on or self._document.options.invisible
        # Scaling to zero is the older way to hide a node.
        return is_on and bool(self.local[index][:3, :3].any())

    def _post_order(self, roots: Iterable[int]) -> Iterator[int]:
        """The nodes at and below `roots`, each once and after its children."""
        done: set[int] = set()
        path: dict[int, Iterator[int]] = {-1: iter(roots)}
        while path:
            index = next(reversed(path))
            child = next(path[index], None)
            if child is None:
                del path[index]
                done.add(index)
                if path:
                    yield index
            elif child in path:
                raise self.nodes.item(child).error("contains itself", "break the cycle")
            elif child not in done:
                self._check_depth(len(path), self.nodes.item(child))
                path[child] = iter(self.children[child])

    def _check_depth(self, depth: int, node: Value) -> None:
        self._document.options.limits.check("depth", depth, f"{self._document.path}, {node.place}")


def _one_node_each(root: Value) -> Value:
    """A file without nodes is a library of solids or meshes."""
    solids = range(len(root["extensions"][BREP]["solids"]))
    if solids:
        return Value([{"extensions": {BREP: {"solid": n}}} for n in solids], "nodes")
    return Value([{"mesh": n} for n in range(len(root["meshes"]))], "nodes")


def _local_matrix(node: Value) -> Floats:
    if node["matrix"]:
        matrix = node["matrix"].numbers(16).reshape(4, 4).T
        if np.abs(matrix[3] - (0, 0, 0, 1)).max() > SINGLE_ROUNDING:
            raise node["matrix"].error("is not affine", "write it column by column")
        matrix[:3, :3] = _snapped_to_axes(matrix[:3, :3])
    elif any(node[name] for name in NEUTRAL):
        parts = (node[name].numbers(len(value), default=value) for name, value in NEUTRAL.items())
        matrix = _compose(*parts)
    else:
        return np.eye(4)
    return to_transform(_invertible(matrix))


def _compose(translation: Floats, rotation: Floats, scale: Floats) -> Floats:
    """Matrices (..., 4, 4) that scale, turn by a quaternion (x, y, z, w), and then translate."""
    x, y, z, w = np.moveaxis(unit(rotation.astype(np.float64)), -1, 0)
    halves = [
        [-y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, -x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, -x * x - y * y],
    ]
    turn = np.eye(3) + 2 * np.moveaxis(np.array(halves), (0, 1), (-2, -1))
    matrix = np.zeros((*translation.shape[:-1], 4, 4))
    matrix[..., :3, :3] = _snapped_to_axes(turn) * scale[..., None, :]
    matrix[..., :3, 3] = translation
    return matrix


def _invertible(matrices: Floats) -> Floats:
    """Replace a zero scale, with which modellers make a sheet, by a tiny one."""
    linear = matrices[..., :3, :3]
    if (is_flat := np.linalg.det(linear) == 0).any():
        left, scale, right = np.linalg.svd(linear[is_flat])
        linear[is_flat] = left * np.maximum(scale, THINNEST * scale[:, :1])[:, None] @ right
    return matrices


def _snapped_to_axes(linear: Floats) -> Floats:
    """Round entries near 0 and 1, so that quarter turns in single precision become exact."""
    size = np.abs(linear).max(axis=-2, keepdims=True)
    linear = np.where(np.abs(linear) < SINGLE_ROUNDING * size, 0.0, linear)
    is_alone = np.count_nonzero(linear, axis=-2, keepdims=True) == 1
    is_one = is_alone & (np.abs(np.abs(linear) - 1) < SINGLE_ROUNDING)
    return np.where(is_one, np.sign(linear), linear)
