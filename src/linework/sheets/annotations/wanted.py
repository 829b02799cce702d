"""The elements that each kind of annotation can use, and the feature that each stands for."""

from __future__ import annotations

from linework.brep.features.chamfers import chamfer_of
from linework.brep.features.elements import Edge, Element, Form, Patch
from linework.sheets.references import Wanted
from linework.sheets.studio import Studio


def measurable(studio: Studio) -> Wanted:
    def meaning(element: Element) -> object:
        if isinstance(element, Patch):
            if not element.is_exact or element.form is Form.FREE:
                return None
            return studio.part(element.body).round_of.get(element, element)
        is_free = isinstance(element, Edge) and element.circle is None and element.direction is None
        return None if is_free else element

    return Wanted("plane, round face, straight or round edge, or vertex", meaning)


def round_face(element: Element) -> Element:
    """A circular edge stands for the cylinder that it bounds."""
    if isinstance(element, Edge) and element.circle is not None:
        return next((p for p in element.patches if p.form is Form.CYLINDER and p.is_exact), element)
    return element


def circles(studio: Studio, *, arcs: bool) -> Wanted:
    forms = (Form.CYLINDER, Form.SPHERE, *[Form.TORUS] * arcs)

    def meaning(element: Element) -> object:
        element = round_face(element)
        if isinstance(element, Patch) and element.form in forms and element.is_exact:
            return element if arcs else studio.part(element.body).round_of.get(element, element)
        return element if isinstance(element, Edge) and element.circle is not None else None

    return Wanted("round face or edge", meaning)


def holes(studio: Studio) -> Wanted:
    def meaning(element: Element) -> object:
        of = studio.part(element.body).hole_of
        return next((of[patch] for patch in element.patches if patch in of), None)

    return Wanted("hole", meaning)


def pockets(studio: Studio) -> Wanted:
    def meaning(element: Element) -> object:
        return (
            studio.part(element.body).pocket_of.get(element) if isinstance(element, Patch) else None
        )

    return Wanted("slot or pocket", meaning)


def chamfers(studio: Studio) -> Wanted:
    def meaning(element: Element) -> object:
        is_chamfer = isinstance(element, Patch) and chamfer_of(studio.part(element.body), element)
        return element if is_chamfer else None

    return Wanted("chamfer", meaning)
