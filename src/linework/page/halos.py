"""Halos: a gap where a line goes behind another."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints, gather
from linework.drawing.arcs import ArcArrays, measure
from linework.drawing.arrays import Event
from linework.drawing.drawing import Drawing
from linework.geometry.vectors import length
from linework.page.borders import facet_of_sides
from linework.page.paths import Paths

# How many tolerances a line must lie behind another to get a halo. Lines that meet in space may
# be two apart, each having strayed by one.
HALO_DEPTH = 4
# A line that meets another at a shallow angle needs a longer gap: at most this many times longer.
MOST_SLANT = 3


def gaps(drawing: Drawing, halo: float, width: Floats) -> Floats:
    """(n, 2) mm on paper to take off each visible segment's ends, to leave `halo` of white."""
    segments = drawing.visible_arrays
    first, last = segments.start[:-1], segments.start[1:] - 1
    tip, inner = (np.stack(pair, axis=1).ravel() for pair in ((first, last), (first + 1, last - 1)))
    node, width = segments.ends.ravel(), np.repeat(width, 2)
    nearness = np.einsum("ij,j->i", segments.xyz[tip], drawing.viewpoint.axes[2])
    order = np.lexsort([-nearness, node])
    front = order[np.searchsorted(node[order], node)]  # The nearest end at the same endpoint.
    goes_behind = drawing.endpoint_arrays.event[node] == Event.OCCLUSION
    goes_behind &= nearness[front] - nearness > HALO_DEPTH * drawing.tolerance

    heading = segments.xy[inner] - segments.xy[tip]
    x, y = heading.T / np.maximum(length(heading), np.finfo(float).tiny)
    clearance = goes_behind * (halo + (width + width[front]) / 2)
    return along_line(clearance, np.abs(x * y[front] - y * x[front])).reshape(-1, 2)


def along_line(clearance: Floats, sine: Floats) -> Floats:
    """How much sooner a line stops, to keep clear of another that it meets at this angle."""
    return np.asarray(clearance / np.maximum(sine, 1 / MOST_SLANT))


def sides_in_front(drawing: Drawing) -> Bools:
    """For each side of the facets, whether the line along it passes in front of a flat facet."""
    facets = drawing.facet_arrays
    ends = facets.ink
    has_ink = ends[:, 0] >= 0
    facet = facet_of_sides(facets)[has_ink]
    middle = drawing.visible_arrays.xyz[ends[has_ink]].mean(axis=1)
    height = np.einsum("ij,ij->i", middle, np.nan_to_num(facets.normal[facet]))
    # No line behind a face can border its facets, so the lowest bordering line gives its plane.
    _, face = np.unique(facets.body.astype(np.int64) << 32 | facets.face, return_inverse=True)
    level = np.full(len(face), np.inf)
    np.minimum.at(level, face[facet], height)
    in_front = np.zeros(len(ends), bool)
    in_front[has_ink] = height - level[face[facet]] > HALO_DEPTH * drawing.tolerance
    return in_front


def shortened(
    lines: Paths, arcs: ArcArrays, nodes: Ints, gaps: Floats
) -> tuple[Paths, ArcArrays, Ints, Bools]:
    """The lines with `gaps` cut off their ends, their arcs and nodes, and which of them remain.

    A shortened end gets a node of its own, so that it is not chained to anything.
    """
    length = lines.lengths()
    span = np.stack([gaps[:, 0], length - gaps[:, 1]], axis=1)
    short = lines.stretches(np.arange(len(lines)), span)
    whole = gaps == 0
    short.xy[np.stack([short.start[:-1], short.start[1:] - 1], axis=1)[whole]] = lines.ends[whole]

    begin, sweep = arcs.start.copy(), arcs.sweep.copy()
    rows = np.flatnonzero(arcs.found & gaps.any(axis=1))
    if len(rows):
        start, points = gather(short.start, rows)
        begin[rows], sweep[rows] = measure(arcs.ellipse[rows], short.xy[points], start)
    nodes = np.where(whole, nodes, nodes.max() + 1 + np.arange(nodes.size).reshape(-1, 2))
    is_left = span[:, 1] - span[:, 0] > gaps.min(axis=1) / 2  # anything shorter is a speck
    return short, ArcArrays(arcs.ellipse, begin, sweep), nodes, is_left
