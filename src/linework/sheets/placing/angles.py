"""An angle's arc, at the least radius at which its label has room."""

from __future__ import annotations

import math
from itertools import count, product

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import cross_2d, left_of, unit
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Wedge
from linework.sheets.placing.board import Board, Measure, Placed, arrowhead, boxes_around
from linework.sheets.style import (
    ARROW_LENGTH,
    EXTENSION_GAP,
    EXTENSION_OVERSHOOT,
    FIRST_ROW,
    NEXT_ROW,
    TEXT_GAP,
)

RADII_AT_ONCE = 12
CHORDS = 24
BESIDE, ON_PART = 12.0, 25.0  # costs, as in board.py


def place_wedge(board: Board, annotation: Annotation, figure: Wedge) -> None:
    apex, rays = figure.legs(board.picture)
    apex, drawn = apex * board.scale, figure.drawn * board.scale
    if cross_2d(*rays) < 0:
        rays, drawn = rays[::-1], drawn[::-1]
    begin = math.atan2(rays[0, 1], rays[0, 0])
    sweep = math.atan2(float(cross_2d(*rays)), rays[0] @ rays[1])
    label = annotation.labels[0]

    def at(radius: Floats | float, share: Floats | float) -> Floats:
        angle = begin + np.multiply(share, sweep)
        ways = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
        return np.asarray(apex + ways * np.expand_dims(radius, -1))

    least = max(drawn[:, 0].max(), min(drawn[:, 1].max() / 2, 3 * FIRST_ROW)) + FIRST_ROW
    for batch in count():
        radii = least + NEXT_ROW * (batch * RADII_AT_ONCE + np.arange(RADII_AT_ONCE))
        radius, spot = np.array(list(product(radii, (0.5, 0.0, 1.0)))).T
        point = at(radius, spot)
        out = unit(point - apex)
        way = np.where(spot[:, None] == 0.5, out, left_of(out) * (2 * spot[:, None] - 1))
        clear = np.abs(way) @ label.size / 2 + np.where(spot == 0.5, TEXT_GAP, 2 * ARROW_LENGTH)
        has_room = radius * sweep > np.abs(left_of(out)) @ label.size + 2 * ARROW_LENGTH
        clear[(spot == 0.5) & has_room & board.style.is_asme] = 0
        boxes = boxes_around(point + clear[:, None] * way, label.size)
        is_squeezed = (spot == 0.5) & (radius * sweep < np.abs(left_of(out)) @ label.size)
        cost = radius + BESIDE * (spot != 0.5) + 2 * BESIDE * is_squeezed + board.label_costs(boxes)
        cost += ON_PART * board.is_on_part(boxes)
        for beside in -TEXT_GAP, TEXT_GAP:  # so that the arc does not graze a label
            cost += board.line_costs(at(radius[:, None] + beside, np.linspace(0, 1, 9))) / 2
        if np.isfinite(cost[best := int(cost.argmin())]):
            break

    size = float(radius[best])
    has_arrows_inside = size * sweep > 2.5 * ARROW_LENGTH
    tail = (ARROW_LENGTH + EXTENSION_OVERSHOOT) / size / sweep
    before, after = (tail * (not has_arrows_inside or spot[best] == end) for end in (0, 1))
    arc = at(size, np.linspace(-before, 1 + after, CHORDS + 1))
    lines, heads = [arc], []
    for end, ray, (low, high) in zip((0, 1), rays, drawn, strict=True):
        if size > high + EXTENSION_GAP or figure.is_radial:
            start = 0 if figure.is_radial else high + EXTENSION_GAP
            lines.append(apex + np.outer([start, size + EXTENSION_OVERSHOOT], ray))
        elif size < low - EXTENSION_GAP:
            lines.append(apex + np.outer([low - EXTENSION_GAP, size - EXTENSION_OVERSHOOT], ray))
        back = (1 - 2 * end) * (1 if has_arrows_inside else -1) * ARROW_LENGTH / size / sweep
        heads.append(arrowhead(at(size, end), unit(at(size, end) - at(size, end + back))))
    legs = apex + rays * np.maximum(np.minimum(drawn[:, 1:], size - EXTENSION_GAP), EXTENSION_GAP)
    measure = Measure("angle", np.array([apex, *legs, at(size, 0.5)]), 0.0, annotation.numbers[0])
    label = label.centered(boxes[best].mean(axis=0))
    placed = Placed.of_annotation(annotation, label, lines=lines, solids=heads, measure=measure)
    board.add(placed, arc)
