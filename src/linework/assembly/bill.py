"""The parts list: one item for each kind of part."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints, groups
from linework.assembly.copies import originals
from linework.assembly.parts import Part, is_name
from linework.assembly.solids import Solids
from linework.scene import Scene
from linework.scene.extents import Extents

TIMES = "\N{MULTIPLICATION SIGN}"
MOST_NAMES = 3  # of one item, whose copies were each given their own
_COUNTER = re.compile(r"[ _.-]?\d+$")


class Item(NamedTuple):
    """One line of a parts list."""

    item: int  # from 1, for the largest part
    quantity: int
    name: str
    size: tuple[float, float, float]  # mm, of its box along its own edges, the longest side first
    bodies: tuple[str, ...]  # the ids of those of all its instances


class Bill(NamedTuple):
    items: list[Item]
    item: Ints  # for each part, its row of those


def bill_of(scene: Scene, matrices: Floats, parts: Sequence[Part], solids: Solids) -> Bill:
    original = originals(solids)
    kinds = [rows.tolist() for rows in groups(original, len(solids.forms)) if len(rows)]
    sizes = [_size(scene, matrices, parts[rows[0]], solids.frames[rows[0]]) for rows in kinds]
    names = [_name([parts[row].name for row in rows]) for rows in kinds]
    bulks = [float(f"{size[0] * size[1]:.4g}") for size in sizes]
    items, item = [], np.zeros(len(parts), int)
    for number, kind in enumerate(sorted(range(len(kinds)), key=lambda k: (-bulks[k], names[k]))):
        ids = tuple(scene.bodies[body].id for row in kinds[kind] for body in parts[row].bodies)
        items.append(Item(number + 1, len(kinds[kind]), names[kind], sizes[kind], ids))
        item[kinds[kind]] = number
    return Bill(items, item)


def table_of(items: Sequence[Item], times: str = TIMES) -> list[tuple[str, ...]]:
    """With a head."""
    rows = [
        (str(own.item), str(own.quantity), own.name, size_text(own.size, times)) for own in items
    ]
    return [("item", "quantity", "name", "size"), *rows]


def size_text(size: Sequence[float], times: str = TIMES) -> str:
    """To 0.1 mm, or to three figures.

    >>> size_text((180.0, 7.04, 0.125), "x")
    '180 x 7.04 x 0.125'
    """
    figures = (f"{side:.1f}".removesuffix(".0") if side >= 10 else f"{side:.3g}" for side in size)
    return f" {times} ".join(figures)


def _size(scene: Scene, matrices: Floats, part: Part, frame: Floats) -> tuple[float, float, float]:
    turn = np.eye(4)
    turn[:3, :3] = frame
    shapes = [scene.bodies[row].shape for row in part.bodies]
    low, high = Extents(shapes).boxes(turn @ matrices[list(part.bodies)])
    a, b, c = np.sort(high.max(axis=1) - low.min(axis=1)).round(6)[::-1].tolist()
    return a, b, c


def _name(names: Sequence[str]) -> str:
    """What copies have in common: "nut" for nut_1 and nut_2. Names that differ more are kept."""
    distinct = [name for name, _ in Counter(filter(is_name, names)).most_common()] or [names[0]]
    if len(distinct) > 1:
        stems = Counter(_COUNTER.sub("", name) for name in distinct)
        shared = (stem if stems[stem := _COUNTER.sub("", name)] > 1 else name for name in distinct)
        distinct = list(dict.fromkeys(shared))
    return " / ".join(distinct[:MOST_NAMES] + ["..."] * (len(distinct) > MOST_NAMES))
