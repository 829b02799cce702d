"""Refines a mesh near a plane, until cutting its triangles is cutting the true shape.

Sides are halved where the cut would take too coarse a step, or could pass between the points
unseen. Then each curved side that crosses the plane is split where its true curve does. A new
point thus stays over its side, however the plane grazes the surface.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import Bools, Floats, Index, Rows, floats, index, link_keys, sides
from linework.brep.section.plane import CutPlane
from linework.brep.tessellate.mesher import normals_of
from linework.brep.tessellate.splits import split
from linework.brep.tessellate.true_sides import FLAT, TrueSides, pieces_of, sags
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import MAX_TURN
from linework.geometry.vectors import angle_between, dot, length

# Tolerances from a triangle to the truth: one for its face, and one for an edge within that face.
_BAND = 2
# The most that a step of a cut turns. The margin spares a cut that follows the mesher's own steps.
_TURN = 1.25 * MAX_TURN
# A triangle that bulges by this share of its range of heights has its cut misplaced by that share
# of its size, at each end. With more, it cannot be judged.
_GRAZING = 1 / 32
# Each halves the steps. The smallest circle within reach of a ball's top has a radius of 1/400 of
# the ball's, so it takes nine; the rest are for triangles that are halved across their length.
_MAX_ROUNDS = 12
_MAX_STEPS = 53  # toward a crossing: the bits of a double, should every step be a bisection
_NEXT = [1, 2, 0]


def refine(
    mesh: Tessellation, heights: Floats, plane: CutPlane
) -> tuple[Tessellation, Floats, Rows]:
    """A mesh in which only straight sides cross the plane; its heights; each triangle's parent."""
    parent = np.arange(len(mesh.triangles))
    if mesh.normals is None and not mesh.edge_is_curved.any():
        return mesh, heights, parent
    # Only the triangles near the plane are worked on, with the neighbours that share their sides.
    is_near = np.zeros(len(heights), bool)
    is_near[mesh.triangles[_in_band(heights[mesh.triangles.T], mesh)]] = True
    is_taken = is_near[mesh.triangles.T].any(axis=0)
    rest, parent = parent[~is_taken], parent[is_taken]
    patch = replace(
        mesh,
        triangles=mesh.triangles[parent],
        triangle_face=mesh.triangle_face[parent],
        normals=None if mesh.normals is None else mesh.normals[parent],
    )
    patch = replace(patch, normals=normals_of(patch))

    fresh = 0  # the first point that the last round made
    for _ in range(_MAX_ROUNDS):
        if (halving := _halving(patch, heights, plane, fresh)) is None:
            break
        curves, rows, middles = halving
        fresh = len(heights)
        patch, rows_before = split(curves, rows, np.full(len(middles), 0.5), middles)
        parent, new = parent[rows_before], plane.heights(middles[rows])
        # In the plane is what the cut passes within reach of, along the side.
        slope = np.ptp(heights[curves.ends[rows]], axis=1) / length(curves.chord[rows])
        heights = np.append(heights, new * (np.abs(new) > plane.reach * slope + plane.rounding))

    ends = np.hstack([_curved_pieces(patch), sides(patch.triangles[_bends(patch).any(axis=1)])])
    keys = np.unique(link_keys(*ends[:, heights[ends].prod(axis=0) < 0]))
    if len(keys):
        curves = TrueSides(patch, keys)
        patch, rows_before = split(
            curves, np.arange(len(keys)), *_crossings(curves, heights, plane)
        )
        parent, heights = parent[rows_before], np.append(heights, np.zeros(len(keys)))
    if len(heights) == len(mesh.points):
        return mesh, heights, np.arange(len(mesh.triangles))

    rest = rest[heights[mesh.triangles[rest, 0]] < 0]  # the others are beyond the plane
    whole = replace(
        patch,
        triangles=np.concatenate([mesh.triangles[rest], patch.triangles]),
        triangle_face=np.concatenate([mesh.triangle_face[rest], patch.triangle_face]),
        normals=None
        if mesh.normals is None
        else np.concatenate([mesh.normals[rest], normals_of(patch)]),
    )
    return whole, heights, np.append(rest, parent)


