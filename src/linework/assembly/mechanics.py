"""All that is known of how parts hold each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from linework.assembly.blocking import BLOCKED, FREE, Blocking, Way
from linework.assembly.contacts import Contacts
from linework.assembly.solids import Solids
from linework.assembly.ways import Choices, Ways

Unit = frozenset[int]  # parts that move as one

WIDEST_NUT = 3.0  # across its corners, in diameters of its rod; a square one has 2.4
DRAWN_BACK = np.array([0.5, 1.05, 1.5])  # of its length: how far a part is tried before it turns


class Exit(NamedTuple):
    unit: Unit
    way: Way
    force: float = 0.0  # if no way out was found, the area that is blocked on this one
    room: float = 0.0  # if the way ends, as at a far wall: how far it goes before it turns aside


@dataclass(frozen=True)
class Mechanics:
    """All that is known of how the parts hold each other."""

    solids: Solids
    contacts: Contacts
    blocking: Blocking
    ways: Ways

    @classmethod
    def of(cls, solids: Solids) -> Mechanics:
        contacts = Contacts(solids)
        blocking = Blocking(solids, contacts)
        return cls(solids, contacts, blocking, Ways(solids, contacts, blocking))

    def bulk(self, unit: Iterable[int]) -> float:
        """Rounded, so that like parts tie."""
        return float(f"{self.solids.bulk[list(unit)].sum():.4g}")

    def main(self, unit: Iterable[int]) -> int:
        """Its bulkiest part; the first, of like ones."""
        return max(sorted(unit), key=lambda part: self.bulk([part]))

    def is_fastener(self, unit: Unit) -> bool:
        """Something round, or a small thing that sits on it, as a square nut does."""
        (part, *more), solids = unit, self.solids
        rods = (other for other, contact in self.contacts.of[part].items() if contact.wraps)
        diameters = (
            solids.sides[rod, 1]
            for rod in rods
            if solids.is_round[rod] and solids.size[rod] > solids.size[part]
        )
        is_nut = solids.size[part] < WIDEST_NUT * max(diameters, default=0)
        return not more and bool(solids.is_round[part] or is_nut)

    def room(self, unit: Unit, way: Way, present: Set[int]) -> float:
        """How far it can go along a way to a place from which it can leave sideways; else 0."""
        direction, rest = self.blocking.ways[way], present - unit
        own_length = float(np.ptp(self.solids.extremes[list(unit)] @ direction))
        is_clear, distances = partial(self.blocking.is_clear, unit), own_length * DRAWN_BACK
        reached = takewhile(lambda far: is_clear(way, rest, np.zeros(3), far), distances.tolist())
        ways = self.ways.all_of([self.main(unit), self.main(rest)])
        aside = [own for own in ways if abs(self.blocking.ways[own] @ direction) < np.sqrt(0.5)]
        for far in reversed(list(reached)):
            if any(is_clear(own, rest, far * direction, np.inf) for own in aside):
                return float(far)
        return 0.0

    def easiest(self, choices: Mapping[Unit, Choices], present: Set[int]) -> Exit:
        """The first that catches least; or else the natural one with the least to go through."""
        tries = [(unit, way) for unit, own in choices.items() for way in (*own.natural, *own.other)]
        catches = []
        for unit, way in tries:
            catches.append(self.blocking.catch(unit, way, present - unit))
            if catches[-1] == FREE:
                break
        if min(catches) < BLOCKED:
            return Exit(*tries[int(np.argmin(catches))])
        tries = [(unit, way) for unit, own in choices.items() for way in own.natural]
        areas = [self.blocking.blocked_area(unit, way, present - unit) for unit, way in tries]
        shares = np.divide(areas, [self.bulk(unit) for unit, _ in tries])
        return Exit(*tries[best := int(shares.argmin())], force=areas[best])
