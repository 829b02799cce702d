"""Distances and ordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Corner, Element, Patch, across, are_parallel
from linework.errors import LineworkError
from linework.geometry.vectors import cross, length, unit
from linework.sheets import labels
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import Annotation, Wording
from linework.sheets.annotations.figures import Ordinates, Span, Station
from linework.sheets.annotations.loci import Locus, direction_of, loci_of, locus_of, one_locus
from linework.sheets.annotations.qualifiers import placement, precision_of, qualified
from linework.sheets.references import describe, find_one
from linework.sheets.studio import Studio
from linework.sheets.style import Style

MOST_FEET = 16  # points of an element's end, from which an extension line may start


def distance(
    studio: Studio, style: Style, a: object, b: object, along: object, options: Mapping[str, Any]
) -> Annotation:
    direction = None if along is None else direction_of(along, "along")
    if b is None:
        span = _length_of(studio, find_one(studio, a, wanted.measurable(studio)).element, direction)
    else:
        one, other = one_locus(studio, a, direction), one_locus(studio, b, direction)
        direction = _between(one, other, studio.slack) if direction is None else direction
        span = Span((_level(one, direction), _level(other, direction)), direction)
    first, last = span.stations
    size = abs(float((last.point - first.point) @ span.direction))
    if size <= studio.slack / 100:
        raise LineworkError("the two ends are level, so their distance is 0; give another `along`")
    of = tuple(dict.fromkeys(first.ids + last.ids))
    wording = Wording("", style.length(size, precision_of(options)))
    return qualified(Annotation("distance", span, of, {"value": size}), wording, style, options)


def ordinates(
    studio: Studio,
    style: Style,
    origin: object,
    to: object,
    along: object,
    options: Mapping[str, Any],
) -> Annotation:
    """Things that are level with each other share one."""
    where = placement(options, ("view", "side", "basic", "decimals"))
    direction = direction_of(along, "along")
    zero = _level(one_locus(studio, origin, direction), direction)
    stations = {0.0: zero}
    for locus in loci_of(studio, to, direction):
        size = float((_level(locus, direction).point - zero.point) @ direction)
        if all(abs(size - other) > studio.slack / 100 for other in stations):
            stations[size] = locus.station
    if len(stations) == 1:
        raise LineworkError("every ordinate would be 0; give another `along`")
    sizes = [abs(size) for size in stations]
    numbers = [style.length(size, precision_of(options)) for size in sizes[1:]]
    written = [labels.framed([n]) if options.get("basic") else labels.lettered(n) for n in numbers]
    figure = Ordinates(tuple(stations.values()), direction)
    lettering = (labels.lettered("0"), *written), ("0", *numbers)
    return Annotation("ordinate", figure, (), {"value": sizes}, *lettering, **where)


def _level(locus: Locus, direction: Floats) -> Station:
    if not locus.is_level(direction):
        way = ", ".join(f"{own + 0.0:.3g}" for own in direction.round(6))
        raise LineworkError(
            f"{describe(locus.station.elements[0])} is not square to the direction {way}, so it "
            "has no one distance; measure to an edge or a vertex of it, or give an angle"
        )
    return locus.station


def _between(one: Locus, other: Locus, slack: float) -> Floats:
    """The direction of the shortest way from one to the other."""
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


def _length_of(studio: Studio, element: Element, direction: Floats | None) -> Span:
    """Of one element: along its own line, unless there is a direction."""
    direction = locus_of(studio, element).line if direction is None else direction
    if direction is None or isinstance(element, Corner):
        cure = "add `along`, or a second end"
        raise LineworkError(f"{describe(element)} has no length of its own; {cure}")
    edges = element.edges if isinstance(element, Patch) else [element]
    points = np.concatenate([element.points, *(edge.true_points for edge in edges)])
    heights, ends = points @ direction, []
    for row in heights.argmin(), heights.argmax():
        level = points[np.abs(heights - heights[row]) <= studio.slack]
        level = level[:: len(level) // MOST_FEET + 1]
        feet = tuple(Corner(element.body, -1, point, element.patches) for point in level)
        ends.append(Station(points[row], feet, tuple(element.ids)))
    return Span((ends[0], ends[1]), direction)
