"""Cuts a tessellation with a plane, and closes the cut with a cap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import Floats, Rows
from linework.brep.section.caps import fill
from linework.brep.section.clip import Clipper, side_keys, unmatched
from linework.brep.section.edges import Rim, cut_edges
from linework.brep.section.leaks import bridge_gaps, closed_triangles
from linework.brep.section.merges import backtracks, straighten
from linework.brep.section.plane import CutPlane
from linework.brep.section.refine import refine
from linework.brep.tessellation import SURFACE, Tessellation
from linework.geometry.vectors import ROUNDING, diagonal

# A point this near the plane, as a share of the shape's diagonal, lies in it. That is well above
# the rounding of single-precision files, and under a millionth of the longest side.
_IN_PLANE = 5e-7
_ROUNDING = 8 * np.finfo(float).eps  # of a height, as a share of the coordinates that made it


@dataclass(frozen=True)
class _Survey:
    """What every cut of one tessellation needs to know."""

    used: Rows  # the points that a triangle or an edge names
    size: float  # mm, their diagonal
    rounding: float  # mm, of their heights
    is_closed: NDArray[np.bool_]  # (t,) the triangle belongs to a shell that holds a volume


class _Rest(NamedTuple):
    """The triangles that are left, and the rows that they come from."""

    triangles: Rows
    sources: Rows
    normals: NDArray[np.float32] | None

    def merged(self, into: Rows) -> _Rest:
        triangles = into[self.triangles]
        kept = (triangles != triangles[:, [1, 2, 0]]).all(axis=1)
        normals = None if self.normals is None else self.normals[kept]
        return _Rest(triangles[kept], self.sources[kept], normals)


_surveys: WeakKeyDictionary[Tessellation, _Survey] = WeakKeyDictionary()


def cut(tessellation: Tessellation, point: ArrayLike, normal: ArrayLike) -> Tessellation | None:
    """What is left behind a plane: the same object if that is all of it, None if it is nothing.

    The side that the normal points into is removed. Closed shells stay closed: their caps are one
    new face, the last. A face that lies in the plane is not cut, so it stays the face that it was.
    The points of the cut lie on the true faces and edges, and not on their triangles and chords.

    Faces, edges and vertices keep their numbers. An edge that is cut into several stretches keeps
    its number for the first; the others, and the edges of the cut, come after the old ones.
    """
    survey = _survey(tessellation)
    direction = np.asarray(normal, float) / np.linalg.norm(np.asarray(normal, float))
    reach = _IN_PLANE * survey.size + survey.rounding
    rounding = ROUNDING * survey.size + survey.rounding
    plane = CutPlane(np.asarray(point, float), direction, survey.size, reach, rounding)
    heights = plane.heights(tessellation.points)
    heights[np.abs(heights) <= reach] = 0
    mesh, heights, parent = refine(tessellation, heights, plane)
    of_used = np.append(heights[survey.used], heights[len(tessellation.points) :])
    if not (of_used > 0).any():
        return tessellation
    if not (of_used < 0).any():
        return None

    clipper, is_closed = Clipper(mesh, heights), survey.is_closed[parent]
    rest = _Rest(*clipper.triangles(direction, is_closed))
    rim = _rim(clipper, rest, is_closed)
    for _ in range(len(rim.ends)):  # each takes at least one side away
        if (merged := backtracks(clipper, rim, direction)) is None:
            break
        rim = _rim(clipper, rest := rest.merged(merged), is_closed)
    edges, outline = cut_edges(clipper, rim, plane), rim.ends[rim.is_capped]
    if rest.normals is not None and edges.is_ruling.any():
        edges, merged = straighten(edges, clipper.points, rest.triangles, rest.normals)
        rest, outline = rest.merged(merged), merged[outline]
    triangles, sources, normals = rest
    points, cap = fill(clipper.points, outline, direction)

    if normals is not None:
        normals = np.concatenate(
            [normals, np.broadcast_to(direction, (len(cap), 3, 3))], dtype="f4"
        )
    faces = len(tessellation.face_is_cap)
    triangles = np.concatenate([triangles, cap])
    is_used = np.zeros(len(points), bool)
    is_used[triangles] = is_used[edges.points] = True
    rows = np.cumsum(is_used, dtype=np.int32) - 1
    return Tessellation(
        points=points[is_used],
        triangles=rows[triangles],
        triangle_face=np.concatenate(
            [mesh.triangle_face[sources], np.full(len(cap), faces)], dtype=np.int32
        ),
        normals=normals,
        face_is_cap=np.concatenate([tessellation.face_is_cap, np.ones(min(len(cap), 1), bool)]),
        edge_start=edges.start,
        edge_points=rows[edges.points],
        edge_kind=edges.kind,
        edge_vertices=edges.vertices,
        edge_is_curved=edges.is_curved,
        edge_conic=edges.conic,
        tolerance=tessellation.tolerance,
        face_surface=np.append(tessellation.face_surface, np.zeros(min(len(cap), 1), SURFACE)),
    )


def _rim(clipper: Clipper, rest: _Rest, is_closed: NDArray[np.bool_]) -> Rim:
    """The triangles' sides that lie in the plane and have no neighbour."""
    triangles, sources, _ = rest
    in_plane = (clipper.heights == 0)[triangles]
    row, corner = np.nonzero(in_plane & np.roll(in_plane, -1, axis=1))
    # Taken backwards, they run as the cap's own sides must: anticlockwise around it.
    ends = np.column_stack([triangles[row, (corner + 1) % 3], triangles[row, corner]])
    alone = unmatched(ends)
    rim, source = ends[alone], sources[row[alone]]
    capped = np.flatnonzero(is_closed[source])
    bridges, before = bridge_gaps(clipper.points, rim[capped])
    rim, source = np.vstack([rim, bridges]), np.append(source, source[capped[before]])
    return Rim(rim, source, is_closed[source], side_keys(ends))


def _survey(tessellation: Tessellation) -> _Survey:
    if tessellation not in _surveys:
        used = np.union1d(tessellation.triangles, tessellation.edge_points).astype(np.intp)
        points: Floats = tessellation.points[used] if len(used) else np.zeros((1, 3))
        sizes = diagonal(points), float(_ROUNDING * np.abs(points).max())
        _surveys[tessellation] = _Survey(used, *sizes, closed_triangles(tessellation))
    return _surveys[tessellation]
