"""Placing views on a sheet: three in their fixed relation, the others where there is most room.

A box is its lowest and its highest corner, (..., 2, 2), in mm on paper.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from linework.arrays import Bools, Floats

# mm between views, or a view and the frame. More than the widest gap makes a sheet no better.
GAPS = (45.0, 36.0, 28.0, 21.0, 15.0, 10.0, 6.0)
LEAST_CLEARANCE = 4.0
# Places tried along each side of the sheet, for the aligned views and for each of the others.
ALIGNED_STEPS, FREE_STEPS = 7, 15
# A view's clearance counts this much where it stands away from its conventional position.
OUT_OF_PLACE = 0.5
# Among layouts with the same least clearance, the one with more of it overall wins.
EVENNESS = 0.05


def arrange(
    boxes: Mapping[str, Floats],
    toward: tuple[int, int],
    in_line: Sequence[tuple[str, int]],
    frame: Floats,
    title_block: Floats,
) -> dict[str, Floats] | None:
    """The origin of each view, given its box about that origin; None if they do not fit.

    `toward` says on which side of the front view the side view lies, and on which the top view.
    A section is best `in_line` with one of some views: at the same x (0), or the same y (1).
    """
    best, best_score = None, -np.inf
    for gap in GAPS:
        offsets = _aligned(boxes, toward, gap)
        group = np.array([boxes[name] + offset for name, offset in offsets.items()])
        bounds = np.array([group[:, 0].min(axis=0), group[:, 1].max(axis=0)])
        for origin in _grid(bounds, frame, ALIGNED_STEPS):
            obstacles = np.concatenate([group + origin, [title_block]])
            room = min(gap, _clearance(obstacles[:3], obstacles[3:], frame).min())
            if room < LEAST_CLEARANCE or room + EVENNESS * 2 * GAPS[0] <= best_score:
                continue
            free = {}
            for name in boxes.keys() - offsets.keys():
                places = _grid(boxes[name], frame, FREE_STEPS)
                if name == "iso":  # In the corner that the others leave empty, or beyond it.
                    beyond = (places + boxes[name].mean(axis=0) - origin) * toward
                    is_usual = (beyond > np.abs(group[0]).min(axis=0)).all(axis=1)
                else:
                    lines = [(axis, (origin + offsets[view])[axis]) for view, axis in in_line]
                    places, is_usual = _with_aligned(places, lines)
                clearance = _clearance(boxes[name] + places[:, None], obstacles, frame)
                fits = clearance >= LEAST_CLEARANCE
                free[name] = places[fits], (clearance * np.where(is_usual, 1, OUT_OF_PLACE))[fits]
            found = _best_places(boxes, dict(sorted(free.items())), room)
            if found is not None and found[0] > best_score:
                best_score = found[0]
                best = {name: origin + offset for name, offset in offsets.items()} | found[1]
    return best


def _aligned(boxes: Mapping[str, Floats], toward: tuple[int, int], gap: float) -> dict[str, Floats]:
    offsets = {"front": np.zeros(2)}
    for axis, name in enumerate(("side", "top")):
        far, near = (1, 0) if toward[axis] > 0 else (0, 1)
        distance = boxes["front"][far, axis] - boxes[name][near, axis] + toward[axis] * gap
        offsets[name] = np.eye(2)[axis] * distance
    return offsets


def _grid(box: Floats, frame: Floats, steps: int) -> Floats:
    """Origins that keep a box clear of the frame."""
    low, high = frame - box + [[LEAST_CLEARANCE], [-LEAST_CLEARANCE]]
    if (low > high).any():
        return np.empty((0, 2))
    share = np.linspace(0.001, 0.999, steps)
    return np.asarray(low + np.array(list(product(share, share))) * (high - low))


def _with_aligned(grid: Floats, lines: Sequence[tuple[int, float]]) -> tuple[Floats, Bools]:
    """The grid's places and more along some lines, and which of them are on a line."""
    parts = [grid]
    for axis, value in lines:
        parts.append(grid[:: FREE_STEPS if axis else 1][:FREE_STEPS].copy())
        parts[-1][:, axis] = value
    places = np.concatenate(parts)
    return places, np.arange(len(places)) >= len(grid) * bool(lines)


def _distance(a: Floats, b: Floats) -> Floats:
    """Between each box of one set and each of another; negative where they overlap."""
    gaps = np.maximum(a[:, None, 0] - b[:, 1], b[:, 0] - a[:, None, 1])
    return np.maximum(gaps[..., 0], gaps[..., 1])


def _clearance(boxes: Floats, obstacles: Floats, frame: Floats) -> Floats:
    inside = np.minimum(boxes[:, 0] - frame[0], frame[1] - boxes[:, 1]).min(axis=1)
    return np.asarray(np.minimum(inside, _distance(boxes, obstacles).min(axis=1)))


def _best_places(
    boxes: Mapping[str, Floats], free: Mapping[str, tuple[Floats, Floats]], room: float
) -> tuple[float, dict[str, Floats]] | None:
    """The score and the origins of the best choice for none, one or two free views."""
    if not all(len(places) for places, _ in free.values()):
        return None
    rooms = [np.minimum(room, GAPS[0]) for _, room in free.values()]
    least, total = np.array(room), np.array(room)
    for own in np.ix_(*rooms):
        least, total = np.minimum(least, own), total + own / len(rooms)
    if len(free) == 2:
        apart = _distance(*(boxes[name] + places[:, None] for name, (places, _) in free.items()))
        least = np.where(apart < LEAST_CLEARANCE, -np.inf, np.minimum(least, apart))
    score = least + EVENNESS * total
    chosen = np.unravel_index(np.argmax(score), score.shape)
    origins = {name: free[name][0][row] for name, row in zip(free, chosen, strict=True)}
    return float(score[chosen]), origins
