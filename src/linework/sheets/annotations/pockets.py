"""Callouts of slots, pockets and chamfers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, cast

from linework.brep.features.chamfers import Chamfer, chamfer_of
from linework.brep.features.pockets import Pocket
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import Annotation, Wording, ids_of, patches_of, shared
from linework.sheets.annotations.figures import Pointer
from linework.sheets.annotations.qualifiers import precision_of, qualified
from linework.sheets.references import find_all
from linework.sheets.studio import Studio
from linework.sheets.style import USUAL_PRECISION, Precision, Style, degrees
from linework.sheets.symbols import DEPTH


def pocket(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    usable = wanted.pockets(studio)
    pockets = [cast(Pocket, usable.meaning(own.element)) for own in find_all(studio, of, usable)]
    wording = shared([pocket_wording(own, style, precision_of(options)) for own in pockets])
    first, patches = pockets[0], tuple(patch for own in pockets for patch in own.patches)
    values: dict[str, Any] = {"value": first.width, "width": first.width, "length": first.length}
    values |= {"depth": first.depth, "through": first.is_through, "count": len(pockets)}
    values |= {"radius": first.corner} if first.corner else {}
    kind = "slot" if first.outline == "slot" else "pocket"
    plain = Annotation(kind, pocket_pointer(pockets), ids_of(patches), values, sized=patches)
    return qualified(plain, wording.times(len(pockets)), style, options)


def pocket_pointer(pockets: Sequence[Pocket]) -> Pointer:
    return Pointer(tuple(wall for own in pockets for wall in own.walls), facing=-pockets[0].axis)


def pocket_wording(pocket: Pocket, style: Style, precision: Precision = USUAL_PRECISION) -> Wording:
    width, length = (style.length(size, precision) for size in (pocket.width, pocket.length))
    end = " THRU WALL" if pocket.is_shadowed else " THRU" if pocket.is_through else ""
    end = end if pocket.depth is None else f" {DEPTH} {style.length(pocket.depth)}"
    if pocket.outline == "hexagon":
        return Wording("HEX ", width, f" A/F{end}")
    name = "SLOT" if pocket.outline == "slot" else "CUTOUT" if pocket.is_through else "POCKET"
    corners = (f"CORNERS R{style.length(pocket.corner)}",) if pocket.corner else ()
    return Wording(f"{name} ", width, f" × {length}{end}", corners)


def chamfer(studio: Studio, style: Style, of: object, options: Mapping[str, Any]) -> Annotation:
    patches = patches_of(own.element for own in find_all(studio, of, wanted.chamfers(studio)))
    found = [cast(Chamfer, chamfer_of(studio.part(patch.body), patch)) for patch in patches]
    places, figure = precision_of(options), Pointer(patches, edge_on=True)
    each = [
        Wording("", style.length(own.size, places), f" × {degrees(own.angle)}") for own in found
    ]
    values = {"value": found[0].size, "angle": found[0].angle, "count": figure.count}
    plain = Annotation("chamfer", figure, ids_of(patches), values, sized=patches)
    return qualified(plain, shared(each).times(figure.count), style, options)
