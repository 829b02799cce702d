"""Facets: the cells of the visible graph as polygons. The frame has labelled them already."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, Rows, index
from linework.drawing.arrays import FacetArrays
from linework.pipeline.arrangement.nesting import find_outlines
from linework.pipeline.arrangement.rings import Rings, trace_rings
from linework.pipeline.arrangement.segments import Linework
from linework.pipeline.kernels import numbers
from linework.pipeline.model.stage import Stage
from linework.scene import Viewpoint


def facets_of(linework: Linework, stage: Stage, viewpoint: Viewpoint) -> FacetArrays:
    points, inked = linework.borders, len(linework.visible.xy)
    start = np.concatenate([linework.visible.start, np.arange(inked + 2, len(points) + 1, 2)])
    seen = points["seen"].ravel()
    rings, first_ring = trace_regions(
        start, numbers(points, "xy"), points["vertex"], seen["body"] != NONE
    )

    label = seen[rings.side[rings.start[first_ring[:-1]]]]
    faces, planes = stage.placed_faces(label["body"], label["face"])
    normal = numbers(planes, "axis")
    to_eye = (
        viewpoint.direction if viewpoint.eye is None else viewpoint.eye - numbers(planes, "origin")
    )
    normal[(normal * to_eye).sum(axis=1) < 0] *= -1
    step, is_backward = np.divmod(rings.side, 2)
    ink = np.stack([step + is_backward, step + 1 - is_backward], axis=1)
    return FacetArrays(
        ring=index(first_ring),
        start=index(rings.start),
        xy=np.column_stack([rings.x, rings.y]),
        body=index(label["body"]),
        face=index(label["face"]),
        is_section=faces["is_cap"] != 0,
        normal=np.where(faces["is_flat"][:, None], normal + 0.0, np.nan),
        ink=index(np.where(step[:, None] < inked, ink, NONE)),
    )


def trace_regions(start: Ints, xy: Floats, vertex: Ints, is_filled: Bools) -> tuple[Rings, Rows]:
    """The rings of the filled regions of a planar graph, and the row of each region's first ring.

    The graph is polylines, of which n has the points start[n]:start[n + 1]. A point has its
    `vertex` where polylines end or meet, and else NONE. `is_filled` has two rows for the step that
    leaves each point: for its left and for its right.

    Every ring is simple. A line with one region on both sides is in no ring, and where a region
    touches itself at a point, its border falls into an outline and a hole that meet there.
    """
    nodes = np.flatnonzero(vertex != NONE)
    is_last = np.zeros(len(xy), bool)
    is_last[start[1:] - 1] = True
    opens = np.flatnonzero(~is_last[nodes])
    rings = trace_rings(xy, nodes[opens], nodes[opens + 1], vertex)
    outline = find_outlines(rings)
    kept = np.flatnonzero((outline >= 0) & is_filled[rings.side[rings.start[:-1][outline]]])
    rings = rings.take(kept[np.argsort(2 * outline[kept] + (rings.area[kept] < 0), kind="stable")])
    return rings, np.append(np.flatnonzero(rings.area > 0), len(kept))
