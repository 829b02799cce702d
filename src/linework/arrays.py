"""Array types, and the index operations that every package shares. None loops in Python.

A list of lists is kept as flat rows and a `start` array: list n has the rows start[n]:start[n + 1].
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.signedinteger[Any]]  # of any width
Rows = NDArray[np.intp]  # row numbers, as NumPy returns them
Index = NDArray[np.int32]  # row numbers, as models store them and kernels read them
_T = TypeVar("_T", bound=np.generic)

NONE = -1  # in place of a row number


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def index(values: ArrayLike) -> Index:
    return np.asarray(values, dtype=np.int32)


# Lists of lists


def starts(counts: Ints | Sequence[int]) -> Rows:
    """The `start` of lists with these lengths."""
    start = np.zeros(len(counts) + 1, np.intp)
    np.cumsum(counts, dtype=np.intp, out=start[1:])
    return start


def owners(start: Ints) -> Rows:
    """For each row, the list that it is in."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def spread(counts: Ints) -> tuple[Rows, Rows]:
    """For each row of lists with these lengths: its list, and its place in that list."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts(counts)[owner]


def ranges(first: Ints, counts: Ints) -> Rows:
    """The ranges first[n]:first[n] + counts[n], one after another."""
    start = starts(counts)
    return np.repeat(first - start[:-1], counts) + np.arange(start[-1])


def gather(start: Ints, chosen: Ints) -> tuple[Rows, Rows]:
    """The `start` and the rows of the chosen lists, in the order given."""
    counts = start[chosen + 1] - start[chosen]
    return starts(counts), ranges(start[chosen], counts)


def next_in_ring(start: Ints) -> Rows:
    """For each row, the next one in its list; after the last comes the first."""
    after = np.arange(1, start[-1] + 1, dtype=np.intp)
    filled = np.diff(start) > 0
    after[start[1:][filled] - 1] = start[:-1][filled]
    return after


def first_largest(values: Floats, start: Ints) -> Rows:
    """The row of the largest value of each list; the first, among equals."""
    largest = np.repeat(np.maximum.reduceat(values, start[:-1]), np.diff(start))
    rows = np.flatnonzero(values == largest)
    return rows[np.searchsorted(rows, start[:-1])]


def list_boxes(points: Floats, start: Ints) -> tuple[Floats, Floats]:
    """The low and the high corner of each list of points. An empty list has the origin."""
    low, high = np.zeros((2, len(start) - 1, points.shape[1]))
    filled = np.flatnonzero(np.diff(start))
    columns = np.ascontiguousarray(points.T)
    low[filled] = np.minimum.reduceat(columns, start[filled], axis=1).T
    high[filled] = np.maximum.reduceat(columns, start[filled], axis=1).T
    return low, high


def running_sums(values: Floats, place: Ints) -> Floats:
    """Along each list, given each row's place in it. No list's sums are rounded by another's."""
    sums, step = values.copy(), 1
    rows = np.arange(len(place))
    while len(rows := rows[place[rows] >= step]):
        sums[rows] += sums[rows - step]
        step *= 2
    return sums


def changes(*columns: NDArray[Any]) -> Bools:
    """Which rows differ from the one before them in any column. The first does."""
    changed = np.zeros(len(columns[0]), bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return changed


def runs(is_first: Bools) -> Rows:
    """The `start` of the lists that begin at the marked rows."""
    return np.append(np.flatnonzero(is_first), len(is_first))


# Labels and graphs


def groups(labels: Ints, count: int) -> list[Ints]:
    """For each label from 0 to count, the rows that have it, ascending."""
    order = np.argsort(labels, kind="stable")
    bounds = np.searchsorted(labels[order], np.arange(count + 1)).tolist()
    return [order[low:high] for low, high in pairwise(bounds)]


def first_rows(labels: Ints, count: int) -> Index:
    """For each label, the first row that has it, or the number of rows if none does."""
    first = np.full(count, len(labels), dtype=np.int32)
    np.minimum.at(first, labels, np.arange(len(labels), dtype=np.int32))
    return first


def first_equal(*columns: NDArray[Any]) -> Index:
    """For each row, the first that equals it. Sorting one hash beats sorting every column."""
    code = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        code += (column + 0.0).view(np.uint64)  # adding zero turns -0.0 into 0.0
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):  # those of SplitMix64
            code ^= code >> np.uint64(31)
            code *= np.uint64(multiplier)
    order = np.argsort(code)
    heads = np.logical_or.reduce([changes(column[order]) for column in columns])
    group = np.empty(len(code), dtype=np.int32)
    group[order] = np.cumsum(heads, dtype=np.int32) - 1
    return first_rows(group, int(heads.sum()))[group]


