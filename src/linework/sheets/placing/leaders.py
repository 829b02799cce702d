"""Labels on leaders: of many ends, directions and lengths, the one that costs least."""

from __future__ import annotations

import math

import numpy as np
import shapely

from linework.arrays import Floats, Ints
from linework.brep.features.elements import Patch
from linework.geometry.vectors import dot, length
from linework.page.paths import Paths
from linework.sheets import labels
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import BEST, Pointer, Tips
from linework.sheets.labels import Label
from linework.sheets.placing.board import (
    LINE_THROUGH_LABEL,
    Board,
    Measure,
    Placed,
    arrowhead,
    boxes_around,
    datum_triangle,
)
from linework.sheets.style import LETTER, TEXT_GAP
from linework.sheets.views import SIDES

MOST_RAYS = 160
AT_ONCE = 320  # candidates that are tested together
SHORTEST, LONGER = 8.0, 1.28  # the first length, and the factor to the next
SHOULDER, DOT = 3.0, 0.6
# Costs, as in board.py.
ON_PART, ALONG_AN_AXIS, FROM_BEHIND, PER_INK_LINE, MOST_FOR_INK = 28.0, 25.0, 40.0, 2.0, 30.0
PER_GROWTH, PER_MM_ASTRAY, LEADER_CROSSING, FROM_INSIDE = 0.35, 3.0, 22.0, 150.0
_SLANTS = np.radians([30, 60, 120, 150, 210, 240, 300, 330])
_WAYS = np.column_stack([np.cos(_SLANTS), np.sin(_SLANTS)])


def place_pointer(board: Board, annotation: Annotation, figure: Pointer) -> None:
    tips, label = _inside_face(board, figure) or figure.tips(board.picture), annotation.labels[0]
    if annotation.datum:
        label = labels.hung_with_datum(label, annotation.datum)
    near = None if figure.near is None else board.at(figure.near)
    row, label, line = leader(board, tips, label, figure.end, near, annotation.side)
    tip, way = line[0], (line[1] - line[0]) / length(line[1] - line[0])

    solids: tuple[Floats, ...] = (arrowhead(tip, -way),)
    if figure.end != "arrow":
        solids = (datum_triangle(tip, way),) if figure.end == "datum" else ()
    elif not tips.normal[row].any() and tips.fitness == BEST:
        solids = (Paths.circle(tip, DOT).flattened().xy,)
    measure = None
    if figure.measures and tips.center is not None:
        (kind, radius), center = figure.measures, tips.center[row] * board.scale
        on_circle = center + (tip - center) * radius * board.scale / length(tip - center)
        measure = Measure(kind, np.array([center, on_circle]), 0.0, annotation.numbers[0])
    board.add(Placed.of_annotation(annotation, label, lines=[line], solids=solids, measure=measure))


def leader(
    board: Board,
    tips: Tips,
    label: Label,
    end: str,
    near: Floats | None = None,
    side: str | None = None,
) -> tuple[int, Label, Floats]:
    """The row of the tip, the label in its place, and the line from the one to the other."""
    row, way, cost = _rays(tips, end)
    tip = tips.xy[row] * board.scale
    if near is not None:
        cost = cost + PER_MM_ASTRAY * length(tip - near)
    if side is not None:
        cost = cost + 10 * LINE_THROUGH_LABEL * (way @ SIDES[side] < 0.3)
    # The longest leads clear of everything.
    longest = 2 * float(length(np.ptp(board.box, axis=0)) + length(label.size))
    shortest = TEXT_GAP if end == "tag" else SHORTEST
    lengths = shortest * LONGER ** np.arange(math.ceil(math.log(longest / shortest, LONGER)) + 1)
    ray, reach = np.repeat(np.arange(len(row)), len(lengths)), np.tile(lengths, len(row))
    elbow = tip[ray] + reach[:, None] * way[ray]
    boxes, last = _label_boxes(board, label, end, elbow, way[ray])
    cost = cost[ray] + reach + PER_GROWTH * board.growth(boxes)

    shoulder = np.array([(0, TEXT_GAP * (end == "arrow")), (0, 0)])  # it needs room too
    order, best, least = np.argsort(cost.round(6), kind="stable"), 0, np.inf
    for rows in np.split(order, np.arange(AT_ONCE, len(order), AT_ONCE)):
        if cost[rows[0]] >= least:
            break
        total = cost[rows] + board.label_costs(boxes[rows] - shoulder)
        rows, total = rows[total < least], total[total < least]
        if not len(rows):
            continue
        # From a little off the tip, which lies on the part's line and perhaps on a centre line.
        steps = np.stack([tip[ray[rows]] + 0.5 * way[ray[rows]], elbow[rows]], axis=1)
        total += board.line_costs(steps, LEADER_CROSSING)
        total += np.minimum(PER_INK_LINE * board.ink_crossed(steps), MOST_FOR_INK)
        total += ON_PART * board.is_on_part(boxes[rows]) * (end != "tag")
        if total.min() < least:
            best, least = int(rows[total.round(6).argmin()]), float(total.min())
    line = np.array([tip[ray[best]], elbow[best], last[best]][: 3 if end == "arrow" else 2])
    return int(row[ray[best]]), label.centered(boxes[best].mean(axis=0)), line


