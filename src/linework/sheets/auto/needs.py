"""What a part needs on its drawing: the size of each feature, and the places of things."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from linework.arrays import Floats
from linework.brep.features.elements import Element, Patch
from linework.sheets.annotations.figures import Figure, Station

# How much a need counts toward another view, and toward keeping it on a crowded sheet.
VITAL, USUAL, SLIGHT = 4.0, 1.0, 0.3


@dataclass(eq=False)
class Size:
    """A call that is still without its view."""

    verb: str
    of: list[Element]  # one for each thing that it counts; empty if the keywords say it all
    figure: Figure
    weight: float
    patches: tuple[Patch, ...]  # that it helps to dimension
    likeness: Hashable = None  # sizes with the same one, in one view, share an annotation
    keywords: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Level:
    """A place along one axis of the part's frame."""

    axis: int
    height: float
    reference: object
    station: Station
    weight: float
    patches: tuple[Patch, ...]
    kind: str  # a mirror image is of the same kind
    owner: Size | None = None  # it goes in the view that this has


@dataclass(eq=False)
class Needs:
    frame: Floats
    sizes: list[Size] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    implied: set[Patch] = field(default_factory=set)  # they need nothing, or have had it
    unplaced: set[Patch] = field(default_factory=set)  # nothing here says where they are
