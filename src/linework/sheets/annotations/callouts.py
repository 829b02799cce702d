"""The sizes of round things, holes, pockets and chamfers; and notes and symbols on leaders."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from linework.arrays import Floats
from linework.brep.features.chamfers import Chamfer, chamfer_of
from linework.brep.features.elements import Circle, Edge, Element, Form, Patch, are_parallel
from linework.brep.features.holes import Hole, Sink
from linework.brep.features.patterns import bolt_circle
from linework.brep.features.pockets import Pocket
from linework.errors import LineworkError, LineworkWarning
from linework.page.paper import MM_PER_INCH
from linework.readers.scene_file.document import text
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import (
    Annotation,
    Thread,
    Wording,
    decimals_of,
    placement,
    qualified,
)
from linework.sheets.annotations.figures import Girth, Pointer, Ring
from linework.sheets.labels import Label
from linework.sheets.references import ANYTHING, find_all
from linework.sheets.studio import Studio
from linework.sheets.style import Style, degrees
from linework.sheets.symbols import COUNTERBORE, COUNTERSINK, DEPTH

# A thread's roots, as a share of its nominal diameter: where its thin line is drawn on a shaft.
ROOTS = 0.82
# A model may show a thread at any diameter from this share of the nominal one, up to that.
LEAST_CORE = 0.7
_THREAD = re.compile(r"M(\d+\.?\d*)|#(\d+)-|(?:(\d+)[ -])?(\d+)/(\d+)-|(\d*\.?\d+)-\d")
T = TypeVar("T")


def ring_of(studio: Studio, element: Element) -> tuple[Ring, Floats]:
    """With the two ends of its axis."""
    element = wanted.round_face(element)
    if not isinstance(element, Patch):
        center, axis, radius = cast(Circle, cast(Edge, element).circle)
        is_concave = any(patch.is_concave for patch in element.patches)
        return Ring(center, axis, radius, (element,), is_concave), np.array([center, center])
    ring = Ring(element.center, element.axis, element.tube, (element,), element.is_concave)
    if element.form is Form.CYLINDER:
        own = studio.part(element.body).round_of[element]
        return ring._replace(radius=own.radius, elements=own.patches), own.ends
    ring = (
        ring._replace(axis=None)
        if element.form is Form.SPHERE
        else ring._replace(major=element.radius)
    )
    return ring, np.array([ring.center, ring.center])


def girth_of(studio: Studio, elements: Sequence[Element]) -> Girth:
    rings, axes = zip(*(ring_of(studio, element) for element in elements), strict=True)
    own = tuple(element for ring in rings for element in ring.elements)
    pointer = Pointer(own, rings, measures=("diameter", rings[0].radius))
    part, axis = studio.part(elements[0].body), rings[0].axis
    hole = part.hole_of.get(own[0].patches[0])
    is_turned = axis is not None and part.turned is not None
    is_turned = is_turned and all(
        part.is_turned_on(patch) for patch in own[0].patches if patch.has_axis
    )
    return Girth(pointer, axes, is_turned or (hole is not None and len(hole.steps) > 1))


def diameter(
    studio: Studio, style: Style, of: object, thread: object, options: Mapping[str, Any]
) -> Annotation:
    elements = [
        found.element for found in find_all(studio, of, wanted.circles(studio, tubes=False))
    ]
    figure = girth_of(studio, elements)
    rings = figure.pointer.rings
    size = 2 * rings[0].radius
    number = _the_one(
        [style.length(2 * ring.radius, decimals_of(options)) for ring in rings], "diameters"
    )
    found: dict[str, Any] = {"value": size, "diameters": [size], "count": len(rings)}
    wording = Wording(_times(len(rings)) + ("SØ" if rings[0].axis is None else "Ø"), number)
    plain = Annotation(
        "diameter", figure, (), _ids(figure.pointer.elements), found, sized=_patches(figure.pointer)
    )
    if thread is not None:
        walls = [
            (ends, _patches(Pointer(ring.elements)))
            for ring, ends in zip(rings, figure.axes, strict=True)
        ]
        plain = _threaded(plain, text(thread, "thread"), size, rings[0].is_concave, walls)
        wording = Wording(_times(len(rings)) + str(thread), "")
    return qualified(plain, wording, size, style, options)


def arc_pointer(studio: Studio, elements: Sequence[Element]) -> Pointer:
    own = tuple(map(wanted.round_face, elements))
    rings = tuple(ring_of(studio, element)[0]._replace(elements=(element,)) for element in own)
    return Pointer(own, rings, measures=("radius", rings[0].radius))


def radius(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    found = find_all(studio, of, wanted.circles(studio, tubes=True))
    figure = arc_pointer(studio, [one.element for one in found])
    figure = replace(figure, near=found[0].point if len(found) == 1 else None)
    number = _the_one(
        [style.length(ring.radius, decimals_of(options)) for ring in figure.rings], "radii"
    )
    size, count = figure.rings[0].radius, _countable(figure)
    sign = "SR" if all(ring.axis is None for ring in figure.rings) else "R"
    numbers = {"value": size, "radius": size} | ({"count": count} if count else {})
    plain = Annotation("radius", figure, (), _ids(figure.elements), numbers, sized=_patches(figure))
    return qualified(
        plain, Wording(_times(count) + sign, number, "" if count else " TYP"), size, style, options
    )


def chamfer(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    patches = [cast(Patch, one.element) for one in find_all(studio, of, wanted.chamfers(studio))]
    found = [cast(Chamfer, chamfer_of(studio.part(patch.body), patch)) for patch in patches]
    places = decimals_of(options)
    number, angle = _the_one(
        [(style.length(own.size, places), degrees(own.angle)) for own in found], "chamfers"
    )
    figure = Pointer(tuple(patches), edge_on=True)
    count = _countable(figure)
    numbers = {"value": found[0].size, "angle": found[0].angle} | (
        {"count": count} if count else {}
    )
    plain = Annotation("chamfer", figure, (), _ids(patches), numbers, sized=tuple(patches))
    wording = Wording(_times(count), number, f" × {angle}" + ("" if count else " TYP"))
    return qualified(plain, wording, found[0].size, style, options)


def hole_pointer(holes: Sequence[Hole]) -> Pointer:
    rings = []
    for own in holes:
        rings += [
            Ring(own.mouth, own.axis, s.diameter / 2, s.bore.patches, True) for s in own.steps
        ]
        rings += [Ring(own.mouth, own.axis, s.diameter / 2, (s.patch,), True) for s in own.sinks]
    walls = tuple(patch for own in holes for patch in own.patches if patch.has_axis)
    is_one_sided = not holes[0].is_two_sided and all(
        own.axis @ holes[0].axis > 0.99 for own in holes
    )
    measures = "diameter", holes[0].narrowest.diameter / 2
    return Pointer(walls, tuple(rings), -holes[0].axis, is_one_sided, measures=measures)


def hole_wording(hole: Hole, style: Style, decimals: int | None = None) -> Wording:
    """As it is made: the drill, and then what widens it at each end."""
    drill = hole.narrowest
    waist = hole.steps.index(drill)
    if not hole.is_through:
        after = f" {DEPTH} {style.length(drill.end)}"
    else:
        after = " THRU WALL" if hole.is_shadowed else " THRU"

    def widenings(own: Hole, waist: int) -> list[str]:
        lines = []
        for row, step in enumerate(own.steps[:waist]):
            size = f"Ø{style.length(step.diameter)} {DEPTH}"
            if (
                all(outer.diameter > step.diameter for outer in own.steps[:row])
                and step.diameter > own.steps[waist].diameter
            ):
                lines.append((step.start, f"{COUNTERBORE} {size} {style.length(step.end)}"))
            else:
                lines.append(
                    (step.start, f"{size} {style.length(step.start)} TO {style.length(step.end)}")
                )
        lines += [(sink.depth, _sink_text(sink, style)) for sink in own.sinks if sink.faces_mouth]
        return [line for _, line in sorted(lines)]

    near = widenings(hole, waist)
    if hole.is_through:
        far = widenings(hole.reversed(), len(hole.steps) - 1 - waist)
        if far and near == far:
            near, far = [*near[:-1], f"{near[-1]} BOTH ENDS"], []
        far = [f"{line} FAR END" for line in far]
    else:
        far = [
            f"Ø{style.length(s.diameter)} {DEPTH} {style.length(s.start)} TO {style.length(s.end)}"
            for s in hole.steps[waist + 1 :]
        ]
    return Wording("Ø", style.length(drill.diameter, decimals), after, (*near, *far))


def hole_values(hole: Hole) -> dict[str, Any]:
    drill = hole.narrowest
    others = [step for step in hole.steps if step is not drill]
    found = {"value": drill.diameter, "diameters": [s.diameter for s in (drill, *others)]}
    found |= {"through": hole.is_through, "depth": None if hole.is_through else drill.end}
    found["steps"] = [{"diameter": s.diameter, "from": s.start, "to": s.end} for s in hole.steps]
    return found | {
        "countersinks": [{"diameter": s.diameter, "angle": s.angle} for s in hole.sinks]
    }


def hole(
    studio: Studio,
    style: Style,
    of: object,
    thread: object,
    on_circle: bool,
    options: Mapping[str, Any],
) -> Annotation:
    usable = wanted.holes(studio)
    holes = [cast(Hole, usable.meaning(found.element)) for found in find_all(studio, of, usable)]
    wording = _the_one([hole_wording(own, style, decimals_of(options)) for own in holes], "holes")
    size, found = holes[0].narrowest.diameter, hole_values(holes[0]) | {"count": len(holes)}
    patches = tuple(patch for own in holes for patch in (*own.narrowest.bore.patches, *own.patches))
    plain = Annotation("hole", hole_pointer(holes), (), _ids(patches), found, sized=patches)
    if on_circle:
        is_parallel = all(are_parallel(own.axis, holes[0].axis) for own in holes)
        circle = bolt_circle(np.array([own.mouth for own in holes]), holes[0].axis, studio.slack)
        if circle is None or not is_parallel:
            raise LineworkError(
                "these holes are not evenly spaced on one circle; leave out bolt_circle"
            )
        plain = replace(plain, circles=(circle,), values=found | {"bolt_circle": 2 * circle.radius})
        wording = wording._replace(
            more=(*wording.more, f"EQ SP ON Ø{style.length(2 * circle.radius)}")
        )
    if thread is not None:
        walls = [(own.narrowest.bore.ends, own.narrowest.bore.patches) for own in holes]
        plain = _threaded(plain, text(thread, "thread"), size, True, walls)
        wording = wording._replace(before=str(thread), number="")
    return qualified(
        plain, wording._replace(before=_times(len(holes)) + wording.before), size, style, options
    )


def pocket_pointer(pockets: Sequence[Pocket]) -> Pointer:
    walls = tuple(wall for own in pockets for wall in own.walls)
    return Pointer(walls, facing=-pockets[0].axis)


def pocket_wording(pocket: Pocket, style: Style, decimals: int | None = None) -> Wording:
    width, length = (style.length(size, decimals) for size in (pocket.width, pocket.length))
    end = " THRU WALL" if pocket.is_shadowed else " THRU" if pocket.is_through else ""
    end = end if pocket.depth is None else f" {DEPTH} {style.length(pocket.depth)}"
    if pocket.outline == "hexagon":
        return Wording("HEX ", width, f" A/F{end}")
    name = "SLOT" if pocket.outline == "slot" else "CUTOUT" if pocket.is_through else "POCKET"
    corners = [f"CORNERS R{style.length(pocket.corner)}"] if pocket.corner else []
    return Wording(f"{name} ", width, f" × {length}{end}", tuple(corners))


def pocket(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    usable = wanted.pockets(studio)
    pockets = [
        cast(Pocket, usable.meaning(found.element)) for found in find_all(studio, of, usable)
    ]
    wording = _the_one(
        [pocket_wording(own, style, decimals_of(options)) for own in pockets], "pockets"
    )
    first, patches = pockets[0], tuple(patch for own in pockets for patch in own.patches)
    found = {
        "value": first.width,
        "width": first.width,
        "length": first.length,
        "depth": first.depth,
    }
    found |= {"through": first.is_through, "count": len(pockets)}
    found |= {"radius": first.corner} if first.corner else {}
    kind = "slot" if first.outline == "slot" else "pocket"
    plain = Annotation(kind, pocket_pointer(pockets), (), _ids(patches), found, sized=patches)
    return qualified(
        plain,
        wording._replace(before=_times(len(pockets)) + wording.before),
        first.width,
        style,
        options,
    )


def pointed(
    studio: Studio, kind: str, label: Label, at: object, options: Mapping[str, Any]
) -> Annotation:
    """A note, a datum, a control frame or a finish. All but a note end on the face's profile."""
    found = find_all(studio, at, ANYTHING)
    elements = tuple(one.element for one in found)
    figure = Pointer(
        elements,
        edge_on=kind != "note",
        near=found[0].point,
        end="datum" if kind == "datum" else "arrow",
    )
    return Annotation(kind, figure, (label,), _ids(elements), {}, **placement(options))


