"""Which triangle lies across each side, in the form in which a walk from leaf to leaf needs it."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, spread
from linework.pipeline.kernels import Records, records
from linework.pipeline.model.tree import FAN, Forest


def adjacency_of(patches: Records, forest: Forest) -> Records:
    """The Adjacency of model.cuh, one for each leaf."""
    twin, link = patches["twin"].flatten(), patches["link"].ravel()
    # A sharp edge has no twins, but the two sides along it have one link.
    sides = np.flatnonzero(link != NONE)
    sides = sides[np.argsort(link[sides], kind="stable")]
    pairs = np.flatnonzero(np.diff(link[sides]) == 0)
    twin[sides[pairs]], twin[sides[pairs + 1]] = sides[pairs + 1], sides[pairs]

    leaf, lane = spread(forest.leaf_count)
    _, number = spread(np.diff(forest.leaf_start))
    across = np.full((len(number), 3, FAN), NONE, np.int32)
    across[leaf, :, lane] = np.append(FAN * number[leaf] + lane, NONE)[twin // 3].reshape(-1, 3)
    return records("Adjacency", len(across), across=across.reshape(-1, 3 * FAN))
