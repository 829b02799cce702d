"""A STEP file's entities as tables, and the means to follow many of their fields at once.

An entity is known by its row, in the file's order, and so is a value. NONE stands for an entity
that is not there, and the value 0 for a field that is not. Both are safe to follow further.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Floats, Ints, Rows, owners, ranges, starts
from linework.compute.host_only import HostKernels
from linework.errors import LineworkError
from linework.readers.cad.text import TOO_MANY_NUMBERS, line_at, unescaped

UNSET, NUMBER, STRING, WORD, REFERENCE, LIST, COMPLEX, FIRST_WORD = range(8)  # as in lexer.cpp

_OVERLONG_POINT = re.compile(rb"CARTESIAN_POINT[^,]*,\s*\((?:[^,()]*,){3}")
_MOST_WORDS = 2**14  # the largest schema has some 2,500 entities
_MOST_BYTES = 2**31 - 1  # the kernels count with an int


class DamageError(LineworkError):
    """The file cannot be read as it stands."""


def open_kernels() -> HostKernels:
    return HostKernels(Path(__file__).parent)


class File:
    def __init__(self, text: bytes, path: Path) -> None:
        self.text, self.path = text, path
        if len(text) > _MOST_BYTES:
            raise DamageError(f"{path}: it is over 2 GB; export it as several files")
        kernels, data = open_kernels(), np.frombuffer(text, np.uint8)
        # A value ends at a comma or a bracket, or has brackets itself. Unused room costs nothing.
        room = text.count(b",") + 2 * text.count(b"(") + 2
        values: dict[str, NDArray[Any]] = {
            name: np.zeros(room, np.int32) for name in ("kind", "size")
        }
        values["number"] = np.zeros(room)
        entities = kernels.zeros(text.count(b";") + 2, "Entity")
        words, counts = kernels.zeros(_MOST_WORDS, "Word"), kernels.zeros(1, "Counts")
        kernels.launch(
            "parse", 1, data, kernels.struct("Values", **values), entities, words, counts
        )
        value_count, entity_count, word_count, self._stray = counts[0].tolist()
        values = {name: column[:value_count] for name, column in values.items()}
        kernels.launch("resolve", 1, kernels.struct("Values", **values), entities[:entity_count])

        self._kind, self._size, self._number = values.values()
        self._entities = entities[: entity_count + 1]  # the last is empty, and is NONE's
        self._value = np.ascontiguousarray(self._entities["value"])
        self._words = [
            text[offset : offset + size].replace(b"\n", b"").decode().upper()
            for offset, size in words[:word_count].tolist()
        ]
        self._kinds = {word: FIRST_WORD + number for number, word in enumerate(self._words)}
        self._entity_kind = self._kind[self._value]
        complexes = np.flatnonzero(self._entity_kind == COMPLEX)
        start, self._parts = self._within(self._value[complexes])
        self._part_owner = complexes[owners(start)]

    def __len__(self) -> int:
        return len(self._value) - 1

    # Entities

    def all(self, *kinds: str) -> Rows:
        """The entities that are of any of these kinds, or have a part that is."""
        return np.flatnonzero(self._are(self._entity_kind, kinds) | self._having(kinds))

    def are(self, entities: Ints, *kinds: str) -> Bools:
        own = self._entity_kind[entities]
        found = self._are(own, kinds)
        return found | self._having(kinds)[entities] if (own == COMPLEX).any() else found

    def are_simple(self, entities: Ints) -> Bools:
        return np.asarray(self._entity_kind[entities] != COMPLEX)

    def kinds_ending(self, ending: str) -> list[str]:
        return [word for word in self._words if word.endswith(ending)]

    def kind_of(self, entity: int) -> str:
        value = self._value[[entity]]
        parts = self._within(value)[1] if self._kind[value[0]] == COMPLEX else value
        kinds = (self._kind[parts] - FIRST_WORD).tolist()
        return "+".join(self._words[kind] for kind in kinds if kind >= 0)

    def field(self, entities: Ints, place: int) -> Rows:
        """Of simple entities, counted from 0."""
        value = self._value[entities]
        return self._nth(np.where(self._kind[value] == COMPLEX, 0, value), place)

    def own_field(self, entities: Ints, kind: str, place: int, inherited: int) -> Rows:
        """A field that `kind` adds to so many others. A complex entity has it in a part."""
        values = self.field(entities, inherited + place)
        if not self.are_simple(entities).all():
            rows = np.flatnonzero(self._kind[self._parts] == self._kinds.get(kind, NONE))
            parts = np.zeros(len(self._value), np.intp)
            parts[self._part_owner[rows]] = self._parts[rows]
            values += self._nth(parts[entities], place)
        return values

    def field_counts(self, entities: Ints) -> Ints:
        return np.asarray(self._size[self._value[entities]])

    # Values

    def items(self, lists: Ints) -> tuple[Rows, Rows]:
        """The `start` and the values of lists. What is no list is empty."""
        return self._within(np.where(self._kind[lists] == LIST, lists, 0))

    def targets(self, values: Ints) -> Rows:
        """The entities that values refer to."""
        values = self._bare(values)
        return np.where(self._kind[values] == REFERENCE, self._size[values], NONE).astype(np.intp)

    def numbers(self, values: Ints) -> Floats:
        """NaN where there is none."""
        values = self._bare(values)
        return np.where(self._kind[values] == NUMBER, self._number[values], np.nan)

    def are_true(self, values: Ints) -> Bools:
        false = [self._kinds.get(word, NONE) - FIRST_WORD for word in ("F", "FALSE")]
        return np.asarray((self._kind[values] != WORD) | ~np.isin(self._size[values], false))

    def texts(self, values: Ints) -> list[str]:
        """Of strings, and of words such as .METRE."""
        values = self._bare(values)
        rows = zip(
            *(own[values].tolist() for own in (self._kind, self._size, self._number)), strict=True
        )
        return [
            unescaped(
                self.text[int(at) : int(at) + size].replace(b"\n", b"").decode(errors="replace")
            )
            if kind == STRING
            else (self._words[size] if kind == WORD else "")
            for kind, size, at in rows
        ]

    # Following references

    def follow(self, entities: Ints, *places: int) -> Rows:
        """From each entity through one field after another."""
        for place in places:
            entities = self.targets(self.field(entities, place))
        return np.asarray(entities, np.intp)

    def listed(self, entities: Ints, place: int) -> tuple[Rows, Rows]:
        """Each entity in a list of these entities: the number of its owner, and its own row."""
        start, values = self.items(self.field(entities, place))
        return owners(start), self.targets(values)

    def needed(self, values: Ints) -> Rows:
        """As `targets`, for what a shape needs: one that is lost or broken is refused."""
        entities = self.targets(values)
        if (entities == NONE).any() or not self._value[entities].all():
            for complaint in self._complaints(values, entities):
                raise DamageError(
                    f"{self.path}, {complaint}; the file is damaged, so export it again"
                )
        return entities

    def need(self, entities: Ints, place: int) -> Rows:
        return self.needed(self.field(entities, place))

    def need_listed(self, entities: Ints, place: int) -> tuple[Rows, Rows]:
        start, values = self.items(self.field(entities, place))
        return owners(start), self.needed(values)

    # Flaws

    def line_of(self, entity: int) -> int:
        return line_at(self.text, int(self._entities["offset"][entity]))

    def refuse(self, entity: int, problem: str, cure: str) -> NoReturn:
        raise DamageError(f"{self.path}, line {self.line_of(entity)}: {problem}; {cure}")

    def first_flaw(self) -> str | None:
        """The first thing that was skipped, with its line."""
        lost = np.flatnonzero((self._kind == REFERENCE) & (self._size == NONE))
        complaint = next(self._complaints(lost, np.arange(len(self._value))), None)
        if complaint is None and self._stray:
            return f"line {line_at(self.text, self._stray)}: Incorrect syntax"
        return complaint

    def _complaints(self, values: Ints, entities: Ints) -> Iterator[str]:
        flaws = self._entities["flaw"][entities]
        if flaws.any():
            first = self._entities[entities[flaws > 0].min()]
            is_overlong = _OVERLONG_POINT.search(self.text, first["offset"], first["flaw"])
            problem = TOO_MANY_NUMBERS[0] if is_overlong else "Incorrect syntax"
            yield f"line {line_at(self.text, first['flaw'])}: {problem}"
        lost = values[(self._kind[values] == REFERENCE) & (self._size[values] == NONE)]
        if len(lost):
            # An entity's own value comes right after all those within it.
            user = int(np.argmax(self._value > lost.min()))
            names = self._entities["name"][user], self._number[lost.min()]
            yield "line {}: #{:.0f} uses #{:.0f}, which is not in the file".format(
                self.line_of(user), *names
            )

    def _are(self, own: Ints, kinds: tuple[str, ...]) -> Bools:
        is_wanted = np.zeros(FIRST_WORD + len(self._words) + 1, bool)
        is_wanted[[self._kinds.get(kind, NONE) for kind in kinds]] = True
        return is_wanted[own]

    def _having(self, kinds: tuple[str, ...]) -> Bools:
        found = np.zeros(len(self._value), bool)
        found[self._part_owner[self._are(self._kind[self._parts], kinds)]] = True
        return found

    def _within(self, values: Ints) -> tuple[Rows, Rows]:
        sizes = self._size[values]
        return starts(sizes), ranges(self._number[values].astype(np.intp), sizes)

    def _nth(self, records: Ints, place: int) -> Rows:
        return np.where(place < self._size[records], self._number[records] + place, 0).astype(
            np.intp
        )

    def _bare(self, values: Ints) -> Ints:
        """Without the type that may stand around a value, as in LENGTH_MEASURE(1.)."""
        if (is_typed := self._kind[values] >= FIRST_WORD).any():
            return np.where(is_typed, self._nth(values * is_typed, 0), values)
        return values
