"""One group of parts in hand, and what to take from it next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from linework.assembly.blocking import FREE, SCREWED, SNUG, Way
from linework.assembly.mechanics import Exit, Mechanics, Unit
from linework.assembly.ways import Choices
from linework.scene.pulls import Pull

# In the order in which they are tried: whether a way is a natural one, and how hard it may be.
_EFFORTS = (True, FREE), (True, SCREWED), (False, FREE), (False, SNUG)


class _Depth(NamedTuple):
    """How far into a sub-assembly one must reach for something. The least is tried first.

    So a sub-assembly is opened only if it cannot leave whole (0). Then the fasteners that join it
    to the rest are taken out (1), and then it is tried without them (2), before its other parts.
    """

    is_inside: bool  # it touches nothing outside
    level: int


class Bench:
    """Things are taken off until only the bulkiest is left. What is `rigid` stays in one piece."""

    def __init__(
        self,
        mechanics: Mechanics,
        parts: Unit,
        sub_assemblies: Sequence[Unit],
        rigid: Iterable[Unit],
        pulls: Mapping[Unit, Pull],
    ) -> None:
        self._mechanics, self._sub_assemblies, self._pulls = mechanics, sub_assemblies, pulls
        self._contacts, self._blocking = mechanics.contacts, mechanics.blocking
        self._piece = {part: frozenset([part]) for part in sorted(parts)}
        self._piece |= {part: unit for unit in rigid for part in unit}
        self.present = set(parts)
        rest = parts.difference(*pulls)
        self.base: Unit = self._piece[mechanics.main(rest)] if rest else frozenset()
        self._fixed = self.base.union(*pulls)  # no other unit takes these along

        self._gone: dict[int, Way] = {}
        self._is_fastener, self._bulk = cache(mechanics.is_fastener), cache(mechanics.bulk)
        self._axial = cache(self._find_axial)
        self._choices: dict[Unit, Choices] = {}
        self._blocker: dict[tuple[Unit, Way], tuple[int, float]] = {}  # the last one found

    def remove(self, unit: Unit, way: Way) -> None:
        self.present -= unit
        self._gone |= dict.fromkeys(unit, way)
        touched = {other for part in unit for other in self._contacts.of[part]}
        self._choices = {own: ways for own, ways in self._choices.items() if not own & touched}

    def next_exit(self) -> Exit:
        """Each resort is tried only if those before it have found nothing."""
        levels = self._units_by_depth()
        outer = [level for level in levels if not self._depth(level[0]).is_inside]
        return (
            self._first_exit(outer, self._is_ready)
            or self._first_exit([*map(self._loaded, outer)], self._may_move)
            or self._first_exit(levels[len(outer) :], self._is_ready)
            or self._first_exit(levels, self._may_move)
            or self._exit_with_a_turn(unit for level in levels for unit in level)
            or self._pulled_exit()
            or self._free_cluster()
            or self._easiest(unit for level in levels for unit in level)
        )

    def _units_by_depth(self) -> list[list[Unit]]:
        """In each level, fasteners come first, and small things before large ones."""
        left = (whole & self.present for whole in self._sub_assemblies)
        units = [self._closed(own) for whole in left for own in self._contacts.clusters(whole)]
        units += (piece for part, piece in self._piece.items() if part in self.present)
        depths = {unit: self._depth(unit) for unit in units if self._may_move(unit)}
        units = sorted(
            depths, key=lambda own: (depths[own], not self._is_fastener(own), self._bulk(own))
        )
        return [list(level) for _, level in groupby(units, depths.get)]

    def _closed(self, parts: Iterable[int]) -> Unit:
        """With the rest of whatever is rigid."""
        return frozenset().union(*(self._piece[part] for part in parts))

    def _depth(self, unit: Unit) -> _Depth:
        above = [own for own in self._sub_assemblies if unit < own]
        if not (around := [own for own in above if unit < own & self.present]):
            return _Depth(False, 2 * bool(above))
        inner = min(around, key=len)
        joins = any(b not in inner for _, b, _ in self._contacts.between(unit, self.present))
        return _Depth(not joins, 1 if self._is_fastener(unit) else 2 + len(around))

    def _may_move(self, unit: Unit) -> bool:
        return unit in self._pulls or not unit & self._fixed

    def _is_ready(self, unit: Unit) -> bool:
        return self._with_load(unit) == unit and not self._is_lining_in_use(unit)

    def _loaded(self, units: Iterable[Unit]) -> list[Unit]:
        return sorted(dict.fromkeys(map(self._with_load, units)), key=self._bulk)

    def _with_load(self, unit: Unit) -> Unit:
        """With all that would be left in mid-air without it."""
        touched = {b for _, b, _ in self._contacts.between(unit, self.present) if b not in unit}
        if len(touched) < 2:
            return unit
        clusters = [own for own in self._contacts.clusters(self.present - unit) if own & touched]
        clusters.sort(key=lambda own: (bool(own & self.base), self._mechanics.bulk(own)))
        return self._closed(unit.union(*clusters[:-1]))

    def _is_lining_in_use(self, unit: Unit) -> bool:
        """An insert, a bush or a captive nut sits in its hole before anything goes through it."""
        solids, (part, *more) = self._mechanics.solids, unit
        if more or not solids.is_round[part]:
            return False
        way = self._blocking.way(solids.frames[part, 0])
        is_through = [
            self._blocking.is_axis(other, way) and solids.sides[other, 0] > solids.sides[part, 0]
            for other in self._contacts.wrapped(unit, self.present)
        ]
        return any(is_through) and not all(is_through)

    def _choices_of(self, unit: Unit) -> Choices:
        if (pull := self._pulls.get(unit)) and pull.direction:
            return Choices([self._blocking.way(np.array(pull.direction))], [])
        if unit not in self._choices:
            rest = self.present - unit
            seats = {other for _, other, _ in self._contacts.between(unit, rest)}
            fasteners = [
                self._gone[other]
                for _, other, _ in self._contacts.between(unit, self._gone.keys())
                if self._blocking.is_axis(other, self._gone[other])
                and self._mechanics.bulk([other]) < self._bulk(unit)
                and self._contacts.between([other], seats)
            ]
            self._choices[unit] = self._mechanics.ways.of(unit, rest, fasteners)
        return self._choices[unit]

    def _ways(self, unit: Unit) -> Choices:
        """A fastener has only those along its axis, which are all natural."""
        choices = self._choices_of(unit)
        if unit in self._pulls or not self._is_fastener(unit):
            return choices
        axial = self._axial(unit)
        return Choices([way for way in (*choices.natural, *choices.other) if way in axial], ())

    def _find_axial(self, unit: Unit) -> set[Way]:
        (part,), solids = unit, self._mechanics.solids
        rods = (
            [part]
            if solids.is_round[part]
            else self._contacts.wrapped(unit, set(range(len(solids))))
        )
        ways = (self._blocking.way(solids.frames[rod, 0]) for rod in rods if solids.is_round[rod])
        return {way ^ side for way in ways for side in (0, 1)}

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
        for level, (is_natural, effort) in product(levels, _EFFORTS):
            for unit in filter(self._may_move, level):
                most = effort if self._is_fastener(unit) else min(effort, SNUG)
                ways = self._ways(unit).natural if is_natural else self._ways(unit).other
                ways = [way for way in ways if self._goes(unit, way, most)]
                if ways and may_go(unit):
                    return self._mechanics.easiest({unit: Choices(ways, ())}, self.present)
        return None

    def _easiest(self, units: Iterable[Unit]) -> Exit:
        choices = {unit: self._choices_of(unit) for unit in units}
        return self._mechanics.easiest(choices, self.present)

    def _pulled_exit(self) -> Exit | None:
        """The user knows best."""
        if not (units := [unit for unit in self._pulls if unit <= self.present]):
            return None
        found = self._easiest(units)
        return found._replace(force=0.0) if self._pulls[found.unit].direction else found

    def _exit_with_a_turn(self, units: Iterable[Unit]) -> Exit | None:
        """As a screw has that faces a far wall."""
        for unit in filter(self._is_ready, units):
            for way in self._ways(unit).natural:
                if room := self._mechanics.room(unit, way, self.present):
                    return Exit(unit, way, room=room)
        return None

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
        unit = sorted(self._piece[first])
        for part in unit:
            for blocker, catch in self._blocking.blockers([part], way, self.present):
                if catch > SNUG and blocker in held:
                    held |= {first, part}
                    return None
                if catch > SNUG and blocker not in unit:
                    unit += sorted(self._piece[blocker])
            if len(unit) >= most:
                return None
        return frozenset(unit) if len(self._contacts.clusters(unit)) == 1 else None
