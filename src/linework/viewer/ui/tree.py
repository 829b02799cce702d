"""The bodies as a tree of their ids' paths, which can be folded and searched."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import unquote

from linework.scene import Body

Steps = tuple[str, ...]


@dataclass(frozen=True)
class Row:
    steps: Steps
    bodies: frozenset[str]  # the ids of this body, or of all bodies in this group
    color: str | None
    is_group: bool

    @property
    def label(self) -> str:
        return unquote(self.steps[-1])


class BodyTree:
    def __init__(self) -> None:
        self.rows: list[Row] = []  # as they are listed
        self.search = ""
        self.folded: set[Steps] = set()
        self.bodies: Sequence[Body] = ()
        self._all: list[Row] = []

    def set_bodies(self, bodies: Sequence[Body]) -> None:
        below: defaultdict[Steps, set[str]] = defaultdict(set)
        colors = {}
        for body in bodies:
            steps = tuple(body.id.split("/"))
            colors[steps] = body.color
            for depth in range(1, len(steps) + 1):
                below[steps[:depth]].add(body.id)
        groups = {steps[:-1] for steps in below}
        self.bodies = bodies
        self._all = [
            Row(steps, frozenset(below[steps]), colors.get(steps), steps in groups)
            for steps in sorted(below, key=_natural)
        ]
        self._list()

    def set_search(self, text: str) -> None:
        self.search = text
        self._list()

    def toggle_fold(self, row: Row) -> None:
        self.folded ^= {row.steps}
        self._list()

    def reveal(self, body: str) -> int | None:
        """Unfolds the groups above a body, and gives its row if the search leaves it one."""
        steps = tuple(body.split("/"))
        self.folded -= {steps[:depth] for depth in range(len(steps))}
        self._list()
        return next((n for n, row in enumerate(self.rows) if row.steps == steps), None)

    @property
    def found(self) -> frozenset[str]:
        """The bodies whose path holds the search text, in any case."""
        text = self.search.casefold()
        return frozenset(body.id for body in self.bodies if text in unquote(body.id).casefold())

    def _list(self) -> None:
        if self.search:
            found = self.found
            self.rows = [row for row in self._all if not found.isdisjoint(row.bodies)]
        else:
            self.rows = [
                row
                for row in self._all
                if not any(row.steps[:depth] in self.folded for depth in range(len(row.steps)))
            ]


def _natural(steps: Steps) -> list[tuple[str, str]]:
    """Puts "nut~2" before "nut~10": a number is preceded by a mark of its length."""
    return [(re.sub(r"\d+", lambda n: f"{len(n[0]):03}{n[0]}", s.casefold()), s) for s in steps]
