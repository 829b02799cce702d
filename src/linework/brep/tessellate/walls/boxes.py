"""Which boxes of one set overlap which of another."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Rows

_FAN = 4
_BITS = 10  # of each coordinate in one half of a Morton code
_SPACED = np.sum([(np.arange(2**_BITS) >> bit & 1) << 3 * bit for bit in range(_BITS)], axis=0)
_QUERIES_AT_ONCE = 4096  # bounds the memory of the pairs on one level


class BoxTree:
    """A BVH over (2, d, n) boxes, in the Morton order of their first three axes."""

    def __init__(self, boxes: Floats) -> None:
        centres = boxes[:, :3].mean(axis=0)
        centres -= centres.min(axis=1, keepdims=True)
        cells = (centres * ((4**_BITS - 1) / (centres.max() or 1))).astype(np.intp)
        spaced = _SPACED[cells >> _BITS] << 3 * _BITS | _SPACED[cells % 2**_BITS]
        self._order = np.argsort([1, 2, 4] @ spaced, kind="stable")
        self._levels = [boxes.take(self._order, axis=2)]
        while (count := self._levels[0].shape[2]) > 1:
            (low, high), first = self._levels[0], np.arange(0, count, _FAN)
            self._levels.insert(
                0,
                np.stack([np.minimum.reduceat(low, first, 1), np.maximum.reduceat(high, first, 1)]),
            )

    def overlaps(self, boxes: Floats) -> tuple[Rows, Rows]:
        """The rows of these boxes, and of the tree's, in each pair that overlaps."""
        pairs = [np.empty((2, 0), np.intp)]
        for first in range(0, boxes.shape[2], _QUERIES_AT_ONCE):
            query = np.arange(first, min(first + _QUERIES_AT_ONCE, boxes.shape[2]))
            node = np.zeros_like(query)
            for level in self._levels[1:]:
                query, node = query.repeat(_FAN), (_FAN * node[:, None] + np.arange(_FAN)).ravel()
                query, node = query[node < level.shape[2]], node[node < level.shape[2]]
                for low, high, start, end in zip(*level, *boxes, strict=True):
                    meets = (low[node] <= end[query]) & (start[query] <= high[node])
                    query, node = query[meets], node[meets]
            pairs.append(np.stack([query, self._order[node]]))
        query, row = np.hstack(pairs)
        return query, row
