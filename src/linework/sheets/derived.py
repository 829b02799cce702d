"""Making views: from a direction, or from another view."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Circle, across, are_parallel, are_square
from linework.errors import LineworkError
from linework.geometry.vectors import cross, unit
from linework.page.clip import Region
from linework.page.paper import parse_scale
from linework.readers.scene_file.document import checked_table, flag, text, texts
from linework.scene import Camera, Section, values
from linework.sheets.annotations.distances import direction_of, loci_of
from linework.sheets.document import Document
from linework.sheets.frame import ZONE_LETTERS
from linework.sheets.views import SIDES, Cut, View, heading, unfolded

PICTORIAL = ("iso", "dimetric", "trimetric")
_PLANE = re.compile(r"\s*([-+]?)([xyz])\s*(?:=\s*(\S+))?\s*", re.I)


def plain_view(document: Document, direction: object, up: object, options: dict[str, Any]) -> View:
    studio = document.studio
    aim: dict[str, Any] = {
        "target": studio.target,
        "up": None if up is None else direction_of(up, "up"),
    }
    if isinstance(direction, str):
        camera, name = Camera.named(direction, **aim), direction.lower()
        is_pictorial = name in PICTORIAL
    else:
        camera, name = Camera(values.direction(direction, "the direction"), **aim), "view"
        way = unit(np.array(camera.direction))
        is_pictorial = bool(np.abs(way).min() > 1e-6)
        if is_pictorial and len(studio.scene.bodies) == 1:
            is_pictorial = not any(are_square(way, axis) for axis in studio.part(0).frame)
    explode = values.number(options.pop("explode", 0.0), "explode")
    view = View(
        name,
        "view",
        camera,
        camera.resolve(studio.bounds).axes,
        explode=explode,
        is_pictorial=is_pictorial,
    )
    return _with_options(document, view, options)


def projected_view(document: Document, parent: View, side: str, options: dict[str, Any]) -> View:
    if text(side, "side") not in SIDES:
        raise LineworkError(f"there is no side {side!r}; {values.suggestion(side, SIDES)}")
    view = _hinged(document, parent, np.array(SIDES[side]) @ parent.axes[:2], "view")
    return _with_options(
        document,
        replace(view, name=f"from {side}" if side in ("above", "below") else f"from the {side}"),
        options,
    )


def auxiliary_view(document: Document, parent: View, of: object, options: dict[str, Any]) -> View:
    studio = document.studio
    locus, *others = loci_of(studio, of, None)
    way = locus.normal if locus.normal is not None else locus.line
    if way is None or others:
        raise LineworkError(
            "an auxiliary view looks at one flat face, or along one axis; name that"
        )
    element = locus.station.elements[0]
    if hole := studio.part(element.body).hole_of.get(element.patches[0]):
        way = -hole.axis
        if hole.is_two_sided and way @ (locus.station.point - studio.target) < 0:
            way = hole.axis
    elif locus.normal is None and way @ (locus.station.point - studio.target) < 0:
        way = -way
    _check_square(parent, way, "that face or axis")
    view = _hinged(document, parent, way, "auxiliary")
    return _with_options(document, replace(view, trace=locus.station.point), options)


def section_view(
    document: Document,
    parent: View,
    plane: object,
    through: object,
    half: bool,
    uncut: object,
    options: dict[str, Any],
) -> View:
    studio = document.studio
    normal, point = _plane(document, parent, plane)
    _check_square(parent, normal, "the section's plane")
    view = _hinged(document, parent, normal, "section")
    normal = view.axes[2]
    # Along the cutting line, toward the right or the bottom of the section.
    along = cross(parent.axes[2], normal)
    along *= 1 if view.axes[:2] @ along @ (1, -1) > 0 else -1
    points = (
        [point]
        if through is None
        else [locus.station.point for locus in loci_of(studio, through, None)]
    )
    points.sort(key=lambda own: float(own @ along))
    for own in points:
        _check_reached(own, normal, studio.bounds)
    spared = (
        plane.uncut
        if isinstance(plane, Section) and not uncut
        else texts(list(uncut) if isinstance(uncut, tuple) else uncut, "uncut")
    )
    studio.scene.matching(spared)

    def cut(own: Floats | None, low: float, high: float) -> Cut:
        section = None if own is None else Section(own, normal, spared)
        return Cut(
            section,
            Region(view.axes[:2] @ along, (low, high))
            if np.isfinite([low, high]).any()
            else Region(),
        )

    def on_line(own: Floats, place: float) -> Floats:
        return np.asarray(own + (place - (own - studio.target) @ along) * along)

    places = [float((own - studio.target) @ along) for own in points]
    if half:
        if len(points) > 1:
            raise LineworkError("a half section has one plane; give one place in `through`")
        middle = places[0] if through is not None else 0.0
        cuts = [cut(None, -np.inf, middle), cut(points[0], middle, np.inf)]
        corner = on_line(points[0], middle)
        trace = [corner + along, corner, corner + normal]
    else:
        steps = [
            row
            for row in range(1, len(points))
            if abs((points[row] - points[row - 1]) @ normal) > studio.slack
        ]
        if any(places[row] - places[row - 1] <= studio.slack for row in steps):
            raise LineworkError(
                "two places of an offset section lie one behind the other; leave one out"
            )
        jogs = [(places[row - 1] + places[row]) / 2 for row in steps]
        planes = [points[row] for row in (0, *steps)]
        cuts = [
            cut(own, *strip)
            for own, strip in zip(planes, pairwise([-np.inf, *jogs, np.inf]), strict=True)
        ]
        strips = pairwise([places[0] - 1, *jogs, places[-1] + 1])
        trace = [
            on_line(own, end) for own, strip in zip(planes, strips, strict=True) for end in strip
        ]
    return _with_options(document, replace(view, cuts=tuple(cuts), trace=np.array(trace)), options)


def detail_view(
    document: Document, parent: View, at: object, radius: object, options: dict[str, Any]
) -> View:
    studio, size = document.studio, values.positive(radius, "radius")
    if isinstance(at, Sequence | np.ndarray):
        center = np.array(values.point(at, "at"))
    else:
        center = np.mean([locus.station.point for locus in loci_of(studio, at, None)], axis=0)
    xy = parent.axes[:2] @ (center - studio.target)
    # A little wider than the circle, so that nothing that the window cuts is seen.
    window = np.concatenate([xy - 1.1 * size, xy + 1.1 * size])
    camera = Camera(
        parent.camera.direction, up=parent.camera.up, target=studio.target, window=window
    )
    cuts = tuple(
        Cut(section, replace(region, center=xy, radius=size)) for section, region in parent.cuts
    )
    circle = Circle(center, parent.axes[2], size)
    view = replace(
        parent, kind="detail", camera=camera, parent=parent, cuts=cuts, circle=circle, trace=None
    )
    view = _with_options(
        document, replace(view, scale=None, place=None), {"hidden": parent.hidden} | options
    )
    if not len(document.picture(view).steps):
        raise LineworkError(
            f"the circle of the detail holds no line of the view {parent.name!r}; move it, or widen it"
        )
    return view


def _hinged(document: Document, parent: View, toward_eye: Floats, kind: Any) -> View:
    if parent.kind == "detail":
        raise LineworkError(
            f"{parent.name!r} is a detail; derive the view from {parent.parent and parent.parent.name!r}"
        )
    axes = unfolded(parent.axes, unit(across(toward_eye, parent.axes[2])))
    camera = Camera(axes[2], up=axes[1], target=document.studio.target)
    return View("", kind, camera, axes, parent, explode=parent.explode, page=parent.page)


def _with_options(document: Document, view: View, options: dict[str, Any]) -> View:
    given = {key: value for key, value in options.items() if value is not None}
    checked_table(given, "the options", ("name", "scale", "hidden", "place", "page"))
    if view.kind == "view":
        names = (view.name, *(f"{view.name} {n}" for n in range(2, len(document.views) + 2)))
    else:
        names = letters()
    name = text(given.get("name", next(own for own in names if own not in document.views)), "name")
    if name in document.views or not name.strip():
        raise LineworkError(
            f"the name {name!r} is {'taken' if name.strip() else 'empty'}; give the view another"
        )
    is_plain = view.kind in ("view", "auxiliary") and not view.is_pictorial
    return replace(
        view,
        name=name,
        scale=parse_scale(given["scale"]) if "scale" in given else None,
        hidden=flag(
            given.get("hidden", is_plain and bool(document.settings.get("hidden"))), "hidden"
        ),
        place=values.numbers(given["place"], 2, "place") if "place" in given else None,
        page=page_number(given.get("page", view.page)),
    )


def letters() -> tuple[str, ...]:
    return (*ZONE_LETTERS, *(a + b for a in ZONE_LETTERS for b in ZONE_LETTERS))


def page_number(page: object) -> int:
    if type(page) is not int or page < 1:
        raise LineworkError(f"page must be a whole number from 1, not {page!r}")
    return page


def _plane(document: Document, parent: View, plane: object) -> tuple[Floats, Floats]:
    """The way to the eye, and a point."""
    middle = document.studio.target
    if isinstance(plane, str) and ":" in plane:
        plane = Section.parse(plane)
    if isinstance(plane, Section):
        return unit(np.array(plane.normal)), np.array(plane.point)
    if not isinstance(plane, str):
        return direction_of(plane, "the section's plane"), middle
    found, point = _PLANE.fullmatch(plane), middle.copy()
    try:
        if not found:
            raise ValueError
        axis = "xyz".index(found[2].lower())
        if found[3] not in (None, "mid"):
            point[axis] = values.number(float(found[3]), "the section's place")
    except ValueError:
        raise LineworkError(
            f"the section {plane!r} is not a plane; write it as x=mid, y=0 or X,Y,Z:NX,NY,NZ"
        ) from None
    normal = np.eye(3)[axis]
    if found[1] or not are_square(normal, parent.axes[2]):
        return direction_of(found[1] + found[2], "the plane"), point

    def crowding(way: Floats) -> tuple[int, float]:
        """The views on the side where it would lie. Of two free sides, the right or the lower."""
        on_paper = heading(parent.axes, unfolded(parent.axes, way), document.style.first_angle)
        assert on_paper is not None
        others = sum(
            are_parallel(v.axes[2], way) and v.axes[2] @ way > 0 for v in document.views.values()
        )
        return others, float(on_paper @ (-1, 1))

    return min(normal, -normal + 0.0, key=crowding), point


def _check_square(parent: View, direction: Floats, what: str) -> None:
    if not are_square(parent.axes[2], direction):
        raise LineworkError(
            f"the view {parent.name!r} does not show {what} edge-on; derive it from one that does"
        )


def _check_reached(point: Floats, normal: Floats, bounds: Floats) -> None:
    """The trace of a plane far from the model would crowd the views off the sheet."""
    heights = (bounds - point) * normal
    if heights.min(axis=0).sum() > 0 or heights.max(axis=0).sum() < 0:
        spans = (
            f"{axis} {low:g} to {high:g}" for axis, low, high in zip("xyz", *bounds, strict=True)
        )
        raise LineworkError(
            f"the section's plane misses the model; give one that passes through {', '.join(spans)}"
        )
