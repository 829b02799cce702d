"""What each dimension line of a view spans, and on which side of the view it goes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, floats
from linework.geometry.vectors import left_of
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Girth, Span, Station
from linework.sheets.placing.board import CLEARANCE, Board, readable
from linework.sheets.placing.centers import OVERSHOOT
from linework.sheets.style import EXTENSION_GAP, EXTENSION_OVERSHOOT
from linework.sheets.views import SIDES

ANOTHER_ON_THAT_SIDE, BEYOND_ORDINATES = 3.0, 500.0  # costs, as in board.py
# A diameter whose extension lines would be longer than this is put across the part instead.
LONGEST_EXTENSION = 18.0


class Foot(NamedTuple):
    """Where an extension line can start."""

    along: float
    across: Floats  # (2,) from where to where the model has a line there
    gap: float  # from that to the extension line


@dataclass(frozen=True, eq=False)
class Stretch:
    """The fields of its two feet, in coordinates along the dimension line and across it."""

    annotation: Annotation
    along: Floats  # unit, as its text reads
    ends: Floats  # (2,) ascending
    feet: Floats  # (2, 2)
    gaps: Floats  # (2,)
    side: int = 0  # +1 on the left of `along`, -1 on its right, 0 across the part
    open_end: int | None = None  # which of them a half or offset section does not show

    @property
    def across(self) -> Floats:
        return left_of(self.along)

    @property
    def is_overall(self) -> bool:
        figure = self.annotation.figure
        return isinstance(figure, Span) and not any(own.elements for own in figure.stations)

    def xy(self, along: Floats | float, across: Floats | float) -> Floats:
        return floats(np.multiply.outer(along, self.along) + np.multiply.outer(across, self.across))

    def nearest_feet(self, level: float) -> Floats:
        return floats(np.clip(level, self.feet[:, 0], self.feet[:, 1]))

    def extensions(self, level: float) -> Floats:
        """(n, 2, 2) to a dimension line at this level. One that lies on its feet needs none."""
        feet = self.nearest_feet(level)
        way = np.sign(level - feet)
        reach = np.column_stack([feet + way * self.gaps, level + way * EXTENSION_OVERSHOOT])
        is_needed = (np.abs(level - feet) > self.gaps) & (np.arange(2) != self.open_end)
        return floats(self.xy(self.ends[:, None], reach)[is_needed])


def foot_of(board: Board, station: Station, direction: Floats, along: Floats) -> Foot:
    reach = station.feet(board.picture, direction)[0] @ left_of(along) * board.scale
    gap = EXTENSION_GAP
    if station.axis is not None:  # the extension line carries its centre line on
        radius = station.radius * board.scale * station.is_whole
        gap += OVERSHOOT if np.ptp(reach) > CLEARANCE else radius + min(OVERSHOOT, radius)
    return Foot(float(board.at(station.point) @ along), np.array([reach.min(), reach.max()]), gap)


def stretch_of(board: Board, annotation: Annotation) -> Stretch | None:
    """None for what takes a leader. A circle does, unless it was given a side."""
    figure, picture = annotation.figure, board.picture
    if isinstance(figure, Span):
        along = readable(picture.axes[:2] @ figure.direction)
        feet = [foot_of(board, own, figure.direction, along) for own in figure.stations]
        feet.sort(key=lambda foot: foot.along)
        ends, reach, gaps = map(floats, zip(*feet, strict=True))
        return Stretch(annotation, along, ends, reach, gaps)
    if not isinstance(figure, Girth):
        return None
    if seen := figure.side_on(picture):
        along, sides = readable(left_of(seen[0])), seen[1] * board.scale
    elif annotation.side and (centers := figure.pointer.tips(picture).center) is not None:
        along, radius = readable(left_of(SIDES[annotation.side])), figure.pointer.rings[0].radius
        sides = (centers[0] + np.outer([-radius, radius], along))[:, None] * board.scale
    else:
        return None
    sides = sides[np.argsort(sides[:, 0] @ along)]
    reach = np.sort(sides @ left_of(along), axis=1)[:, [0, -1]]
    stretch = Stretch(annotation, along, sides[:, 0] @ along, reach, np.full(2, EXTENSION_GAP))
    if seen and len(picture.layers) > 1:
        is_drawn = picture.is_inked(sides.mean(axis=1) / board.scale)
        return replace(stretch, open_end=None if is_drawn.sum() != 1 else int(is_drawn.argmin()))
    return stretch


def side_asked(annotation: Annotation, across: Floats) -> int:
    """+1 or -1 along `across`; 0 if it was given no side, or one that it cannot lie on."""
    lean = float(SIDES[annotation.side] @ across) if annotation.side else 0.0
    return int(np.sign(round(lean, 1)))


def with_sides(
    board: Board, stretches: Sequence[Stretch], taken: Sequence[Floats]
) -> list[Stretch]:
    """Shortest first, each on the side that is nearest. Ordinates have `taken` some sides."""
    found: list[Stretch] = []
    for own in sorted(stretches, key=lambda own: round(float(np.ptp(own.ends)), 6)):
        costs, longest = {}, {}
        for side in -1, 1:
            out = side * own.across
            lengths = board.reach(out) - (side * own.feet).max(axis=1)
            crowd = sum(other.side * other.across @ out > 0.99 for other in found)
            costs[side] = lengths.sum() + ANOTHER_ON_THAT_SIDE * crowd + 0.1 * out.sum()
            costs[side] += BEYOND_ORDINATES * any(out @ way > 0.99 for way in taken)
            longest[side] = lengths.max()
        side = min(costs, key=costs.__getitem__)
        has_length = isinstance(own.annotation.figure, Girth) and np.ptp(own.feet) > CLEARANCE
        side = 0 if has_length and longest[side] > LONGEST_EXTENSION else side
        found.append(replace(own, side=side_asked(own.annotation, own.across) or side))
    return found
