"""An assembly tree whose leaves are OpenCascade shapes, one for each solid or open shell."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from OCP.TopAbs import (
    TopAbs_COMPOUND,
    TopAbs_COMPSOLID,
    TopAbs_EDGE,
    TopAbs_FACE,
    TopAbs_SHELL,
    TopAbs_SOLID,
    TopAbs_WIRE,
)

from linework.arrays import Floats
from linework.readers.occt.items import Item
from linework.readers.occt.kernel import (
    Native,
    ShapeMap,
    children,
    compound,
    explore,
    matrix_of,
    unplaced,
)

# The name and the colour that a file gives to a piece of a product.
Describe = Callable[[Native], tuple[str, str | None]]
# Whether a file hides a shape.
Hides = Callable[[Native], bool]


class _Piece(NamedTuple):
    shape: Native
    kind: Native
    is_invisible: bool


@dataclass
class Assembly:
    items: list[Item] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)
    parts: list[Native] = field(default_factory=list)  # each in its own coordinates
    warnings: list[str] = field(default_factory=list)
    _shapes: Native = field(default_factory=ShapeMap)
    _part_numbers: dict[tuple[int, Native], int] = field(default_factory=dict)

    def add(self, item: Item) -> int:
        self.items.append(item)
        return len(self.items) - 1

    def product(
        self,
        shape: Native,
        describe: Describe = lambda _: ("", None),
        hides: Hides = lambda _: False,
    ) -> Item:
        """The item for a shape, not yet added: a body if it is one piece, else a parent of bodies.

        Free edges go with the product's only body, or else make one of their own. What the file
        hides has no say in which bodies there are, so it changes no id.
        """
        pieces = list(_pieces(shape, hides))
        bodies = [[piece] for piece in pieces if piece.kind in (TopAbs_SOLID, TopAbs_SHELL)]
        if faces := [piece for piece in pieces if piece.kind == TopAbs_FACE]:
            bodies.append(faces)
        wires = [piece for piece in pieces if piece.kind in (TopAbs_WIRE, TopAbs_EDGE)]
        if len(bodies) == 1:
            return self._body(bodies[0] + wires, "", describe(_joined(bodies[0]))[1])
        items = [self._body(body, *describe(_joined(body))) for body in bodies]
        if wires:
            items.append(self._body(wires, "curves" if items else "", None))
        return items[0] if len(items) == 1 else Item(children=[self.add(item) for item in items])

    def visible(self) -> Assembly:
        """The same with each invisible item emptied."""
        return replace(self, items=[Item() if item.is_invisible else item for item in self.items])

    def placements(self) -> Iterator[tuple[int, Floats]]:
        """Each instance of a part, with its matrix."""
        pending = [(root, np.eye(4)) for root in self.roots]
        while pending:
            number, outer = pending.pop()
            item = self.items[number]
            matrix = outer if item.matrix is None else outer @ item.matrix
            if item.part is not None:
                yield item.part, matrix
            pending.extend((child, matrix) for child in item.children)

    def instance_count(self) -> int:
        """How many items the tree stands for, found without expanding it."""
        counts: list[int] = []
        for item in self.items:
            counts.append(1 + sum(counts[child] for child in item.children))
        return sum(counts[root] for root in self.roots)

    def part_names(self) -> list[str]:
        """For messages: the nearest name at or above an instance of each part."""
        inherited = dict.fromkeys(self.roots, "")
        names = [f"part {number}" for number in range(len(self.parts))]
        for number, item in reversed(list(enumerate(self.items))):
            name = item.name or inherited.get(number, "")
            inherited.update(dict.fromkeys(item.children, name))
            if item.part is not None and name:
                names[item.part] = name
        return names

    def _body(self, pieces: list[_Piece], name: str, color: str | None) -> Item:
        """A body of the visible pieces or, if there are none, an invisible body of them all."""
        visible = [piece for piece in pieces if not piece.is_invisible]
        shape = _joined(visible or pieces)
        part = unplaced(shape)
        key = self._shapes.Add(part), part.Orientation()
        if key not in self._part_numbers:
            self._part_numbers[key] = len(self.parts)
            self.parts.append(part)
        item = Item(name, self._part_numbers[key], color=color, is_invisible=not visible)
        return placed(item, shape.Location())


def placed(item: Item, location: Native) -> Item:
    """A copy of an item, moved."""
    if location.IsIdentity():
        return replace(item)
    matrix = matrix_of(location)
    return replace(item, matrix=(matrix if item.matrix is None else matrix @ item.matrix).tolist())


def _pieces(shape: Native, hides: Hides, is_invisible: bool = False) -> Iterator[_Piece]:
    """What a shape holds below its compounds, but for solids and shells that have no face."""
    is_invisible = is_invisible or hides(shape)
    if shape.ShapeType() in (TopAbs_COMPOUND, TopAbs_COMPSOLID):
        for child in children(shape):
            yield from _pieces(child, hides, is_invisible)
    elif any(True for kind in (TopAbs_FACE, TopAbs_EDGE) for _ in explore(shape, kind)):
        yield _Piece(shape, shape.ShapeType(), is_invisible)


def _joined(pieces: list[_Piece]) -> Native:
    if len(pieces) == 1 and pieces[0].kind not in (TopAbs_WIRE, TopAbs_EDGE):
        return pieces[0].shape
    return compound([piece.shape for piece in pieces])
