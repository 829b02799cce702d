"""The assembly tree that readers return, and its expansion into bodies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from linework.errors import LineworkError
from linework.limits import Limits
from linework.scene.body import Body
from linework.scene.ids import renamed, sibling_ids
from linework.scene.motion import Motion
from linework.scene.transforms import IDENTITY, Matrix
from linework.scene.values import Vector

if TYPE_CHECKING:
    from linework.brep import Shape


@dataclass(eq=False)
class Node:
    """A part, an assembly, or both. A node with several parents is instanced once in each."""

    name: str = ""
    shape: Shape | None = None
    children: list[Node] = field(default_factory=list)
    matrix: Matrix | None = None  # to the parent's coordinates
    color: str | None = None  # "#rrggbb", for this node and descendants that have none
    paint: str | None = None  # a colour that overrides those of descendants
    spin: Vector = (0, 0, 0)  # about this node's origin, in the parent's axes
    velocity: Vector = (0, 0, 0)
    # Changes to descendants, by their plain ids below this node and in its coordinates.
    moves: Mapping[str, Matrix] = field(default_factory=dict)
    hides: frozenset[str] = frozenset()
    is_invisible: bool = False  # with its descendants; they keep their ids, and so do its siblings
    nickname: str = ""  # takes the place of `name`, but the id that `name` gives works too
    product: str = ""  # what it is an instance of, also for descendants that have none
    unit: str | None = None  # of its file


def expand(nodes: Sequence[Node], limits: Limits, where: object) -> list[Body]:
    """A body for each path from one of `nodes` to a shape."""
    root = Node(children=list(nodes))
    try:
        limits.check("instances", _TreeSize(limits, where).count(root, 0)[0] - 1, where)
        with np.errstate(all="ignore"):  # a scene refuses the placements that overflow
            return list(_descendants(root, "", "", _Context(IDENTITY, None, None, (), False)))
    except RecursionError:
        raise LineworkError(f"{where}: it is nested too deeply to follow; flatten it") from None


class _TreeSize:
    """Measures the expanded tree without expanding it: 30 doublings make a billion instances."""

    def __init__(self, limits: Limits, where: object) -> None:
        self._limits, self._where = limits, where
        self._known: dict[Node, tuple[int, int]] = {}
        self._open: set[Node] = set()

    def count(self, node: Node, depth: int) -> tuple[int, int]:
        """How many nodes this one stands for, and how many levels lie below it."""
        if node in self._open:
            raise LineworkError(f"{self._where}: {node.name!r} contains itself; break the cycle")
        if node not in self._known:
            self._limits.check("depth", depth, self._where)
            self._open.add(node)
            below = [self.count(child, depth + 1) for child in node.children]
            self._open.remove(node)
            height = max((levels + 1 for _, levels in below), default=0)
            self._known[node] = 1 + sum(count for count, _ in below), height
        self._limits.check("depth", depth + self._known[node][1], self._where)
        return self._known[node]


@dataclass(frozen=True)
class _Context:
    """What a node hands down to its children."""

    matrix: Matrix
    color: str | None
    paint: str | None
    motions: tuple[Motion, ...]
    is_invisible: bool
    product: str = ""

    def enter(self, node: Node) -> _Context:
        matrix = self.matrix if node.matrix is None else self.matrix @ node.matrix
        motions = self.motions
        if any(node.spin) or any(node.velocity):
            frame = self.matrix.copy()
            frame[:, 3] = matrix[:, 3]
            motions += (Motion(frame, node.spin, node.velocity),)
        color, paint = node.color or self.color, self.paint or node.paint
        is_invisible, product = self.is_invisible or node.is_invisible, node.product or self.product
        return _Context(matrix, color, paint, motions, is_invisible, product)


def _descendants(parent: Node, prefix: str, plain_prefix: str, outer: _Context) -> Iterator[Body]:
    plain_steps = sibling_ids(child.name for child in parent.children)
    steps = renamed(plain_steps, (child.nickname for child in parent.children))
    for node, step, plain_step in zip(parent.children, steps, plain_steps, strict=True):
        inner, own_id, plain_id = outer.enter(node), prefix + step, plain_prefix + plain_step
        if node.shape is not None:
            yield Body(
                own_id,
                node.nickname or node.name,
                node.shape,
                inner.paint or inner.color,
                inner.matrix,
                inner.motions,
                inner.is_invisible,
                plain_id,
                inner.product,
                node.unit,
            )
        below = f"{plain_id}/"
        for body in _descendants(node, f"{own_id}/", below, inner) if node.children else ():
            path = body.plain_id.removeprefix(below)
            if path in node.moves:
                move = inner.matrix @ node.moves[path] @ np.linalg.inv(inner.matrix)
                body = body.moved(move, carried_by=len(inner.motions))
            if path not in node.hides:
                yield body
