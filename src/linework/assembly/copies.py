"""Which forms are one part that was saved twice: the same but for a rigid move. Mirrors differ."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.forms import Form
from linework.assembly.solids import Solids
from linework.geometry.vectors import cross, dot, length, unit

AREA_NOISE = 0.02  # two meshes of one ball can differ in area by half of this
MOST_TRIES = 1024  # the best fitting; a ball offers the square of its points, and any will do


def originals(solids: Solids) -> Ints:
    """For each part, the first form that is congruent with its own."""
    forms, known = solids.forms, list[int]()
    areas = np.array([form.area for form in forms])
    original = np.arange(len(forms))
    for row in range(len(forms)):
        like = np.array(known, int)[np.abs(areas[known] - areas[row]) <= AREA_NOISE * areas[row]]
        original[row] = next((own for own in like if _are_congruent(solids, own, row)), row)
        known += [row] * int(original[row] == row)
    return np.asarray(original[solids.form])


def _are_congruent(solids: Solids, a: int, b: int) -> bool:
    slack = solids.forms[a].error + solids.forms[b].error
    maps = _possible_maps(solids.forms[a], solids.forms[b], 2 * slack)
    found = np.zeros(1, np.int32)
    solids.launch("match_forms", len(maps), (int(a), b, slack, slack), maps, found)
    return bool(found[0])


def _possible_maps(a: Form, b: Form, slack: float) -> Floats:
    """(n, 12) those that take two far points of one to points of the other that are like them."""
    own, other = a.surface - a.centroid, b.surface - b.centroid
    radii = length(other)
    first = own[length(own).argmax()]
    second = own[length(cross(own, first)).argmax()]
    if abs(radii.max() - length(first)) > slack:
        return np.empty((0, 12))
    firsts, seconds = (
        other[_nearest(np.abs(radii - length(point)), slack)] for point in (first, second)
    )
    misfit = np.abs(length(firsts[:, None] - seconds) - length(first - second))
    i, j = np.unravel_index(_nearest(misfit.ravel(), slack), misfit.shape)
    turns = _frames(firsts[i], seconds[j]).transpose(0, 2, 1) @ _frames(first, second)
    return np.hstack([turns.reshape(-1, 9), b.centroid - turns @ a.centroid])


def _nearest(misfits: Floats, slack: float) -> Ints:
    rows = np.flatnonzero(misfits <= slack)
    return rows[np.argsort(misfits[rows], kind="stable")[:MOST_TRIES]]


def _frames(first: Floats, second: Floats) -> Floats:
    x = unit(first)
    y = unit(second - dot(second, x)[..., None] * x)
    return np.stack([x, y, cross(x, y)], axis=-2)
