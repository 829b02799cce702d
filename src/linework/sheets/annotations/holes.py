"""Hole callouts."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from linework.brep.features.elements import are_parallel
from linework.brep.features.holes import Hole, Step
from linework.brep.features.patterns import bolt_circle
from linework.errors import LineworkError, LineworkWarning
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import Annotation, Wording, ids_of, shared
from linework.sheets.annotations.figures import Pointer, Ring
from linework.sheets.annotations.qualifiers import precision_of, qualified
from linework.sheets.annotations.threads import threaded
from linework.sheets.references import find_all
from linework.sheets.studio import Studio
from linework.sheets.style import USUAL_PRECISION, Precision, Style, degrees
from linework.sheets.symbols import COUNTERBORE, COUNTERSINK, DEPTH


def hole(
    studio: Studio,
    style: Style,
    of: object,
    thread: object,
    on_circle: bool,
    options: Mapping[str, Any],
) -> Annotation:
    holes = holes_at(studio, of)
    wording = shared([hole_wording(own, style, precision_of(options)) for own in holes])
    patches = tuple(patch for own in holes for patch in own.patches)
    values = hole_values(holes[0]) | {"count": len(holes)}
    plain = Annotation("hole", hole_pointer(holes), ids_of(patches), values, sized=patches)
    if _face_opposite_ways(holes, studio.slack):
        message = f"the holes {wording.before}{wording.number} open on opposite faces"
        warnings.warn(f"{message}; give each face its own callout", LineworkWarning, 4)
    if on_circle:
        axis = holes[0].axis
        circle = bolt_circle(np.array([own.mouth for own in holes]), axis, studio.slack)
        if circle is None or not all(are_parallel(own.axis, axis) for own in holes):
            cure = "leave out bolt_circle"
            raise LineworkError(f"these holes are not evenly spaced on one circle; {cure}")
        size = 2 * circle.radius
        plain = replace(plain, circles=(circle,), values=values | {"bolt_circle": size})
        wording = wording._replace(more=(*wording.more, f"EQ SP ON Ø{style.length(size)}"))
    if thread is not None:
        bores = (own.narrowest.bore for own in holes)
        plain, wording = threaded(plain, wording, thread, [(b.ends, b.patches) for b in bores])
    return qualified(plain, wording.times(len(holes)), style, options)


def holes_at(studio: Studio, references: object) -> list[Hole]:
    usable = wanted.holes(studio)
    return [cast(Hole, usable.meaning(own.element)) for own in find_all(studio, references, usable)]


def hole_pointer(holes: Sequence[Hole]) -> Pointer:
    rings = []
    for own in holes:
        circles = [(step.diameter, step.bore.patches) for step in own.steps]
        circles += [(sink.diameter, (sink.patch,)) for sink in own.sinks]
        rings += [Ring(own.mouth, own.axis, size / 2, walls, True) for size, walls in circles]
    first = holes[0]
    return Pointer(
        elements=tuple(patch for own in holes for patch in own.patches if patch.has_axis),
        rings=tuple(rings),
        facing=-first.axis,
        is_one_sided=not first.is_two_sided and all(own.axis @ first.axis > 0.99 for own in holes),
        measures=("diameter", first.wall.radius),
    )


def hole_wording(hole: Hole, style: Style, precision: Precision = USUAL_PRECISION) -> Wording:
    """As it is made: the drill, and then what widens it at each end."""
    drill = hole.narrowest
    waist = hole.steps.index(drill)
    near = _widenings(hole, waist, style)
    if hole.is_through:
        end = " THRU WALL" if hole.is_shadowed else " THRU"
        far = _widenings(hole.reversed(), len(hole.steps) - 1 - waist, style)
        if near == far:
            near, far = [f"{line} BOTH ENDS" for line in near], []
        far = [f"{line} FAR END" for line in far]
    else:
        end = f" {DEPTH} {style.length(drill.end)}"
        far = [_groove(step, style) for step in hole.steps[waist + 1 :]]
    return Wording("Ø", style.length(drill.diameter, precision), end, (*near, *far))


def hole_values(hole: Hole) -> dict[str, Any]:
    drill = hole.narrowest
    return {
        "value": drill.diameter,
        "diameters": [drill.diameter, *(own.diameter for own in hole.steps if own is not drill)],
        "through": hole.is_through,
        "depth": None if hole.is_through else drill.end,
        "steps": [{"diameter": s.diameter, "from": s.start, "to": s.end} for s in hole.steps],
        "countersinks": [{"diameter": own.diameter, "angle": own.angle} for own in hole.sinks],
    }


def _face_opposite_ways(holes: Sequence[Hole], slack: float) -> bool:
    """So that no view shows them all. Two at the ends of one axis cannot be mistaken."""
    first = holes[0]
    if first.is_two_sided or not all(are_parallel(own.axis, first.axis) for own in holes):
        return False
    front = [own for own in holes if own.axis @ first.axis > 0]
    behind = (own for own in holes if own not in front)
    return not all(any(own.is_in_line(other, slack) for other in front) for own in behind)


def _widenings(hole: Hole, waist: int, style: Style) -> list[str]:
    """What lies between the mouth and one of its steps, in order."""
    lines = []
    for row, step in enumerate(hole.steps[:waist]):
        is_open = all(outer.diameter > step.diameter for outer in hole.steps[:row])
        if is_open and step.diameter > hole.steps[waist].diameter + 1e-6:
            size, depth = style.length(step.diameter), style.length(step.end)
            lines.append((step.start, f"{COUNTERBORE} Ø{size} {DEPTH} {depth}"))
        else:
            lines.append((step.start, _groove(step, style)))
    for sink in (sink for sink in hole.sinks if sink.faces_mouth):
        size = style.length(sink.diameter)
        lines.append((sink.depth, f"{COUNTERSINK} Ø{size} × {degrees(sink.angle)}"))
    return [line for _, line in sorted(lines)]


def _groove(step: Step, style: Style) -> str:
    size, start, end = map(style.length, (step.diameter, max(step.start, 0), step.end))
    return f"Ø{size} {DEPTH} {start} TO {end}"
