"""How far a drawing reaches, counting the bulge of its arcs beyond their chords."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from linework.drawing.arcs import points_at
from linework.drawing.ragged import Floats
from linework.writers.paper import Extent

if TYPE_CHECKING:
    from linework.drawing.drawing import Drawing


def outer_points(drawing: Drawing) -> Floats:
    """The points of all lines, and those where an arc is leftmost, rightmost, lowest or highest."""
    points = [drawing.visible_arrays.xy]
    if drawing.hidden_arrays is not None:
        points.append(drawing.hidden_arrays.xy)
    for arcs in filter(None, (drawing.visible_arcs, drawing.hidden_arcs)):
        ellipse, start, sweep = (a[arcs.found] for a in (arcs.ellipse, arcs.start, arcs.sweep))
        _, _, a, b, rotation = ellipse.T
        cos, sin = np.cos(rotation), np.sin(rotation)
        right, top = np.arctan2(-b * sin, a * cos), np.arctan2(b * cos, a * sin)
        for t in right, top, right + math.pi, top + math.pi:
            is_passed = (t - start) * np.sign(sweep) % math.tau <= np.abs(sweep)
            points.append(points_at(ellipse[is_passed], t[is_passed]))
    return np.concatenate(points)


def extent_of(drawing: Drawing) -> Extent:
    """The window if there is one, else the bounds of all that is drawn."""
    if drawing.viewpoint.window is not None:
        return drawing.viewpoint.window
    points = outer_points(drawing)
    if drawing.with_facets:  # At the near plane a facet has a border without ink.
        points = np.concatenate([points, drawing.facet_arrays.xy])
    if not len(points):
        return 0.0, 0.0, 0.0, 0.0
    x, y = points.T
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