def _rays(tips: Tips, end: str) -> tuple[Ints, Floats, Floats]:
    """For each: the row of its tip, its unit direction, and its cost."""
    is_square = (tips.center is not None or end == "datum") and tips.normal.any()
    each = 2 if is_square else len(_WAYS)
    rows = np.unique(np.linspace(0, len(tips.xy) - 1, MOST_RAYS // each).round().astype(int))
    if is_square:
        rows = rows[tips.normal[rows].any(axis=1)]
        row, way = np.tile(rows, 2), np.concatenate([tips.normal[rows], -tips.normal[rows]])
        cost = np.repeat([0.0, FROM_BEHIND * (tips.center is not None)], len(rows))
    else:
        row, way = np.repeat(rows, each), np.tile(_WAYS, (len(rows), 1))
        is_grazing = tips.normal[row].any(axis=1) & (np.abs(dot(way, tips.normal[row])) < 0.45)
        cost = ALONG_AN_AXIS * is_grazing.astype(float)
    if tips.has_outside:
        cost += FROM_INSIDE * (dot(way, tips.normal[row]) < 0)
    if end != "datum":
        cost += ALONG_AN_AXIS * (1 - np.abs(way).min(axis=1) / 0.4).clip(0)
    return row, way, cost


def _label_boxes(
    board: Board, label: Label, end: str, elbow: Floats, way: Floats
) -> tuple[Floats, Floats]:
    """The label at each elbow, and where the leader then ends."""
    width, height = label.size
    if end != "arrow":
        to_border = (label.size / 2 / np.maximum(np.abs(way), 1e-9)).min(axis=1)
        return boxes_around(elbow + to_border[:, None] * way, label.size), elbow
    right = np.where(way[:, :1] < 0, -1.0, 1.0) * (1, 0)
    if (
        board.style.is_asme and not label.is_standing
    ) or label.is_framed:  # the shoulder leads to the first line
        first_line = min(height, 2 * LETTER - TEXT_GAP if label.is_framed else 1.25 * LETTER)
        gap = SHOULDER + TEXT_GAP * (not label.is_framed)
        middles = elbow + right * (gap + width / 2) + (0, (first_line - height) / 2)
        return boxes_around(middles, label.size), elbow + right * SHOULDER
    # The label stands on the shoulder.
    middles = elbow + right * (TEXT_GAP + width / 2) + (0, (TEXT_GAP + height) / 2)
    return boxes_around(middles, label.size), elbow + right * (TEXT_GAP + width)


def _inside_face(board: Board, figure: Pointer) -> Tips | None:
    """A dot where the script pointed, if the face is seen there and has no profile to end on."""
    picture, element = board.picture, figure.elements[0]
    if figure.near is None or figure.end != "arrow" or not isinstance(element, Patch):
        return None
    if figure.edge_on and figure.fitness(picture) == BEST:
        return None
    xy = picture.holds(picture.project(figure.near)[None])
    if len(xy) and any(area.contains(shapely.Point(xy[0])) for area in picture.areas_of([element])):
        return Tips(xy, np.zeros_like(xy), BEST)
    return None
