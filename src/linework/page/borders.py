"""Which line lies along each side of a facet."""

from __future__ import annotations

import numpy as np

from linework.arrays import Ints, next_in_ring, owners
from linework.drawing.arrays import FacetArrays
from linework.drawing.drawing import Drawing


def facet_of_sides(facets: FacetArrays) -> Ints:
    """(p,) for the side that leaves each point of the facets."""
    return owners(facets.ring)[owners(facets.start)]


def ink_along(drawing: Drawing) -> Ints:
    """(p, 2) for the side that leaves each point of the facets: its ends among the visible points.

    They are -1 where a side has no ink. Facets are traced on the graph, so points match exactly.
    """
    facets, segments = drawing.facet_arrays, drawing.visible_arrays
    first = np.delete(np.arange(len(segments.xy)), segments.start[1:] - 1)
    steps = np.concatenate([first[:, None] + (0, 1), first[:, None] + (1, 0)])

    sides = np.hstack([facets.xy, facets.xy[next_in_ring(facets.start)]])
    both = np.concatenate([segments.xy[steps].reshape(-1, 4), sides]) + 0.0  # No -0.0.
    _, place = np.unique(both.view(f"V{4 * both.itemsize}").ravel(), return_inverse=True)
    step_at = np.full((len(both), 2), -1)
    step_at[place[: len(steps)]] = steps
    return step_at[place[len(steps) :]]


def touched_bodies(drawing: Drawing) -> tuple[Ints, Ints]:
    """Pairs of a visible segment and a body that it borders without passing in front of it."""
    facets, segments = drawing.facet_arrays, drawing.visible_arrays
    point = ink_along(drawing)[:, 0]
    segment = owners(segments.start)[point[point >= 0]]
    body = facets.body[facet_of_sides(facets)][point >= 0]
    touches = segments.behind["body"][segment] < 0
    return segment[touches], body[touches]
