"""How far each part goes, so that in one view none is inside another or hides it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from itertools import compress
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.assembly.contacts import Contact
from linework.assembly.hulls import PAGE_AXES, Hulls
from linework.assembly.mechanics import Mechanics
from linework.assembly.plan import Group, Move
from linework.assembly.steps import Step
from linework.geometry.vectors import cross, length

MOST_COVERED = 0.4  # of a part by a like one, before the two go different distances
SAME_LINE = 1e-3  # of the assembly's size: hosts that are no further aside are in line


class Shift(NamedTuple):
    """A move's length, from where the part that it rides on has gone."""

    vector: Floats
    carrier: int | None  # None for the world
    seat: int | None  # the farthest part back along its way that it touched


_STILL = Shift(np.zeros(3), None, None)


class Spacer:
    def __init__(
        self, mechanics: Mechanics, toward_eye: Floats, steps_of: Callable[[Group], list[Step]]
    ) -> None:
        self._mechanics, self._solids, self._steps_of = mechanics, mechanics.solids, steps_of
        self._hulls = Hulls(mechanics.solids, toward_eye)
        self.offsets = np.zeros((len(mechanics.solids), 3))
        self.shifts: dict[Move, Shift] = {}

    def spread(self, group: Group) -> None:
        """What a part that the user has placed would be in the way of stays in, with all below."""
        staying: set[Move] = set()
        while True:
            self.offsets[:], self.shifts = 0, {}
            self._spread(group, staying)
            fixed = [move for move in group.moves if _is_fixed(move) or move in staying]
            if not (held := {own for own in group.moves if self._passes(own, fixed)} - staying):
                return
            below = set[int]()
            for move in (own for own in group.moves if not _is_fixed(own)):
                if move in held or self._mechanics.contacts.between(move.group.parts, below):
                    staying.add(move)
                    below |= move.group.parts

    def _spread(self, group: Group, staying: Set[Move] = frozenset()) -> None:
        """From the base outward. A sub-assembly is spread first, and then moves as a whole."""
        placed, standing = set(group.base), set(group.base)
        for move in group.moves:
            if move.pull and move.pull.distance is not None:  # the others keep clear of these
                self._place([move], [_STILL], move.pull.distance)
                standing |= move.group.parts
        for step in self._steps_of(group):
            for move in staying & {*step}:
                self.shifts |= dict.fromkeys([move, *move.group.every_move()], _STILL)
                standing |= move.group.parts
            left = [move for move in step if move not in self.shifts]
            for move in left:
                self._spread(move.group)
            starts = {move: self._start(move, placed) for move in left}
            while left:
                abreast = left[:1] if left[0].room else self._abreast(left, starts)
                distance = self._distance(abreast, starts, placed, standing)
                self._place(abreast, [starts[move] for move in abreast], distance)
                standing.update(*(move.group.parts for move in abreast))
                left = [move for move in left if move not in abreast]
            placed.update(*(move.group.parts for move in step))

    def _distance(
        self,
        moves: Sequence[Move],
        starts: Mapping[Move, Shift],
        placed: Set[int],
        standing: Set[int],
    ) -> float:
        first, start = moves[0], starts[moves[0]]
        if first.room and not first.group.moves:  # it is clear of all that came the same way
            origin = self._origin(start)
            others = {part for part in standing if (self.offsets[part] != origin).any()}
            taken = self._overlaps(first, start, others)
            if _first_free(taken, first.room) == first.room:
                return first.room
        if len(moves) == 1 and (distance := self._in_line(first, start, standing)):
            return distance
        least = max(self._least(move, starts[move], placed) for move in moves)
        spans = [self._overlaps(own, starts[own], standing, in_view=True) for own in moves]
        return _first_free(np.concatenate(spans), least)

    def _passes(self, move: Move, fixed: Sequence[Move]) -> bool:
        """Whether it has gone through a part that was in its way, and has not got out of it."""
        if _is_fixed(move) or not fixed:
            return False
        parts, way = move.group.parts, self._way(move)
        others = set[int]().union(*(own.group.parts for own in fixed)) - parts
        blockers = {b for b, _ in self._mechanics.blocking.blockers(parts, move.way, others)}
        first, last = self._overlaps(move, _STILL, blockers).T
        gone = float((self.offsets[list(parts)] @ way).max())
        return bool(gone > 0 and ((first < 0) & (last > -gone)).any())

    def _way(self, move: Move) -> Floats:
        if move.pull and move.pull.direction:
            return np.array(move.pull.direction)
        return np.asarray(self._mechanics.blocking.ways[move.way])

    def _origin(self, shift: Shift) -> Floats:
        return np.zeros(3) if shift.carrier is None else np.asarray(self.offsets[shift.carrier])

    def _place(self, moves: Sequence[Move], starts: Sequence[Shift], distance: float) -> None:
        for move, start in zip(moves, starts, strict=True):
            self.shifts[move] = start._replace(vector=distance * self._way(move))
            self.offsets[list(move.group.parts)] += self._origin(start) + self.shifts[move].vector

    def _start(self, move: Move, placed: Set[int]) -> Shift:
        """It stays in line with the host that held it best, and rides on the foremost such."""
        touches = self._mechanics.contacts.between(move.group.parts, placed)
        if not touches:
            return _STILL
        way, hosts = self._way(move), np.array(sorted({b for _, b, _ in touches}))
        main = max(touches, key=lambda touch: self._hold(move, *touch))[1]
        aside = length(cross(self.offsets[hosts] - self.offsets[main], way))
        hosts = hosts[aside <= SAME_LINE * self._solids.diagonal]
        ahead = (self.offsets[hosts] @ way / self._solids.diagonal).round(9)
        return Shift(np.zeros(3), int(hosts[ahead.argmax()]), int(hosts[ahead.argmin()]))

    def _hold(self, move: Move, own: int, host: int, contact: Contact) -> tuple[bool, bool, float]:
        """A nut follows its screw; but a screw its hole, and not its nut."""
        mechanics = self._mechanics
        lengths = np.ptp(self._solids.extremes[[own, host]] @ self._way(move), axis=1)
        is_rod = contact.wraps and mechanics.blocking.is_axis(host, move.way) and lengths.argmax()
        return bool(is_rod), not mechanics.is_fastener(frozenset([host])), contact.area

    def _in_line(self, move: Move, start: Shift, standing: Set[int]) -> float | None:
        """The distance that keeps its holes in line with those of a part that has gone already."""
        if move.pull:
            return None
        way, slack = self._way(move), SAME_LINE * self._solids.diagonal
        taken = self._overlaps(move, start, standing)
        for other in sorted(self._pinned_to(move) & standing):
            apart = self.offsets[other] - self._origin(start)
            distance = float(apart @ way)
            is_free = distance > slack and _first_free(taken, distance) == distance
            if is_free and length(cross(apart, way)) <= slack:
                return distance
        return None

    def _pinned_to(self, move: Move) -> set[int]:
        """The other parts that a rod across its way goes through."""
        mechanics, every = self._mechanics, set(range(len(self._solids)))
        rods = mechanics.contacts.wrapped(move.group.parts, every - move.group.parts)
        is_across = (
            self._solids.is_round[rod] and not mechanics.blocking.is_axis(rod, move.way)
            for rod in rods
        )
        return set(mechanics.contacts.wrapped(compress(rods, is_across), every))

    def _abreast(self, moves: Sequence[Move], starts: Mapping[Move, Shift]) -> list[Move]:
        """The first, and those that can go the same way and as far without getting in its way."""
        hulls = self._hulls
        found, highs, origins = [], np.empty((0, len(hulls.axes))), np.empty((0, 3))
        for move in (own for own in moves if own.way == moves[0].way and not own.room):
            parts, origin = list(move.group.parts), self._origin(starts[move])
            shifts = (self.offsets[parts] + origin) @ hulls.axes.T
            depth = highs - (hulls.low[parts] + shifts)[:, None]  # of each overlap, along each axis
            widths = (hulls.high[parts] - hulls.low[parts])[:, None, :PAGE_AXES]
            is_covered = (depth[..., :PAGE_AXES] > (1 - MOST_COVERED) * widths).all(axis=2)
            # Lone parts that have come the same way are as clear of each other as they were.
            may_meet = (origins != origin).any(axis=1) | (len(parts) > 1)
            if not (is_covered | (may_meet & (depth > 0).all(axis=2))).any():
                found.append(move)
                highs = np.vstack([highs, hulls.high[parts] + shifts])
                origins = np.vstack([origins, np.tile(origin, (len(parts), 1))])
        return found

    def _least(self, move: Move, start: Shift, placed: Set[int]) -> float:
        """Past all that it touched."""
        parts = move.group.parts
        hosts = {b for _, b, _ in self._mechanics.contacts.between(parts, placed)}
        spans = self._overlaps(move, start, hosts)
        return float(spans[:, 1].max(initial=self._hulls.gap[list(parts)].max()))

    def _overlaps(
        self, move: Move, start: Shift, others: Set[int], *, in_view: bool = False
    ) -> Floats:
        """(n, 2) the intervals of distance at which it would be in the way of another part."""
        moving = move.group.parts, self._origin(start), self._way(move)
        return self._hulls.overlaps(*moving, others, self.offsets, in_view=in_view)


def _is_fixed(move: Move) -> bool:
    return move.pull is not None and move.pull.distance is not None


def _first_free(taken: Floats, least: float) -> float:
    for first, last in taken[taken[:, 0].argsort()].tolist():
        if first >= least:
            break
        least = max(least, last)
    return least
