"""`--min-detail`: leaves out strokes that are finer than the pen, and opens no gap by it."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from linework.arrays import Bools, Floats, Ints, groups, owners, spread, starts
from linework.geometry.vectors import dot, length
from linework.page.page import Page
from linework.page.paths import FLATNESS, Paths

# Where two lines crowd each other, the one that comes first here is kept.
IMPORTANCE = ("outline", "section", "visible", "tangent", "hidden", "hatch", "shading")
HIDDEN = IMPORTANCE.index("hidden")  # from here on, lines have gaps or loose ends anyway
# A step is cut into no more pieces than this, so the work does not grow with the scale.
MOST_PIECES = 64


def without_detail(page: Page, detail: float) -> Page:
    """Drop the model's specks smaller than `detail`, and its strokes within that of kept ones."""
    ink = [item for item in page.strokes if item.layer in IMPORTANCE and len(item.paths)]
    if not ink:
        return page
    paths = Paths.join([item.paths for item in ink]).flattened()
    rank = np.concatenate([[IMPORTANCE.index(item.layer)] * len(item.paths) for item in ink])
    lengths, pieces = paths.lengths(), _Pieces(paths, 2 * detail)
    # An end that lies on an arc may miss it by the tolerance.
    end, other = _contacts(paths, pieces, page.tolerance + FLATNESS)

    order = np.lexsort([-lengths, rank])
    order = order[~_is_speck(paths, end // 2, other, detail)[order]]
    keep = _uncovered(paths, pieces, order, detail)
    needs_hold = ~paths.closed[end // 2] & (other != end // 2) & (rank[end // 2] < HIDDEN)
    needs_hold &= rank[other] <= rank[end // 2]
    _close_gaps(keep, end[needs_hold], other[needs_hold], lengths)

    bounds = starts(np.array([len(item.paths) for item in ink]))
    kept = [
        item.take(np.flatnonzero(keep[bounds[n] : bounds[n + 1]])) for n, item in enumerate(ink)
    ]
    return replace(page, strokes=kept + [item for item in page.strokes if item not in ink])


class _Pieces:
    """The steps of straight paths, cut into pieces of one size; longer ones in a long step."""

    def __init__(self, paths: Paths, size: float) -> None:
        first = np.delete(np.arange(len(paths.xy)), paths.start[1:] - 1)
        begin, step = paths.xy[first], paths.xy[first + 1] - paths.xy[first]
        counts = np.clip(np.ceil(length(step) / size), 1, MOST_PIECES).astype(int)
        row, place = spread(counts)
        self.path = owners(paths.start)[first][row]
        self._start = np.searchsorted(self.path, np.arange(len(paths) + 1))
        self.half = (step / (2 * counts[:, None]))[row]  # from the middle of each to its end
        self.middle = begin[row] + self.half * (2 * place + 1)[:, None]
        self.radius = length(self.half)
        self._begin, self._step = begin[row], step[row]

    def of(self, path: int) -> slice:
        return slice(self._start[path], self._start[path + 1])

    def near(self, points: KDTree, reach: float, rows: slice = slice(None)) -> tuple[Ints, Ints]:
        """Pairs of one of these pieces and a point that may be within `reach` of it."""
        found = points.query_ball_point(self.middle[rows], self.radius[rows] + reach)
        piece = np.repeat(np.arange(len(found)), list(map(len, found))) + (rows.start or 0)
        return piece, np.fromiter(chain.from_iterable(found), int, len(piece))

    def distance(self, piece: Ints, xy: Floats) -> Floats:
        """From each point to the whole step that its piece is part of."""
        offset, step = xy - self._begin[piece], self._step[piece]
        along = dot(offset, step) / np.maximum(dot(step, step), np.finfo(float).tiny)
        return length(offset - np.clip(along, 0, 1)[..., None] * step)


def _contacts(paths: Paths, pieces: _Pieces, reach: float) -> tuple[Ints, Ints]:
    """Pairs of an end and a path that it lies on. Path n has the ends 2n and 2n + 1."""
    ends = paths.ends.reshape(-1, 2)
    piece, end = pieces.near(KDTree(ends), reach)
    touches = pieces.distance(piece, ends[end]) <= reach
    return np.divmod(np.unique((end * len(paths) + pieces.path[piece])[touches]), len(paths))


def _is_speck(paths: Paths, one: Ints, other: Ints, detail: float) -> Bools:
    """Whether each path, with all that it is joined to, is smaller than `detail`."""
    joints = coo_array((np.ones(len(one)), (one, other)), (len(paths), len(paths)))
    count, figure = connected_components(joints, directed=False)
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, figure[owners(paths.start)], paths.xy)
    np.maximum.at(high, figure[owners(paths.start)], paths.xy)
    return np.asarray(length(high - low)[figure] < detail)


def _uncovered(paths: Paths, pieces: _Pieces, order: Ints, detail: float) -> Bools:
    """Which paths have a part that is not within `detail` of a path kept before them."""
    parts = _Pieces(paths, detail / 2)
    # A short part goes by its middle. Of a longer one, both ends must be near the same step.
    span = parts.half * (parts.radius > detail / 4)[:, None]
    probes, middles = np.stack([parts.middle - span, parts.middle + span]), KDTree(parts.middle)
    keep, is_open = np.zeros(len(paths), bool), np.ones(len(parts.path), bool)
    for path in order.tolist():
        keep[path] = is_open[parts.of(path)].any()
        if keep[path]:
            is_open[parts.of(path)] = False
            piece, part = pieces.near(middles, detail, pieces.of(path))
            piece, part = piece[is_open[part]], part[is_open[part]]
            is_open[part[(pieces.distance(piece, probes[:, part]) <= detail).all(axis=0)]] = False
    return keep


def _close_gaps(keep: Bools, end: Ints, other: Ints, lengths: Floats) -> None:
    """Where a kept path ended on others that were all dropped, keep the shortest of those too."""
    contacts = groups(end, 2 * len(keep))
    unchecked = np.flatnonzero(keep).tolist()
    for path in unchecked:
        for holders in other[contacts[2 * path]], other[contacts[2 * path + 1]]:
            if len(holders) and not keep[holders].any():
                shortest = int(holders[lengths[holders].argmin()])
                keep[shortest] = True
                unchecked.append(shortest)
