"""What is noted while a file is read: what was missed, and what OpenCascade may see otherwise."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import NONE, Bools, Floats, Ints, Rows, index
from linework.geometry.packed import Packed
from linework.readers.step.part21 import File


@dataclass
class Findings:
    """Of a file and those that it refers to."""

    unread: dict[str, None] = field(default_factory=dict)  # entities and uses that we do not know
    malformed: list[str] = field(default_factory=list)  # the kind of each entity that is
    # Why OpenCascade may find other bodies, or number their elements otherwise.
    differences: dict[str, None] = field(default_factory=dict)

    def note_unread(self, file: File, entities: Ints) -> None:
        self.unread |= {
            file.kind_of(entity) or "nothing": None for entity in entities[:100].tolist()
        }

    def lacks(self, what: str, where: ArrayLike = True) -> None:
        if np.any(where):
            self.unread[what] = None

    def differs(self, reason: str, where: ArrayLike = True) -> None:
        if np.any(where):
            self.differences[reason] = None


# From entities and their (n, 2) units to an item for each, and whether that is sound.
ReadKind = Callable[[File, Rows, Floats], tuple[Packed, Bools]]
Readers = Sequence[tuple[tuple[str, ...], ReadKind]]


def read_by_kind(
    file: File,
    entities: Ints,
    units: Floats,
    readers: Readers,
    findings: Findings,
) -> tuple[Packed, Bools]:
    """The curves or surfaces, None where malformed; and which are of no reader's kind."""
    _, unit = np.unique(units[:, 0] + 1j * units[:, 1], return_inverse=True)
    _, first, number = np.unique(entities.astype(np.int64) << 24 | unit, True, True)
    entities, units = entities[first], units[first]
    place, packs, count = np.full(len(entities), NONE), [], 0
    is_other = np.ones(len(entities), bool)
    for kinds, read in readers:
        if len(rows := np.flatnonzero(is_other & file.are(entities, *kinds))):
            with np.errstate(all="ignore"):  # what is malformed is dropped
                packed, is_sound = read(file, entities[rows], units[rows])
            is_sound &= np.logical_and.reduceat(np.isfinite(packed.data), packed.start[:-1])
            place[rows], is_other[rows] = np.where(is_sound, count + packed.row, NONE), False
            findings.malformed += map(file.kind_of, entities[rows[~is_sound]].tolist())
            packs.append(packed)
            count += len(rows)
    joined = Packed.joined(packs)
    return Packed(index(place[number]), joined.start, joined.data), is_other[number]
