"""Dimension lines: in rows beside the view, shortest nearest, or across a shaft where it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, product

import numpy as np
import shapely

from linework.arrays import Floats
from linework.sheets import labels
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Girth, Span, Station
from linework.sheets.placing.board import (
    CLEARANCE,
    LINE_THROUGH_LABEL,
    Board,
    Measure,
    Placed,
    arrowhead,
    boxes_around,
    count_met,
    datum_triangle,
    left_of,
    readable,
    rectangles,
)
from linework.sheets.placing.centers import OVERSHOOT
from linework.sheets.style import (
    ARROW_LENGTH,
    EXTENSION_GAP,
    EXTENSION_OVERSHOOT,
    FIRST_ROW,
    NEXT_ROW,
    TEXT_GAP,
)
from linework.sheets.views import SIDES

ROWS_AT_ONCE = 6
# Costs, as in board.py.
OUTSIDE, ANOTHER_ON_THAT_SIDE, BEYOND_ORDINATES = 5.0, 3.0, 500.0
# A diameter whose extension lines would be longer than this is put across the part instead.
LONGEST_EXTENSION = 18.0
FAR = 1000.0  # beyond any row


@dataclass(frozen=True, eq=False)
class Stretch:
    """What a dimension line spans, in coordinates along it and across it."""

    annotation: Annotation
    along: Floats  # unit, as its text reads
    ends: Floats  # (2,) ascending
    feet: Floats  # (2, 2) for each end, from where to where across the model has a line there
    gaps: Floats  # (2,) from a foot to its extension line
    side: int = 0  # +1 on the left of `along`, -1 on its right, 0 across the part

    @property
    def across(self) -> Floats:
        return left_of(self.along)

    def xy(self, along: Floats | float, across: Floats | float) -> Floats:
        return np.multiply.outer(along, self.along) + np.multiply.outer(across, self.across)

    def extensions(self, level: float) -> Floats:
        """(n, 2, 2) to a dimension line at this level. One that lies on its feet needs none."""
        feet = np.clip(level, self.feet[:, 0], self.feet[:, 1])
        way = np.sign(level - feet)
        reach = np.column_stack([feet + way * self.gaps, level + way * EXTENSION_OVERSHOOT])
        return self.xy(self.ends[:, None], reach)[np.abs(level - feet) > self.gaps]


def foot_of(
    board: Board, station: Station, direction: Floats, along: Floats
) -> tuple[float, Floats, float]:
    """A station's place along the line, its reach across, and the gap that it asks for."""
    picture = board.picture
    reach = station.feet(picture, direction)[0] @ left_of(along) * board.scale
    gap = EXTENSION_GAP
    if station.axis is not None:  # the extension line carries its centre line on
        radius = station.radius * board.scale
        gap += OVERSHOOT if np.ptp(reach) > CLEARANCE else radius + min(OVERSHOOT, radius)
    return float(board.at(station.point) @ along), np.array([reach.min(), reach.max()]), gap


def stretch_of(board: Board, annotation: Annotation) -> Stretch | None:
    """None for a diameter that takes a leader."""
    figure, picture = annotation.figure, board.picture
    if isinstance(figure, Span):
        along = readable(picture.axes[:2] @ figure.direction)
        found = sorted(
            (foot_of(board, end, figure.direction, along) for end in figure.ends),
            key=lambda own: own[0],
        )
        return Stretch(annotation, along, *map(np.array, zip(*found, strict=True)))
    if not isinstance(figure, Girth):
        return None
    if seen := figure.side_on(picture):
        along, sides = readable(left_of(seen[0])), seen[1] * board.scale
    elif annotation.side and (tips := figure.pointer.tips(picture)).center is not None:
        along = readable(left_of(np.array(SIDES[annotation.side], float)))
        sides = (
            tips.center[0] + np.outer([-1, 1], along)[:, None] * figure.pointer.rings[0].radius
        ) * board.scale
    else:
        return None
    feet = np.sort(sides @ left_of(along), axis=1)[:, [0, -1]]
    return Stretch(annotation, along, np.sort(sides[:, 0] @ along), feet, np.full(2, EXTENSION_GAP))


def with_sides(
    board: Board, stretches: Sequence[Stretch], taken: Sequence[Floats]
) -> list[Stretch]:
    """Shortest first, each on the side that is nearest. Ordinates have `taken` some sides."""
    found: list[Stretch] = []
    for own in sorted(stretches, key=lambda own: round(float(np.ptp(own.ends)), 6)):
        asked = np.array(SIDES.get(own.annotation.side or "", (0, 0))) @ own.across
        lengths = {
            side: board.reach(side * own.across) - (side * own.feet).max(axis=1) for side in (-1, 1)
        }

        costs = {}
        for side, extension in lengths.items():
            out = side * own.across
            crowd = sum(other.side * other.across @ out > 0.99 for other in found)
            costs[side] = extension.sum() + ANOTHER_ON_THAT_SIDE * crowd + 0.1 * out.sum()
            costs[side] += BEYOND_ORDINATES * any(out @ way > 0.99 for way in taken)
        side = int(np.sign(asked)) if abs(asked) > 0.1 else min(costs, key=costs.__getitem__)
        is_deep = lengths[side].max() > LONGEST_EXTENSION and np.ptp(own.feet) > CLEARANCE
        if isinstance(own.annotation.figure, Girth) and is_deep and not asked:
            side = 0
        found.append(replace(own, side=side))
    return found


def lanes(stretches: Sequence[Stretch]) -> Floats:
    """(n, 2, 2) where the extension lines of dimensions that are still to come will run."""
    found = [own.extensions(own.side * FAR + own.feet[0, 0]) for own in stretches if own.side]
    return np.concatenate([np.empty((0, 2, 2)), *found])


