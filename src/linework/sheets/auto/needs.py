"""What a part needs on its drawing: the size of each feature, and the places of things."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Element, Form, Patch, are_parallel, are_square
from linework.brep.features.features import Features
from linework.brep.features.holes import Hole
from linework.sheets.annotations.figures import IMPOSSIBLE, Figure, Station
from linework.sheets.annotations.loci import locus_of, pocket_locus
from linework.sheets.pictures import Picture
from linework.sheets.studio import Studio
from linework.sheets.style import Style

# How much a need counts toward another view, and toward being kept on a crowded sheet.
VITAL, USUAL, SLIGHT = 4.0, 1.0, 0.3

LevelKind = Literal["axis", "pocket", "plane", "rim", "arc", "corner"]


@dataclass(eq=False)
class Size:
    """A call that is still without its view."""

    verb: str
    figure: Figure
    weight: float
    patches: Sequence[Patch]  # that it helps to dimension
    of: Sequence[Element] = ()  # one for each thing that it counts
    likeness: Hashable = None  # sizes with the same one, in one view, share an annotation
    keywords: dict[str, Any] = field(default_factory=dict)

    @property
    def sort(self) -> Hashable:
        return self.verb, self.likeness or self


@dataclass(eq=False)
class Level:
    """A place along one axis of the part's frame."""

    kind: LevelKind
    axis: int
    direction: Floats  # that axis
    reference: object
    station: Station
    weight: float
    patches: Sequence[Patch]
    owner: Size | None  # it goes in the view that this has
    sight: Floats | None  # what a view must look along to show it, if that matters

    @property
    def height(self) -> float:
        return float(self.station.point @ self.direction)

    def fitness(self, picture: Picture) -> float:
        is_true = picture.looks_across(self.direction)
        if not is_true or (self.sight is not None and not picture.looks_along(self.sight)):
            return IMPOSSIBLE
        return self.station.feet(picture, self.direction)[1]


@dataclass(eq=False)
class Needs:
    """Without a part, there are only the overall sizes."""

    studio: Studio
    style: Style
    part: Features | None
    sized: Set[Patch]  # by the annotations that the sheet has already
    sizes: list[Size] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    sectioned: dict[Size, Hole] = field(default_factory=dict)  # diameters that want a section
    done: set[Patch] = field(default_factory=set)  # they have been looked at
    implied: set[Patch] = field(default_factory=set)  # they need nothing of their own
    unplaced: set[Patch] = field(default_factory=set)  # nothing here says where they are

    @property
    def frame(self) -> Floats:
        return self.part.frame if self.part else np.eye(3)

    def left(self, *forms: Form) -> list[Patch]:
        patches = self.part.patches if self.part else ()
        return [p for p in patches if p.form in forms and p.is_exact and p not in self.done]

    def axis_along(self, direction: Floats) -> int | None:
        return next((n for n, way in enumerate(self.frame) if are_parallel(way, direction)), None)

    def axes_across(self, direction: Floats) -> list[int]:
        return [n for n, way in enumerate(self.frame) if are_square(way, direction)]

    def add(self, size: Size) -> Size | None:
        """None if the sheet has it already."""
        self.done.update(size.patches)
        if (size.of and size.of[0] in self.sized) or size.keywords.get("a") in self.sized:
            return None
        self.sizes.append(size)
        return size

    def place(
        self,
        kind: LevelKind,
        element: Element,
        axes: Iterable[int],
        weight: float,
        patches: Sequence[Patch],
        *,
        owner: Size | None = None,
        sight: Floats | None = None,
    ) -> None:
        station = (pocket_locus if kind == "pocket" else locus_of)(self.studio, element).station
        reference = {"pocket": element} if kind == "pocket" else element
        self.levels += [
            Level(kind, axis, self.frame[axis], reference, station, weight, patches, owner, sight)
            for axis in axes
        ]

    def unmet(self, met: Set[Size | Level]) -> list[Patch]:
        """The patches that are undimensioned if only these needs are met."""
        every: list[Size | Level] = [*self.sizes, *self.levels]
        given = self.implied.union(self.sized, *(need.patches for need in every))
        given -= self.unplaced.union(*(need.patches for need in every if need not in met))
        return [patch for patch in self.part.patches if patch not in given] if self.part else []


def clusters(levels: Iterable[Level], slack: float) -> list[list[Level]]:
    """Those that are at one place, the weightiest first."""
    found: list[list[Level]] = []
    axis, height = -1, 0.0
    for level in sorted(levels, key=lambda level: (level.axis, level.height)):
        if level.axis != axis or level.height - height > slack:
            found.append([])
            axis, height = level.axis, level.height
        found[-1].append(level)
    return [sorted(group, key=lambda level: -round(level.weight, 6)) for group in found]


def way_of(direction: Floats, *, signed: bool = False) -> object:
    """As a script would write it."""
    axis = int(np.abs(direction).argmax())
    if abs(direction[axis]) != 1 or np.count_nonzero(direction) > 1:
        return (direction + 0.0).tolist()
    return ("-" if direction[axis] < 0 else "+" * signed) + "xyz"[axis]
