"""An assembly whose parts are OpenCascade shapes, one for each solid or open shell."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from OCP.TopAbs import (
    TopAbs_COMPOUND,
    TopAbs_COMPSOLID,
    TopAbs_EDGE,
    TopAbs_FACE,
    TopAbs_SHELL,
    TopAbs_SOLID,
)

from linework.arrays import Floats
from linework.readers.cad.assembly import Assembly, Piece
from linework.readers.cad.items import Item
from linework.readers.occt.kernel import (
    Native,
    ShapeMap,
    children,
    compound,
    explore,
    matrix_of,
    unplaced,
)

# Whether a file hides a shape.
Hides = Callable[[Native], bool]


@dataclass
class NativeAssembly(Assembly):
    parts: list[Native] = field(default_factory=list)  # each in its own coordinates
    _shapes: Native = field(default_factory=ShapeMap)
    _part_numbers: dict[tuple[int, Native], int] = field(default_factory=dict)

    def product(
        self,
        shape: Native,
        describe: Callable[[Native], tuple[str, str | None]] = lambda _: ("", None),
        hides: Hides = lambda _: False,
    ) -> Item:
        """The item for a shape, not yet added."""
        pieces = list(_pieces(shape, hides))
        return self.bodies(pieces, lambda own: describe(_joined(own)), self._part)

    def _part(self, pieces: Sequence[Piece]) -> tuple[int, Floats | None]:
        shape = _joined(pieces)
        part = unplaced(shape)
        key = self._shapes.Add(part), part.Orientation()
        if key not in self._part_numbers:
            self._part_numbers[key] = len(self.parts)
            self.parts.append(part)
        return self._part_numbers[key], matrix_of(shape.Location())


def _pieces(shape: Native, hides: Hides, is_invisible: bool = False) -> Iterator[Piece]:
    """Without the solids and shells that have no face."""
    is_invisible, kind = is_invisible or hides(shape), shape.ShapeType()
    if kind in (TopAbs_COMPOUND, TopAbs_COMPSOLID):
        for child in children(shape):
            yield from _pieces(child, hides, is_invisible)
    elif not any(True for inner in (TopAbs_FACE, TopAbs_EDGE) for _ in explore(shape, inner)):
        return
    elif kind in (TopAbs_SOLID, TopAbs_SHELL):
        yield Piece(shape, "body", is_invisible)
    else:
        yield Piece(shape, "face" if kind == TopAbs_FACE else "wire", is_invisible)


def _joined(pieces: Sequence[Piece]) -> Native:
    if len(pieces) == 1 and pieces[0].kind != "wire":
        return pieces[0].shape
    return compound([piece.shape for piece in pieces])