def place_stretch(board: Board, own: Stretch, later: Sequence[Stretch]) -> None:
    reserved = shapely.STRtree(shapely.linestrings(steps) if len(steps := lanes(later)) else [])
    if not own.side:
        low, high = own.feet[0]
        shares = np.array([0.5, 0.35, 0.65, 0.2, 0.8])
        if _place_at_best(
            board, own, low + shares * (high - low), 8 * np.abs(shares - 0.5), reserved
        ):
            return
        own = replace(
            own, side=1 if low + high > board.reach(own.across) - board.reach(-own.across) else -1
        )
    first = board.reach(own.side * own.across) + FIRST_ROW
    for batch in count():
        beyond = NEXT_ROW * (batch * ROWS_AT_ONCE + np.arange(ROWS_AT_ONCE))
        if _place_at_best(board, own, own.side * (first + beyond), beyond, reserved):
            return


def _place_at_best(
    board: Board, own: Stretch, levels: Floats, costs: Floats, reserved: shapely.STRtree
) -> bool:
    label = own.annotation.labels[0]
    if board.style.is_asme:
        width, lift = float(np.abs(own.along) @ label.size), 0.0
    else:
        width, lift = label.size[0], TEXT_GAP / 2 + label.size[1] / 2
        label = label.turned(own.along)
    (low, high), half = own.ends, width / 2
    margin = ARROW_LENGTH + 1.5 if board.style.is_asme else 2 * CLEARANCE
    slack = (high - low) / 2 - half - margin
    has_arrows_inside = high - low > 2.5 * ARROW_LENGTH
    tail = 0.0 if has_arrows_inside else ARROW_LENGTH + EXTENSION_OVERSHOOT

    # The label's middle, and its cost: between the ends where it fits, or else beyond one.
    shifts = (0.0, -0.5, 0.5, -1.0, 1.0) if slack >= 0 else ()
    spots = [((low + high) / 2 + shift * slack, 2 * abs(shift)) for shift in shifts]
    clear = max(tail, 2 * TEXT_GAP)
    beyond = [clear + extra for extra in (0.0, 6.0, 14.0)]
    for way, end in (1, high), (-1, low):
        outline = board.reach(way * own.along) - way * end + 2 * TEXT_GAP
        for gap in (
            beyond
            if own.side
            else [*beyond, *(max(outline, clear) + e for e in (0, width + 2, 2 * width + 4))]
        ):
            spots.append(
                (end + way * (gap + half), OUTSIDE + gap / 2 + (way < 0) * (1 if own.side else 12))
            )

    row, spot = np.array(list(product(range(len(levels)), range(len(spots))))).T
    middle, level = np.array(spots)[spot, 0], levels[row]
    boxes = boxes_around(own.xy(middle, level + lift), label.size)
    reach = np.column_stack(
        [np.minimum(low - tail, middle - half), np.maximum(high + tail, middle + half)]
    )
    rails = own.xy(reach, level[:, None])
    # A strip along the line, short of its ends, so that two dimensions may meet in one row.
    inner = reach + np.array([0.2, -0.2])
    strips = shapely.polygons(
        own.xy(inner[:, [0, 1, 1, 0]], level[:, None] + np.array([-1, -1, 1, 1]))
    )
    total = costs[row] + np.array(spots)[spot, 1] + board.label_costs(boxes)
    total += LINE_THROUGH_LABEL * count_met(reserved, rectangles(boxes))
    total += board.line_costs(own.xy(inner, level[:, None]), crossing=4.0)
    total += np.array(
        [
            board.line_costs(steps, 1.0).sum() if len(steps := own.extensions(at)) else 0
            for at in levels
        ]
    )[row]
    total[board.labels.met_by(strips) > 0] = np.inf
    total += np.where(board.rails.met_by(strips) > 0, np.inf if own.side else LINE_THROUGH_LABEL, 0)
    if not np.isfinite(total[best := int(total.argmin())]):
        return False

    tips, inward = own.xy(own.ends, level[best]), 1 if has_arrows_inside else -1
    rail = rails[best]
    feet = own.xy(own.ends, np.clip(level[best], own.feet[:, 0], own.feet[:, 1]))
    angle = math.degrees(math.atan2(own.along[1], own.along[0]))
    annotation = own.annotation
    placed = Placed(
        annotation.kind,
        label.centered(boxes[best].mean(axis=0)),
        annotation.of,
        annotation.values,
        (rail, *own.extensions(level[best])),
        (arrowhead(tips[0], -inward * own.along), arrowhead(tips[1], inward * own.along)),
        Measure("linear", np.array([*feet, tips[1]]), angle, annotation.numbers[0]),
    )
    board.add(placed, rail)
    if annotation.datum:
        end = int(middle[best] < low)
        _datum_in_line(board, annotation, tips[end], (2 * end - 1) * own.along)
    return True


def _datum_in_line(board: Board, annotation: Annotation, tip: Floats, way: Floats) -> None:
    """In line with a dimension, a datum is the feature's axis or middle plane."""
    label = labels.framed([annotation.datum or ""])
    for step in count():
        reach = 2 * ARROW_LENGTH + 2 * step
        label = label.centered(tip + (reach + label.size[0] / 2 / np.abs(way).max()) * way)
        if np.isfinite(board.label_costs(label.box[None])[0]):
            line, triangle = np.array([tip, tip + reach * way]), datum_triangle(tip, way)
            board.add(Placed("datum", label, annotation.of, {}, (line,), (triangle,)))
            return
