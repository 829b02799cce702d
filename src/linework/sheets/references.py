"""From what a script names (a place, or another library's face) to an element of the model."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from linework.arrays import Floats, groups
from linework.brep.features.elements import Corner, Edge, Element, Form, Patch
from linework.brep.features.nearest import bores_around, elements_near
from linework.errors import LineworkError
from linework.geometry.vectors import area_vectors, length, transform
from linework.page.lettering import short
from linework.readers.scene_file.document import checked_table
from linework.scene import values
from linework.sheets.studio import Studio

KINDS: dict[str, type] = {"vertex": Corner, "edge": Edge, "face": Patch}
# Of the model's diagonal: how far a reference reaches, so that it survives a changed size.
REACH = 0.03
# Likewise: elements this much farther than the nearest are as near. It is five default tolerances.
SNAP = 1e-3
# A second element is told from the first if it is this many times as far away.
CLEARLY_FARTHER = 1.5
MOST_PLACES = 8  # of a point in a draft


@dataclass(frozen=True, repr=False)
class Near:
    """What `near` returns."""

    point: tuple[float, float, float]
    kind: str | None
    within: float | None

    def __repr__(self) -> str:
        return f"near({', '.join(short(number) for number in self.point)})"


def near(
    x: float, y: float, z: float, *, kind: str | None = None, within: float | None = None
) -> Near:
    """For a sheet's annotations: the face, edge or vertex at a point of the world, in mm.

    It is the nearest that the annotation can use, up to `within` mm away (3% of the model's
    diagonal), or else the bore that the point lies in. `kind` is "face", "edge" or "vertex".

    >>> near(0, 9, 2)
    near(0, 9, 2)
    """
    if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
        raise LineworkError(f"there is no kind {kind!r}; {values.suggestion(str(kind), KINDS)}")
    reach = None if within is None else values.positive(within, "within")
    return Near(values.point((x, y, z), "the point of near()"), kind, reach)


class Wanted(NamedTuple):
    """What an annotation can use."""

    name: str
    # The thing that an element stands for, or None. Two that stand for one thing are no ambiguity.
    meaning: Callable[[Element], object]


ANYTHING = Wanted("face, edge or vertex", lambda element: element)


class Found(NamedTuple):
    element: Element
    point: Floats | None  # where the script pointed


def find_one(studio: Studio, reference: object, wanted: Wanted) -> Found:
    first, *others = find_all(studio, reference, wanted)
    if others:
        raise LineworkError(
            f"{reprlib.repr(reference)} is {len(others) + 1} things, and this takes one "
            f"{wanted.name}; narrow it down"
        )
    return first


def find_all(studio: Studio, references: object, wanted: Wanted) -> list[Found]:
    """Of one reference or a list. Each thing comes once."""
    found: dict[object, Found] = {}
    for reference in _flattened(references):
        if isinstance(reference, Near):
            one = Found(_nearest(studio, reference, wanted), np.array(reference.point))
        else:
            one = Found(reference, None)
        found.setdefault(wanted.meaning(one.element), one)
    if not found:
        raise LineworkError(f"the reference is empty; give a {wanted.name}")
    return list(found.values())


def reference_to(studio: Studio, element: Element, wanted: Wanted) -> object:
    """How a scene file names an element most briefly: a bore's middle, or a point on it."""
    kind = next(name for name, own in KINDS.items() if isinstance(element, own))
    points = [element.sample if isinstance(element, Patch) else _middle(element.points)]
    if isinstance(element, Patch) and element.form is Form.CYLINDER and element.is_concave:
        points.insert(0, element.ends.mean(axis=0))
    fewest = 1 - int(np.log10(SNAP * studio.size))
    for places, point, own in product(range(fewest, MOST_PLACES), points, (None, kind)):
        x, y, z = (point.round(places) + 0.0).tolist()
        with suppress(LineworkError):
            found = _nearest(studio, near(x, y, z, kind=own), wanted)
            if wanted.meaning(found) is wanted.meaning(element):
                return [x, y, z] if own is None else {"near": [x, y, z], "kind": own}
    return {"near": points[-1].tolist(), "kind": kind, "within": studio.slack / 1000}


