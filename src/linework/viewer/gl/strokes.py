"""Polylines on a page, turned into the fewest links that draw them on the screen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import Floats
from linework.viewer.space import Viewport, transform

# What shaders/stroke.vert reads.
STROKE = np.dtype([("ends", "f4", 4), ("color", "u1", 4), ("width", "f4"), ("dash", "f4")])
SOLID = -1.0

# Pixels by which one pass of thinning may move a line. On a smooth curve each pass moves it four
# times as far as the one before, so all of them together stay near 4/3 of this.
FLATNESS = 0.15
THINNING_PASSES = 4  # each halves the links at best; a fifth finds too few to pay for itself
MARGIN = 8.0  # points kept around the viewport: more than the radius of any stroke


@dataclass(frozen=True, eq=False)
class Polylines:
    page: Floats  # (p, 3)
    owner: NDArray[np.intp]  # (p,) the polyline that a point is on, ascending


@dataclass(frozen=True, eq=False)
class Links:
    """The straight pieces of polylines that fall in the viewport."""

    ends: Floats  # (n, 4) on the screen: x and y of the start, then of the end
    owner: NDArray[np.intp]  # (n,) the polyline that a link is part of
    before: Floats  # (n,) the length of its polyline before it, in screen points

    def __getitem__(self, rows: NDArray[np.bool_]) -> Links:
        return Links(self.ends[rows], self.owner[rows], self.before[rows])


def find_links(lines: Polylines, to_screen: Floats, viewport: Viewport, density: float) -> Links:
    x, y, _ = transform(to_screen, lines.page).T
    owner = lines.owner
    for _ in range(THINNING_PASSES):
        kept = _thin(x, y, owner, FLATNESS / density)
        x, y, owner = x[kept], y[kept], owner[kept]

    first = np.flatnonzero((owner[1:] == owner[:-1]) & np.isfinite(x[1:] + x[:-1]))
    ends = np.column_stack([x[first], y[first], x[first + 1], y[first + 1]])
    owner = owner[first]
    length = np.hypot(ends[:, 2] - ends[:, 0], ends[:, 3] - ends[:, 1])
    before = np.cumsum(length) - length
    before -= np.maximum.accumulate(np.where(np.diff(owner, prepend=-1) > 0, before, 0))
    return _clip(Links(ends, owner, before), length, viewport)


def _thin(x: Floats, y: Floats, owner: NDArray[np.intp], flatness: float) -> NDArray[np.intp]:
    """The rows left after dropping every other point that lies on the chord of its neighbours."""
    before, middle, after = slice(0, -2, 2), slice(1, -1, 2), slice(2, None, 2)
    run_x, run_y = x[after] - x[before], y[after] - y[before]
    reach_x, reach_y = x[middle] - x[before], y[middle] - y[before]
    # The distance is to the chord itself, not to its line, so the tip of a hairpin stays.
    squared = np.maximum(run_x * run_x + run_y * run_y, np.finfo(float).tiny)
    share = np.clip(reach_x * run_x + reach_y * run_y, 0, squared) / squared
    miss = (reach_x - share * run_x) ** 2 + (reach_y - share * run_y) ** 2
    kept = np.ones(len(x), dtype=bool)
    kept[middle] = ~((miss < flatness**2) & (owner[before] == owner[after]))
    return np.flatnonzero(kept)


def _clip(links: Links, length: Floats, viewport: Viewport) -> Links:
    """Cuts in double precision, so that no zoom is too deep for the shader's floats."""
    low = np.array([viewport.left, viewport.top]) - MARGIN
    high = low + (viewport.width, viewport.height) + 2 * MARGIN
    if not len(length) or (
        np.all(links.ends >= np.tile(low, 2)) and np.all(links.ends <= np.tile(high, 2))
    ):
        return links
    start, run = links.ends[:, :2], links.ends[:, 2:] - links.ends[:, :2]
    with np.errstate(divide="ignore", invalid="ignore"):
        to_low, to_high = (low - start) / run, (high - start) / run
    enter = np.maximum(np.maximum(*np.minimum(to_low, to_high).T), 0)
    leave = np.minimum(np.minimum(*np.maximum(to_low, to_high).T), 1)
    seen = np.flatnonzero(enter <= leave)
    start, run, enter, leave = start[seen], run[seen], enter[seen], leave[seen]
    ends = np.hstack([start + enter[:, None] * run, start + leave[:, None] * run])
    return Links(ends, links.owner[seen], links.before[seen] + enter * length[seen])


def strokes(
    ends: Floats, color: ArrayLike, width: ArrayLike, dash: ArrayLike = SOLID
) -> NDArray[np.void]:
    """(n,) STROKE. Colour, width and dash are given for each link, or once for all."""
    rows = np.empty(len(ends), STROKE)
    rows["ends"], rows["color"], rows["width"], rows["dash"] = ends, color, width, dash
    return rows


def dots(places: Floats, color: ArrayLike, diameter: float) -> NDArray[np.void]:
    return strokes(np.tile(places[:, :2], 2), color, diameter)
