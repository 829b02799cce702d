"""Edge flips that remove slivers tilted out of the surface, which would give false silhouettes.

Three points that make a fair triangle on the chart can be almost in line in space. Swapping the
diagonal that such a triangle shares with a neighbour usually cures it.
"""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import NONE, Floats, Index, Ints, link_keys, next_side, pair_by, sides
from linework.brep.tolerances import MAX_TURN
from linework.geometry.vectors import area_vectors, dot, unit

# A fan of slivers is undone one triangle a round.
MAX_ROUNDS = 8


def flatten(triangles: Index, points: Floats, normals: Floats, ids: Ints, border: Ints) -> Index:
    """Swap diagonals, but none of the `border`, wherever that turns triangles toward `normals`.

    Rows of `points` that have equal `ids` are one point in space.
    """

    def agreement(rows: Ints) -> Floats:
        return dot(unit(area_vectors(points, rows)), unit(normals[rows].sum(axis=1)))

    triangles = triangles.copy()
    for _ in range(MAX_ROUNDS):
        before = agreement(triangles)
        if not (tilted := before < math.cos(MAX_TURN / 2)).any():
            break
        keys = link_keys(*sides(ids[triangles]))
        side = np.flatnonzero(np.repeat(tilted, 3))
        twin = pair_by(keys).twin[side]
        free = (twin != NONE) & ~np.isin(keys[side], link_keys(*ids[border].T))
        side, twin = side[free], twin[free]

        corners = triangles.ravel()
        a, b = corners[side], corners[next_side(side)]
        c, d = corners[next_side(next_side(side))], corners[next_side(next_side(twin))]
        left, right = np.stack([a, d, c], axis=1), np.stack([d, b, c], axis=1)
        gain = np.minimum(agreement(left), agreement(right))
        gain -= np.minimum(before[side // 3], before[twin // 3])
        diagonal = link_keys(ids[c], ids[d])
        # Ignore a gain smaller than a tilt of a tenth of MAX_TURN would cause: it is rounding.
        worthwhile = (gain > 1 - math.cos(MAX_TURN / 10)) & ~np.isin(diagonal, keys)
        order = np.flatnonzero(worthwhile)[np.argsort(-gain[worthwhile], kind="stable")]
        if not len(order):
            break

        # The best swaps first, each triangle in one swap at most, and each new diagonal once.
        claim = np.full(len(triangles), len(order))
        pairs = np.stack([side[order], twin[order]], axis=1) // 3
        np.minimum.at(claim, pairs, np.arange(len(order))[:, None])
        won = order[(claim[pairs] == np.arange(len(order))[:, None]).all(axis=1)]
        won = won[np.unique(diagonal[won], return_index=True)[1]]
        triangles[side[won] // 3], triangles[twin[won] // 3] = left[won], right[won]
    return triangles
