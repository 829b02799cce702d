"""Making views: from a direction, or from another view."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any, TypedDict

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Circle, across, are_square
from linework.errors import LineworkError
from linework.geometry.vectors import unit
from linework.page.clip import Region
from linework.page.paper import parse_scale
from linework.readers.scene_file.document import checked_table, flag, text, texts
from linework.scene import Camera, Section, values
from linework.scene.settings import fraction_of
from linework.sheets import cuts
from linework.sheets.annotations.loci import direction_of, loci_of, one_locus
from linework.sheets.document import Document
from linework.sheets.style import LETTERS
from linework.sheets.views import SIDES, Cut, View, ViewKind, checked_side, unfolded

_PLANE = re.compile(r"\s*([-+]?)([xyz])\s*(?:=\s*(mid|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?))?\s*")

Options = Mapping[str, Any]


class ViewOptions(TypedDict, total=False):
    name: str
    scale: str | float
    hidden: bool
    balloons: bool
    place: Sequence[float]
    page: int


def plain_view(
    document: Document,
    direction: object,
    up: object,
    options: Options,
    explode: float = 0.0,
    disassemble: object = None,
    trails: object = False,
) -> View:
    """It is pictorial unless it is square to an axis of the world, or of a lone part."""
    studio = document.studio
    aim: dict[str, Any] = {
        "target": studio.target,
        "up": None if up is None else direction_of(up, "up"),
    }
    if isinstance(direction, str):
        camera, name = Camera.named(direction, **aim), direction.lower()
    else:
        camera, name = Camera(values.direction(direction, "the direction"), **aim), "view"
    axes = camera.resolve(studio.bounds).axes
    is_pictorial = not any(are_square(axes[2], axis) for axis in np.eye(3))
    if name == "view" and len(studio.scene.bodies) == 1 and np.count_nonzero(axes[2]) > 1:
        is_pictorial = not any(are_square(axes[2], axis) for axis in studio.part(0).frame)
    view = View(name, "view", camera, axes, is_pictorial=is_pictorial)
    view = replace(view, explode=values.number(explode, "explode"), trails=flag(trails, "trails"))
    if fraction := fraction_of(disassemble):
        if view.explode:
            raise LineworkError("explode and disassemble both move the parts; leave one out")
        view = replace(view, apart=studio.disassembly(camera).at(fraction))
    return _with_options(document, view, options)


def projected_view(document: Document, parent: View, side: str, options: Options) -> View:
    view = _hinged(document, parent, SIDES[checked_side(side)] @ parent.axes[:2], "view")
    return _with_options(document, replace(view, name=f"{side} of {parent.name}"), options)


def auxiliary_view(document: Document, parent: View, of: object, options: Options) -> View:
    """Into a hole from its mouth, and along any other axis from the nearer end of the model."""
    studio = document.studio
    locus = one_locus(studio, of)
    if (way := locus.way) is None:
        raise LineworkError("an auxiliary view looks at a flat face, or along an axis; name one")
    element, point = locus.station.elements[0], locus.station.point
    hole = studio.part(element.body).hole_of.get(element.patches[0])
    if hole is not None and not hole.is_two_sided:
        way = -hole.axis
    elif locus.normal is None and way @ (point - studio.target) < 0:
        way = -way
    _check_square(parent, way, "that face or axis")
    view = _hinged(document, parent, way, "auxiliary")
    return _with_options(document, replace(view, trace=point), options)


def section_view(
    document: Document,
    parent: View,
    plane: object,
    options: Options,
    *,
    through: object = None,
    half: bool = False,
    uncut: object = (),
) -> View:
    studio = document.studio
    normal, point = _plane(document, parent, plane)
    _check_square(parent, normal, "the section's plane")
    view = _hinged(document, parent, normal, "section")
    points = [point] if through is None else [own.station.point for own in loci_of(studio, through)]
    spared = texts(list(uncut) if isinstance(uncut, tuple) else uncut, "uncut")
    spared = spared or (plane.uncut if isinstance(plane, Section) else ())
    studio.scene.matching(spared)  # so that a pattern that matches nothing is refused now
    cutter = cuts.Cutter(studio, parent, view, spared)
    own, trace = cutter.half(points) if flag(half, "half") else cutter.stepped(points)
    return _with_options(document, replace(view, cuts=own, trace=trace), options)


def detail_view(
    document: Document, parent: View, at: object, radius: object, options: Options
) -> View:
    studio, size = document.studio, values.positive(radius, "radius")
    if isinstance(at, Sequence | np.ndarray):
        center = np.array(values.point(at, "at"))
    else:
        center = one_locus(studio, at).station.point
    xy, camera = parent.axes[:2] @ (center - studio.target), parent.camera
    window = Region(center=xy, radius=size).window
    view = replace(
        parent,
        kind="detail",
        camera=Camera(camera.direction, up=camera.up, target=studio.target, window=window),
        parent=parent,
        cuts=tuple(
            Cut(own, replace(region, center=xy, radius=size)) for own, region in parent.cuts
        ),
        trace=None,
        circle=Circle(center, parent.axes[2], size),
    )
    view = _with_options(document, view, {"hidden": parent.hidden, **options})
    if not len(document.picture(view).steps):
        raise LineworkError(f"the detail holds no line of {parent.name!r}; move it, or widen it")
    return view


def free_name(document: Document, name: str | None = None) -> str:
    """The name, with a number if it is taken; or else the next letter."""
    names = chain([name] if name else LETTERS, (f"{name or 'A'} {n}" for n in count(2)))
    return next(own for own in names if own not in document.views)


def page_number(page: object) -> int:
    if type(page) is not int or page < 1:
        raise LineworkError(f"page must be a whole number from 1, not {page!r}")
    return page


def _hinged(document: Document, parent: View, toward_eye: Floats, kind: ViewKind) -> View:
    if parent.kind == "detail" or parent.is_pictorial:
        what = "a detail" if parent.kind == "detail" else "pictorial"
        raise LineworkError(f"the view {parent.name!r} is {what}; derive this from another")
    axes = unfolded(parent.axes, unit(across(toward_eye, parent.axes[2])))
    camera = Camera(axes[2], up=axes[1], target=document.studio.target)
    return View(
        "",
        kind,
        camera,
        axes,
        parent,
        explode=parent.explode,
        apart=parent.apart,
        trails=parent.trails,
        page=parent.page,
    )


def _with_options(document: Document, view: View, options: Options) -> View:
    given = {key: value for key, value in options.items() if value is not None}
    checked_table(given, "the options", list(ViewOptions.__annotations__))
    usual = free_name(document, view.name if view.kind == "view" else None)
    name = text(given.get("name", usual), "name")
    if name in document.views or not name.strip():
        fault = "taken" if name.strip() else "empty"
        raise LineworkError(f"the name {name!r} is {fault}; give the view another")
    is_plain = view.kind in ("view", "auxiliary") and not view.is_pictorial
    hidden = given.get("hidden", is_plain and bool(document.settings.get("hidden")))
    balloons = flag(given.get("balloons", False), "balloons")
    if balloons and (view.circle or view.cuts[1:]):
        raise LineworkError("balloons need a whole view, or a section by one plane; use another")
    return replace(
        view,
        balloons=balloons,
        name=name,
        scale=parse_scale(given["scale"]) if "scale" in given else None,
        hidden=flag(hidden, "hidden"),
        place=values.numbers(given["place"], 2, "place") if "place" in given else None,
        page=page_number(given.get("page", view.page)),
    )


def _plane(document: Document, parent: View, plane: object) -> tuple[Floats, Floats]:
    """The way to the eye, and a point."""
    point = document.studio.target.copy()
    if isinstance(plane, str) and ":" in plane:
        plane = Section.parse(plane)
    if isinstance(plane, Section):
        return direction_of(plane.normal, "the section's normal"), np.array(plane.point)
    if not isinstance(plane, str):
        return direction_of(plane, "the section's plane"), point
    if not (found := _PLANE.fullmatch(plane.lower())):
        cure = "write it as x=mid, y=0 or X,Y,Z:NX,NY,NZ"
        raise LineworkError(f"the section {plane!r} is not a plane; {cure}")
    sign, letter, place = found.groups()
    if place not in (None, "mid"):
        point["xyz".index(letter)] = values.number(float(place), "the section's place")

    def rank(way: Floats) -> tuple[int, bool, float]:
        """The side with fewer views; then where it is upright; then the right or the lower."""
        others = sum(view.axes[2] @ way > 0.99 for view in document.views.values())
        on_paper = parent.axes[:2] @ way * (-1 if document.style.first_angle else 1)
        return others, bool(unfolded(parent.axes, way)[1, 2] < -0.5), float(on_paper @ (-1, 1))

    return min((direction_of(own + letter, "the plane") for own in sign or "+-"), key=rank), point


def _check_square(parent: View, direction: Floats, what: str) -> None:
    if not are_square(parent.axes[2], direction):
        cure = "derive it from one that does"
        raise LineworkError(f"the view {parent.name!r} does not show {what} edge-on; {cure}")
