"""The page that every format is written from: millimetres on paper, from its lower left corner."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from linework.arrays import Bools, Floats, Ints
from linework.drawing.drawing import Labelled
from linework.page.dashes import SOLID, Pattern
from linework.page.layers import LAYERS
from linework.page.paths import Paths

NO_BODY = -1
DimensionKind = Literal["linear", "diameter", "radius", "angle", "ordinate"]


@dataclass(frozen=True, eq=False)
class Strokes:
    """Paths on one layer, each with a width and a colour. Those of one body are adjacent."""

    layer: str
    paths: Paths
    width: Floats  # (n,)
    color: Ints  # (n,) 0xRRGGBB
    body: Ints  # (n,) row of the page's bodies, or NO_BODY
    pattern: Pattern = SOLID
    edges: Sequence[str] | None = None  # for each path, the names of its lines, space-separated
    pen: int | None = None  # only on a page made ready for a plotter

    @classmethod
    def plain(
        cls, layer: str, paths: Paths, width: float, color: int, pattern: Pattern = SOLID
    ) -> Strokes:
        """Paths that all look alike and belong to no body."""
        ones = np.ones(len(paths), int)
        return cls(layer, paths, ones * float(width), ones * color, ones * NO_BODY, pattern)

    def take(self, rows: Ints, reverse: Bools | None = None) -> Strokes:
        return self.redrawn(self.paths.take(rows, reverse), rows)

    def redrawn(self, paths: Paths, rows: Ints) -> Strokes:
        """New paths, each with the width, colour, body and edges of its stroke in `rows`."""
        edges = self.edges and [self.edges[row] for row in rows.tolist()]
        width, color, body = self.width[rows], self.color[rows], self.body[rows]
        return replace(self, paths=paths, width=width, color=color, body=body, edges=edges)


@dataclass(frozen=True)
class Ruling:
    """Parallel lines, for a format whose reader lays them."""

    angle: float  # radians
    pitch: float
    phase: float  # pitches from the page's corner to the first line
    width: float


@dataclass(frozen=True, eq=False)
class Fill:
    """What lies inside an odd number of closed, straight paths."""

    layer: str
    rings: Paths
    color: int
    body: int = NO_BODY
    ruling: Ruling | None = None  # solid without one


@dataclass(frozen=True)
class Text:
    """One line of lettering. `xy` is on its baseline."""

    text: str
    xy: tuple[float, float]
    height: float  # of a capital
    anchor: Literal["start", "middle", "end"] = "start"
    angle: float = 0.0  # degrees
    color: int = 0


@dataclass(frozen=True, eq=False)
class Dimension:
    """A dimension for a CAD format, whose reader can measure it anew.

    Its `points` are, by kind:

    linear     the two feet, and a point of the dimension line
    diameter   the centre, and the arrow's tip on the circle
    radius     the same
    angle      the apex, a point of each leg, anticlockwise, and a point of the arc
    ordinate   the origin, the foot, and the end of the line
    """

    kind: DimensionKind
    points: Floats
    angle: float  # degrees: the direction that a linear one or an ordinate measures in
    number: str  # the part of the text that is the measurement
    factor: float  # the number, for each mm on paper
    text: Text
    strokes: Strokes
    arrowheads: Paths


@dataclass(eq=False)
class Page:
    size: tuple[float, float]
    scale: float  # mm on paper per mm of the model
    origin: tuple[float, float]  # where model space has its zero
    tolerance: float  # on paper
    bodies: Sequence[Labelled] = ()
    title: str | None = None
    background: int | None = None
    strokes: list[Strokes] = field(default_factory=list)
    fills: list[Fill] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)  # only for a CAD format
    is_asme: bool = False  # whether their figures are upright, in a gap in the line

    def layers(self) -> dict[str, tuple[list[Fill], list[Strokes], list[Text]]]:
        """All that is on the page, by layer, in the order of painting or of plotting."""
        strokes = [strokes for strokes in self.strokes if len(strokes.paths)]
        used = [item.layer for item in self.fills] + [item.layer for item in strokes]
        used += ["text"] * bool(self.texts)
        rank = {name: place for place, name in enumerate(LAYERS)}
        return {
            name: (
                [fill for fill in self.fills if fill.layer == name],
                [item for item in strokes if item.layer == name],
                self.texts if name == "text" else [],
            )
            for name in sorted(dict.fromkeys(used), key=lambda name: rank.get(name, -1))
        }
