"""Dimension lines: in rows beside the view, shortest nearest, or across a shaft where it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from linework.arrays import Floats
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.labels import corners_of, framed
from linework.sheets.placing.board import (
    CLEARANCE,
    LINE_THROUGH_LABEL,
    Board,
    Measure,
    Obstacles,
    Placed,
    arrowhead,
    boxes_around,
    datum_triangle,
    rectangles,
)
from linework.sheets.placing.stretches import Stretch
from linework.sheets.style import ARROW_LENGTH, EXTENSION_OVERSHOOT, FIRST_ROW, NEXT_ROW, TEXT_GAP

ROWS_TRIED = 6  # next to the view, before the one that is clear of everything
ACROSS = np.array([0.5, 0.35, 0.65, 0.2, 0.8])  # the places tried along a shaft
# Costs, as in board.py: of a label outside its ends, and before them; of a line that the dimension
# line crosses, and of one that an extension line does.
OUTSIDE, BEFORE, BEFORE_ACROSS, RAIL_CROSSING, EXTENSION_CROSSING = 5.0, 1.0, 12.0, 4.0, 1.0
FAR = 1000.0  # beyond any row


def place_stretch(board: Board, own: Stretch, later: Sequence[Stretch]) -> None:
    """Its label keeps out of the lanes in which `later` ones will have their extension lines."""
    lanes = Obstacles()
    for other in (other for other in later if other.side):
        lanes.add_lines(other.extensions(other.side * FAR + other.feet[0, 0]))
    if not own.side:
        low, high = own.feet[0]
        if _place(board, own, low + ACROSS * (high - low), 8 * np.abs(ACROSS - 0.5), lanes):
            return
        is_left = low + high > board.reach(own.across) - board.reach(-own.across)
        own = replace(own, side=1 if is_left else -1)
    out = own.side * own.across
    first, last = board.reach(out) + FIRST_ROW, (corners_of(board.box) @ out).max()
    for extra in count(NEXT_ROW, NEXT_ROW):
        beyond = np.append(NEXT_ROW * np.arange(ROWS_TRIED), max(last + extra - first, 0))
        if _place(board, own, own.side * (first + beyond), beyond, lanes):
            return


def _place(board: Board, own: Stretch, levels: Floats, costs: Floats, lanes: Obstacles) -> bool:
    """At the best of these levels, if any has room."""
    annotation, label, (low, high) = own.annotation, own.annotation.labels[0], own.ends
    if board.style.is_asme:
        width, lift = float(np.abs(own.along) @ label.size), 0.0
    else:
        width, lift = label.size[0], (TEXT_GAP + label.size[1]) / 2
        label = label.turned(own.along)
    has_arrows_inside = high - low > 2.5 * ARROW_LENGTH
    tail = 0.0 if has_arrows_inside else ARROW_LENGTH + EXTENSION_OVERSHOOT

    spots = _spots(board, own, width, tail)
    row, spot = np.divmod(np.arange(len(levels) * len(spots)), len(spots))
    middle, level = spots[spot, 0], levels[row, None]
    boxes = boxes_around(own.xy(middle, level[:, 0] + lift), label.size)
    before, after = middle - width / 2, middle + width / 2
    reach = np.column_stack([before.clip(max=low - tail), after.clip(high + tail)])
    # A strip along the line, short of its ends, so that two dimensions may meet in one row.
    inner = reach + np.array([0.2, -0.2])
    strips = shapely.polygons(own.xy(inner[:, [0, 1, 1, 0]], level + np.array([-1, -1, 1, 1])))
    extensions = [board.line_costs(own.extensions(at), EXTENSION_CROSSING).sum() for at in levels]

    total = (costs + extensions)[row] + spots[spot, 1] + board.label_costs(boxes)
    total += LINE_THROUGH_LABEL * lanes.met_by(rectangles(boxes))
    total += board.line_costs(own.xy(inner, level), RAIL_CROSSING)
    total[board.labels.met_by(strips) > 0] = np.inf
    total[board.rails.met_by(strips) > 0] += np.inf if own.side else LINE_THROUGH_LABEL
    if not np.isfinite(total[best := int(total.round(6).argmin())]):
        return False

    at, inward = levels[row[best]], own.along * (1 if has_arrows_inside else -1)
    if own.open_end is not None:  # it stops a little past the axis, or past its label
        stops = before[best], after[best], *(own.ends.mean() + np.array([-1, 1]) * ARROW_LENGTH)
        reach[best, own.open_end] = (min, max)[own.open_end](stops)
    tips, rail = own.xy(own.ends, at), own.xy(reach[best], at)
    datum_end = int(middle[best] < low) if own.open_end is None else 1 - own.open_end
    # A datum's triangle takes the place of an arrowhead that would lie under it.
    bare = own.open_end, datum_end if annotation.datum and not has_arrows_inside else None
    arrows = (arrowhead(tips[end], (2 * end - 1) * inward) for end in (0, 1) if end not in bare)
    points = np.array([*own.xy(own.ends, own.nearest_feet(at)), tips[1]])
    angle = math.degrees(math.atan2(own.along[1], own.along[0]))
    placed = Placed.of_annotation(
        annotation,
        label.centered(boxes[best].mean(axis=0)),
        lines=(rail, *own.extensions(at)),
        solids=tuple(arrows),
        measure=Measure("linear", points, angle, annotation.numbers[0]),
    )
    board.add(placed, rail)
    if annotation.datum:
        _datum_in_line(board, annotation, tips[datum_end], (2 * datum_end - 1) * own.along)
    return True


def _spots(board: Board, own: Stretch, width: float, tail: float) -> Floats:
    """(n, 2) a label's middle and its cost: between the ends where it fits, or beyond one."""
    (low, high), margin = own.ends, ARROW_LENGTH + 1.5 if board.style.is_asme else 2 * CLEARANCE
    slack = (high - low - width) / 2 - margin
    shifts = (0.0, -0.5, 0.5, -1.0, 1.0) if slack >= 0 else ()
    spots = [((low + high) / 2 + shift * slack, 2 * abs(shift)) for shift in shifts]
    for way, end, cost in (1, high, 0), (-1, low, BEFORE if own.side else BEFORE_ACROSS):
        gaps = max(tail, 2 * TEXT_GAP) + np.array([0, 6, 14])
        if not own.side:  # also clear of the part, and of the labels that are there already
            clear = max(board.reach(way * own.along) - way * end + 2 * TEXT_GAP, gaps[0])
            gaps = np.append(gaps, clear + (width + 2) * np.arange(3))
        spots += [(end + way * (gap + width / 2), OUTSIDE + cost + gap / 2) for gap in gaps]
    return np.array(spots)


def _datum_in_line(board: Board, annotation: Annotation, tip: Floats, way: Floats) -> None:
    """In line with a dimension, a datum is the feature's axis or middle plane."""
    label = framed([annotation.datum or ""])
    for reach in count(2 * ARROW_LENGTH, 2):
        label = label.centered(tip + (reach + label.size[0] / 2 / np.abs(way).max()) * way)
        if board.has_room_for([label]):
            line, triangle = np.array([tip, tip + reach * way]), datum_triangle(tip, way)
            board.add(Placed("datum", label, annotation.of, {}, (line,), (triangle,)))
            return
