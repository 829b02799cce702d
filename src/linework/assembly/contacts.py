"""Which parts touch, where, and which way they press on each other."""

from __future__ import annotations

from collections.abc import Iterable, Set
from typing import NamedTuple

import numpy as np

from linework.arrays import Bools, Floats, Ints, components, groups
from linework.assembly.forms import PARALLEL
from linework.assembly.solids import Solids
from linework.geometry.box_tree import BoxTree
from linework.geometry.vectors import cross, length

# Designers leave play between parts that fit: up to this share of the smaller one's size, and of
# the whole assembly's.
PLAY, MOST_PLAY = 0.02, 0.003
# Of the lesser diameter of a screw and its hole. No standard thread is deeper, nor are the knurls
# of an insert, and the head of any screw overhangs by more.
THREAD_DEPTH = 0.13
# A contact's pressure over its area is 1 if it is flat, 0.64 in half a bore, and 0 in a whole one.
WRAPPING, FLAT = 0.5, 0.9


class Contact(NamedTuple):
    area: float  # 0 where a part that touches nothing is linked to its nearest neighbour
    point: Floats  # its middle
    pressure: Floats  # on the first part: the sum of the normals that point into it, by area

    @property
    def is_flat(self) -> bool:
        return bool(length(self.pressure) >= FLAT * self.area)

    @property
    def wraps(self) -> bool:
        """Whether one holds the other from several sides, so that the normals mostly cancel."""
        return bool(length(self.pressure) < WRAPPING * self.area)


class Contacts:
    """A connected graph of all parts."""

    def __init__(self, solids: Solids) -> None:
        self.of: list[dict[int, Contact]] = [{} for _ in range(len(solids))]
        a, b, area, point, pressure = _touching(solids)
        holds = ~_are_gears(solids, a, b, length(pressure) < WRAPPING * area)
        for row in np.flatnonzero(holds).tolist():
            self._add(
                int(a[row]), int(b[row]), Contact(float(area[row]), point[row], pressure[row])
            )
        self._link_loose_parts(solids, *components(len(solids), a[holds], b[holds]))

    def between(self, parts: Iterable[int], others: Set[int]) -> list[tuple[int, int, Contact]]:
        return [(a, b, own) for a in parts for b, own in self.of[a].items() if b in others]

    def wrapped(self, parts: Iterable[int], others: Set[int]) -> list[int]:
        """Those of the others that go into one of the parts, or around it."""
        return [b for _, b, contact in self.between(parts, others) if contact.wraps]

    def clusters(self, parts: Iterable[int]) -> list[frozenset[int]]:
        """The connected components of some parts."""
        left, found = set(parts), []
        while left:
            cluster = [min(left)]
            left.remove(cluster[0])
            for part in cluster:
                cluster += (reached := left & self.of[part].keys())
                left -= reached
            found.append(frozenset(cluster))
        return found

    def _add(self, a: int, b: int, contact: Contact) -> None:
        self.of[a][b], self.of[b][a] = contact, contact._replace(pressure=-contact.pressure)

    def _link_loose_parts(self, solids: Solids, label: Ints, count: int) -> None:
        """Each cluster goes with the nearest part of a bulkier one, so no link closes a cycle."""
        low, high = solids.corners.min(axis=1), solids.corners.max(axis=1)
        clusters = sorted(groups(label, count), key=lambda own: -solids.bulk[own].max())
        is_linked = label == label[clusters[0][0]]
        for cluster in clusters[1:]:
            a = int(cluster[solids.bulk[cluster].argmax()])
            gaps = length(np.maximum(low - high[a], low[a] - high).clip(0))
            apart = length(solids.center - solids.center[a])
            b = int(np.lexsort([apart, gaps, ~is_linked])[0])
            self._add(a, b, Contact(0.0, solids.center[a], np.zeros(3)))
            is_linked[cluster] = True


def _are_gears(solids: Solids, a: Ints, b: Ints, wraps: Bools) -> Bools:
    """Two wheels side by side, each on its shaft, do not hold each other up."""
    axis, radius = solids.frames[:, 0], solids.sides[:, 1] / 2
    is_parallel = length(cross(axis[a], axis[b])) < PARALLEL
    aside = length(cross(solids.center[a] - solids.center[b], axis[a]))
    is_outside = aside > np.maximum(radius[a], radius[b])
    is_beside = is_parallel & is_outside
    is_wheel = solids.is_round & np.isin(
        np.arange(len(solids)), np.compress(wraps & ~is_beside, [a, b], 1)
    )
    return np.asarray(is_wheel[a] & is_wheel[b] & is_beside)


def _touching(solids: Solids) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    play = np.minimum(PLAY * solids.size, MOST_PLAY * solids.diagonal)
    reach = (play + 2 * solids.error)[:, None]
    boxes = np.stack([solids.corners.min(axis=1) - reach, solids.corners.max(axis=1) + reach])
    a, b = BoxTree(boxes.transpose(0, 2, 1)).overlaps(boxes.transpose(0, 2, 1))
    a, b = a[a < b], b[a < b]
    gap = np.minimum(play[a], play[b]) + solids.error[a] + solids.error[b]
    girth = solids.sides.min(axis=1)
    depth = np.maximum(THREAD_DEPTH * np.minimum(girth[a], girth[b]), gap)
    pairs = solids.records(
        "Pair", 2 * len(a), a=[*a, *b], b=[*b, *a], gap=np.tile(gap, 2), depth=np.tile(depth, 2)
    )
    contacts = solids.records("Contact", len(pairs))
    solids.launch("touch_parts", len(pairs), pairs, contacts)

    # The samples of the smaller part lie closer, so they tell more, if they find anything.
    of_a, of_b = contacts.view(float).reshape(2, len(a), 7)
    is_of_a = (of_a[:, 0] > 0) & ((solids.area[a] <= solids.area[b]) | (of_b[:, 0] == 0))
    best = np.where(is_of_a[:, None], of_a * (1, 1, 1, 1, -1, -1, -1), of_b)
    a, b, best = (own[best[:, 0] > 0] for own in (a, b, best))
    return a, b, best[:, 0], best[:, 1:4] / best[:, :1], best[:, 4:]
