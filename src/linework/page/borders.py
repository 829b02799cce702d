"""Which line lies along each side of a facet."""

from __future__ import annotations

from linework.arrays import Ints, owners
from linework.drawing.arrays import FacetArrays
from linework.drawing.drawing import Drawing


def facet_of_sides(facets: FacetArrays) -> Ints:
    """(p,) for the side that leaves each point of the facets."""
    return owners(facets.ring)[owners(facets.start)]


def touched_bodies(drawing: Drawing) -> tuple[Ints, Ints]:
    """Pairs of a visible segment and a body that it borders without passing in front of it."""
    facets, segments = drawing.facet_arrays, drawing.visible_arrays
    point = facets.ink[:, 0]
    segment = owners(segments.start)[point[point >= 0]]
    body = facets.body[facet_of_sides(facets)][point >= 0]
    touches = segments.behind["body"][segment] < 0
    return segment[touches], body[touches]
