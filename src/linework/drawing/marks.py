"""What a drawing of an assembly has beside its lines: how its bodies moved, trails and balloons."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints, next_in_ring, owners
from linework.drawing.arrays import FacetArrays
from linework.errors import LineworkWarning
from linework.geometry.vectors import cross_2d

FACETS_TRIED = 8  # the largest of an item
ROOMY = 0.6  # a facet will do if a circle fits in it that is this share of the item's largest
PRECISION = 0.05  # of a facet's width, to which its middle is found


class Trails(NamedTuple):
    """The stretches in sight of the straight lines along which parts go in."""

    body: Ints  # (n,)
    xy: Floats  # (n, 2, 2) on the page
    xyz: Floats  # (n, 2, 3) in the world


class Balloons(NamedTuple):
    """Where each item's leader ends. The page decides where its circle goes."""

    item: Ints  # (n,) its number in the parts list
    body: Ints  # (n,)
    xy: Floats  # (n, 2)


@dataclass(frozen=True, eq=False)
class Marks:
    """Each is None unless it was asked for."""

    offsets: Floats | None = None  # (b, 3) each body's move in the world
    trails: Trails | None = None
    balloons: Balloons | None = None


NO_MARKS = Marks()


def balloons_on(facets: FacetArrays, item_of_body: Ints, ids: Sequence[str]) -> Balloons:
    """Well inside a facet of each item, and near the picture's border, for a short leader."""
    import shapely

    ring_areas = np.bincount(
        owners(facets.start), cross_2d(facets.xy, facets.xy[next_in_ring(facets.start)])
    )
    areas = np.bincount(owners(facets.ring), ring_areas)
    border = shapely.convex_hull(shapely.multipoints(facets.xy)).boundary
    item_of_facet, found, unseen = item_of_body[facets.body], [], []
    for item in np.unique(item_of_body[item_of_body > 0]).tolist():
        rows = np.flatnonzero((item_of_facet == item) & (areas > 0))
        rows = rows[np.argsort(-areas[rows], kind="stable")[:FACETS_TRIED]]
        if not len(rows):
            unseen.append(f"{item} ({ids[int(np.argmax(item_of_body == item))]!r})")
            continue
        shapes = [_polygon(facets, row) for row in rows.tolist()]
        widths = 2 * shapely.area(shapes) / shapely.length(shapes)
        radii = shapely.maximum_inscribed_circle(shapes, PRECISION * widths)
        tips, room = shapely.get_point(radii, 0), shapely.length(radii)
        best = np.where(room >= ROOMY * room.max(), shapely.distance(tips, border), np.inf).argmin()
        found.append((item, facets.body[rows[best]], *shapely.get_coordinates(tips[best])[0]))
    if unseen:
        message = f"there is no balloon for what is out of sight: item {', '.join(unseen)}"
        warnings.warn(
            f"{message}; take it apart or cut it, or look from elsewhere",
            LineworkWarning,
            stacklevel=3,
        )
    table = np.reshape(found, (-1, 4))
    return Balloons(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2:])


def _polygon(facets: FacetArrays, row: int) -> object:
    import shapely

    starts = facets.start[facets.ring[row] : facets.ring[row + 1] + 1]
    outer, *holes = np.split(facets.xy[starts[0] : starts[-1]], starts[1:-1] - starts[0])
    return shapely.Polygon(outer, holes)
