"""Which boxes of one set overlap which of another."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from linework.arrays import Bools, Floats, Rows

Sieve = Callable[[Rows, Floats], Bools]  # of the rows that are asked about, and a box for each

_FAN = 4
_QUERIES_AT_ONCE = 4096  # bounds the memory of the pairs on one level


class BoxTree:
    """A BVH over (2, d, n) boxes, in the k-d order of their first three axes."""

    def __init__(self, boxes: Floats) -> None:
        self._order = _kd_order(boxes[0, :3] + boxes[1, :3])
        self._levels = [boxes.take(self._order, axis=2)]
        while (count := self._levels[0].shape[2]) > 1:
            (low, high), first = self._levels[0], np.arange(0, count, _FAN)
            self._levels.insert(
                0,
                np.stack([np.minimum.reduceat(low, first, 1), np.maximum.reduceat(high, first, 1)]),
            )

    def overlaps(self, boxes: Floats) -> tuple[Rows, Rows]:
        """The rows of these boxes, and of the tree's, in each pair that overlaps, in order."""
        query, row = np.hstack([np.empty((2, 0), np.intp), *self.batches(boxes)])
        return query, row

    def batches(self, boxes: Floats, may_meet: Sieve | None = None) -> Iterator[Rows]:
        """The same pairs as (2, n) arrays, for a few boxes at a time.

        For things that fill little of their boxes, `may_meet` is asked too, on every level.
        """
        for first in range(0, boxes.shape[2], _QUERIES_AT_ONCE):
            query = np.arange(first, min(first + _QUERIES_AT_ONCE, boxes.shape[2]))
            node = np.zeros_like(query)
            for level in self._levels[1:] or self._levels:
                query, node = query.repeat(_FAN), (_FAN * node[:, None] + np.arange(_FAN)).ravel()
                query, node = query[node < level.shape[2]], node[node < level.shape[2]]
                for low, high, start, end in zip(*level, *boxes, strict=True):
                    meets = (low[node] <= end[query]) & (start[query] <= high[node])
                    query, node = query[meets], node[meets]
                if may_meet:
                    meets = may_meet(query, level.take(node, axis=2))
                    query, node = query[meets], node[meets]
            # Sorted, since the order within a cell differs between processors.
            count = len(self._order)
            yield np.stack(np.divmod(np.sort(query * count + self._order[node]), count))


def _kd_order(points: Floats) -> Rows:
    """Of (d, n) points. Each aligned run of a power of two is a cell, so that runs do not overlap.

    Runs along a space-filling curve do, wherever that jumps or passes through empty space.
    """
    count = points.shape[1]
    order, size = np.arange(count), 1 << (count - 1).bit_length()
    while size > _FAN:
        whole = count - count % size
        for cells in order[:whole].reshape(-1, size), order[None, whole:]:
            if cells.size > size // 2:
                at = points.take(cells, axis=1)
                along = at[np.ptp(at, axis=2).argmax(axis=0), np.arange(len(cells))]
                cells[:] = np.take_along_axis(cells, along.argpartition(size // 2), axis=1)
        size //= 2
    return order