def _sink_text(sink: Sink, style: Style) -> str:
    return f"{COUNTERSINK} Ø{style.length(sink.diameter)} × {degrees(sink.angle)}"


def _threaded(
    plain: Annotation,
    name: str,
    size: float,
    is_bore: bool,
    walls: Sequence[tuple[Floats, tuple[Patch, ...]]],
) -> Annotation:
    """The thin line lies at the roots, or at the crests if the model has the roots."""
    nominal, threads = _nominal(name), []
    if nominal is not None and not LEAST_CORE * nominal <= size <= 1.05 * nominal:
        message = (
            f"the thread {name} is on a diameter of {size:.4g} mm; check that it is the one meant"
        )
        warnings.warn(message, LineworkWarning, stacklevel=4)
    elif nominal is not None:
        is_nominal = size > (1 + ROOTS) / 2 * nominal + (0.04 * nominal if is_bore else 0)
        threads = [
            Thread(ends, nominal / 2 * (ROOTS if is_nominal else 1), own) for ends, own in walls
        ]
    return replace(plain, threads=tuple(threads), values={**plain.values, "thread": name})


def _nominal(thread: str) -> float | None:
    """In mm, of a metric or a unified thread."""
    if not (found := _THREAD.match(thread)):
        return None
    metric, gauge, whole, top, bottom, decimal = (float(own or 0) for own in found.groups())
    if found[2] is not None:
        return (0.06 + 0.013 * gauge) * MM_PER_INCH  # how screw numbers are defined
    return metric or (whole + top / (bottom or 1) + decimal) * MM_PER_INCH or None


def _the_one(things: Sequence[T], what: str) -> T:
    if other := next((thing for thing in things if thing != things[0]), None):
        one, two = (own if isinstance(own, str) else _written(own) for own in (things[0], other))
        raise LineworkError(f"these {what} differ, {one} and {two}; give each its own annotation")
    return things[0]


def _written(parts: Any) -> str:
    return " ".join(part if isinstance(part, str) else " ".join(part) for part in parts).strip()


def _countable(figure: Pointer) -> int:
    """How many there are; 0 if they run into each other, so that no count would be clear."""
    own = set(figure.elements)
    is_chain = any(isinstance(e, Patch) and not own.isdisjoint(e.neighbours) for e in own)
    return 0 if is_chain else len(own)


def _times(count: int) -> str:
    return f"{count}× " if count > 1 else ""


def _ids(elements: Iterable[Element]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for element in elements for name in element.ids))


def _patches(figure: Pointer) -> tuple[Patch, ...]:
    return tuple(element for element in figure.elements if isinstance(element, Patch))
