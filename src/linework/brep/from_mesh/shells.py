"""Wind triangles consistently, and find the shells that they form and which lie inside which."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import NONE, Bools, Floats, Index, Ints, Pairing, components, groups, index
from linework.geometry.vectors import area_vectors, cross_2d, dot, length

# Shears space so that rays along z follow no edge and no face that a designer would draw.
SKEW = np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0173205081, 0.0223606798, 1.0]])


class Shells(NamedTuple):
    label: Index  # (t,)
    closed: Bools  # (s,)
    volume: Floats  # (s,) negative if it faces inward; meaningless unless closed


def joined_sides(pairing: Pairing) -> tuple[Ints, Ints]:
    """The two triangle sides on each manifold edge, each pair once."""
    side = index(np.flatnonzero(pairing.twin > np.arange(len(pairing.twin))))
    return side, pairing.twin[side]


def find_shells(points: Floats, triangles: Ints, pairing: Pairing) -> Shells:
    side, twin = joined_sides(pairing)
    return measure(points, triangles, pairing, *components(len(triangles), side // 3, twin // 3))


def measure(points: Floats, triangles: Ints, pairing: Pairing, label: Index, count: int) -> Shells:
    """A shell is closed if it uses each edge an even number of times."""
    lone = np.flatnonzero(pairing.twin == NONE)
    keys, uses = np.unique(
        label[lone // 3].astype(np.int64) << 32 | pairing.edge[lone], return_counts=True
    )
    closed = np.ones(count, dtype=bool)
    closed[keys[uses % 2 == 1] >> 32] = False
    return Shells(label, closed, volumes(points, triangles, label, count))


def volumes(points: Floats, triangles: Ints, label: Ints, count: int) -> Floats:
    """Each shell's signed volume, taken about a point of its own to avoid cancellation."""
    anchor = np.zeros(count, dtype=np.int32)
    anchor[label] = triangles[:, 0]
    spokes = points[triangles[:, 0]] - points[anchor[label]]
    return np.bincount(label, dot(spokes, area_vectors(points, triangles)), count) / 6


def miswound(points: Floats, triangles: Ints, pairing: Pairing) -> Bools:
    """The triangles to turn over, so that neighbours agree and the least area is turned."""
    side, twin = joined_sides(pairing)
    clash = triangles.ravel()[side] == triangles.ravel()[twin]
    if not clash.any():
        return np.zeros(len(triangles), dtype=bool)
    patch, count = components(len(triangles), side[~clash] // 3, twin[~clash] // 3)
    # Patch p has its front at 2p and its back at 2p + 1. A clash joins a front to a back, and a
    # one-sided shell, whose front and back meet, is left as it is.
    a, b = 2 * patch[side[clash] // 3], 2 * patch[twin[clash] // 3]
    sheet, count = components(2 * count, np.append(a, a + 1), np.append(b + 1, b))
    front, back = sheet[2 * patch], sheet[2 * patch + 1]
    area = np.bincount(front, length(area_vectors(points, triangles)), count)
    return np.where(area[front] == area[back], back < front, area[back] > area[front])


def enclosures(points: Floats, triangles: Ints, shells: Shells) -> Index:
    """For each closed shell, the smallest closed shell that lies all around it, or NONE."""
    around = np.full(len(shells.closed), NONE, dtype=np.int32)
    closed = np.flatnonzero(shells.closed)
    if len(closed) < 2:
        return around
    low, high = np.full((3, len(around)), np.inf), np.full((3, len(around)), -np.inf)
    for axis in range(3):
        values = points[:, axis][triangles]
        np.minimum.at(low[axis], shells.label, values.min(axis=1))
        np.maximum.at(high[axis], shells.label, values.max(axis=1))
    members = groups(shells.label, len(around))
    by_x = closed[np.argsort(low[0, closed])]
    begin = np.searchsorted(low[0, by_x], low[0], side="right")
    end = np.searchsorted(low[0, by_x], high[0])
    for outer in closed[np.argsort(-np.abs(shells.volume[closed]), kind="stable")]:
        near = by_x[begin[outer] : end[outer]]
        boxed = (low[:, near] > low[:, outer, None]) & (high[:, near] < high[:, outer, None])
        if len(near := near[boxed.all(axis=0)]):
            probes = np.stack([extremes(points, triangles[members[inner]]) for inner in near])
            inside = contains(points, triangles[members[outer]], probes.reshape(-1, 3))
            around[near[inside.reshape(len(near), -1).all(axis=1)]] = outer
    return around


def voids(around: Index) -> Bools:
    """The shells that lie within an odd number of others."""
    odd, outer = np.zeros(len(around), dtype=bool), around
    while (within := outer != NONE).any():
        odd ^= within
        outer = np.where(within, around[outer], NONE)
    return odd


def extremes(points: Floats, triangles: Ints) -> Floats:
    """(6, 3) the corners that lie farthest along each axis, both ways."""
    corners = points[triangles.ravel()]
    return corners[index([*corners.argmin(axis=0), *corners.argmax(axis=0)])]


def contains(points: Floats, triangles: Ints, probes: Floats) -> Bools:
    """Whether a ray from each probe crosses the closed shell an odd number of times."""
    corners, probes = (points[triangles] - probes[0]) @ SKEW, (probes - probes[0]) @ SKEW
    (left, front), (right, back) = corners[..., :2].min(axis=1).T, corners[..., :2].max(axis=1).T
    inside = np.zeros(len(probes), dtype=bool)
    for row, probe in enumerate(probes):
        near = np.flatnonzero((left <= probe[0]) & (probe[0] <= right))
        spokes = corners[near[(front[near] <= probe[1]) & (probe[1] <= back[near])]] - probe
        weights = cross_2d(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
        pierced = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        above = dot(weights, spokes[..., 2]) * weights[:, 0] > 0
        inside[row] = (pierced & above).sum() % 2
    return inside
