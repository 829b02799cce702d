"""Placing groups of boxes on a page: first so that they fit, and then so that they are spread.

A box is its lowest and its highest corner, (..., 2, 2), in mm on paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats

GRID = 21  # places tried along each side of the page, when spreading
ROUNDS = 3
_CORNERS = ((-1, 1), (1, 1), (-1, -1), (1, -1))


class Group(NamedTuple):
    """Boxes that keep their places to each other."""

    boxes: Floats  # (n, 2, 2) about the group's origin
    pin: Floats | None = None  # its origin, if that is not free
    is_text: bool = False  # it stays near the title block


def pack(groups: Sequence[Group], frame: Floats, fixed: Floats, gap: float) -> list[Floats] | None:
    """Each group's origin, `gap` from all others, the frame and the `fixed` boxes; or None."""
    inner = frame + np.array([[gap], [-gap]])
    order = sorted(
        range(len(groups)), key=lambda row: (groups[row].pin is None, -_area(groups[row]))
    )
    for corner in _CORNERS:
        taken, origins = fixed, {}
        for row in order:
            group = groups[row]
            places = (
                _snug_places(group.boxes, inner, taken, gap)
                if group.pin is None
                else group.pin[None]
            )
            places = places[
                _clearances(group.boxes, places, frame, taken).min(axis=1) >= gap - 1e-6
            ]
            if not len(places):
                break
            origins[row] = places[
                (places @ ((1.5, -1) if group.is_text else corner)).round(6).argmax()
            ]
            taken = np.concatenate([taken, group.boxes + origins[row]])
        else:
            return [origins[row] for row in range(len(groups))]
    return None


def spread(
    groups: Sequence[Group], origins: list[Floats], frame: Floats, fixed: Floats, gap: float
) -> None:
    """Move each group in turn to where the others and the frame repel it least."""
    shares = np.array(list(product(np.linspace(0, 1, GRID), repeat=2)))
    for row in list(range(len(groups))) * ROUNDS:
        boxes, pin, is_text = groups[row]
        if pin is None and not is_text:
            others = (own.boxes + origins[n] for n, own in enumerate(groups) if n != row)
            low, high = frame - _bounds(boxes) + np.array([[gap], [-gap]])
            places = np.vstack([origins[row], low + shares * (high - low)])
            room = _clearances(boxes, places, frame, np.concatenate([fixed, *others]))
            push = np.where(
                room.min(axis=1) >= gap - 1e-6, (1 / (room.clip(0) + 2 * gap)).sum(axis=1), np.inf
            )
            origins[row] = places[push.round(9).argmin()]


def beyond(box: Floats, start: Floats, way: Floats, others: Floats, gap: float) -> Floats:
    """The first origin from `start` along a unit vector at which a box is clear of all others."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # Along each axis, the stretch of the way on which it overlaps each.
        ends = (others + np.array([[-gap], [gap]]) - (box + start)[::-1]) / np.where(
            np.abs(way) < 1e-9, 0, way
        )
    enter, leave = np.nanmax(ends.min(axis=1), axis=1), np.nanmin(ends.max(axis=1), axis=1)
    reach = 0.0
    for first, last in sorted(zip(enter.tolist(), leave.tolist(), strict=True)):
        if first < reach < last or (first <= reach == 0 < last):
            reach = last
    return np.asarray(start + reach * way)


def _bounds(boxes: Floats) -> Floats:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _area(group: Group) -> float:
    return round(float(np.ptp(_bounds(group.boxes), axis=0).prod()), 6)


def _snug_places(boxes: Floats, inner: Floats, taken: Floats, gap: float) -> Floats:
    """Origins at which, along each axis, the group touches the frame or what is there."""
    low, high = inner - _bounds(boxes)
    after, before = taken[:, None, 1] + gap - boxes[:, 0], taken[:, None, 0] - gap - boxes[:, 1]
    touching = np.vstack([low, high, after.reshape(-1, 2), before.reshape(-1, 2)])
    xs, ys = (
        np.unique(own[(own >= a) & (own <= b)])
        for own, a, b in zip(touching.T, low, high, strict=True)
    )
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def _clearances(boxes: Floats, places: Floats, frame: Floats, taken: Floats) -> Floats:
    """(places, 4 + taken) to each side of the frame, and to each box; negative on an overlap."""
    own, whole = boxes + places[:, None, None], _bounds(boxes) + places[:, None]
    gaps = np.maximum(own[:, :, None, 0] - taken[:, 1], taken[:, 0] - own[:, :, None, 1])
    return np.hstack([whole[:, 0] - frame[0], frame[1] - whole[:, 1], gaps.max(axis=3).min(axis=1)])
