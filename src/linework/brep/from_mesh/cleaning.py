"""Make a triangle soup share its points: weld, drop what has no area, and close T-junctions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import (
    Bools,
    Floats,
    Index,
    Ints,
    Pairing,
    changes,
    compacted,
    components,
    first_equal,
    first_rows,
    index,
    next_side,
    owners,
    pair_sides,
    sides,
    starts,
)
from linework.brep.tolerances import WELD
from linework.errors import LineworkError
from linework.geometry.vectors import area_vectors, diagonal, dot, length

# Each round splits one side of a triangle at all its junctions, and a triangle has three.
STITCH_ROUNDS = 3

# Up to this many pairs, comparing them all is quicker than loading SciPy for its tree.
FEW_PAIRS = 1 << 20


class Soup(NamedTuple):
    points: Floats
    triangles: Index
    source: Index  # (t,) the given triangle that each one is, or is a piece of
    pairing: Pairing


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


def weld(points: Floats, triangles: Ints) -> tuple[Floats, Index]:
    """Merge points whose coordinates are exactly equal."""
    return compacted(points, first_equal(points)[triangles])


def clean(points: Floats, triangles: Index, *, keep_backs: bool = False) -> Soup:
    """Repair a welded mesh. Its points stay as they are, though some may fall out of use.

    With `keep_backs`, a triangle and its reverse both stay: they may be two bodies' faces.
    """
    reach = WELD * diagonal(points)
    soup = _without_degenerates(
        points, triangles, index(np.arange(len(triangles))), reach, keep_backs
    )
    # Only borders are welded by distance, so that a closed mesh keeps its finest detail.
    if (welded := _weld_borders(soup, reach)) is not None:
        soup = _without_degenerates(points, welded, soup.source, reach, keep_backs)
    for _ in range(STITCH_ROUNDS):
        if (stitched := _stitch(soup, reach)) is None:
            break
        soup = _without_degenerates(points, *stitched, reach, keep_backs)
    return soup


def is_sliver(points: Floats, triangles: Ints, reach: float) -> Bools:
    """Which triangles are no wider than `reach`."""
    longest = np.zeros(len(triangles))
    for k in range(3):
        longest = np.maximum(longest, length(points[triangles[:, k]] - points[triangles[:, k - 1]]))
    return length(area_vectors(points, triangles)) <= reach * longest


def _without_degenerates(
    points: Floats, triangles: Index, source: Index, reach: float, keep_backs: bool
) -> Soup:
    """Drop slivers, and triangles that repeat another."""
    keep = ~is_sliver(points, triangles, reach)
    if keep_backs:
        turned = (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3
        names = np.take_along_axis(triangles, turned, axis=1)
    else:
        names = np.sort(triangles, axis=1)
    keep &= first_equal(names) == np.arange(len(triangles))
    if not keep.any():
        raise LineworkError("none of the mesh's triangles has any area")
    return Soup(points, triangles[keep], source[keep], pair_sides(triangles[keep]))


def _borders(soup: Soup) -> tuple[Ints, Ints, Ints]:
    """The sides that lack a partner, with their tails and heads."""
    side = np.flatnonzero(soup.pairing.uses[soup.pairing.edge] % 2)
    corners = soup.triangles.ravel()
    return side, corners[side], corners[next_side(side)]


def _weld_borders(soup: Soup, reach: float) -> Index | None:
    loose = np.union1d(*_borders(soup)[1:])
    a, b = _within(soup.points[loose], soup.points[loose], np.full(len(loose), 2 * reach))
    if len(a) == len(loose):
        return None
    group, count = components(len(loose), a, b)
    target = np.arange(len(soup.points), dtype=np.int32)
    target[loose] = loose[first_rows(group, count)[group]]
    return target[soup.triangles]


def _stitch(soup: Soup, reach: float) -> tuple[Index, Index] | None:
    """Split border sides at the border points that lie on them, fanning from the third corner."""
    points, triangles, source, _ = soup
    side, tail, head = _borders(soup)
    loose = np.union1d(tail, head)
    along = points[head] - points[tail]
    row, found = _within(points[loose], points[tail] + along / 2, length(along) / 2)
    side, point, along = side[row], loose[found], along[row]
    offset = points[point] - points[tail[row]]
    fraction = dot(offset, along) / dot(along, along)
    on_side = length(offset - fraction[:, None] * along) <= 2 * reach
    on_side &= (fraction > 0) & (fraction < 1) & (point[:, None] != triangles[side // 3]).all(1)
    if not on_side.any():
        return None
    chosen = np.zeros(len(triangles), dtype=side.dtype)
    np.maximum.at(chosen, side[on_side] // 3, side[on_side])
    rows = np.flatnonzero(on_side & (side == chosen[side // 3]))
    rows = rows[np.lexsort((fraction[rows], side[rows]))]
    side, point = side[rows], point[rows]

    corners = sides(triangles)[0]
    first = changes(side)
    before = np.where(first, corners[side], np.roll(point, 1))
    pieces = np.stack([before, point, corners[next_side(next_side(side))]], axis=1)
    last, shortened = np.roll(first, -1), corners.copy()
    shortened[side[last]] = point[last]
    joined = np.concatenate([shortened.reshape(-1, 3), pieces])
    return index(joined), np.concatenate([source, source[side // 3]])


def _within(points: Floats, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
    """Rows of a centre and of a point, for each point within a centre's radius."""
    if len(points) * len(centres) <= FEW_PAIRS:
        rows, found = np.nonzero(length(centres[:, None] - points) <= radii[:, None])
        return rows, found
    from scipy.spatial import KDTree

    lists = KDTree(points).query_ball_point(centres, radii, return_sorted=False)
    start = starts(np.fromiter(map(len, lists), dtype=np.int64))
    return owners(start), index(np.concatenate(lists))
