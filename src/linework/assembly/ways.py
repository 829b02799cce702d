"""The directions in which hands would try to take something out, the likeliest first."""

from __future__ import annotations

from collections.abc import Collection, Sequence, Set
from functools import cache
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.assembly.blocking import Blocking, Way
from linework.assembly.contacts import Contacts
from linework.assembly.forms import PARALLEL
from linework.assembly.solids import Solids
from linework.geometry.vectors import length, unit

# What speaks for a way. Lifting straight off all that a part rests on counts 1.
ALONG_FASTENERS = 1.0  # the holes that they came out of then stay in line
ALONG_OWN_AXIS = 0.6
SQUARE = 0.3  # along an edge of its box, and not out of a corner at a slant
NEARER_END = 0.3  # of the hole or the shaft that it slides along
OUTWARD, UPWARD = 0.1, 0.02  # these only break ties
NEARLY_AS_GOOD = 0.35
NEIGHBOURS_ASKED = 3  # for their directions


class Choices(NamedTuple):
    natural: Sequence[Way]  # as good as the best, or nearly
    other: Sequence[Way]


class Ways:
    def __init__(self, solids: Solids, contacts: Contacts, blocking: Blocking) -> None:
        self._solids, self._contacts, self._blocking = solids, contacts, blocking
        self._of_part = cache(self._find_of_part)
        self._samples = cache(solids.samples)
        for part in np.argsort(-solids.bulk, kind="stable").tolist():
            self._of_part(part)  # a large part's directions are the more exact, so they come first

    def of(
        self, parts: Collection[int], others: Set[int], fasteners: Sequence[Way] = ()
    ) -> Choices:
        """Out from among the others. `fasteners` are the ways of those that held it to them."""
        solids, touches = self._solids, self._contacts.between(parts, others)
        touches.sort(key=lambda touch: -touch[2].area)
        main = max(parts, key=lambda part: solids.bulk[part])
        asked = [main, *(part for touch in touches[:NEIGHBOURS_ASKED] for part in touch[:2])]
        ways = [*(way for part in asked for way in self._of_part(part)), *fasteners]
        ways = list(dict.fromkeys(way ^ side for way in ways for side in (0, 1)))
        directions = self._blocking.ways[ways]

        pressure = sum((contact.pressure for *_, contact in touches), np.zeros(3))
        merit = directions @ pressure / (sum(contact.area for *_, contact in touches) or 1)
        merit += [ALONG_FASTENERS * bool({way, way ^ 1} & {*fasteners}) for way in ways]
        merit += [ALONG_OWN_AXIS * self._blocking.is_axis(main, way) for way in ways]
        merit += SQUARE * (
            np.abs(directions @ solids.frames[main].T).max(axis=1) > np.cos(10 * PARALLEL)
        )
        if touches:
            merit += NEARER_END * self._nearness_of_end(main, touches[0][1], directions)
            away = solids.center[main] - solids.center[touches[0][1]]
            merit += OUTWARD * directions @ unit(away)
        merit += UPWARD * directions[:, 2]
        ranked = [ways[row] for row in np.argsort(-merit.round(6), kind="stable")]
        count = int((merit >= merit.max() - NEARLY_AS_GOOD).sum())
        return Choices(ranked[:count], ranked[count:])

    def all_of(self, parts: Collection[int]) -> list[Way]:
        return sorted(
            {way ^ side for part in parts for way in self._of_part(part) for side in (0, 1)}
        )

    def travel(self, part: int, host: int, directions: Floats) -> Floats:
        """How far a part must go each way to be past the material of its host that is around it."""
        solids = self._solids
        own, around = solids.extremes[part], self._samples(host) - solids.center[part]
        own, along = (own - solids.center[part]) @ directions.T, around @ directions.T
        spokes = length(solids.extremes[part] - solids.center[part])
        radius_squared = (spokes[:, None] ** 2 - own**2).max(axis=0)
        is_around = length(around)[:, None] ** 2 - along**2 <= 2 * radius_squared
        ahead = np.where(is_around, along, -np.inf).max(axis=0, initial=-np.inf)
        return np.asarray((ahead - own.min(axis=0)).clip(0))

    def _nearness_of_end(self, part: int, host: int, directions: Floats) -> Floats:
        """From -1 to 1."""
        forth, back = (self.travel(part, host, sign * directions) for sign in (1, -1))
        return np.asarray((back - forth) / (back + forth + self._solids.error[part]))

    def _find_of_part(self, part: int) -> list[Way]:
        return [self._blocking.way(direction) for direction in self._solids.directions(part)]
