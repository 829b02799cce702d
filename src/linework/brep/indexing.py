"""Graph and grouping operations on index arrays, with no Python loop over the elements."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.geometry.vectors import Bools, Floats, Ints

Index = NDArray[np.int32]

NONE = -1


def index(values: ArrayLike) -> Index:
    return np.asarray(values, dtype=np.int32)


def starts_of(sizes: ArrayLike) -> Index:
    """Where each run of these sizes starts, and where the last one ends."""
    return index(np.concatenate([[0], np.cumsum(sizes)]))


def owners(starts: Ints) -> Index:
    """For each item, the run that holds it."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))


def following(starts: Ints) -> Index:
    """For each item, the next one in its run; after the last comes the first."""
    after = np.arange(1, starts[-1] + 1, dtype=np.int32)
    filled = np.diff(starts) > 0
    after[starts[1:][filled] - 1] = starts[:-1][filled]
    return after


def run_heads(values: NDArray[np.generic]) -> Bools:
    """Which items differ from the one before."""
    heads = np.ones(len(values), dtype=bool)
    heads[1:] = values[1:] != values[:-1]
    return heads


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


def compacted(points: Floats, rows: Ints) -> tuple[Floats, Index]:
    """Only the points that `rows` name, and the rows renumbered."""
    if rows.size * 16 < len(points):  # a small part of a large mesh must not pay for the whole
        used, inverse = np.unique(rows, return_inverse=True)
        return points[used], index(inverse).reshape(rows.shape)
    is_used = np.zeros(len(points), dtype=bool)
    is_used[rows] = True
    return points[is_used], (np.cumsum(is_used, dtype=np.int32) - 1)[rows]


def components(count: int, a: Ints, b: Ints) -> tuple[Index, int]:
    """Label the connected components of the graph with links a-b, in order of their first nodes.

    Each round hooks every tree to its lowest neighbour and flattens it, so few rounds are needed.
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


class Pairing(NamedTuple):
    """Directed links, gathered into the undirected edges that they run along."""

    edge: Index  # (h,) for each link
    twin: Index  # (h,) the other link, if the edge has exactly two; else NONE
    first: Index  # (e,) the edge's first link
    uses: Index  # (e,) how many links it has


def pair_by(keys: Ints) -> Pairing:
    """Links with equal keys share an edge. Edges are numbered in the order of the keys."""
    order = index(np.argsort(keys))
    heads = run_heads(keys[order])
    edge = np.empty(len(keys), dtype=np.int32)
    edge[order] = np.cumsum(heads, dtype=np.int32) - 1
    starts = index(np.flatnonzero(heads))
    uses = index(np.diff(starts, append=len(keys)))
    twin = np.full(len(keys), NONE, dtype=np.int32)
    one, other = order[starts[uses == 2]], order[starts[uses == 2] + 1]
    twin[one], twin[other] = other, one
    return Pairing(edge, twin, first_rows(edge, len(starts)), uses)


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
