"""Merges the points of a cut that it is better without."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Floats, Rows, chain_ends, floats, gather, index, owners, starts
from linework.brep.section.clip import Clipper
from linework.brep.section.edges import Edges, Rim
from linework.brep.tolerances import MAX_TURN
from linework.geometry.vectors import area_vectors, cross, dot, length, unit


def backtracks(clipper: Clipper, rim: Rim, normal: Floats) -> Rows | None:
    """The row that each point becomes if steps that run backward shrink to nothing; or None.

    A side that passes within an edge's error of it can be cut beyond the edge's own cut, and the
    outline would then cross itself. The edge's point is the one to keep.
    """
    mesh = clipper.tessellation
    if mesh.normals is None:
        return None
    chords = clipper.points[rim.ends[:, 1]] - clipper.points[rim.ends[:, 0]]
    ahead = dot(floats(mesh.normals[rim.triangle]), cross(chords, normal)[:, None])
    ends = rim.ends[(ahead < 0).all(axis=1) & (length(chords) < mesh.tolerance)]
    if not len(ends):
        return None
    ends = np.sort(ends, axis=1)[:, ::-1]  # toward the lower row, so that no merges form a cycle
    is_fixed = np.isin(ends, clipper.pieces()[0])
    ends = np.where(is_fixed[:, :1], ends[:, ::-1], ends)[~is_fixed.all(axis=1)]
    into = np.full(len(clipper.points), NONE)
    into[ends[:, 0]] = ends[:, 1]
    return chain_ends(into)[0].astype(np.intp) if len(ends) else None


def straighten(
    edges: Edges, points: Floats, triangles: Rows, normals: NDArray[np.float32]
) -> tuple[Edges, Rows]:
    """The edges without the inner points of rulings, and the row that each point has become.

    Those points slide to one end of their ruling, which changes no normal. They stay where a
    triangle would be tilted either way, as beside a hole.
    """
    merged = np.arange(len(points))
    counts = np.diff(edges.start)
    for end in (0, 1):
        chosen = np.flatnonzero(edges.is_ruling & (counts > 2))
        if not len(chosen):
            break
        start, rows = gather(edges.start, chosen)
        owner = np.full(len(points), -1)
        owner[edges.points[rows]] = owners(start)
        ends = edges.points[[edges.start[chosen], edges.start[chosen + 1] - 1]]
        owner[ends] = -1
        trial = np.where(owner >= 0, ends[end][owner], merged)
        moved = np.flatnonzero((owner[triangles] >= 0).any(axis=1))
        corners = trial[triangles[moved]]
        facing = dot(unit(area_vectors(points, corners)), unit(normals[moved].sum(axis=1)))
        is_tilted = (facing < math.cos(MAX_TURN)) & (corners != corners[:, [1, 2, 0]]).all(axis=1)
        is_done = ~np.isin(np.arange(len(chosen)), owner[triangles[moved[is_tilted]]])
        merged = np.where((owner >= 0) & is_done[owner], trial, merged)
        counts[chosen[is_done]] = 2
    kept = edges.points[merged[edges.points] == edges.points]
    return replace(edges, start=index(starts(counts)), points=kept), merged
