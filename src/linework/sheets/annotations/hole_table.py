"""A table of holes: a tag beside each, and its place and size in a row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace

import numpy as np

from linework.brep.features.holes import Hole
from linework.errors import LineworkError
from linework.sheets.annotations.annotation import Annotation, Wording, ids_of
from linework.sheets.annotations.figures import BEST, Ordinates
from linework.sheets.annotations.holes import hole_pointer, hole_values, hole_wording, holes_at
from linework.sheets.annotations.loci import one_locus
from linework.sheets.labels import lettered
from linework.sheets.pictures import Picture
from linework.sheets.style import LETTERS, SMALL_LETTER, Style
from linework.sheets.tables import Table


def hole_table(
    picture: Picture, style: Style, of: object, origin: object, page: int, taken: Set[str]
) -> tuple[Table, list[Annotation]]:
    """The table, and the tags and zeros of its view. `taken` are the letters of other tables."""
    studio, view, axes = picture.studio, picture.view.name, picture.axes[:2]
    holes = list(_seen(picture)) if of is None else holes_at(studio, of)
    if not holes or not all(picture.looks_along(hole.axis) for hole in holes):
        what = "each of these holes" if holes else "any hole"
        raise LineworkError(f"the view {view!r} does not look into {what}; name one that does")

    annotations, corner = [], np.zeros(2)
    for row, name in enumerate("XY"):
        zero = one_locus(studio, "min" if origin is None else origin, axes[row])
        if not zero.is_level(axes[row]):
            raise LineworkError("the origin of a hole table is a point; name a vertex or a hole")
        corner[row], figure = zero.station.point @ axes[row], Ordinates((zero.station,), axes[row])
        lettering = (lettered(f"{name} 0"),), ("0",)
        annotations.append(Annotation("ordinate", figure, (), {"value": [0.0]}, *lettering, view))

    alike: dict[Wording, list[Hole]] = defaultdict(list)
    for hole in sorted(holes, key=lambda hole: round(hole.wall.radius, 6)):
        alike[hole_wording(hole, style)].append(hole)
    rows: list[tuple[str, ...]] = [("HOLE", "X", "Y", "SIZE")]
    records = []
    free = (letter for letter in LETTERS if letter not in taken)
    for letter, (wording, own) in zip(free, alike.items(), strict=False):
        own.sort(key=lambda hole: (axes @ hole.mouth).round(4).tolist())
        for number, hole in enumerate(own, 1):
            tag, ids, (x, y) = f"{letter}{number}", ids_of(hole.patches), axes @ hole.mouth - corner
            places = (style.length(at if abs(at) > studio.slack else 0.0) for at in (x, y))
            rows.append((tag, *places, str(wording) if number == 1 else f"AS {letter}1"))
            values = hole_values(hole) | {"x": x, "y": y}
            records.append({"tag": tag, "of": ids} | values)
            pointer = replace(hole_pointer([hole]), end="tag", measures=None)
            plain = Annotation("tag", pointer, ids, values, view=view, sized=hole.patches)
            annotations.append(replace(plain, labels=(lettered(tag, SMALL_LETTER),)))
    diameters = sorted({round(step.diameter, 9) for hole in holes for step in hole.steps})
    of_all = ids_of(patch for hole in holes for patch in hole.patches)
    values = {"diameters": diameters, "holes": records}
    return Table("hole_table", tuple(rows), page, of_all, values), annotations


def _seen(picture: Picture) -> Iterator[Hole]:
    for row in range(len(picture.studio.scene.bodies)):
        for hole in picture.studio.part(row).holes:
            if hole_pointer([hole]).fitness(picture) == BEST:
                yield hole
