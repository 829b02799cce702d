"""Make a triangle soup share its points: weld, drop what has no area, and close T-junctions."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import (
    Bools,
    Floats,
    Index,
    Ints,
    Pairing,
    Rows,
    changes,
    compacted,
    components,
    first_equal,
    first_rows,
    index,
    link_keys,
    next_side,
    pair_sides,
    sides,
)
from linework.brep.from_mesh.pieces import Pieces
from linework.brep.tolerances import WELD
from linework.errors import LineworkError
from linework.geometry.box_tree import BoxTree
from linework.geometry.vectors import area_vectors, dot, length, unit

# Each round splits one side of a triangle at all its junctions, and a triangle has three.
STITCH_ROUNDS = 3


class Soup(NamedTuple):
    points: Floats
    triangles: Index
    source: Index  # (t,) the given triangle that each one is, or is a piece of
    pairing: Pairing
    piece: Ints  # (p,) as in Pieces
    is_thin: Bools  # (t,) a sliver, whose own normal is noise

    @property
    def pieces(self) -> Pieces:
        return Pieces(self.points, self.triangles, self.piece)


def checked(points: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Ints]:
    try:
        points, triangles = np.asarray(points, dtype=np.float64), np.asarray(triangles)
    except (TypeError, ValueError):
        raise LineworkError("a mesh's points and triangles must be rows of 3 numbers") from None
    if not triangles.size:
        raise LineworkError("the mesh has no triangles")
    if points.shape[1:] != (3,) or triangles.shape[1:] != (3,) or triangles.dtype.kind not in "iu":
        raise LineworkError("a mesh needs (n, 3) points and (m, 3) whole numbers for triangles")
    if triangles.min() < 0 or triangles.max() >= len(points):
        row, corner = np.argwhere((triangles < 0) | (triangles >= len(points)))[0]
        raise LineworkError(
            f"triangle {row} uses point {triangles[row, corner]}, but there are {len(points)}"
        )
    points, triangles = compacted(points, triangles)
    if not np.isfinite(points).all():
        row = np.argmin(np.isfinite(points)[triangles].all(axis=(1, 2)))
        raise LineworkError(f"triangle {row} has a corner that is not a finite number")
    return points, triangles


def clean(pieces: Pieces, *, keep_backs: bool = False) -> Soup:
    """Repair each welded piece by itself. Points stay as they are, though some may fall out of use.

    With `keep_backs`, a triangle and its reverse both stay: they may be two bodies' faces.
    """
    reach = WELD * pieces.diagonals()[pieces.piece]  # at each point
    is_spared, bare = np.zeros(len(reach), bool), _BareSides(len(reach))
    soup = _mended(pieces, reach, is_spared, keep_backs, bare)
    if np.bincount(soup.source, minlength=len(pieces.triangles)).all() or not len(borders(soup)[0]):
        return soup
    # Slivers that lie side by side, as along a dense outline, leave holes too wide to stitch. So
    # whatever has more holes than it had before keeps its slivers.
    whole = _without_degenerates(
        pieces, index(np.arange(len(pieces.triangles))), reach, ~is_spared, keep_backs
    )
    cluster, count = components(len(reach), *sides(pieces.triangles))
    is_torn = _holes(soup, cluster, count) > _holes(whole, cluster, count)
    return _mended(pieces, reach, is_torn[cluster], keep_backs, bare) if is_torn.any() else soup


def _holes(soup: Soup, cluster: Ints, count: int) -> Ints:
    """The number of independent rings that the borders form in each cluster of points."""
    _, tail, head = borders(soup)
    outline, outlines = components(len(cluster), tail, head)
    links, points, joined = (
        np.bincount(rows, minlength=count)
        for rows in (cluster[tail], cluster, cluster[first_rows(outline, outlines)])
    )
    return links - points + joined


def _mended(
    pieces: Pieces, reach: Floats, is_spared: Bools, keep_backs: bool, bare: _BareSides
) -> Soup:
    def tidied(triangles: Ints, source: Index) -> Soup:
        changed = pieces._replace(triangles=triangles)
        return _without_degenerates(changed, source, reach, is_spared, keep_backs)

    soup = tidied(pieces.triangles, index(np.arange(len(pieces.triangles))))
    # Only borders are welded by distance, so that a closed mesh keeps its finest detail.
    if (welded := _weld_borders(soup, reach)) is not None:
        soup = tidied(welded, soup.source)
    for _ in range(STITCH_ROUNDS):
        if (stitched := _stitch(soup, reach, bare)) is None:
            break
        soup = tidied(*stitched)
    return soup


def is_sliver(points: Floats, triangles: Ints, reach: Floats) -> Bools:
    """Which triangles are no wider than their `reach`."""
    longest = np.zeros(len(triangles))
    for k in range(3):
        longest = np.maximum(longest, length(points[triangles[:, k]] - points[triangles[:, k - 1]]))
    return length(area_vectors(points, triangles)) <= reach * longest


def _without_degenerates(
    pieces: Pieces, source: Index, reach: Floats, is_spared: Bools, keep_backs: bool
) -> Soup:
    """Drop triangles that repeat another, and slivers, unless their points are spared."""
    points, triangles, piece = pieces
    if keep_backs:
        turned = (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3
        names = np.take_along_axis(triangles, turned, axis=1)
    else:
        names = np.sort(triangles, axis=1)
    keep = first_equal(*names.T) == np.arange(len(triangles))
    is_thin = is_sliver(points, triangles, reach[triangles[:, 0]])
    thin = triangles[is_thin]
    keep[is_thin] &= (is_spared[thin] & (thin != thin[:, [1, 2, 0]])).all(axis=1)
    if not keep.any():
        raise LineworkError("none of the mesh's triangles has any area")
    triangles = index(triangles[keep])
    return Soup(points, triangles, source[keep], pair_sides(triangles), piece, is_thin[keep])


def borders(soup: Soup) -> tuple[Ints, Ints, Ints]:
    """The sides that lack a partner, with their tails and heads."""
    side = np.flatnonzero(soup.pairing.uses[soup.pairing.edge] % 2)
    corners = soup.triangles.ravel()
    return side, corners[side], corners[next_side(side)]


def _weld_borders(soup: Soup, reach: Floats) -> Index | None:
    loose = np.union1d(*borders(soup)[1:])
    points, piece, margin = soup.points[loose], soup.piece[loose], 2 * reach[loose]

    def are_one(a: Ints, b: Ints) -> Bools:
        return np.asarray((length(points[a] - points[b]) <= margin[a]) & (piece[a] == piece[b]))

    a, b = near_segments(points, points[None], margin, are_one)
    if len(a) == len(loose):
        return None
    group, count = components(len(loose), a, b)
    target = np.arange(len(soup.points), dtype=np.int32)
    target[loose] = loose[first_rows(group, count)[group]]
    return target[soup.triangles]


class _BareSides:
    """Those with no border point on them. Only a new border point calls for a second search."""

    def __init__(self, point_count: int) -> None:
        self._was_loose = np.zeros(point_count, bool)
        self._keys: Ints = np.empty(0, np.int64)

    def unknown(self, tail: Ints, head: Ints, loose: Ints) -> Bools:
        if not self._was_loose[loose].all():
            self._keys = self._keys[:0]
        self._was_loose[:] = False
        self._was_loose[loose] = True
        return np.isin(link_keys(tail, head), self._keys, invert=True)

    def add(self, tail: Ints, head: Ints) -> None:
        self._keys = np.append(self._keys, link_keys(tail, head))


def _stitch(soup: Soup, reach: Floats, bare: _BareSides) -> tuple[Index, Index] | None:
    """Split border sides at the border points that lie on them, fanning from the third corner."""
    points, triangles, source, _, piece, _ = soup
    border, tail, head = borders(soup)
    loose = np.union1d(tail, head)
    is_unknown = bare.unknown(tail, head, loose)
    border, tail, head = border[is_unknown], tail[is_unknown], head[is_unknown]
    size = length(along := points[head] - points[tail])

    def place(row: Ints, point: Ints) -> tuple[Floats, Floats]:
        """How far along each side a point is, as a fraction, and how far beside it."""
        offset, way = points[point] - points[tail[row]], along[row]
        fraction = dot(offset, way) / dot(way, way)
        return fraction, length(offset - fraction[:, None] * way)

    def is_on_side(row: Ints, found: Ints) -> Bools:
        fraction, aside = place(row, point := loose[found])
        is_between = np.hypot((fraction - 0.5) * size[row], aside) < size[row] / 2
        is_own = piece[point] == piece[tail[row]]
        return np.asarray(is_between & (aside <= 2 * reach[point]) & is_own)

    row, found = near_segments(points[loose], points[[tail, head]], 2 * reach[tail], is_on_side)
    bare.add(np.delete(tail, row), np.delete(head, row))
    is_foreign = (loose[found, None] != triangles[border[row] // 3]).all(axis=1)
    if not is_foreign.any():
        return None
    row, point = row[is_foreign], loose[found[is_foreign]]
    side = border[row]
    chosen = np.zeros(len(triangles), dtype=side.dtype)
    np.maximum.at(chosen, side // 3, side)
    rows = np.lexsort((place(row, point)[0], side))
    rows = rows[side[rows] == chosen[side[rows] // 3]]
    side, point = side[rows], point[rows]

    corners = sides(triangles)[0]
    first = changes(side)
    before = np.where(first, corners[side], np.roll(point, 1))
    fans = np.stack([before, point, corners[next_side(next_side(side))]], axis=1)
    last, shortened = np.roll(first, -1), corners.copy()
    shortened[side[last]] = point[last]
    joined = np.concatenate([shortened.reshape(-1, 3), fans])
    order = np.argsort(piece[joined[:, 0]], kind="stable")
    return index(joined[order]), np.concatenate([source, source[side // 3]])[order]


def near_segments(
    points: Floats, ends: Floats, margin: Floats, accept: Callable[[Ints, Ints], Bools]
) -> tuple[Ints, Ints]:
    """The accepted pairs of a segment and a point near it. `ends` is (1 or 2, n, 3)."""
    if not (len(points) and len(margin)):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    boxes = np.array([ends.min(axis=0).T - margin, ends.max(axis=0).T + margin])
    starts, ways = ends[0].T.copy(), unit(ends[-1] - ends[0]).T.copy()

    def passes_near(rows: Rows, box: Floats) -> Bools:
        """Whether the segment's line comes near the ball around the box."""
        half, way = (box[1] - box[0]) / 2, ways.take(rows, axis=1)
        aside = box[0] + half - starts.take(rows, axis=1)
        aside -= way * (aside * way).sum(axis=0)
        return np.asarray(length(aside.T) <= length(half.T) + 2 * margin[rows])

    tree = BoxTree(np.array([points.T, points.T]))
    batches = tree.batches(boxes, passes_near if len(ends) == 2 else None)
    rows, found = np.hstack([pairs[:, accept(*pairs)] for pairs in batches])
    return rows, found
