"""An assembly on its way apart, for one view."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework.arrays import Floats
from linework.assembly import trails
from linework.assembly.apart import Apart
from linework.assembly.assembly import Assembly, Plan
from linework.assembly.mechanics import Unit
from linework.assembly.plan import Group, Move
from linework.assembly.spacing import SAME_LINE, Spacer


def apart_of(assembly: Assembly, offsets: Floats, lines: Sequence[tuple[Unit, Floats]]) -> Apart:
    """From the offset of each part, and the (n, 2, 3) trails of some units."""
    every = np.concatenate([np.empty((0, 2, 3)), *(own for _, own in lines)])
    pieces, rows = trails.merged(every, SAME_LINE * assembly.solids.diagonal)
    mains = (assembly.parts[assembly.mechanics.main(unit)].bodies[0] for unit, _ in lines)
    owner = np.fromiter(mains, int).repeat([len(own) for _, own in lines])[rows]
    return Apart(np.vstack([offsets, np.zeros(3)])[assembly.part_of_body] + 0.0, pieces, owner)


class Disassembly:
    def __init__(self, assembly: Assembly, plan: Plan, toward_eye: Floats) -> None:
        self._assembly, self._plan = assembly, plan
        spacer = Spacer(assembly.mechanics, toward_eye, plan.steps_of)
        spacer.spread(plan.root)
        self._shifts = spacer.shifts
        self._turns: dict[Move, int] = {}
        self._turn_count = self._schedule(plan.root, 0)
        self._anchors: dict[Move, Floats] = {}

    def at(self, fraction: float) -> Apart:
        """The steps take equal turns, and each speeds up and slows down."""
        offsets, lines = np.zeros((len(self._assembly.parts), 3)), list[tuple[Unit, Floats]]()
        self._move(self._plan.root, fraction * self._turn_count, offsets, lines)
        # Fasteners come last, and their trails are the ones to keep where two lie in one line.
        return apart_of(self._assembly, offsets, lines[::-1])

    def _schedule(self, group: Group, turn: int) -> int:
        """Sub-assemblies come apart when all have left, and like ones at the same time."""
        steps = self._plan.steps_of(group)[::-1]
        for number, step in enumerate(steps, turn):
            self._turns |= dict.fromkeys(step, number)
        turn += len(steps)
        for step in steps:
            turn = max(self._schedule(move.group, turn) for move in step)
        return turn

    def _move(
        self, group: Group, clock: float, offsets: Floats, lines: list[tuple[Unit, Floats]]
    ) -> None:
        """The group as a whole has been moved already."""
        mechanics, placed = self._assembly.mechanics, set(group.base)
        for move in (move for step in self._plan.steps_of(group) for move in step):
            vector, carrier, seat = self._shifts[move]
            parts, done = move.group.parts, float(np.clip(clock - self._turns[move], 0, 1))
            start = offsets[min(parts) if carrier is None else carrier].copy()
            offsets[list(parts)] = end = start + done * done * (3 - 2 * done) * vector
            if move not in self._anchors:
                self._anchors[move] = trails.anchors(mechanics, parts, move.way, placed)
            ends = np.array([end, start if seat is None else offsets[seat]])
            lines += [(parts, self._anchors[move][:, None] + ends)] * bool(done and vector.any())
            self._move(move.group, clock, offsets, lines)
            placed |= parts
