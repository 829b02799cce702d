"""Angles: between two faces or lines, to a direction, about an axis, or of a cone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from linework.arrays import Floats, floats
from linework.brep.features.elements import Element, Form, Patch, across, are_parallel, are_square
from linework.errors import LineworkError
from linework.geometry.vectors import angle_between, cross, dot, length, perpendicular, unit
from linework.sheets.annotations.annotation import Annotation, Wording
from linework.sheets.annotations.figures import Wedge
from linework.sheets.annotations.loci import Locus, direction_of, one_locus
from linework.sheets.annotations.qualifiers import precision_of, qualified
from linework.sheets.references import describe
from linework.sheets.studio import Studio
from linework.sheets.style import Style, degrees


def angle(
    studio: Studio,
    style: Style,
    legs: Sequence[object],
    to: object,
    about: object,
    options: Mapping[str, Any],
) -> Annotation:
    if len(legs) == 2 and to is not None:
        raise LineworkError("an angle is to a second element or `to` a direction; give only one")
    loci = [one_locus(studio, leg) for leg in legs]
    pivot = None if about is None else one_locus(studio, about)
    figure = wedge_of(loci, None if to is None else direction_of(to, "to"), pivot, studio.target)
    size = math.degrees(float(angle_between(*figure.rays)))
    of = tuple(name for locus in loci for name in locus.station.ids)
    plain = Annotation("angle", figure, of, {"value": size, "angle": size})
    return qualified(plain, Wording("", degrees(size, precision_of(options))), style, options)


def wedge_of(
    loci: Sequence[Locus], to: Floats | None, pivot: Locus | None, middle: Floats
) -> Wedge:
    """An angle to a direction opens away from the model's `middle`."""
    if len(loci) == 1 and to is None:
        return _of_cone(loci[0].station.elements[0])
    if pivot is not None:
        return _about(loci, to, pivot)
    ways = [way for way in (*(locus.way for locus in loci), to) if way is not None]
    if len(ways) < 2:
        raise LineworkError("a point has no direction; name a face or an edge, or add `about`")
    if are_parallel(*ways):
        raise LineworkError("the two are parallel or square, so they have no angle to give")

    # Seen along the hinge, each is a line.
    hinge = unit(cross(*ways))
    rays = np.array(ways)
    for row, locus in enumerate(loci):
        if locus.normal is not None:
            rays[row] = cross(hinge, locus.normal)
    if are_parallel(*rays):
        raise LineworkError("the two are parallel, so they have no angle; give a distance")
    points = [_points(locus) for locus in loci]
    if to is None:
        sides = np.array([*cross(hinge, rays), hinge])
        bases = np.array([locus.station.point for locus in (*loci, loci[0])])
        apex = floats(np.linalg.solve(sides, dot(sides, bases)))
        rays *= np.copysign(1, dot(np.array([own.mean(axis=0) for own in points]) - apex, rays))[
            :, None
        ]
    else:
        rays[0] *= np.copysign(1, (points[0].mean(axis=0) - middle) @ rays[0])
        rays[1] *= np.copysign(1, rays[1] @ rays[0])
        apex = points[0][(points[0] @ rays[0]).argmin()]
        points.append(apex[None])
    reaches = [((xyz - apex) @ ray).clip(0) for ray, xyz in zip(rays, points, strict=True)]
    return Wedge(apex, rays, np.array([(own.min(), own.max()) for own in reaches]), _legs(loci))


def _legs(loci: Sequence[Locus]) -> tuple[tuple[Element, ...], ...]:
    return tuple(locus.station.elements for locus in loci)


def _points(locus: Locus) -> Floats:
    station = locus.station
    return station.axis if station.axis is not None else station.elements[0].points


def _about(loci: Sequence[Locus], to: Floats | None, pivot: Locus) -> Wedge:
    """A flat's ray is its normal, and anything else's goes through it."""
    if pivot.line is None:
        raise LineworkError("`about` must have an axis; name a bore, a shaft or a circle")
    apex, spokes = pivot.station.point, []
    for locus in loci:
        spoke, normal = across(locus.station.point - apex, pivot.line), locus.normal
        is_flat = normal is not None and are_square(normal, pivot.line)
        spokes.append(normal * (spoke @ normal) if normal is not None and is_flat else spoke)
    if to is not None:
        spokes.append(across(to, pivot.line) * np.copysign(length(spokes[0]), to @ spokes[0]))
    rays, reach = unit(np.array(spokes)), length(np.array(spokes))
    if not reach.all() or are_parallel(*rays):
        raise LineworkError("the two are in line with the axis, so they have no angle; name others")
    return Wedge(apex, rays, np.column_stack([reach, reach]), _legs(loci), is_radial=True)


def _of_cone(cone: Element) -> Wedge:
    if not isinstance(cone, Patch) or cone.form is not Form.CONE:
        raise LineworkError(f"{describe(cone)} is no cone; name a second element, or add `to`")
    apex = cone.center - cone.radius_at(cone.center) / cone.slope * cone.axis
    out = np.outer([1, -1], perpendicular(cone.axis)) * abs(cone.slope)
    rays, reach = unit(cone.axis * np.sign(cone.slope) + out), length(cone.points - apex)
    return Wedge(apex, rays, np.array([(reach.min(), reach.max())] * 2), ((cone,),), cone)
