"""A scene at one moment as parts, with all that is worked out about them, each thing once."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, partial
from itertools import takewhile

import numpy as np

from linework.arrays import NONE
from linework.assembly.bill import Bill, bill_of
from linework.assembly.mechanics import Mechanics, Unit
from linework.assembly.parts import Path, named_nodes, parts_of
from linework.assembly.plan import Group, Planner
from linework.assembly.solids import Solids
from linework.assembly.steps import steps_of
from linework.errors import LineworkError, LineworkWarning
from linework.scene import Scene
from linework.scene.pulls import Pull


class Plan:
    def __init__(self, assembly: Assembly, root: Group) -> None:
        self.root = root
        self.steps_of = cache(partial(steps_of, assembly.mechanics, assembly.bill.item))


class Assembly:
    def __init__(self, scene: Scene, time: float = 0.0, whole: Iterable[str] = ()) -> None:
        self.scene, self.time, self.matrices = scene, time, scene.matrices(time)
        self.parts = parts_of(scene, scene.body_bounds(time), whole)
        if not self.parts:
            raise LineworkError("the model has only lines, and so no parts; give one with faces")
        self.part_of_body = np.full(len(scene.bodies), NONE)
        for row, part in enumerate(self.parts):
            self.part_of_body[list(part.bodies)] = row
        self.solids = Solids(scene, self.matrices, self.parts)
        self._plans: dict[tuple[Pull, ...], Plan] = {}

    @cached_property
    def bill(self) -> Bill:
        return bill_of(self.scene, self.matrices, self.parts, self.solids)

    @cached_property
    def mechanics(self) -> Mechanics:
        return Mechanics.of(self.solids)

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self.mechanics, [part.path for part in self.parts])

    def plan(self, pulls: tuple[Pull, ...] = ()) -> Plan:
        if pulls not in self._plans:
            self._plans[pulls] = Plan(self, self._planner.plan(self._pulled(pulls)))
        return self._plans[pulls]

    def named(self, glob: str) -> list[Unit]:
        """The parts that a pattern names. Those of one sub-assembly that it names are one unit."""
        units: dict[Path, set[int]] = defaultdict(set)
        for body, node in named_nodes(self.scene, glob).items():
            if (part := int(self.part_of_body[body])) != NONE:
                own = self.parts[part].path
                units[own if len(own) < len(node) else node].add(part)
        return list(dict.fromkeys(map(frozenset, units.values())))

    def node_of(self, unit: Unit) -> Path:
        """The lowest that has all of some parts below it."""
        columns = zip(*(self.parts[part].path for part in unit), strict=False)
        return tuple(steps[0] for steps in takewhile(lambda steps: len({*steps}) == 1, columns))

    def warn_of_locked(self, forced: Iterable[Unit], rigid: Iterable[Unit]) -> None:
        """Given what is forced out, and all that stays in one piece."""
        if names := self.names_of(forced):
            message = f"no way out was found for {names}: each goes the way that is least blocked"
            cure = "give its way with --pull, or keep what it is in together with --whole"
            warnings.warn(f"{message}; {cure}", LineworkWarning, stacklevel=2)
        closed = (unit for unit in dict.fromkeys(rigid) if unit in self._planner.locked)
        if names := ", ".join(repr("/".join(self.node_of(unit))) for unit in closed):
            message = f"no way out was found for the parts within {names}, which stay together"
            warnings.warn(f"{message}; --whole makes each one item", LineworkWarning, stacklevel=2)

    def names_of(self, units: Iterable[Unit]) -> str:
        """For a message: the id of each unit's main part."""
        mains = {self.mechanics.main(unit): len(unit) > 1 for unit in units}
        return ", ".join(
            repr("/".join(self.parts[part].path)) + " with what is on it" * mains[part]
            for part in sorted(mains)
        )

    def _pulled(self, pulls: Sequence[Pull]) -> dict[Unit, Pull]:
        """Where two patterns name a part, the later one has it."""
        found, taken = dict[Unit, Pull](), frozenset[int]()
        for pull in reversed(pulls):
            for unit in self.named(pull.glob):
                found |= {unit - taken: pull} if unit - taken else {}
                taken |= unit
        return found
