"""Wind triangles consistently, and find the shells that they form and which lie inside which."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import (
    NONE,
    Bools,
    Floats,
    Index,
    Ints,
    Pairing,
    changes,
    components,
    first_largest,
    gather,
    index,
    list_boxes,
    starts,
)
from linework.geometry.box_tree import BoxTree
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


def enclosures(points: Floats, triangles: Ints, shells: Shells, piece: Ints | None = None) -> Index:
    """For each closed shell, the smallest closed shell that lies all around it, or NONE.

    Given each point's `piece`, only a shell of the same piece counts.
    """
    around = np.full(len(shells.closed), NONE, dtype=np.int32)
    if shells.closed.sum() < 2:
        return around
    triangles = triangles[np.argsort(shells.label, kind="stable")]
    start = starts(np.bincount(shells.label, minlength=len(around)))
    outer, inner = _nested_boxes(points[triangles.ravel()], 3 * start, shells.closed)
    if piece is not None:
        is_kin = piece[triangles[start[outer], 0]] == piece[triangles[start[inner], 0]]
        outer, inner = outer[is_kin], inner[is_kin]
    order = np.lexsort((inner, outer, -np.abs(shells.volume[outer])))
    for rows in np.split(order, np.flatnonzero(changes(outer[order])))[1:]:
        shell, near = outer[rows[0]], inner[rows]
        first, own = gather(start, near)
        probes = extremes(points[triangles[own].ravel()], 3 * first)
        inside = contains(points, triangles[start[shell] : start[shell + 1]], probes.reshape(-1, 3))
        around[near[inside.reshape(len(near), -1).all(axis=1)]] = shell
    return around


def _nested_boxes(corners: Floats, start: Ints, closed: Bools) -> tuple[Ints, Ints]:
    """The pairs of closed shells in which the box of the first lies all around the second's."""
    low, high = list_boxes(corners, start)
    rows = np.flatnonzero(closed)
    boxes = np.array([low[rows].T, high[rows].T])
    outer, inner = (rows[found] for found in BoxTree(boxes[[0, 0]]).overlaps(boxes))
    is_nested = ((low[inner] > low[outer]) & (high[inner] < high[outer])).all(axis=1)
    return outer[is_nested], inner[is_nested]


def voids(around: Index) -> Bools:
    """The shells that lie within an odd number of others."""
    odd, outer = np.zeros(len(around), dtype=bool), around
    while (within := outer != NONE).any():
        odd ^= within
        outer = np.where(within, around[outer], NONE)
    return odd


def extremes(corners: Floats, start: Ints) -> Floats:
    """(n, 6, 3) the corners of each list that lie farthest along each axis, both ways."""
    rows = index([first_largest(way, start) for way in (*-corners.T, *corners.T)])
    return corners[rows.T]


def contains(points: Floats, triangles: Ints, probes: Floats) -> Bools:
    """Whether a ray from each probe crosses the closed shell an odd number of times."""
    corners, probes = (points[triangles] - probes[0]) @ SKEW, (probes - probes[0]) @ SKEW
    shadows = np.array([corners.min(axis=1).T, corners.max(axis=1).T]) * [[1], [1], [0]]
    triangle, probe = BoxTree(np.array([probes.T] * 2) * [[1], [1], [0]]).overlaps(shadows)
    spokes = corners[triangle] - probes[probe, None]
    weights = cross_2d(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
    pierced = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
    above = dot(weights, spokes[..., 2]) * weights[:, 0] > 0
    return np.asarray(np.bincount(probe[pierced & above], minlength=len(probes)) % 2 == 1)
