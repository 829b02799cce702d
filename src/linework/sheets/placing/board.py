"""A view on paper, with what has been put around it so far.

Everything is in mm on paper about the view's origin. A box is its lowest and its highest corner,
(..., 2, 2), and a step its two ends, in the same shape.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely

from linework.arrays import Bools, Floats, Ints
from linework.brep.tolerances import COPLANAR_ANGLE
from linework.geometry.vectors import left_of, unit
from linework.page.page import DimensionKind
from linework.page.paths import Paths
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.labels import Label, box_of
from linework.sheets.pictures import Picture
from linework.sheets.style import ARROW_LENGTH, ARROW_WIDTH, Style

CLEARANCE = 0.6  # around a label
_GROW = np.array([[-CLEARANCE], [CLEARANCE]])

# What a place costs, in mm of line that a drafter would draw to avoid it.
LINE_THROUGH_LABEL = 45.0  # the line is then broken there
CROSSING = 8.0


class Measure(NamedTuple):
    """The fields of `Dimension` that say what it measures."""

    kind: DimensionKind
    points: Floats
    angle: float
    number: str


@dataclass(frozen=True, eq=False)
class Placed:
    kind: str
    label: Label
    of: tuple[str, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict)
    lines: Sequence[Floats] = ()  # thin polylines
    solids: Sequence[Floats] = ()  # arrowheads, dots and datum triangles
    measure: Measure | None = None

    @classmethod
    def of_annotation(cls, annotation: Annotation, label: Label, **ink: Any) -> Placed:
        datum = {"datum": annotation.datum} if annotation.datum else {}
        return cls(annotation.kind, label, annotation.of, {**annotation.values, **datum}, **ink)


class Obstacles:
    """Steps or boxes that others should keep off."""

    def __init__(self) -> None:
        self.shapes: list[shapely.Geometry] = []
        self._tree: shapely.STRtree | None = None

    def add(self, shapes: Any) -> None:
        self.shapes += list(shapes)
        self._tree = None

    def add_lines(self, lines: Iterable[Floats]) -> None:
        self.add(map(shapely.linestrings, lines))

    def met_by(self, shapes: Any) -> Ints:
        if self._tree is None:
            self._tree = shapely.STRtree(self.shapes)
        return count_met(self._tree, shapes)


class Board:
    def __init__(self, picture: Picture, scale: float, style: Style) -> None:
        self.picture, self.scale, self.style = picture, scale, style
        self.outline: Floats = shapely.get_coordinates(picture.hull) * scale
        self.box = box_of(self.outline)  # it grows to hold all that is added
        self.placed: list[Placed] = []
        self.center_lines = np.empty((0, 2, 2))
        self.center_circles: list[Paths] = []
        self.thin: list[Paths] = []  # threads, and the circles of details
        self.thick: list[Floats] = []  # the ends and corners of cutting lines
        self.labels, self.lines = Obstacles(), Obstacles()
        self.axes = Obstacles()  # centre lines, which other lines cross freely
        self.rails = Obstacles()  # dimension lines, which no label may break

    def at(self, xyz: Floats) -> Floats:
        return self.picture.project(xyz) * self.scale

    def reach(self, direction: Floats) -> float:
        """How far the view's own outline goes."""
        return float((self.outline @ direction).max())

    def add(self, placed: Placed, rail: Floats | None = None) -> None:
        self.placed.append(placed)
        self.labels.add(rectangles(placed.label.box[None]))
        self.rails.add_lines([*placed.solids, *([] if rail is None else [rail])])
        self.avoid(placed.lines)
        self.cover(placed.label.box, *placed.solids)

    def avoid(self, lines: Sequence[Floats]) -> None:
        self.lines.add_lines(lines)
        self.cover(*lines)

    def cover(self, *points: Floats) -> None:
        self.box = box_of(np.concatenate([self.box, *points]))

    def label_costs(self, boxes: Floats) -> Floats:
        """Infinite where a label would lie on the part's lines, its hatch, or another label."""
        shapes, own = rectangles(boxes + _GROW), rectangles((boxes + _GROW) / self.scale)
        taken = self.labels.met_by(shapes) + self.rails.met_by(shapes)
        taken += count_met(self.picture.lines, own) + count_met(self.picture.hatched, own)
        broken = self.lines.met_by(shapes) + self.axes.met_by(shapes)
        return np.where(taken > 0, np.inf, LINE_THROUGH_LABEL * broken)

    def has_room_for(self, labels: Sequence[Label]) -> bool:
        return bool(np.isfinite(self.label_costs(np.array([own.box for own in labels]))).all())

    def line_costs(self, steps: Floats, crossing: float = CROSSING) -> Floats:
        shapes = shapely.linestrings(steps) if len(steps) else np.empty(0, object)
        crossed = self.lines.met_by(shapes)
        return LINE_THROUGH_LABEL * self.labels.met_by(shapes) + crossing * crossed

    def is_on_part(self, boxes: Floats) -> Bools:
        return np.asarray(shapely.intersects(self.picture.hull, rectangles(boxes / self.scale)))

    def ink_crossed(self, steps: Floats) -> Ints:
        return count_met(self.picture.lines, shapely.linestrings(steps / self.scale))

    def growth(self, boxes: Floats) -> Floats:
        """How much wider and taller each would make the whole."""
        beyond = np.concatenate([self.box[0] - boxes[:, 0], boxes[:, 1] - self.box[1]], axis=1)
        return np.asarray(beyond.clip(0).sum(axis=1))


def rectangles(boxes: Floats) -> Any:
    return shapely.box(*boxes.reshape(-1, 4).T)


def count_met(tree: shapely.STRtree, shapes: Any) -> Ints:
    return np.bincount(tree.query(shapes, "intersects")[0], minlength=len(shapes))


def boxes_around(middles: Floats, size: Floats) -> Floats:
    return np.stack([middles - size / 2, middles + size / 2], axis=1)


def readable(direction: Floats) -> Floats:
    """The direction or its opposite, so that text along it reads from below or from the right."""
    # One that is square to the page, within what a model's rounding leaves, is made exactly so.
    x, y = direction = unit(np.where(np.abs(direction) < COPLANAR_ANGLE, 0, direction))
    return direction + 0.0 if x > 0 or (x == 0 and y > 0) else 0.0 - direction


def arrowhead(tip: Floats, direction: Floats) -> Floats:
    base, wing = tip - ARROW_LENGTH * direction, left_of(direction) * ARROW_WIDTH / 2
    return np.array([tip, base + wing, base - wing, tip])


def datum_triangle(base: Floats, direction: Floats) -> Floats:
    wing = left_of(direction) * ARROW_LENGTH / 2
    return np.array([base + wing, base - wing, base + 0.85 * ARROW_LENGTH * direction, base + wing])
