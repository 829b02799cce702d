"""Facets: the regions into which the visible lines divide the page.

They are traced once, on the whole planar graph, and then each is labelled by looking at one point.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from linework.arrays import starts
from linework.drawing.arrays import FacetArrays, SegmentArrays
from linework.pipeline.facets.nesting import find_outlines
from linework.pipeline.facets.points import inner_points
from linework.pipeline.facets.rings import trace_rings

# What is seen at points of the page, each with this much room around it in its region: body (-1
# for the background), face, is_section and normal.
Look = Callable[
    [NDArray[np.float64], NDArray[np.float64]],
    tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_], NDArray[np.float64]],
]


def trace_facets(segments: SegmentArrays, look: Look) -> FacetArrays:
    """The regions of a planar graph in which a body is seen. Calls `look` once.

    Every ring is simple. A line with one region on both sides is in no ring, and where a region
    touches itself at a point, its border falls into an outline and a hole that meet there.
    """
    rings = trace_rings(segments)
    outline = find_outlines(rings)

    enclosed = np.flatnonzero(outline >= 0)
    order = enclosed[np.argsort(2 * outline[enclosed] + (rings.area[enclosed] < 0), kind="stable")]
    rings = rings.take(order)
    region_ring = np.append(np.flatnonzero(rings.area > 0), len(order))

    body, face, is_section, normal = look(*inner_points(rings, region_ring))
    seen = body >= 0
    ring_count = np.diff(region_ring)
    rings = rings.take(np.flatnonzero(np.repeat(seen, ring_count)))
    return FacetArrays(
        ring=starts(ring_count[seen]).astype(np.int32),
        start=rings.start.astype(np.int32),
        xy=np.column_stack([rings.x, rings.y]),
        body=body[seen].astype(np.int32),
        face=face[seen].astype(np.int32),
        is_section=is_section[seen].astype(np.bool_),
        normal=normal[seen].astype(np.float64),
    )
