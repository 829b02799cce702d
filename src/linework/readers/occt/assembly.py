"""An assembly tree whose leaves are OpenCascade shapes, one for each solid or open shell."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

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

    def product(self, shape: Native, describe: Describe = lambda _: ("", None)) -> Item:
        """The item for a shape, not yet added: a body if it is one piece, else a parent of bodies.

        Free edges go with the product's only body, or else make one of their own.
        """
        pieces = list(_pieces(shape))
        bodies = [piece for piece in pieces if piece.ShapeType() in (TopAbs_SOLID, TopAbs_SHELL)]
        if faces := [piece for piece in pieces if piece.ShapeType() == TopAbs_FACE]:
            bodies.append(faces[0] if len(faces) == 1 else compound(faces))
        wires = [piece for piece in pieces if piece.ShapeType() in (TopAbs_WIRE, TopAbs_EDGE)]
        if len(bodies) == 1:
            whole = compound(bodies + wires) if wires else bodies[0]
            return self._body(whole, "", describe(bodies[0])[1])
        items = [self._body(body, *describe(body)) for body in bodies]
        if wires:
            items.append(self._body(compound(wires), "curves" if items else "", None))
        return items[0] if len(items) == 1 else Item(children=[self.add(item) for item in items])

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

    def _body(self, shape: Native, name: str, color: str | None) -> Item:
        part = unplaced(shape)
        key = self._shapes.Add(part), part.Orientation()
        if key not in self._part_numbers:
            self._part_numbers[key] = len(self.parts)
            self.parts.append(part)
        return placed(Item(name, self._part_numbers[key], color=color), shape.Location())


def placed(item: Item, location: Native) -> Item:
    """A copy of an item, moved."""
    if location.IsIdentity():
        return replace(item)
    matrix = matrix_of(location)
    return replace(item, matrix=(matrix if item.matrix is None else matrix @ item.matrix).tolist())


def _pieces(shape: Native) -> Iterator[Native]:
    """What a shape holds below its compounds, but for solids and shells that have no face."""
    if shape.ShapeType() in (TopAbs_COMPOUND, TopAbs_COMPSOLID):
        for child in children(shape):
            yield from _pieces(child)
    elif any(True for kind in (TopAbs_FACE, TopAbs_EDGE) for _ in explore(shape, kind)):
        yield shape
