"""Diameters and radii."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Edge, Element, Form, Patch
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import Annotation, Wording, ids_of, patches_of, shared
from linework.sheets.annotations.figures import Girth, Pointer, Ring
from linework.sheets.annotations.qualifiers import precision_of, qualified
from linework.sheets.annotations.threads import threaded
from linework.sheets.references import find_all
from linework.sheets.studio import Studio
from linework.sheets.style import Style


def diameter(
    studio: Studio, style: Style, of: object, thread: object, options: Mapping[str, Any]
) -> Annotation:
    found = find_all(studio, of, wanted.circles(studio, arcs=False))
    figure = girth_of(studio, [own.element for own in found])
    rings, elements, places = figure.pointer.rings, figure.pointer.elements, precision_of(options)
    sign = "SØ" if rings[0].axis is None else "Ø"
    wording = shared([Wording(sign, style.length(2 * own.radius, places)) for own in rings])
    size = 2 * rings[0].radius
    values = {"value": size, "diameters": [size], "count": len(rings)}
    plain = Annotation("diameter", figure, ids_of(elements), values, sized=patches_of(elements))
    if thread is not None:
        walls = zip(figure.axes, (patches_of(own.elements) for own in rings), strict=True)
        plain, wording = threaded(plain, wording, thread, list(walls))
    return qualified(plain, wording.times(len(rings)), style, options)


def radius(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    found = find_all(studio, of, wanted.circles(studio, arcs=True))
    figure = arc_pointer(studio, [own.element for own in found])
    rings, elements, places = figure.rings, figure.elements, precision_of(options)
    sign = "SR" if all(ring.axis is None for ring in rings) else "R"
    wording = shared([Wording(sign, style.length(own.radius, places)) for own in rings])
    values = {"value": rings[0].radius, "radius": rings[0].radius, "count": figure.count}
    plain = Annotation("radius", figure, ids_of(elements), values, sized=patches_of(elements))
    return qualified(plain, wording.times(figure.count), style, options)


def girth_of(studio: Studio, elements: Sequence[Element]) -> Girth:
    """The steps of a turned part or of a hole are best seen from the side."""
    rings, axes = zip(*(_ring_of(studio, element) for element in elements), strict=True)
    own = tuple(element for ring in rings for element in ring.elements)
    pointer = Pointer(own, rings, measures=("diameter", rings[0].radius))
    part, beside = studio.part(own[0].body), own[0].patches
    is_turned = rings[0].axis is not None and any(map(part.is_turned_on, beside))
    return Girth(pointer, axes, is_turned or any(patch in part.hole_of for patch in beside))


def arc_pointer(studio: Studio, elements: Sequence[Element]) -> Pointer:
    own = tuple(map(wanted.round_face, elements))
    rings = tuple(_ring_of(studio, element)[0]._replace(elements=(element,)) for element in own)
    return Pointer(own, rings, measures=("radius", rings[0].radius))


def _ring_of(studio: Studio, element: Element) -> tuple[Ring, Floats]:
    """With the two ends of its axis."""
    element = wanted.round_face(element)
    if not isinstance(element, Patch):
        assert isinstance(element, Edge) and element.circle is not None
        is_concave = any(patch.is_concave for patch in element.patches)
        ring = Ring(*element.circle, (element,), is_concave)
        return ring, np.array([ring.center] * 2)
    ring = Ring(element.center, element.axis, element.tube, (element,), element.is_concave)
    if element.form is Form.CYLINDER:
        own = studio.part(element.body).round_of[element]
        return ring._replace(radius=own.radius, elements=own.patches), own.ends
    if element.form is Form.SPHERE:
        return ring._replace(axis=None), np.array([ring.center] * 2)
    return ring._replace(major=element.radius), np.array([ring.center] * 2)