def _halving(
    mesh: Tessellation, heights: Floats, plane: CutPlane, fresh: int
) -> tuple[TrueSides, Rows, Floats] | None:
    """Some sides, the rows of those that must be halved, and the middles of all; or None."""
    pieces, corners, bends = _curved_pieces(mesh), mesh.triangles.T, _bends(mesh)
    pieces = pieces[:, (pieces.max(axis=0) >= fresh) & _in_band(heights[pieces], mesh)]
    pieces = pieces[:, heights[pieces].prod(axis=0) >= 0]  # the others do not hide their crossing
    rows = bends.any(axis=1) & (corners.max(axis=0) >= fresh) & _in_band(heights[corners], mesh)
    rows = np.flatnonzero(rows)
    rows = rows[_is_coarse(mesh, rows, heights, plane)]
    ends = np.hstack([pieces, sides(mesh.triangles[rows])])
    keys, link = np.unique(link_keys(*ends), return_inverse=True)
    if not len(keys):
        return None
    curves = TrueSides(mesh, keys)
    middles = curves.at(np.full(len(keys), 0.5))
    # A quadratic curve or patch lies within the hull of its corners and these control points.
    control = 2 * plane.heights(middles) - heights[curves.ends].mean(axis=1)
    of_pieces, of_sides = link[: pieces.shape[1]], link[pieces.shape[1] :].reshape(-1, 3)
    peak = control[of_pieces]
    hides = (np.abs(peak) > plane.reach) & (peak * heights[pieces] <= 0).all(axis=0)
    hull = np.hstack([control[of_sides], heights[mesh.triangles[rows]]])
    is_cut = (hull.min(axis=1) < -plane.reach) & (hull.max(axis=1) > plane.reach)
    chosen = np.union1d(of_pieces[hides], of_sides[is_cut[:, None] & bends[rows]])
    return (curves, chosen, middles) if len(chosen) else None


def _is_coarse(mesh: Tessellation, rows: Rows, heights: Floats, plane: CutPlane) -> Bools:
    """Whether the cut, if it does cross these triangles, would turn or sag too much in them."""
    corners = mesh.triangles[rows]
    here, there = heights[corners], heights[corners[:, _NEXT]]
    points, normals = mesh.points[corners], floats(normals_of(mesh)[rows])
    bulges = sags(*(np.stack([at, at[:, _NEXT]]) for at in (points, normals)))
    rise = np.abs(bulges * (normals @ plane.normal)).max(axis=1)
    spread = np.ptp(here, axis=1)
    grazes = rise > _GRAZING * spread
    size = length(points - points[:, _NEXT]).max(axis=1)
    misplaced = size * rise / np.where(spread > 0, spread, np.inf)

    crosses = (here * there <= 0) & (here != there)
    share = (here / np.where(crosses, here - there, np.inf))[..., None]
    points, across = (at + share * (at[:, _NEXT] - at) for at in (points, normals))
    across = plane.flattened(across)
    crosses &= length(across) > FLAT
    turn = angle_between(across, across[:, _NEXT]) * (crosses & crosses[:, _NEXT])
    step = length(points - points[:, _NEXT])
    curvature = turn / np.where(step > 0, step, np.inf)
    sag = curvature * (step + 2 * misplaced[:, None]) ** 2 / 8
    return np.asarray(grazes | ((turn > _TURN) | (sag > mesh.tolerance)).any(axis=1))


def _crossings(curves: TrueSides, heights: Floats, plane: CutPlane) -> tuple[Floats, Floats]:
    """Where each curve crosses the plane, by secants within a bracket: its t, and the point."""
    first, last = heights[curves.ends.T]
    low, high = np.zeros(len(first)), np.ones(len(first))
    t = first / (first - last)
    before, height_before = t.round(), np.where(t.round(), last, first)
    for _ in range(_MAX_STEPS):
        points = curves.at(t)
        height = plane.heights(points)
        is_short = height * first > 0
        low, high = np.where(is_short, t, low), np.where(is_short, high, t)
        is_open = (np.abs(height) > plane.rounding) & (high - low > np.finfo(float).eps)
        if not is_open.any():
            break
        with np.errstate(all="ignore"):
            secant = t - height * (t - before) / (height - height_before)
        secant = np.where((low < secant) & (secant < high), secant, (low + high) / 2)
        before, height_before, t = t, height, np.where(is_open, secant, t)
    return t, points - height[:, None] * plane.normal


def _in_band(heights: Floats, mesh: Tessellation) -> Bools:
    """Whether the plane can reach the truth over each column of corners."""
    band = _BAND * mesh.tolerance
    return np.asarray((heights.min(axis=0) < band) & (heights.max(axis=0) > -band))


def _bends(mesh: Tessellation) -> Bools:
    """(t, 3) whether the normal turns along each side. One from a tip does if its triangle does."""
    normals = normals_of(mesh)
    change = floats(normals - normals[:, _NEXT])
    return dot(change, change) > FLAT**2


def _curved_pieces(mesh: Tessellation) -> Index:
    """(2, n) the ends of the pieces of all curved edges."""
    first = pieces_of(mesh, mesh.edge_is_curved)
    return index([mesh.edge_points[first], mesh.edge_points[first + 1]])
