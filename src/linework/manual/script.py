"""A manual's steps as people write them, and the draft of them that a plan gives."""

from __future__ import annotations

import reprlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from linework.assembly.assembly import Assembly, Plan
from linework.assembly.mechanics import Unit
from linework.assembly.parts import root_of
from linework.assembly.plan import Group
from linework.assembly.steps import like_one
from linework.errors import LineworkError
from linework.readers.scene_file.document import checked_table, text, texts
from linework.scene import values
from linework.scene.pulls import parse_pull
from linework.sheets.style import LETTERS

StepTable = dict[str, Any]


def _parts(value: Any, what: str) -> list[str | list[str]]:
    entries = list(value) if isinstance(value, list | tuple) else [value]
    if not entries:
        raise LineworkError(f"{what} is empty; name a part, or remove the step")
    return [
        [text(own, what) for own in entry] if isinstance(entry, list | tuple) else text(entry, what)
        for entry in entries
    ]


def _insets(value: Any, what: str) -> list[str]:
    if value is True:
        raise LineworkError(f"{what} names parts, as in ['nut*'], not {reprlib.repr(value)}")
    return (
        [] if value is False else list(texts([*value] if isinstance(value, tuple) else value, what))
    )


KEYS: dict[str, Callable[[Any, str], Any]] = {
    "parts": _parts,
    "group": text,
    "text": text,
    "from": lambda value, what: (values.heading if isinstance(value, str) else values.direction)(
        value, what
    ),
    "up": values.heading,
    "direction": values.heading,
    "distance": lambda value, what: parse_pull("", {"distance": value}, "the step").distance,
    "insets": _insets,
}


def checked_step(table: Any) -> StepTable:
    table = checked_table(table, "a step", KEYS, ["parts"])
    return {key: KEYS[key](value, key) for key, value in table.items()}


def drafted(assembly: Assembly, plan: Plan) -> list[StepTable]:
    """Each sub-assembly is built just before it is first needed, and like ones only once."""
    known: list[Unit] = []
    names = (
        f"{letters}{number or ''}" for number in range(len(assembly.parts)) for letters in LETTERS
    )

    name_of: dict[Group, str] = defaultdict(lambda: next(names))  # in the order of first mention

    def tables(group: Group) -> Iterator[StepTable]:
        first = [group.base] * bool(group.base)
        steps = plan.steps_of(group)
        for step in steps:
            for inner in (move.group for move in step if move.group.moves):
                count = len(known)
                like_one(assembly.mechanics, assembly.bill.item, inner.parts, known)
                if len(known) > count:
                    yield from tables(inner)
            units, first = first + [move.group.parts for move in step], []
            where = {} if group is plan.root else {"group": name_of[group]}
            yield {"parts": [_entry(assembly, unit) for unit in units], **where}
        if not steps:
            yield {"parts": [_entry(assembly, group.base)]}

    return list(tables(plan.root))


def _entry(assembly: Assembly, unit: Unit) -> str | list[str]:
    """As few ids as name just these parts."""
    others = (part for row, part in enumerate(assembly.parts) if row not in unit)
    shared = {part.path[:depth] for part in others for depth in range(len(part.path) + 1)}
    paths = (assembly.parts[part].path for part in sorted(unit))
    nodes = (
        next((path[:n] for n in range(1, len(path)) if path[:n] not in shared), path)
        for path in paths
    )
    skipped = len(root_of(assembly.scene))
    ids = ["/" + "/".join(node[skipped:] or node) for node in dict.fromkeys(nodes)]
    return ids if ids[1:] else ids[0]
