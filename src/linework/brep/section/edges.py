"""The edges after a cut: what is left of the old ones, and the new ones along its rim."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Rows, gather, runs
from linework.brep.section.clip import Clipper, side_keys
from linework.brep.section.conics import conics_of, conics_through
from linework.brep.section.plane import CutPlane
from linework.brep.tessellate.true_sides import FLAT
from linework.brep.tessellation import EdgeKind, Profile

_CONIC_FIT = 0.25  # share of the tolerance within which a cut through a free-form face is a conic


@dataclass(frozen=True)
class Rim:
    """The sides in the plane at which the remaining triangles end."""

    ends: Rows  # (n, 2), anticlockwise around the cap
    triangle: Rows  # (n,) the row, before the cut, of the triangle beside each
    is_capped: NDArray[np.bool_]  # (n,)
    in_plane: Rows  # keys of all the remaining sides in the plane, on the rim or not

    @property
    def kinds(self) -> NDArray[np.uint8]:
        return np.where(self.is_capped, EdgeKind.SECTION, EdgeKind.BOUNDARY).astype(np.uint8)


@dataclass(frozen=True)
class Edges:
    """The `edge_` fields of a tessellation."""

    start: NDArray[np.int32]
    points: Rows
    kind: NDArray[np.uint8]
    vertices: NDArray[np.int32]
    is_curved: NDArray[np.bool_]
    conic: Floats
    is_ruling: NDArray[np.bool_]  # a straight cut of a cylinder or a cone


def cut_edges(clipper: Clipper, rim: Rim, plane: CutPlane) -> Edges:
    old = clipper.tessellation
    count = len(old.edge_kind)
    old_ends, edge, old_kinds = _remaining_pieces(clipper, rim)
    old_starts = np.ones(len(edge), bool)
    old_starts[1:] = (
        (edge[1:] != edge[:-1])
        | (old_kinds[1:] != old_kinds[:-1])
        | (old_ends[1:, 0] != old_ends[:-1, 1])
    )
    lying = old_ends[(clipper.heights[old_ends.T] == 0).all(axis=0)]
    fresh = np.flatnonzero(~np.isin(side_keys(rim.ends), side_keys(lying)))
    beside, stops = rim.triangle[fresh], old_ends.ravel()
    if old.normals is not None:  # a cut has a corner at a tip
        stops = np.append(stops, old.triangles[beside][~old.normals[beside].any(axis=2)])
    order, new_starts = _chain(rim.ends[fresh], old.triangle_face[beside], stops)
    fresh = fresh[order]

    # A stretch is a run of pieces. The first of an old edge takes its number, and others the next.
    ends = np.vstack([old_ends, rim.ends[fresh]])
    starts = np.concatenate([old_starts, new_starts])
    first = np.flatnonzero(starts)
    last = np.append(first, len(starts))[1:] - 1
    parent = edge[old_starts]
    inherits = np.zeros(len(first), bool)
    inherits[: len(parent)] = np.diff(parent, prepend=-1) != 0
    number = count + np.cumsum(~inherits) - 1
    number[inherits] = parent[inherits[: len(parent)]]
    total = count + int((~inherits).sum())

    def table(before: NDArray[Any], stretches: NDArray[Any]) -> NDArray[Any]:
        after = np.concatenate([before, np.zeros((total - count, *before.shape[1:]), before.dtype)])
        after[number] = stretches
        return after

    owners = np.concatenate([number[np.cumsum(starts) - 1], number])
    points = np.concatenate([ends[:, 0], ends[last, 1]])[np.argsort(owners, kind="stable")]
    is_curved, is_ruling, conics = _shapes(clipper, rim, fresh, new_starts, plane)
    tips = np.column_stack([ends[first, 0], ends[last, 1]])
    return Edges(
        start=np.append(0, np.cumsum(np.bincount(owners, minlength=total))).astype(np.int32),
        points=points,
        kind=table(old.edge_kind, np.concatenate([old_kinds, rim.kinds[fresh]])[first]),
        vertices=table(old.edge_vertices, _vertices(clipper, tips)),
        is_curved=table(old.edge_is_curved, np.append(old.edge_is_curved[parent], is_curved)),
        conic=table(old.edge_conic, np.vstack([old.edge_conic[parent], conics])),
        is_ruling=table(np.zeros(count, bool), np.append(np.zeros(len(parent), bool), is_ruling)),
    )


def _remaining_pieces(clipper: Clipper, rim: Rim) -> tuple[Rows, Rows, NDArray[np.uint8]]:
    """The ends, edges and kinds of the old pieces. One that lies on the rim becomes part of it."""
    ends, edge = clipper.pieces()
    kinds, keys = clipper.tessellation.edge_kind[edge], side_keys(ends)
    in_plane = (clipper.heights[ends] == 0).all(axis=1)
    if not in_plane.any():
        return ends, edge, kinds
    stays = ~in_plane | (kinds == EdgeKind.WIRE) | np.isin(keys, rim.in_plane)
    for kind in (EdgeKind.BOUNDARY, EdgeKind.SECTION):
        kinds[np.isin(keys, side_keys(rim.ends[rim.kinds == kind]))] = kind
    return ends[stays], edge[stays], kinds[stays]


def _chain(ends: Rows, faces: NDArray[np.int32], stops: Rows) -> tuple[Rows, NDArray[np.bool_]]:
    """An order that lays directed sides end to end, and which of them then start an edge.

    An edge ends where its face does, at the points `stops`, and where sides branch.
    """
    own = np.arange(len(ends))
    size = int(ends.max(initial=0)) + 1
    arriving = np.zeros(size, np.intp)
    arriving[ends[:, 1]] = own
    passes = (np.bincount(ends[:, 0], minlength=size) == 1) & (
        np.bincount(ends[:, 1], minlength=size) == 1
    )
    before = arriving[ends[:, 0]]
    follows = passes[ends[:, 0]] & (faces[before] == faces) & ~np.isin(ends[:, 0], stops)
    before = np.where(follows, before, own)

    # By doubling: first to open each loop at its lowest side, then to count the steps from a start.
    doublings = len(ends).bit_length()
    lowest, back = own, before
    for _ in range(doublings):
        lowest, back = np.minimum(lowest, lowest[back]), back[back]
    follows &= ~(follows[back] & (lowest == own))
    steps, back = follows.astype(np.intp), np.where(follows, before, own)
    for _ in range(doublings):
        steps, back = steps + steps[back], back[back]
    order = np.lexsort((steps, back, faces))
    return order, ~follows[order]


def _vertices(clipper: Clipper, tips: Rows) -> Rows:
    """The vertex at each of these points: an old one, or else a new one after those."""
    old = clipper.tessellation
    drawn = np.flatnonzero(np.diff(old.edge_start))
    vertex = np.full(len(clipper.points), -1)
    vertex[old.edge_points[old.edge_start[drawn]]] = old.edge_vertices[drawn, 0]
    vertex[old.edge_points[old.edge_start[drawn + 1] - 1]] = old.edge_vertices[drawn, 1]
    new = np.unique(tips[vertex[tips] < 0])
    vertex[new] = old.edge_vertices.max(initial=-1) + 1 + np.arange(len(new))
    return vertex[tips]


def _shapes(
    clipper: Clipper, rim: Rim, sides: Rows, starts: NDArray[np.bool_], plane: CutPlane
) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Floats]:
    """For each new edge: whether it is curved, whether it is a ruling, and its conic or NaN."""
    old = clipper.tessellation
    bounds = runs(starts)
    first = sides[bounds[:-1]]
    if old.normals is None or not len(sides):
        return (
            np.zeros(len(first), bool),
            np.zeros(len(first), bool),
            np.full((len(first), 3, 3), np.nan),
        )
    surfaces = old.face_surface[old.triangle_face[rim.triangle[first]]]
    is_ruling, conics = conics_of(surfaces, clipper.points[rim.ends[first]], plane)
    bends = np.ptp(old.normals[rim.triangle[sides]], axis=1).max(axis=1) > FLAT
    is_known = surfaces["profile"] != Profile.UNKNOWN
    is_curved = np.where(is_known, ~is_ruling, np.logical_or.reduceat(bends, bounds[:-1]))
    if len(fitted := np.flatnonzero(is_curved & ~is_known)):
        start, rows = gather(bounds, fitted)
        ends = rim.ends[sides[rows]]
        points = clipper.points[np.insert(ends[:, 0], start[1:], ends[start[1:] - 1, 1])]
        start += np.arange(len(start))  # each edge has a point more than it has sides
        conics[fitted] = conics_through(points, start, _CONIC_FIT * old.tolerance)
    return is_curved, is_ruling, conics
