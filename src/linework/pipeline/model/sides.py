"""Which sides of a mesh's triangles lie against each other. Side i of triangle n is 3 * n + i."""

from __future__ import annotations

import numpy as np

from linework.arrays import Ints, link_keys, sides


class Sides:
    def __init__(self, triangles: Ints) -> None:
        self._tail, head = sides(triangles)
        keys = link_keys(self._tail, head)
        self._order = np.argsort(keys)
        keys = keys[self._order]
        self._first = np.flatnonzero(np.diff(keys, prepend=-1))
        self._keys = keys[self._first]
        self._count = np.diff(self._first, append=len(keys))
        rises = np.where(self._tail < head, 1, -1)[self._order]
        self._balance = np.add.reduceat(rises, self._first) if len(keys) else rises

    def unmatched(self) -> Ints:
        """A side from each place where more run one way than the other: none, if it is closed."""
        found: Ints = self._order[self._first[self._balance != 0]]
        return found

    def twins(self) -> Ints:
        """For each side, the one other that runs the opposite way along it, or -1."""
        first = self._first[(self._count == 2) & (self._balance == 0)]
        one, other = self._order[first], self._order[first + 1]
        twins = np.full(len(self._order), -1, np.int32)
        twins[one], twins[other] = other, one
        return twins

    def along(self, tail: Ints, head: Ints) -> Ints:
        """(n, 2), the sides that run with and against each step; -1 for none or for too many."""
        found = np.full((len(tail), 2), -1)
        if not len(self._keys):
            return found
        keys = link_keys(tail, head)
        rows = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        count = np.where(self._keys[rows] == keys, self._count[rows], 0)
        is_plain = (count == 1) | ((count == 2) & (self._balance[rows] == 0))
        for nth in (0, 1):
            steps = np.flatnonzero(is_plain & (count > nth))
            side = self._order[self._first[rows[steps]] + nth]
            found[steps, (self._tail[side] != tail[steps]).astype(int)] = side
        return found