def _middle(polyline: Floats) -> Floats:
    return np.asarray(polyline[(len(polyline) - 1) // 2 :][:2].mean(axis=0))


def _flattened(reference: Any) -> Iterator[Near | Element]:
    if isinstance(reference, Near | Patch | Edge | Corner):
        yield reference
    elif isinstance(reference, Mapping):
        table = dict(
            checked_table(dict(reference), "a reference", ("near", "kind", "within"), ("near",))
        )
        yield near(*values.vector(table.pop("near"), "near"), **table)
    elif isinstance(reference, str | Real | None):
        raise LineworkError(f"{reference!r} names nothing here; give a point, as near(0, 9, 2)")
    elif not isinstance(reference, Sequence | np.ndarray):
        yield from _of_object(reference)
    elif len(reference) and isinstance(reference[0], Real):
        yield near(*values.vector(reference, "a reference's point"))
    else:
        for item in reference:
            yield from _flattened(item)


def _of_object(source: Any) -> Iterator[Near]:
    """A point inside each face of a CadQuery, build123d or other shape; or on each of its edges."""
    from linework.readers import load

    if callable(getattr(source, "vals", None)):  # a CadQuery selection
        yield from (own for value in source.vals() for own in _of_object(value))
        return
    if type(source).__name__ == "Vertex" and hasattr(source, "X"):
        yield near(source.X, source.Y, source.Z, kind="vertex")
        return
    scene = load(source)
    for body, matrix in zip(scene.bodies, scene.matrices(), strict=True):
        mesh = body.shape.tessellation()
        areas = length(area_vectors(mesh.points, mesh.triangles))
        if len(areas):
            faces = filter(len, groups(mesh.triangle_face, len(mesh.face_is_cap)))
            largest = mesh.triangles[[rows[areas[rows].argmax()] for rows in faces]]
            kind, points = "face", mesh.points[largest].mean(axis=1)
        else:
            lines = map(mesh.polyline, range(len(mesh.edge_kind)))
            kind, points = "edge", np.array([_middle(line) for line in lines if len(line)])
        yield from (Near((x, y, z), kind, 0.0) for x, y, z in transform(matrix, points).tolist())


def _nearest(studio: Studio, reference: Near, wanted: Wanted) -> Element:
    """A `within` of 0 means that the point is on it, to the tolerance of two meshes."""
    point, snap = np.array(reference.point), SNAP * studio.size
    reach = REACH * studio.size if reference.within is None else reference.within or snap
    boxes = studio.scene.body_bounds(studio.time)
    is_close = ((boxes[:, 0] - reach <= point) & (point <= boxes[:, 1] + reach)).all(axis=1)
    parts = [studio.part(row) for row in np.flatnonzero(is_close).tolist()]

    def is_usable(element: Element) -> bool:
        is_of_kind = isinstance(element, KINDS.get(reference.kind or "", object))
        return is_of_kind and wanted.meaning(element) is not None

    nearby = {e: d for part in parts for e, d in elements_near(part, point, reach).items()}
    usable = sorted(filter(is_usable, nearby), key=nearby.__getitem__)
    if reference.within is None and not usable:
        for bore in filter(is_usable, (b for part in parts for b in bores_around(part, point))):
            return bore
    if not usable:
        there = min(nearby, key=lambda e: (nearby[e], not isinstance(e, Patch)), default=None)
        seen = f"the nearest thing is {describe(there)}" if there else "there is nothing there"
        raise LineworkError(
            f"{reference!r} finds no {reference.kind or wanted.name} within {reach:.3g} mm: "
            f"{seen}; move the point, or raise `within`"
        )

    # A vertex wins over its edges and an edge over its faces, where the point is as near to it.
    least = nearby[usable[0]]
    for kind in KINDS.values():
        own = [element for element in usable if isinstance(element, kind)]
        if own and nearby[own[0]] <= least + snap:
            is_last = not any(isinstance(element, Patch) for element in usable) or kind is Patch
            limit = CLEARLY_FARTHER * nearby[own[0]] + studio.slack
            rivals = [e for e in own[1:] if nearby[e] <= limit]
            rivals = [e for e in rivals if wanted.meaning(e) is not wanted.meaning(own[0])]
            if not rivals and kind is not Patch:
                # A face that it does not bound is another thing.
                faces = [e for e in usable if isinstance(e, Patch) and nearby[e] <= limit]
                rivals = [e for e in faces if e not in own[0].patches]
            if not rivals:
                return own[0]
            if is_last:
                break
    first, second = (own[0], rivals[0]) if rivals else usable[:2]
    raise LineworkError(
        f"{reference!r} finds two things, {describe(first)} and {describe(second)}; "
        "move the point onto one of them"
    )


def describe(element: Element) -> str:
    if isinstance(element, Patch):
        form = "free-form face" if element.form is Form.FREE else element.form.name.lower()
        return f"the {form} {element.ids[0]}"
    return f"the {'edge' if isinstance(element, Edge) else 'vertex'} {element.ids[0]}"
