"""Distances, ordinates and angles, between the exact planes, axes and points of elements."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import (
    Corner,
    Edge,
    Element,
    Form,
    Patch,
    across,
    are_parallel,
    are_square,
)
from linework.errors import LineworkError
from linework.geometry.vectors import angle_between, cross, length, perpendicular, unit
from linework.scene import values
from linework.sheets import labels
from linework.sheets.annotations.annotation import (
    Annotation,
    Wording,
    decimals_of,
    placement,
    qualified,
)
from linework.sheets.annotations.figures import Ordinates, Span, Station, Wedge
from linework.sheets.annotations.wanted import measurable, pockets
from linework.sheets.references import describe, find_all, find_one
from linework.sheets.studio import Studio
from linework.sheets.style import Style, degrees

EXTREMES = {"min": -1.0, "max": 1.0}


class Locus(NamedTuple):
    """A point, a line or a plane."""

    station: Station
    line: Floats | None = None
    normal: Floats | None = None
    is_circle: bool = False  # then it is a point of its line, too

    def is_level(self, direction: Floats) -> bool:
        if self.normal is not None:
            return are_parallel(self.normal, direction)
        return self.line is None or self.is_circle or are_square(self.line, direction)


def direction_of(value: object, what: str) -> Floats:
    if isinstance(value, str):
        if value.lower().lstrip("+-") not in tuple("xyz"):
            raise LineworkError(f"{what} must be 'x', 'y', 'z' or a vector, not {value!r}")
        return np.eye(3)["xyz".index(value[-1].lower())] * (-1 if value[0] == "-" else 1) + 0.0
    vector = np.array(values.direction(value, what))
    return unit(vector / np.abs(vector).max())


def locus_of(studio: Studio, element: Element) -> Locus:
    ids = tuple(element.ids)
    if isinstance(element, Corner):
        return Locus(Station(element.point, (element,), ids))
    if isinstance(element, Edge):
        if element.circle is None:
            return Locus(Station(element.points[0], (element,), ids), element.direction)
        center, axis, radius = element.circle
        station = Station(center, (element,), ids, np.array([center, center]), radius)
        return Locus(station, axis, is_circle=True)
    if element.form is Form.PLANE:
        return Locus(Station(element.origin, (element,), ids), normal=element.axis)
    if element.form is Form.SPHERE:
        ends = np.array([element.origin] * 2)
        return Locus(Station(element.origin, (element,), ids, ends, element.tube))
    heights = (element.points - element.center) @ element.axis
    ends = element.center + np.outer([heights.min(), heights.max()], element.axis)
    part = studio.part(element.body)
    own = part.hole_of[element].patches if element in part.hole_of else (element,)
    walls = tuple(patch for patch in own if patch.has_axis)
    is_plain = part.turned is not None and element in part.turned.patches
    station = Station(element.center, walls, ids, ends, element.radius_at(element.center), is_plain)
    return Locus(station, element.axis)


def pocket_station(studio: Studio, element: Element) -> Station:
    pocket = studio.part(element.body).pocket_of[element.patches[0]]
    ends = np.array([pocket.center, pocket.center + studio.slack * pocket.axis])
    ids = tuple(name for wall in pocket.walls for name in wall.ids)
    return Station(pocket.center, pocket.walls, ids, ends)


def extreme(studio: Studio, name: str, direction: Floats) -> Station:
    height, ids = studio.reach(EXTREMES[name] * direction)
    point = studio.target + (EXTREMES[name] * height - studio.target @ direction) * direction
    return Station(point, (), tuple(ids))


def loci_of(studio: Studio, reference: Any, direction: Floats | None) -> list[Locus]:
    if isinstance(reference, str) and reference in EXTREMES:
        if direction is None:
            raise LineworkError(f"{reference!r} needs a direction; add one, as along='x'")
        return [Locus(extreme(studio, reference, direction))]
    if isinstance(reference, Mapping) and set(reference) == {"pocket"}:
        stations = (
            pocket_station(studio, f.element)
            for f in find_all(studio, reference["pocket"], pockets(studio))
        )
        return [
            Locus(own, unit(own.axis[1] - own.axis[0])) for own in stations if own.axis is not None
        ]
    if isinstance(reference, list | tuple) and any(
        isinstance(own, str | Mapping) for own in reference
    ):
        return [locus for own in reference for locus in loci_of(studio, own, direction)]
    return [locus_of(studio, f.element) for f in find_all(studio, reference, measurable(studio))]


def _locus(studio: Studio, reference: object, direction: Floats | None) -> Locus:
    first, *others = loci_of(studio, reference, direction)
    if others:
        raise LineworkError(
            f"the reference is {len(others) + 1} things, and this takes one; narrow it down"
        )
    return first


def _check_level(locus: Locus, direction: Floats) -> None:
    if not locus.is_level(direction):
        way = ", ".join(f"{own + 0.0:.3g}" for own in direction.round(6))
        raise LineworkError(
            f"{describe(locus.station.elements[0])} is not square to the direction {way}, so it "
            "has no one distance; measure to an edge or a vertex of it, or give an angle"
        )


def distance(
    studio: Studio, style: Style, a: object, b: object, along: object, options: Mapping[str, Any]
) -> Annotation:
    direction = None if along is None else direction_of(along, "along")
    if b is None:
        ends, direction = _length_of(
            studio, find_one(studio, a, measurable(studio)).element, direction
        )
    else:
        one, other = _locus(studio, a, direction), _locus(studio, b, direction)
        direction = _between(one, other, studio.slack) if direction is None else direction
        for locus in one, other:
            _check_level(locus, direction)
        ends = one.station, other.station
    size = abs(float((ends[1].point - ends[0].point) @ direction))
    if size <= studio.slack / 100:
        raise LineworkError("the two ends are level, so their distance is 0; give another `along`")
    of = tuple(dict.fromkeys(ends[0].ids + ends[1].ids))
    plain = Annotation("distance", Span(ends, direction), (), of, {"value": size})
    return qualified(
        plain, Wording("", style.length(size, decimals_of(options))), size, style, options
    )


def _between(one: Locus, other: Locus, slack: float) -> Floats:
    for normal in one.normal, other.normal:
        if normal is not None:
            return normal
    offset = other.station.point - one.station.point
    lines = [locus.line for locus in (one, other) if locus.line is not None]
    if len(lines) == 2 and not are_parallel(*lines):
        return unit(cross(*lines))
    if lines and length(across(offset, lines[0])) > slack:
        return unit(across(offset, lines[0]))
    if length(offset) <= slack or not (one.is_level(unit(offset)) and other.is_level(unit(offset))):
        raise LineworkError("the two ends are on one line, so their distance is 0; name others")
    return unit(offset)


def _length_of(
    studio: Studio, element: Element, direction: Floats | None
) -> tuple[tuple[Station, Station], Floats]:
    """Of one element: along its own line, unless there is a direction."""
    direction = locus_of(studio, element).line if direction is None else direction
    if direction is None or isinstance(element, Corner):
        raise LineworkError(
            f"{describe(element)} has no length of its own; add `along`, or a second end"
        )
    edges = element.edges if isinstance(element, Patch) else [element]
    points = np.concatenate([element.points, *(edge.true_points for edge in edges)])
    heights, ends = points @ direction, []
    for height in heights.min(), heights.max():
        level = points[np.abs(heights - height) <= studio.slack]
        there = tuple(
            Corner(element.body, -1, point, element.patches)
            for point in level[:: len(level) // 16 + 1]
        )
        ends.append(Station(points[heights == height][0], there, tuple(element.ids)))
    return (ends[0], ends[1]), direction


def ordinates(
    studio: Studio,
    style: Style,
    origin: object,
    to: object,
    along: object,
    options: Mapping[str, Any],
) -> Annotation:
    where = placement(options, ("view", "side", "basic", "decimals"))
    direction = direction_of(along, "along")
    first = _locus(studio, origin, direction)
    levels: dict[int, Locus] = {0: first}
    for locus in [first, *loci_of(studio, to, direction)]:
        _check_level(locus, direction)
        size = float((locus.station.point - first.station.point) @ direction)
        levels.setdefault(round(size / studio.slack), locus)
    if len(levels) == 1:
        raise LineworkError("every ordinate would be 0; give another `along`")
    stations = tuple(locus.station for locus in levels.values())
    sizes = [abs(float((own.point - first.station.point) @ direction)) for own in stations]
    numbers = ("0", *(style.length(size, decimals_of(options)) for size in sizes[1:]))
    written = (
        labels.framed([n]) if options.get("basic") and n != "0" else labels.lettered(n)
        for n in numbers
    )
    figure = Ordinates(stations, direction)
    return Annotation("ordinate", figure, tuple(written), (), {"value": sizes}, numbers, **where)


def angle(
    studio: Studio,
    style: Style,
    a: object,
    b: object,
    to: object,
    about: object,
    options: Mapping[str, Any],
) -> Annotation:
    if b is not None and to is not None:
        raise LineworkError("an angle is to a second element or `to` a direction; give only one")
    loci = [_locus(studio, own, None) for own in (a, b) if own is not None]
    pivot = None if about is None else _locus(studio, about, None)
    figure = wedge_of(loci, None if to is None else direction_of(to, "to"), pivot, studio.target)
    size = math.degrees(float(angle_between(*figure.rays)))
    of = tuple(name for locus in loci for name in locus.station.ids)
    plain = Annotation("angle", figure, (), of, {"angle": size})
    number = degrees(size, decimals_of(options))
    return qualified(plain, Wording("", number), size, style, options)


def wedge_of(
    loci: Sequence[Locus], to: Floats | None, pivot: Locus | None, middle: Floats
) -> Wedge:
    """`middle` is the model's: a lone leg's angle opens away from it."""
    elements = (loci[0].station.elements, loci[1].station.elements if loci[1:] else ())
    if len(loci) == 1 and to is None:
        return _of_cone(elements[0][0])
    if pivot is not None:
        return _about(loci, to, pivot, elements)
    ways = [locus.normal if locus.normal is not None else locus.line for locus in loci]
    known = [way for way in [*ways, *([to] if to is not None else [])] if way is not None]
    if len(known) < 2:
        raise LineworkError("a point has no direction; name a face or an edge, or add `about`")
    if are_parallel(*known):
        raise LineworkError(
            "the two are parallel or square, so there is no angle to give; name others"
        )
    hinge = unit(cross(*known))
    rays = [
        cross(hinge, own.normal) if own.normal is not None else way
        for own, way in zip(loci, known, strict=False)
    ]
    points = [_outline(locus) for locus in loci]
    if to is None:
        sides = np.array([cross(hinge, rays[0]), cross(hinge, rays[1]), hinge])
        heights = [
            side @ locus.station.point for side, locus in zip(sides, [*loci, loci[0]], strict=True)
        ]
        apex = np.linalg.solve(sides, heights)
        rays = [
            ray * np.copysign(1, (xyz.mean(axis=0) - apex) @ ray)
            for ray, xyz in zip(rays, points, strict=True)
        ]
    else:
        ray = rays[0] * np.copysign(1, (points[0].mean(axis=0) - middle) @ rays[0])
        apex = points[0][(points[0] @ ray).argmin()]
        rays, points = [ray, to * np.copysign(1, to @ ray)], [points[0], apex[None]]
    reaches = [((xyz - apex) @ ray).clip(0) for ray, xyz in zip(rays, points, strict=True)]
    return Wedge(apex, np.array(rays), np.array([(r.min(), r.max()) for r in reaches]), elements)


def _outline(locus: Locus) -> Floats:
    station = locus.station
    return station.axis if station.axis is not None else station.elements[0].points


def _about(
    loci: Sequence[Locus],
    to: Floats | None,
    pivot: Locus,
    elements: tuple[tuple[Element, ...], tuple[Element, ...]],
) -> Wedge:
    """A plane's ray is its normal, and anything else's goes through it."""
    if pivot.line is None:
        raise LineworkError("`about` must have an axis; name a bore, a shaft or a circle")
    apex = pivot.station.point
    spokes = [across(locus.station.point - apex, pivot.line) for locus in loci]
    for row, locus in enumerate(loci):
        if locus.normal is not None and are_square(locus.normal, pivot.line):
            spokes[row] = locus.normal * float(spokes[row] @ locus.normal)
    if to is not None:
        spokes.append(across(to, pivot.line) * np.copysign(length(spokes[0]), to @ spokes[0]))
    rays = unit(np.array(spokes))
    if not rays.any(axis=1).all() or are_parallel(*rays):
        raise LineworkError("the two are in line with the axis, so there is no angle; name others")
    reach = length(np.array(spokes))
    return Wedge(apex, rays, np.column_stack([reach, reach]), elements, is_radial=True)


def _of_cone(cone: Element) -> Wedge:
    if not isinstance(cone, Patch) or cone.form is not Form.CONE:
        raise LineworkError(f"{describe(cone)} is no cone; name a second element, or add `to`")
    apex = cone.center - cone.radius_at(cone.center) / cone.slope * cone.axis
    out = np.outer([1, -1], perpendicular(cone.axis)) * abs(cone.slope)
    reach = length(cone.points - apex)
    rays = unit(cone.axis * np.sign(cone.slope) + out)
    return Wedge(apex, rays, np.array([(reach.min(), reach.max())] * 2), ((cone,), ()), cone)
