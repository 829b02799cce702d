"""The calls that give an axis's places: about its middle, from its datum, or as ordinates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import left_of
from linework.sheets.auto.axis import Axis, Mark
from linework.sheets.auto.needs import USUAL, Level, way_of
from linework.sheets.document import Call
from linework.sheets.views import View, side_toward

# Dimension lines in one view. More become ordinates, which take one row.
MOST_ROWS, MOST_WIDTHS, MOST_TURNED_ROWS = 3, 4, 6
ORDINATE_PITCH = 5.0  # mm on paper
# Ordinates that would fill this share of a side, and are this many, go on two sides.
CROWDED, FEWEST_SPLIT = 0.9, 10


def place_calls(axis: Axis, scale: float) -> tuple[list[Call], list[Level]]:
    """As many as have room at this scale, and the levels that then have their place."""
    calls, kept = [], []
    if view := axis.view_of_overall:
        calls.append(_distance(axis, "min", "max", view))
    if (pairs := _mirrored(axis)) is not None:
        kept = axis.marks
        calls += [Call("symmetry", {"along": way_of(axis.way)})] * (axis.bar is None)
        calls += [_distance(axis, _end(axis, a), _end(axis, b), a.view) for a, b in pairs]
    else:
        for view, marks in axis.by_view().items():
            room = _room(axis, view.scale or scale)
            most = max(int(2 * (room + 1)), MOST_TURNED_ROWS)
            weightiest = sorted(marks, key=lambda mark: -round(mark.weight, 6))[:most]
            marks = [mark for mark in marks if mark in weightiest]
            kept += marks
            if len(marks) <= (MOST_TURNED_ROWS if axis.is_along_bar else MOST_ROWS):
                calls += [_from_datum(axis, mark) for mark in marks]
            else:
                calls += _ordinates(axis, marks, len(marks) > max(CROWDED * room, FEWEST_SPLIT))
    return calls, axis.met + [level for mark in kept for level in mark.levels]


def crowding(axis: Axis, scale: float) -> float:
    """The most that the places which matter would fill of one side of a view."""
    counts = (sum(mark.weight >= USUAL / 2 for mark in own) for own in axis.by_view().values())
    return max(counts, default=0) / (_room(axis, scale) + MOST_TURNED_ROWS)


def _room(axis: Axis, scale: float) -> float:
    return (axis.high - axis.low) * scale / ORDINATE_PITCH


def _distance(axis: Axis, a: object, b: object, view: View) -> Call:
    return Call("distance", {"a": a, "b": b, "along": way_of(axis.way), "view": view.name})


def _from_datum(axis: Axis, mark: Mark) -> Call:
    """A turned part is made from both ends, so each step is measured from the nearer one."""
    has_two_ends = axis.is_along_bar and len(axis.flat_ends) == 2 and mark.view in axis.whole_views
    is_far = has_two_ends and mark.height > (axis.low + axis.high) / 2 + axis.slack
    return _distance(axis, "max" if is_far else axis.datum.reference, _end(axis, mark), mark.view)


def _ordinates(axis: Axis, marks: list[Mark], on_two_sides: bool) -> Iterator[Call]:
    """On two sides, each goes to the nearer one, as far as that keeps them even."""
    view, usual = marks[0].view, _usual_side(axis, marks[0].view)
    bands = [(marks, usual)]
    if on_two_sides:
        depths = [np.mean([level.station.point @ usual for level in own.shown]) for own in marks]
        near, far = np.array_split(np.argsort(-np.round(depths, 6), kind="stable"), 2)
        bands = [
            ([marks[row] for row in np.sort(rows)], way)
            for rows, way in ((near, usual), (far, -usual))
        ]
    for own, way in bands:
        keywords: dict[str, Any] = {"origin": axis.datum.reference, "along": way_of(axis.way)}
        keywords |= {"view": view.name, "side": side_toward(view, way)}
        yield Call("ordinates", keywords | {"to": [_end(axis, mark, way) for mark in own]})


def _usual_side(axis: Axis, view: View) -> Floats:
    """In the world: the way to below the view, or to its left."""
    way = left_of(view.axes[:2] @ axis.way)
    return np.asarray((way if way.sum() < 0 else -way) @ view.axes[:2])


def _end(axis: Axis, mark: Mark, side: Floats | None = None) -> object:
    """A line to the farthest hole runs through the others. A face's starts at the nearest."""
    way = _usual_side(axis, mark.view) if side is None else side

    def rank(level: Level) -> tuple[bool, float]:
        is_axis, depth = level.station.axis is not None, float(level.station.point @ way)
        return is_axis, round(-depth if is_axis else depth, 6)

    return max(mark.shown, key=rank).reference


def _mirrored(axis: Axis) -> list[tuple[Mark, Mark]] | None:
    """Each place with its mirror image, if all have one and they are few."""
    middle = axis.datum.height if axis.bar else (axis.low + axis.high) / 2
    if axis.is_along_bar or not axis.marks:
        return None
    pairs = []
    for marks in axis.by_view().values():
        aside = [mark for mark in marks if abs(mark.height - middle) > axis.slack]
        offsets = np.array([mark.height - middle for mark in aside])
        if len(aside) > 2 * MOST_WIDTHS or (np.abs(offsets + offsets[::-1]) > axis.slack).any():
            return None
        own = list(zip(aside, aside[::-1], strict=True))[: len(aside) // 2]
        central = [(mark, mark) for mark in marks if mark not in aside]
        if not all(one.mirrors(other) for one, other in own + central):
            return None
        pairs += own
    return pairs if axis.bar or axis.is_symmetric(middle) else None
