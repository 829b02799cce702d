"""Which parts, or sets of parts, are the same but for a rigid move. Mirror images are not."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.forms import Form
from linework.assembly.solids import Solids
from linework.geometry.vectors import cross, dot, length, transform, unit

# Of its area or its volume: two meshes of one ball, in steps of 0.25 rad or finer, differ by less.
MESH_NOISE = 0.03
MOST_TRIES = 1024  # the best fitting; a ball offers the square of its points, and any will do


def originals(solids: Solids) -> Ints:
    """For each part, the first form that is congruent with its own."""
    forms, known = solids.forms, list[int]()
    areas = np.array([form.area for form in forms])
    original = np.arange(len(forms))
    for row, form in enumerate(forms):
        like = np.array(known, int)[np.abs(areas[known] - areas[row]) <= MESH_NOISE * areas[row]]
        found = (
            own
            for own in like.tolist()
            if _measure_alike(forms[own], form)
            and _any_fits(solids, own, row, _possible_maps(forms[own], form))
        )
        original[row] = next(found, row)
        known += [row] * int(original[row] == row)
    return np.asarray(original[solids.form])


def are_alike(solids: Solids, item: Ints, these: Collection[int], those: Collection[int]) -> bool:
    """Whether a move that lays the bulkiest of these on one of those takes all to like ones.

    Only the middles of the others count, so that it does not matter how far a screw is turned.
    """
    a, b = sorted(these), sorted(those)
    if sorted(item[a]) != sorted(item[b]):
        return False
    if len(a) == 1:
        return True
    main, slack = max(a, key=solids.bulk.__getitem__), 4 * solids.error[a].max()
    middles = transform(np.linalg.inv(solids.placements[main]), solids.centroid[a])
    for other in (part for part in b if item[part] == item[main]):
        forms = int(solids.form[main]), int(solids.form[other])
        maps = _possible_maps(*(solids.forms[row] for row in forms))
        targets = transform(np.linalg.inv(solids.placements[other]), solids.centroid[b])
        for part, middle in zip(a, middles, strict=True):
            moved = maps[:, :9].reshape(-1, 3, 3) @ middle + maps[:, 9:]
            maps = maps[(length(moved[:, None] - targets[item[b] == item[part]]) <= slack).any(1)]
        if _any_fits(solids, *forms, maps):
            return True
    return False


def _measure_alike(a: Form, b: Form) -> bool:
    """What the meshes' errors would blur: a shim's thickness, or a hole a little wider."""
    slack = a.noise + b.noise
    if abs(a.volume - b.volume) > MESH_NOISE * a.volume + slack * a.area:
        return False
    if a.radii is None or b.radii is None:
        return True
    misfits = np.abs(np.subtract.outer(a.radii, b.radii)) > slack
    return not (misfits.all(axis=0).any() or misfits.all(axis=1).any())


def _slack(a: Form, b: Form) -> float:
    return a.sag + b.sag + a.noise + b.noise


def _any_fits(solids: Solids, a: int, b: int, maps: Floats) -> bool:
    slack, found = _slack(solids.forms[a], solids.forms[b]), np.zeros(1, np.int32)
    solids.launch("match_forms", len(maps), (a, b, slack, slack), maps, found)
    return bool(found[0])


def _possible_maps(a: Form, b: Form) -> Floats:
    """(n, 12) those that take two far points of one to points of the other that are like them."""
    own, other = a.surface - a.centroid, b.surface - b.centroid
    radii, slack = length(other), 2 * _slack(a, b)
    first = own[length(own).argmax()]
    second = own[length(cross(own, first)).argmax()]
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
