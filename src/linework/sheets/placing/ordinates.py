"""Ordinates: a band of figures along one side, spread apart where they would touch."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import left_of
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Ordinates
from linework.sheets.placing.board import CLEARANCE, Board, Measure, Placed, readable
from linework.sheets.placing.stretches import foot_of, side_asked
from linework.sheets.style import TEXT_GAP

CLEAR_OF_VIEW = 5.0  # to where a line may jog
SHORTEST_JOG, JOG_SLOPE, STRAIGHT_END = 3.0, 0.6, 2.0


def place_ordinates(board: Board, annotation: Annotation, figure: Ordinates) -> Floats:
    """Below the view or on its left, unless told. Returns the unit vector toward that side."""
    along = readable(board.picture.axes[:2] @ figure.direction)
    side = side_asked(annotation, left_of(along)) or (1 if left_of(along).sum() < 0 else -1)
    out = side * left_of(along)
    feet = [foot_of(board, station, figure.direction, along) for station in figure.stations]
    order = np.argsort([foot.along for foot in feet], kind="stable").tolist()
    places = np.array([feet[row].along for row in order])
    labels = [annotation.labels[row].turned(readable(out)) for row in order]
    sizes = np.array([label.size for label in labels])
    spots = _spread(places, sizes @ np.abs(along) + 1.1 * CLEARANCE)

    jog = np.abs(spots - places).max().round(6)
    for begin in count(board.reach(out) + CLEAR_OF_VIEW, 2):
        end = begin + (max(JOG_SLOPE * jog, SHORTEST_JOG) if jog else 0) + STRAIGHT_END
        middles = np.outer(spots, along) + np.outer(end + TEXT_GAP + sizes @ np.abs(out) / 2, out)
        labels = [label.centered(middle) for label, middle in zip(labels, middles, strict=True)]
        if board.has_room_for(labels):
            break

    starts = [foot.along * along + (side * foot.across).max() * out for foot in feet]
    angle = math.degrees(math.atan2(along[1], along[0]))
    for row, place, spot, label in zip(order, places, spots, labels, strict=True):
        bends = np.array([(place, begin), (spot, end - STRAIGHT_END), (spot, end)]) @ [along, out]
        line = np.vstack([starts[row] + feet[row].gap * out, bends])
        line = line[[0, -1]] if math.isclose(spot, place, abs_tol=1e-6) else line
        points = np.array([starts[0], starts[row], line[-1]])
        measure = Measure("ordinate", points, angle, annotation.numbers[row])
        of = tuple(dict.fromkeys(figure.stations[row].ids + figure.stations[0].ids))
        values = {"value": annotation.values["value"][row]}
        board.add(Placed("ordinate", label, of, values, (line,), (), measure))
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
