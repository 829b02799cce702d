"""An assembly tree as plain items, and the rules that make bodies of a product's pieces."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.readers.cad.items import Item

# What exporters call the things that have no name.
_NO_NAME = re.compile(
    r"|=>.*|COMPOUND|COMPSOLID|SOLID|SHELL|FACE|WIRE|EDGE|VERTEX|ASSEMBLY|NONE"
    r"|Open CASCADE \w+ translator.*"
)
# What CAD systems call an instance that nobody named. Its product's name says more.
_NO_INSTANCE_NAME = re.compile(r"(NAUO|\*DIT|#)?\d+|Next assembly relationship", re.IGNORECASE)


class Piece(NamedTuple):
    """What a product holds below its compounds."""

    shape: Any  # as its reader knows it
    kind: Literal["body", "face", "wire"]  # a body is a solid or a shell
    is_invisible: bool


# The name and the colour that a file gives to some pieces.
Describe = Callable[[Sequence[Piece]], tuple[str, str | None]]
# The number of the part that some pieces make, and its placement if it has one.
MakePart = Callable[[Sequence[Piece]], tuple[int, Floats | None]]


@dataclass
class Assembly:
    items: list[Item] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    lacks_faces: bool = False

    def warn_of_lost_faces(self, cause: str) -> None:
        self.warnings.append(f"{cause}, so faces may be missing")
        self.lacks_faces = True

    def add(self, item: Item) -> int:
        self.items.append(item)
        return len(self.items) - 1

    def bodies(self, pieces: Sequence[Piece], describe: Describe, make_part: MakePart) -> Item:
        """The item for a product, not yet added: a body if it has just one, else their parent.

        Free edges go with the product's only body, or else make one of their own. What the file
        hides has no say in which bodies there are, so it changes no id.
        """

        def body(own: list[Piece], name: str, color: str | None) -> Item:
            visible = [piece for piece in own if not piece.is_invisible]
            part, matrix = make_part(visible or own)
            return placed(Item(name, part, color=color, is_invisible=not visible), matrix)

        bodies = [[piece] for piece in pieces if piece.kind == "body"]
        if faces := [piece for piece in pieces if piece.kind == "face"]:
            bodies.append(faces)
        wires = [piece for piece in pieces if piece.kind == "wire"]
        if len(bodies) == 1:
            return body(bodies[0] + wires, "", describe(bodies[0])[1])
        items = [body(own, *describe(own)) for own in bodies]
        if wires:
            items.append(body(wires, "curves" if items else "", None))
        return items[0] if len(items) == 1 else Item(children=[self.add(item) for item in items])

    def placements(self) -> Iterator[tuple[int, Floats, bool]]:
        """Each instance of a part, with its matrix and whether it is invisible."""
        pending = [(root, np.eye(4), False) for root in self.roots]
        while pending:
            number, outer, is_invisible = pending.pop()
            item = self.items[number]
            matrix = outer if item.matrix is None else outer @ item.matrix
            is_invisible |= item.is_invisible
            if item.part is not None:
                yield item.part, matrix, is_invisible
            pending.extend((child, matrix, is_invisible) for child in item.children)

    def instance_count(self) -> int:
        """How many items the tree stands for, found without expanding it."""
        counts: list[int] = []
        for item in self.items:
            counts.append(1 + sum(counts[child] for child in item.children))
        return sum(counts[root] for root in self.roots)

    def part_names(self, count: int) -> list[str]:
        """For messages: the nearest name at or above an instance of each part."""
        inherited = dict.fromkeys(self.roots, "")
        names = [f"part {number}" for number in range(count)]
        for number, item in reversed(list(enumerate(self.items))):
            name = item.name or inherited.get(number, "")
            inherited.update(dict.fromkeys(item.children, name))
            if item.part is not None and name:
                names[item.part] = name
        return names


def real_name(written: str) -> str:
    """The name, or nothing if it only stands in for one."""
    return "" if _NO_NAME.fullmatch(written.strip()) else written.strip()


def placed(item: Item, matrix: Floats | None) -> Item:
    """A copy of an item, moved."""
    if matrix is None:
        return replace(item)
    return replace(item, matrix=(matrix if item.matrix is None else matrix @ item.matrix).tolist())


def instance_of(product: Item, matrix: Floats | None, name: str, paint: str | None) -> Item:
    item = placed(product, matrix)
    if name and not (item.name and _NO_INSTANCE_NAME.fullmatch(name)):
        item.name = name
    item.paint = paint or item.paint
    return item
