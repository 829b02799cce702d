"""What each step of a manual does: which things go in, which way, and onto what."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from linework.assembly.assembly import Assembly, Plan
from linework.assembly.blocking import BLOCKED, Way
from linework.assembly.mechanics import Unit
from linework.assembly.parts import UnknownId, step_name
from linework.assembly.plan import Group, Move
from linework.assembly.steps import like_one
from linework.assembly.ways import Choices
from linework.errors import LineworkError, LineworkWarning
from linework.manual.script import StepTable
from linework.scene import Camera

MAIN = ""  # the name of the group that becomes the whole assembly


class Fitting(NamedTuple):
    """One thing that goes in."""

    unit: Unit
    way: Way | None  # out; None for the part that a group starts with
    hosts: Unit  # what is there before it
    distance: float | None  # how far it is drawn back, if the user said
    is_forced: bool = False


@dataclass(frozen=True, eq=False)
class Step:
    number: int
    table: StepTable
    built: Unit  # of its group, before it
    fittings: Sequence[Fitting]

    @property
    def group(self) -> str:
        return str(self.table.get("group", MAIN))

    @property
    def new(self) -> Unit:
        return frozenset().union(*(fitting.unit for fitting in self.fittings))


class Kind(NamedTuple):
    """Like things that a step needs."""

    units: list[Unit]
    name: str
    items: list[int]  # in the parts list; none for a group
    group: str | None


class Procedure:
    """The steps so far."""

    def __init__(self, assembly: Assembly, plan: Plan) -> None:
        self.assembly, self.steps = assembly, list[Step]()
        self.groups: dict[str, Unit] = {}
        self._loose: set[str] = set()  # the groups that have not gone into another
        self.kinds = cache(self._find_kinds)  # every page of a group counts its copies by these
        self._moves = {move.group.parts: move for move in plan.root.every_move()}
        pieces = [plan.root.base, *(move.group.base for move in self._moves.values())]
        self._piece = {part: piece for piece in pieces for part in piece}
        self._rank = {part: rank for rank, part in enumerate(_in_order(plan, plan.root))}

    def add(self, table: StepTable) -> None:
        name = table.get("group", MAIN)
        if name in self.groups and name != MAIN and name not in self._loose:
            raise LineworkError(f"the group {name!r} has gone in already; move this step earlier")
        built = present = self.groups.get(name, frozenset())
        if not (named := self._named(table["parts"])):
            return  # its parts were left out, or are gone from the model
        if not (units := self._units(named, name)):
            raise LineworkError("all that the step names is in place already; remove it")
        if "from" in table and "up" in table:
            Camera(table["from"], up=table["up"]).resolve(np.eye(3)[:2])
        for glob in table.get("insets", ()):
            if not built.union(*units) & frozenset().union(*self.assembly.named(glob)):
                raise LineworkError(f"the inset {glob!r} is of nothing that the step shows")
        fittings = []
        for unit in units:
            fittings.append(self._fitting(unit, present, table))
            present |= unit
        self.groups[name] = present
        self._loose = {own for own in self._loose if not self.groups[own] <= present}
        self._loose |= {name} - {MAIN}
        self.steps.append(Step(len(self.steps) + 1, table, built, fittings))

    def _find_kinds(self, step: Step) -> list[Kind]:
        assembly = self.assembly
        made = {own.group: self.groups[own.group] for own in self.steps[: step.number - 1]}
        names = {unit: name for name, unit in made.items() if name not in (MAIN, step.group)}
        known, like = list(names), defaultdict[Unit, list[Unit]](list)
        for unit in (fitting.unit for fitting in step.fittings):
            first = like_one(assembly.mechanics, assembly.bill.item, unit, known)
            like[first].append(unit)
        found = []
        for first, units in like.items():
            items = [assembly.bill.items[row] for row in np.unique(assembly.bill.item[list(first)])]
            if first in names:
                found.append(Kind(units, f"group {names[first]}", [], names[first]))
            else:
                node = assembly.node_of(first)
                name = step_name(node[-1]) if len(first) > 1 and node else items[0].name
                found.append(Kind(units, name, [own.item for own in items], None))
        return found

    def copies(self, group: str) -> int:
        """How many of a group are needed in all."""
        uses = ((step, kind) for step in self.steps for kind in self.kinds(step))
        counts = (
            len(kind.units) * self.copies(step.group) for step, kind in uses if kind.group == group
        )
        return 1 if group == MAIN else max(sum(counts), 1)

    def warn(self) -> None:
        assembly, done = self.assembly, frozenset().union(*self.groups.values())
        if missed := sorted(set(range(len(assembly.parts))) - done):
            names = assembly.names_of(frozenset([part]) for part in missed)
            warnings.warn(f"no step names {names}", LineworkWarning, stacklevel=2)
        for name in sorted(self._loose) if MAIN in self.groups else ():
            message = f"no step puts the group {name!r} in; name one of its parts in a later step"
            warnings.warn(message, LineworkWarning, stacklevel=2)
        fittings = [fitting for step in self.steps for fitting in step.fittings]
        forced = (own.unit for own in fittings if own.is_forced)
        assembly.warn_of_locked(forced, (own.unit for own in fittings))

    def _named(self, entries: Iterable[str | list[str]]) -> list[Unit]:
        def named(glob: str) -> list[Unit]:
            try:
                return self.assembly.named(glob)
            except UnknownId as error:
                message = f"{error}, so step {len(self.steps) + 1} goes without it"
                warnings.warn(message, LineworkWarning, stacklevel=2)
                return []

        found: list[Unit] = []
        for entry in entries:
            is_one = not isinstance(entry, str)
            units = [own for glob in (entry if is_one else [str(entry)]) for own in named(glob)]
            found += [frozenset().union(*units)] if is_one and units else units
        return found

    def _units(self, named: Iterable[Unit], group: str) -> list[Unit]:
        """In the plan's order. A part of a group that was built on the side brings all of it."""
        assembly, found = self.assembly, list[Unit]()
        taken = self.groups.get(MAIN, frozenset()) | self.groups.get(group, frozenset())
        loose = [self.groups[name] for name in sorted(self._loose - {group})]
        for unit in named:
            holds_together = len(assembly.mechanics.contacts.clusters(unit)) == 1
            is_one = holds_together and not unit & taken and len(unit) < len(assembly.parts)
            for piece in [unit] if is_one else (self._piece[part] for part in sorted(unit)):
                if piece := piece - taken:
                    found.append(piece.union(*(own for own in loose if own & piece)))
                    taken |= found[-1]
        return sorted(found, key=lambda own: min(self._rank[part] for part in own))

    def _fitting(self, unit: Unit, present: Unit, table: StepTable) -> Fitting:
        """The plan's way, unless the steps were edited so that it is blocked."""
        mechanics, move = self.assembly.mechanics, self._moves.get(unit)
        pull = move.pull if move else None
        distance = table.get("distance", pull and pull.distance)
        if not present:
            return Fitting(unit, None, present, None)
        if direction := table.get("direction", pull and pull.direction):
            return Fitting(unit, mechanics.blocking.way(np.array(direction)), present, distance)
        if move and mechanics.blocking.catch(unit, move.way, present) < BLOCKED:
            return Fitting(unit, move.way, present, distance)
        if move and (room := mechanics.room(unit, move.way, present)):
            return Fitting(unit, move.way, present, room if distance is None else distance)
        choices = mechanics.ways.of(unit, present)
        if move and move.force:
            choices = Choices([move.way], (*choices.natural, *choices.other))
        found = mechanics.easiest({unit: choices}, present)
        return Fitting(unit, found.way, present, distance, found.force > 0)


def _in_order(plan: Plan, group: Group) -> list[int]:
    moves: list[Move] = [move for step in plan.steps_of(group) for move in step]
    return [*sorted(group.base), *(part for move in moves for part in _in_order(plan, move.group))]
