"""Join a mesh's creases and borders into edges that run from vertex to vertex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import (
    NONE,
    Floats,
    Index,
    Ints,
    chain_ends,
    changes,
    components,
    first_rows,
    index,
    pair_by,
)
from linework.brep.tolerances import CORNER_TURN
from linework.geometry.vectors import angle_between


class Chains(NamedTuple):
    start: Index  # (e + 1,)
    points: Index  # chain n is points[start[n]:start[n + 1]]
    vertices: Index  # (e, 2)
    link: Index  # (e,) one of its links


def chain(points: Floats, links: Ints, kind: Ints) -> Chains:
    """`links` is (n, 2) rows of points. A chain ends at a fork, a corner or a change of kind."""
    # An arrow is a directed link: arrow 2n runs along link n, and arrow 2n + 1 against it.
    tail, head = links.ravel(), links[:, ::-1].ravel()
    arrows = np.arange(len(tail), dtype=np.int32)
    after = pair_by(tail).twin[arrows ^ 1]
    heading = points[head] - points[tail]
    breaks = angle_between(heading, heading[after]) > CORNER_TURN
    after[breaks | (kind[arrows // 2] != kind[after // 2])] = NONE

    # A smooth ring has no end, so it gets one at its lowest-numbered point.
    goes_on = np.flatnonzero(after != NONE)
    ring, count = components(len(links), goes_on // 2, after[goes_on] // 2)
    ring = np.repeat(ring, 2)
    lowest = np.full(count, len(points), dtype=head.dtype)
    np.minimum.at(lowest, ring, head)
    lowest[ring[after == NONE]] = NONE
    after[head == lowest[ring]] = NONE

    # Of a chain's two directions, keep that of its first link.
    last, steps = chain_ends(after)
    kept = np.flatnonzero(last == last[first_rows(ring, count)][ring])
    kept = kept[np.lexsort((-steps[kept], ring[kept]))]
    firsts = np.flatnonzero(changes(ring[kept]))
    rows = index(np.insert(head[kept], firsts, tail[kept[firsts]]))
    start = index(np.append(firsts + np.arange(count), len(rows)))
    ends = np.stack([rows[start[:-1]], rows[start[1:] - 1]], axis=1)
    vertices = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
    return Chains(start, rows, index(vertices), index(kept[firsts] // 2))
