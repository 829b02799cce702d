"""Cuts a tessellation with a plane, and closes the cut with a cap."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import Floats, Rows
from linework.brep.section.caps import fill
from linework.brep.section.clip import Clipper, side_keys, unmatched
from linework.brep.section.edges import Rim, cut_edges
from linework.brep.section.leaks import bridge_gaps, closed_triangles
from linework.brep.tessellation import Tessellation

# A point this near the plane, as a share of the shape's diagonal, lies in it. That is well above
# the rounding of single-precision files, and half the distance at which lines coincide.
_IN_PLANE = 1e-6
_ROUNDING = 8 * np.finfo(float).eps  # of a height, as a share of the coordinates that made it


@dataclass(frozen=True)
class _Survey:
    """What every cut of one tessellation needs to know."""

    used: Rows  # the points that a triangle or an edge names
    reach: float  # mm, within which a point lies in the plane
    is_closed: NDArray[np.bool_]  # (t,) the triangle belongs to a shell that holds a volume


_surveys: WeakKeyDictionary[Tessellation, _Survey] = WeakKeyDictionary()


def cut(tessellation: Tessellation, point: ArrayLike, normal: ArrayLike) -> Tessellation | None:
    """What is left behind a plane: the same object if that is all of it, None if it is nothing.

    The side that the normal points into is removed. Closed shells stay closed: their caps are one
    new face, the last. A face that lies in the plane is not cut, so it stays the face that it was.

    Faces, edges and vertices keep their numbers. An edge that is cut into several stretches keeps
    its number for the first; the others, and the edges of the cut, come after the old ones.
    """
    survey = _survey(tessellation)
    direction = np.asarray(normal, float) / np.linalg.norm(np.asarray(normal, float))
    heights = (tessellation.points - np.asarray(point, float)) @ direction
    heights[np.abs(heights) <= survey.reach] = 0
    if not (heights[survey.used] > 0).any():
        return tessellation
    if not (heights[survey.used] < 0).any():
        return None

    clipper = Clipper(tessellation, heights)
    triangles, sources, normals = clipper.triangles(direction, survey.is_closed)
    rim = _rim(clipper, triangles, sources, survey)
    points, cap = fill(clipper.points, rim.ends[rim.is_capped], direction)
    edges = cut_edges(clipper, rim, direction)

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
            [tessellation.triangle_face[sources], np.full(len(cap), faces)], dtype=np.int32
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
    )


def _rim(clipper: Clipper, triangles: Rows, sources: Rows, survey: _Survey) -> Rim:
    """The triangles' sides that lie in the plane and have no neighbour."""
    in_plane = (clipper.heights == 0)[triangles]
    row, corner = np.nonzero(in_plane & np.roll(in_plane, -1, axis=1))
    # Taken backwards, they run as the cap's own sides must: anticlockwise around it.
    ends = np.column_stack([triangles[row, (corner + 1) % 3], triangles[row, corner]])
    alone = unmatched(ends)
    rim, source = ends[alone], sources[row[alone]]
    capped = np.flatnonzero(survey.is_closed[source])
    bridges, before = bridge_gaps(clipper.points, rim[capped])
    rim, source = np.vstack([rim, bridges]), np.append(source, source[capped[before]])
    return Rim(rim, source, survey.is_closed[source], side_keys(ends))


def _survey(tessellation: Tessellation) -> _Survey:
    if tessellation not in _surveys:
        used = np.union1d(tessellation.triangles, tessellation.edge_points).astype(np.intp)
        points: Floats = tessellation.points[used] if len(used) else np.zeros((1, 3))
        diagonal = np.linalg.norm(np.ptp(points, axis=0))
        reach = float(_IN_PLANE * diagonal + _ROUNDING * np.abs(points).max())
        _surveys[tessellation] = _Survey(used, reach, closed_triangles(tessellation))
    return _surveys[tessellation]
