"""Ordinates: a band of figures along one side, spread apart where they would touch."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from linework.arrays import Floats
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Ordinates
from linework.sheets.placing.board import CLEARANCE, Board, Measure, Placed, left_of, readable
from linework.sheets.placing.linear import foot_of
from linework.sheets.style import TEXT_GAP
from linework.sheets.views import SIDES

CLEAR_OF_VIEW = 5.0  # to where a line may jog
STRAIGHT_END = 2.0


def place_ordinates(board: Board, annotation: Annotation, figure: Ordinates) -> Floats:
    """Returns the unit vector toward the side that they take."""
    along = readable(board.picture.axes[:2] @ figure.direction)
    across = left_of(along)
    asked = np.array(SIDES.get(annotation.side or "", (0, 0))) @ across
    side = np.sign(asked) if abs(asked) > 0.1 else 1.0 if across.sum() < 0 else -1.0
    out = side * across
    found = [foot_of(board, station, figure.direction, along) for station in figure.stations]
    order = np.argsort([at for at, _, _ in found], kind="stable").tolist()
    at = np.array([found[row][0] for row in order])
    written = [annotation.labels[row].turned(readable(out)) for row in order]
    sizes = np.array([label.size for label in written])
    spots = _spread(at, sizes @ np.abs(along) + CLEARANCE * 1.1)

    jog = np.abs(spots - at).max()
    for step in count():
        begin = board.reach(out) + CLEAR_OF_VIEW + 2 * step
        end = begin + (max(jog * 0.6, 3.0) if jog > 1e-9 else 0) + STRAIGHT_END
        middles = np.outer(spots, along) + np.outer(end + TEXT_GAP + sizes @ np.abs(out) / 2, out)
        written = [label.centered(middle) for label, middle in zip(written, middles, strict=True)]
        if np.isfinite(board.label_costs(np.array([label.box for label in written]))).all():
            break

    def foot(row: int) -> Floats:
        return np.asarray(found[row][0] * along + (side * found[row][1]).max() * out)

    angle = math.degrees(math.atan2(along[1], along[0]))
    for row, here, spot, label in zip(order, at, spots, written, strict=True):
        line = [foot(row) + found[row][2] * out, here * along + begin * out]
        line += [spot * along + (end - STRAIGHT_END) * out, spot * along + end * out]
        points = np.array([line[0], line[-1]] if abs(spot - here) < 1e-9 else line)
        measure = Measure(
            "ordinate", np.array([foot(0), foot(row), points[-1]]), angle, annotation.numbers[row]
        )
        of = tuple(dict.fromkeys(figure.stations[row].ids + figure.stations[0].ids))
        values = {"value": annotation.values["value"][row]}
        board.add(Placed("ordinate", label, of, values, (points,), (), measure))
    return np.asarray(out)


def _spread(wanted: Floats, widths: Floats) -> Floats:
    """The nearest places, in order, at which things of these widths do not overlap.

    Less the room before each, the places must only not fall: an isotonic regression.
    """
    room = np.cumsum(widths) - widths / 2
    pools: list[list[float]] = []
    for value in (wanted - room).tolist():
        pools.append([value])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return np.repeat([np.mean(pool) for pool in pools], [len(pool) for pool in pools]) + room
