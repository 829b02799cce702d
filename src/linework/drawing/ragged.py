"""Lists of lists as flat arrays: list n holds the rows start[n]:start[n + 1]."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


def starts(counts: Ints) -> Ints:
    """The `start` of lists with these lengths."""
    start = np.zeros(len(counts) + 1, np.intp)
    np.cumsum(counts, out=start[1:])
    return start


def owners(start: Ints) -> Ints:
    """For each row, the list that it is in."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For each row of lists with these lengths: its list, and its place in that list."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts(counts)[owner]


def gather(start: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The `start` and the rows of the chosen lists, in the order given."""
    counts = start[chosen + 1] - start[chosen]
    new_start = starts(counts)
    return new_start, np.arange(new_start[-1]) + np.repeat(start[chosen] - new_start[:-1], counts)


def changes(*columns: NDArray[Any]) -> Mask:
    """Which rows differ from the one before them in any column. The first does."""
    changed = np.zeros(len(columns[0]), bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return changed


def runs(is_first: Mask) -> Ints:
    """The `start` of the lists that begin at the marked rows."""
    return np.append(np.flatnonzero(is_first), len(is_first))


def norm(vectors: Floats) -> Floats:
    """The length of each row; quicker than numpy's own on short rows."""
    lengths: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths
