"""The order in which an assembly comes apart, and each part's way out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from linework.assembly.bench import Bench
from linework.assembly.blocking import Way
from linework.assembly.contacts import Contacts
from linework.assembly.mechanics import Mechanics, Unit
from linework.assembly.parts import Path
from linework.scene.pulls import Pull

WORTH_KEEPING_WHOLE = 2.0  # times the force; areas are only sampled


@dataclass(frozen=True, eq=False)
class Group:
    """Some parts, and how they come apart."""

    base: Unit  # what stays
    moves: tuple[Move, ...] = ()  # in order

    @cached_property
    def parts(self) -> Unit:
        return self.base.union(*(move.group.parts for move in self.moves))

    @property
    def forced(self) -> list[Move]:
        return [move for move in self.every_move() if move.force]

    def every_move(self) -> Iterator[Move]:
        for move in self.moves:
            yield move
            yield from move.group.every_move()


@dataclass(frozen=True, eq=False)
class Move:
    group: Group
    way: Way
    force: float = 0.0  # these two are as in `Exit`
    room: float = 0.0
    pull: Pull | None = None


class Planner:
    def __init__(self, mechanics: Mechanics, paths: Sequence[Path]) -> None:
        self._mechanics, self._paths = mechanics, paths
        self._every: Unit = frozenset(range(len(paths)))
        # The sub-assemblies that hands do not open: most parts are stuck, or any in a bearing.
        self.locked: list[Unit] = []
        self._sub_assemblies = _sub_assemblies(mechanics.contacts, paths, self._every)
        for unit in sorted(self._sub_assemblies, key=len):
            forced, is_round = len(self._take_apart(unit, {}).forced), mechanics.solids.is_round
            if len(unit) > 2 and forced >= (1 if is_round[list(unit)].all() else len(unit) / 2):
                self.locked = [*(own for own in self.locked if not own & unit), unit]

    def plan(self, pulls: Mapping[Unit, Pull]) -> Group:
        """What is pulled stays in one piece, and leaves by itself.

        Where a sub-assembly was opened and still needed force, it is tried whole instead.
        """
        best, sealed = self._take_apart(self._every, pulls), list[Unit]()
        for unit in self._sub_assemblies:
            has_left_whole = any(move.group.parts == unit for move in best.every_move())
            is_in_vain = not has_left_whole and any(own.group.parts < unit for own in best.forced)
            if is_in_vain and not any(unit & own for own in (*pulls, *sealed, best.base)):
                other = self._take_apart(self._every, pulls, [*sealed, unit])
                if _force(other) <= WORTH_KEEPING_WHOLE * _force(best):
                    best, sealed = other, [*sealed, unit]
        return best

    def _take_apart(
        self, parts: Unit, pulls: Mapping[Unit, Pull], sealed: Sequence[Unit] = ()
    ) -> Group:
        """What is `sealed` is opened only when it is out."""
        pulled = frozenset().union(*pulls)
        rigid = [*pulls, *(own for own in self.locked if own <= parts and not own & pulled)]
        pieces = [*rigid, *(own for own in sealed if own < parts)]
        inner = _sub_assemblies(self._mechanics.contacts, self._paths, parts)
        bench, moves = Bench(self._mechanics, parts, inner, pieces, pulls), []
        while bench.present - bench.base:
            unit, way, force, room = bench.next_exit()
            bench.remove(unit, way)
            is_closed = len(unit) == 1 or unit in rigid
            group = Group(unit) if is_closed else self._take_apart(unit, {}, sealed)
            moves.append(Move(group, way, force, room, pulls.get(unit)))
        if len(bench.base) < 2 or bench.base in rigid:
            return Group(bench.base, tuple(moves))
        rest = self._take_apart(bench.base, {})
        return Group(rest.base, (*moves, *rest.moves))


def _force(group: Group) -> float:
    return sum(move.force for move in group.forced)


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