def compacted(points: NDArray[_T], rows: Ints) -> tuple[NDArray[_T], Index]:
    """Only the points that `rows` name, and the rows renumbered."""
    if rows.size * 16 < len(points):  # a small part of a large mesh must not pay for the whole
        used, inverse = np.unique(rows, return_inverse=True)
        return points[used], index(inverse).reshape(rows.shape)
    is_used = np.zeros(len(points), dtype=bool)
    is_used[rows] = True
    return points[is_used], (np.cumsum(is_used, dtype=np.int32) - 1)[rows]


def components(count: int, a: Ints, b: Ints) -> tuple[Index, int]:
    """Label the connected components of the graph with links a-b, in order of their first nodes.

    Union-find over arrays: each round links every root to its lowest neighbouring root and
    compresses the paths, so few rounds are needed.
    """
    root = np.arange(count, dtype=np.int32)
    while len(a):
        np.minimum.at(root, index(np.maximum(a, b)), index(np.minimum(a, b)))
        while not np.array_equal(above := root[root], root):
            root = above
        a, b = root[a], root[b]
        apart = a != b
        a, b = a[apart], b[apart]
    is_root = root == np.arange(count)
    return (np.cumsum(is_root, dtype=np.int32) - 1)[root], int(is_root.sum())


def chain_ends(after: Ints) -> tuple[Index, Index]:
    """Follow `after` from each item until NONE: the last item reached, and the steps taken.

    On a cycle the result means nothing.
    """
    last = index(np.where(after == NONE, np.arange(len(after)), after))
    steps = index(after != NONE)
    for _ in range(len(after).bit_length()):
        if np.array_equal(further := last[last], last):
            break
        steps, last = steps + steps[last], further
    return last, steps


# The sides of triangles and polygons


class Pairing(NamedTuple):
    """Directed links, gathered into the undirected edges that they run along."""

    edge: Index  # (h,) for each link
    twin: Index  # (h,) the other link, if the edge has exactly two; else NONE
    first: Index  # (e,) the edge's first link
    uses: Index  # (e,) how many links it has


def pair_by(keys: Ints) -> Pairing:
    """Links with equal keys share an edge. Edges are numbered in the order of the keys."""
    order = index(np.argsort(keys))
    heads = changes(keys[order])
    edge = np.empty(len(keys), dtype=np.int32)
    edge[order] = np.cumsum(heads, dtype=np.int32) - 1
    start = index(np.flatnonzero(heads))
    uses = index(np.diff(start, append=len(keys)))
    twin = np.full(len(keys), NONE, dtype=np.int32)
    one, other = order[start[uses == 2]], order[start[uses == 2] + 1]
    twin[one], twin[other] = other, one
    return Pairing(edge, twin, first_rows(edge, len(start)), uses)


def link_keys(tail: Ints, head: Ints) -> Ints:
    """One number for each link, the same in both directions."""
    keys: Ints = np.minimum(tail, head).astype(np.int64) << 32 | np.maximum(tail, head)
    return keys


def sides(triangles: Ints) -> tuple[Ints, Ints]:
    """Tails and heads. Side 3t + k runs from corner k of triangle t to its next corner."""
    return triangles.ravel(), triangles[:, [1, 2, 0]].ravel()


def pair_sides(triangles: Ints) -> Pairing:
    return pair_by(link_keys(*sides(triangles)))


def next_side(side: Ints) -> Ints:
    return np.where(side % 3 == 2, side - 2, side + 1)
