"""A table of holes: a tag beside each, and its place and size in a row."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import cast

import numpy as np

from linework.brep.features.holes import Hole
from linework.errors import LineworkError
from linework.sheets.annotations import wanted
from linework.sheets.annotations.annotation import Annotation, Wording
from linework.sheets.annotations.callouts import hole_pointer, hole_values, hole_wording
from linework.sheets.annotations.distances import extreme, loci_of
from linework.sheets.annotations.figures import BEST, Ordinates
from linework.sheets.derived import letters
from linework.sheets.labels import lettered
from linework.sheets.pictures import Picture
from linework.sheets.references import find_all
from linework.sheets.style import SMALL_LETTER, Style
from linework.sheets.tables import Table


def hole_table(
    picture: Picture, style: Style, of: object, origin: object, page: int, taken: set[str]
) -> tuple[Table, list[Annotation]]:
    """The table, and the tags and zeros of its view. `taken` are the letters of other tables."""
    studio, view = picture.studio, picture.view
    if of is None:
        parts = (studio.part(row) for row in range(len(studio.scene.bodies)))
        holes = [
            h for part in parts for h in part.holes if hole_pointer([h]).fitness(picture) == BEST
        ]
    else:
        usable = wanted.holes(studio)
        holes = [cast(Hole, usable.meaning(own.element)) for own in find_all(studio, of, usable)]
    if not holes or not all(picture.looks_along(hole.axis) for hole in holes):
        what = "each of these holes" if holes else "any hole"
        raise LineworkError(f"the view {view.name!r} does not look into {what}; name one that does")

    zeros = [
        extreme(studio, "min", axis) if origin is None else loci_of(studio, origin, axis)[0].station
        for axis in picture.axes[:2]
    ]
    corner = np.array([zero.point @ axis for zero, axis in zip(zeros, picture.axes, strict=False)])
    annotations = [
        Annotation(
            "ordinate",
            Ordinates((zero,), axis),
            (lettered(f"{name} 0"),),
            (),
            {"value": [0.0]},
            ("0",),
            view.name,
        )
        for zero, axis, name in zip(zeros, picture.axes, "XY", strict=False)
    ]
    alike: dict[Wording, list[Hole]] = defaultdict(list)
    for hole in sorted(holes, key=lambda hole: round(hole.narrowest.diameter, 6)):
        alike[hole_wording(hole, style)].append(hole)

    free = (own for own in letters() if own not in taken)
    rows, records = [("HOLE", "X", "Y", "SIZE")], []
    for letter, (wording, own) in zip(free, alike.items(), strict=False):
        size = "\n".join(["".join(wording[:3]), *wording.more])
        places = [(picture.axes[:2] @ hole.mouth - corner, hole) for hole in own]
        for number, (xy, hole) in enumerate(
            sorted(places, key=lambda own: own[0].round(4).tolist()), 1
        ):
            tag, ids = (
                f"{letter}{number}",
                tuple(name for patch in hole.patches for name in patch.ids),
            )
            x, y = (style.length(float(at) if abs(at) > studio.slack else 0.0) for at in xy)
            rows.append((tag, x, y, size if number == 1 else f"AS {letter}1"))
            values = hole_values(hole) | {"x": xy[0], "y": xy[1]}
            records.append({"tag": tag, "of": ids} | values)
            figure, label = (
                replace(hole_pointer([hole]), end="tag", measures=None),
                lettered(tag, SMALL_LETTER),
            )
            annotations.append(
                Annotation("tag", figure, (label,), ids, values, (), view.name, sized=hole.patches)
            )
    of_all = tuple(name for record in records for name in record["of"])
    diameters = sorted({round(size, 9) for record in records for size in record["diameters"]})
    return Table(
        "hole_table", tuple(rows), page, of_all, {"diameters": diameters, "holes": records}
    ), annotations
