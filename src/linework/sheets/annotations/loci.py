"""Where an element is: its exact plane, axis or point."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Corner, Edge, Element, Form, are_parallel, are_square
from linework.errors import LineworkError
from linework.scene import values
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import ids_of
from linework.sheets.annotations.figures import Station
from linework.sheets.references import find_all
from linework.sheets.studio import Studio

EXTREMES = {"min": -1.0, "max": 1.0}


class Locus(NamedTuple):
    """A point, a line or a plane."""

    station: Station
    line: Floats | None = None
    normal: Floats | None = None
    is_circle: bool = False  # then it is a point of its line, too

    @property
    def way(self) -> Floats | None:
        return self.line if self.normal is None else self.normal

    def is_level(self, direction: Floats) -> bool:
        """Whether all of it has one height along a direction."""
        if self.normal is not None:
            return are_parallel(self.normal, direction)
        return self.line is None or self.is_circle or are_square(self.line, direction)


def direction_of(value: object, what: str) -> Floats:
    return np.array(values.heading(value, what))


def loci_of(studio: Studio, reference: Any, direction: Floats | None = None) -> list[Locus]:
    """Of any reference, "min" or "max" along a direction, {"pocket": ...}, or a list of these."""
    if isinstance(reference, str) and reference in EXTREMES:
        if direction is None:
            raise LineworkError(f"{reference!r} needs a direction; add one, as along='x'")
        return [Locus(extreme(studio, reference, direction))]
    if isinstance(reference, Mapping) and set(reference) == {"pocket"}:
        walls = find_all(studio, reference["pocket"], wanted.pockets(studio))
        return [pocket_locus(studio, wall.element) for wall in walls]
    is_list = isinstance(reference, list | tuple)
    if is_list and any(isinstance(own, str | Mapping) for own in reference):
        return [locus for own in reference for locus in loci_of(studio, own, direction)]
    found = find_all(studio, reference, wanted.measurable(studio))
    return [locus_of(studio, own.element) for own in found]


def one_locus(studio: Studio, reference: object, direction: Floats | None = None) -> Locus:
    first, *others = loci_of(studio, reference, direction)
    if others:
        count = len(others) + 1
        raise LineworkError(f"the reference is {count} things, and this takes one; narrow it down")
    return first


def locus_of(studio: Studio, element: Element) -> Locus:
    own, ids = (element,), tuple(element.ids)
    if isinstance(element, Corner):
        return Locus(Station(element.point, own, ids))
    if isinstance(element, Edge):
        if element.circle is None:
            return Locus(Station(element.points[0], own, ids), element.direction)
        center, axis, radius = element.circle
        return Locus(Station(center, own, ids, np.array([center] * 2), radius), axis, None, True)
    if element.form is Form.PLANE:
        return Locus(Station(element.origin, own, ids), normal=element.axis)
    center, part = element.center, studio.part(element.body)
    if element.form is Form.SPHERE:
        return Locus(Station(center, own, ids, np.array([center] * 2), element.tube))
    # The axis of a hole is seen wherever any of its walls is.
    lining = part.hole_of[element].patches if element in part.hole_of else ()
    station = Station(
        point=center,
        elements=(element, *(wall for wall in lining if wall.has_axis and wall is not element)),
        ids=ids,
        axis=element.ends,
        radius=element.radius_at(center),
        is_whole=element not in part.round_of or part.round_of[element].is_whole,
        is_always_seen=part.turned is not None and element in part.turned.patches,
    )
    return Locus(station, element.axis)


def pocket_locus(studio: Studio, wall: Element) -> Locus:
    """The line through the middle of a pocket, into the part."""
    pocket = studio.part(wall.body).pocket_of[wall.patches[0]]
    ends = pocket.center + np.outer([0, studio.slack], pocket.axis)
    return Locus(Station(pocket.center, pocket.walls, ids_of(pocket.walls), ends), pocket.axis)


def extreme(studio: Studio, name: str, direction: Floats) -> Station:
    height, ids = studio.reach(EXTREMES[name] * direction)
    point = studio.target + (EXTREMES[name] * height - studio.target @ direction) * direction
    return Station(point, (), tuple(ids))
