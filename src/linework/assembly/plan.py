"""The order in which an assembly comes apart, and each part's way out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from linework.assembly.blocking import BLOCKED, FREE, SCREWED, SNUG, Blocking, Way
from linework.assembly.contacts import Contacts
from linework.assembly.parts import Path
from linework.assembly.pulls import Pull
from linework.assembly.solids import Solids
from linework.assembly.ways import Choices, Ways

Unit = frozenset[int]  # parts that move as one


@dataclass(frozen=True, eq=False)
class Group:
    """Some parts, and how they come apart."""

    base: Unit  # what stays
    moves: tuple[Move, ...] = ()  # in order
    is_locked: bool = False  # a sub-assembly that hands do not open, such as a ball bearing

    @cached_property
    def parts(self) -> Unit:
        return self.base.union(*(move.group.parts for move in self.moves))

    @property
    def forced(self) -> list[Move]:
        return [move for move in self.every_move() if move.is_forced]

    def every_move(self) -> Iterator[Move]:
        for move in self.moves:
            yield move
            yield from move.group.every_move()


@dataclass(frozen=True, eq=False)
class Move:
    group: Group
    way: Way
    is_forced: bool = False  # no way out was found, and this is the least blocked
    pull: Pull | None = None


class Exit(NamedTuple):
    unit: Unit
    way: Way
    is_forced: bool = False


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
        """Something round, or a smaller thing that sits on it, as a square nut does."""
        (part, *more), solids = unit, self.solids
        rods = (other for other, contact in self.contacts.of[part].items() if contact.wraps)
        is_nut = any(solids.is_round[rod] and solids.size[rod] > solids.size[part] for rod in rods)
        return not more and bool(solids.is_round[part] or is_nut)

    def easiest(self, tries: Iterable[tuple[Unit, Way]], present: set[int]) -> Exit:
        """The first that catches least; or else the one that has the least to go through."""
        tries = list(tries)
        catches = []
        for unit, way in tries:
            catches.append(self.blocking.catch(unit, way, present - unit))
            if catches[-1] == FREE:
                break
        if min(catches) < BLOCKED:
            return Exit(*tries[int(np.argmin(catches))])
        areas = [self.blocking.blocked_area(unit, way, present - unit) for unit, way in tries]
        shares = np.divide(areas, [self.bulk(unit) for unit, _ in tries])
        return Exit(*tries[int(shares.argmin())], is_forced=True)


def take_apart(
    mechanics: Mechanics,
    paths: Sequence[Path],
    parts: Unit,
    pulls: Mapping[Unit, Pull],
) -> Group:
    """What is pulled stays in one piece, and leaves by itself."""
    bench, moves = _Bench(mechanics, paths, parts, pulls), []
    while bench.present - bench.base:
        unit, way, is_forced = bench.next_exit()
        bench.remove(unit, way)
        is_whole = len(unit) == 1 or unit in pulls
        group = Group(unit) if is_whole else take_apart(mechanics, paths, unit, {})
        if bench.is_sub_assembly(unit) and 2 * len(group.forced) > len(unit):
            group = Group(unit, is_locked=True)
        moves.append(Move(group, way, is_forced, pulls.get(unit)))
    return Group(bench.base, tuple(moves))


class _Depth(NamedTuple):
    """How far into a sub-assembly one must reach for something. The least is tried first.

    So a sub-assembly is opened only if it cannot leave whole (0). Then the fasteners that join it
    to the rest are taken out (1), and then it is tried without them (2), before its other parts.
    """

    is_inside: bool  # it touches nothing outside
    level: int


class _Bench:
    """One group, from which things are taken until only its bulkiest part is left."""

    def __init__(
        self, mechanics: Mechanics, paths: Sequence[Path], parts: Unit, pulls: Mapping[Unit, Pull]
    ) -> None:
        self._mechanics, self._pulls = mechanics, pulls
        self._contacts, self._blocking = mechanics.contacts, mechanics.blocking
        self.present = set(parts)
        self._pulled: Unit = frozenset().union(*pulls)
        rest = parts - self._pulled
        self.base: Unit = frozenset([mechanics.main(rest)] if rest else [])
        self._sub_assemblies = _sub_assemblies(self._contacts, paths, parts)
        self._gone: dict[int, Way] = {}
        self._choices: dict[tuple[Unit, int], Choices] = {}
        self._blocker: dict[tuple[Unit, Way], tuple[int, float]] = {}  # the last one found
        self._is_fastener = cache(mechanics.is_fastener)

    def remove(self, unit: Unit, way: Way) -> None:
        self.present -= unit
        self._gone |= dict.fromkeys(unit, way)

    def is_sub_assembly(self, unit: Unit) -> bool:
        return unit in self._sub_assemblies

    def next_exit(self) -> Exit:
        """Each resort is tried only if those before it have found nothing."""
        levels = self._units_by_depth()
        units = [unit for level in levels for unit in level]
        outer = [level for level in levels if not self._depth(level[0]).is_inside]
        return (
            self._first_exit(outer, self._is_ready)
            or self._first_exit([[*map(self._with_load, own)] for own in outer], self._may_move)
            or self._first_exit(levels[len(outer) :], self._is_ready)
            or self._first_exit(levels, self._may_move)
            or self._pulled_exit()
            or self._free_cluster()
            or self._mechanics.easiest(self._tries(units), self.present)
        )

    def _units_by_depth(self) -> list[list[Unit]]:
        """In each level, small things come first."""
        left = (whole & self.present for whole in self._sub_assemblies)
        units = [own for whole in left for own in self._contacts.clusters(whole)]
        units += (frozenset([part]) for part in sorted(self.present))
        units += (unit for unit in self._pulls if unit <= self.present)
        depths = {unit: self._depth(unit) for unit in units if self._may_move(unit)}
        units = sorted(depths, key=lambda unit: (depths[unit], self._mechanics.bulk(unit)))
        return [list(level) for _, level in groupby(units, depths.get)]

    def _depth(self, unit: Unit) -> _Depth:
        around = [own for own in self._sub_assemblies if unit < own & self.present]
        if not around:
            is_rest = any(unit < own for own in self._sub_assemblies)
            return _Depth(False, 2 * is_rest)
        joins = self._contacts.between(unit, self.present - min(around, key=len))
        return _Depth(not joins, 1 if self._is_fastener(unit) else 2 + len(around))

    def _may_move(self, unit: Unit) -> bool:
        return unit in self._pulls or not unit & (self.base | self._pulled)

    def _is_ready(self, unit: Unit) -> bool:
        return self._with_load(unit) == unit and not self._is_lining_in_use(unit)

    def _with_load(self, unit: Unit) -> Unit:
        """With all that would be left in mid-air without it."""
        touched = {other for _, other, _ in self._contacts.between(unit, self.present - unit)}
        if len(touched) < 2:
            return unit
        clusters = [own for own in self._contacts.clusters(self.present - unit) if own & touched]
        clusters.sort(key=lambda own: (bool(own & self.base), self._mechanics.bulk(own)))
        return unit.union(*clusters[:-1])

    def _is_lining_in_use(self, unit: Unit) -> bool:
        """An insert, a bush or a captive nut sits in its hole before anything goes through it."""
        solids, part = self._mechanics.solids, min(unit)
        if len(unit) > 1 or not solids.is_round[part]:
            return False
        touches = self._contacts.between(unit, self.present)
        around = [other for _, other, contact in touches if contact.wraps]
        way = self._blocking.way(solids.frames[part, 0])
        is_through = [
            self._blocking.is_axis(other, way) and solids.sides[other, 0] > solids.sides[part, 0]
            for other in around
        ]
        return any(is_through) and not all(is_through)

    def _choices_of(self, unit: Unit) -> Choices:
        if (pull := self._pulls.get(unit)) and pull.direction:
            return Choices([self._blocking.way(np.array(pull.direction))], [])
        touched = {other for part in unit for other in self._contacts.of[part]} - unit
        key = unit, len(touched & self.present)
        if key not in self._choices:
            rest, bulk = self.present - unit, self._mechanics.bulk
            fasteners = [
                self._gone[other]
                for other in sorted(touched & self._gone.keys())
                if self._blocking.is_axis(other, self._gone[other])
                and bulk([other]) < bulk(unit)
                and self._contacts.between([other], rest)
            ]
            self._choices[key] = self._mechanics.ways.of(unit, rest, fasteners)
        return self._choices[key]

    def _tries(self, units: Iterable[Unit]) -> Iterator[tuple[Unit, Way]]:
        for unit in units:
            natural, other = self._choices_of(unit)
            yield from ((unit, way) for way in (*natural, *other))

    def _goes(self, unit: Unit, way: Way, most: float) -> bool:
        """Whether it catches on nothing by more than this."""
        blocker, catch = self._blocker.get((unit, way), (None, FREE))
        if catch > most and blocker in self.present:
            return False
        for blocker, catch in self._blocking.blockers(unit, way, self.present - unit):
            if catch > most:
                self._blocker[unit, way] = blocker, catch
                return False
        return True

    def _first_exit(
        self, levels: Sequence[Sequence[Unit]], may_go: Callable[[Unit], bool]
    ) -> Exit | None:
        """Nothing slides out sideways while something else can be lifted off, or unscrewed."""
        efforts = (True, FREE), (True, SCREWED), (False, FREE), (False, SNUG)
        for level, (is_natural, effort) in product(levels, efforts):
            for unit in level:
                natural, other = self._choices_of(unit)
                ways, most = natural if is_natural else other, min(effort, SNUG)
                if self._is_fastener(unit) and unit not in self._pulls:
                    ways, most = (
                        self._along_axis(unit, (*natural, *other) if is_natural else ()),
                        effort,
                    )
                ways = [way for way in ways if self._goes(unit, way, most)]
                if ways and may_go(unit):
                    return self._mechanics.easiest(((unit, way) for way in ways), self.present)
        return None

    def _along_axis(self, unit: Unit, ways: Sequence[Way]) -> list[Way]:
        (part,) = unit
        rods = [part] if self._mechanics.solids.is_round[part] else self._contacts.of[part]
        return [way for way in ways if any(self._blocking.is_axis(rod, way) for rod in rods)]

    def _pulled_exit(self) -> Exit | None:
        """The user knows best."""
        units = [unit for unit in self._pulls if unit <= self.present]
        if not units:
            return None
        found = self._mechanics.easiest(self._tries(units), self.present)
        return found._replace(is_forced=found.is_forced and not self._pulls[found.unit].direction)

    def _free_cluster(self) -> Exit | None:
        """The fewest parts that can only leave together, as a shaft does with its gears."""
        best = None
        for way in self._mechanics.ways.all_of(self.base):
            held = set(self.base)  # what cannot go this way without the base
            for part in sorted(self.present - held):
                most = len(best.unit) if best else len(self.present)
                if (unit := self._carried_along(part, way, held, most)) is not None:
                    best = Exit(unit, way)
        return best

    def _carried_along(self, first: int, way: Way, held: set[int], most: int) -> Unit | None:
        """A part with all that it would push ahead, unless that comes to `most` or is held."""
        unit = [first]
        for part in unit:
            for blocker, catch in self._blocking.blockers([part], way, self.present):
                if catch <= SNUG:
                    continue
                if blocker in held:
                    held |= {first, part}
                    return None
                if blocker not in unit:
                    unit.append(blocker)
                if len(unit) >= most:
                    return None
        return frozenset(unit) if len(self._contacts.clusters(unit)) == 1 else None


def _sub_assemblies(contacts: Contacts, paths: Sequence[Path], parts: Unit) -> list[Unit]:
    """The nodes of the tree that mostly hold together. The others are folders, as of fasteners."""
    below: dict[Path, set[int]] = defaultdict(set)
    for part in sorted(parts):
        for depth in range(1, len(paths[part])):
            below[paths[part][:depth]].add(part)
    found = []
    for members in below.values():
        cluster = max(contacts.clusters(members), key=len)
        if 1 < len(cluster) < len(parts) and 2 * len(cluster) > len(members):
            found.append(cluster)
    return list(dict.fromkeys(found))
