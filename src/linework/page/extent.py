"""How far a drawing reaches, counting the bulge of its arcs beyond their chords."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from linework.arrays import Floats, gather
from linework.drawing.arcs import ArcArrays, misfit, points_at
from linework.drawing.arrays import SegmentArrays
from linework.drawing.drawing import Drawing
from linework.page.paper import Extent

# An arc that was fitted to a spline errs most at its ends: by up to this many times its misfit.
END_ERROR = 3


def outer_points(drawing: Drawing) -> Floats:
    """The points of all lines, and those where an arc is leftmost, rightmost, lowest or highest."""
    points = [drawing.visible_arrays.xy, *_tips(drawing.visible_arrays, drawing.visible_arcs)]
    if drawing.hidden_arrays is not None and drawing.hidden_arcs is not None:
        points += [drawing.hidden_arrays.xy, *_tips(drawing.hidden_arrays, drawing.hidden_arcs)]
    return np.concatenate(points)


def _tips(segments: SegmentArrays, arcs: ArcArrays) -> Iterator[Floats]:
    """The extreme points of arcs in x and y, where they lie beyond the polylines.

    A bulge within the arc's own fitting error is ignored, so that it never shows in a dimension.
    """
    rows = np.flatnonzero(arcs.found)
    if not len(rows):
        return
    ellipse, begin, sweep = arcs.ellipse[rows], arcs.start[rows], arcs.sweep[rows]
    start, points = gather(segments.start, rows)
    xy = segments.xy[points]
    error = END_ERROR * misfit(ellipse, xy, start)
    _, _, a, b, rotation = ellipse.T
    cos, sin = np.cos(rotation), np.sin(rotation)
    for axis, highest in enumerate((np.arctan2(-b * sin, a * cos), np.arctan2(b * cos, a * sin))):
        for sign, t in (1, highest), (-1, highest + math.pi):
            tip = points_at(ellipse, t)
            bulge = sign * tip[:, axis] - np.maximum.reduceat(sign * xy[:, axis], start[:-1])
            is_passed = (t - begin) * np.sign(sweep) % math.tau <= np.abs(sweep)
            yield tip[is_passed & (bulge > error)]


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
