"""The true curve over a side of a mesh: along its edge if it is on one, else across its face."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import (
    NONE,
    Bools,
    Floats,
    Ints,
    Rows,
    floats,
    link_keys,
    next_side,
    ranges,
    sides,
)
from linework.brep.tessellate.face_surfaces import ON_SURFACE, nearest
from linework.brep.tessellation import Profile, Tessellation
from linework.geometry.vectors import cross, dot, length, unit

FLAT = 1e-5  # normals that differ by less are one: a hundred roundings of a float

# The least sine between two faces whose crossing places their edge. A face may miss its points by
# this share of the tolerance, which moves the crossing by that over the sine.
TRANSVERSE = ON_SURFACE

# Newton's steps onto two faces. Each squares an error that starts below a hundredth of the radius.
NEWTON_STEPS = 2


class TrueSides:
    """Curves that run from each side's lower-numbered point, at t = 0, to its other, at t = 1.

    They are exact on conics, and on faces that are flat or have a surface. On other faces they are
    the parabolas that have the normals at their ends.
    """

    def __init__(self, mesh: Tessellation, keys: Ints) -> None:
        """`keys` are the sides' `link_keys`: distinct, ascending, and at least one."""
        self.mesh, count = mesh, len(keys)
        self.ends: Rows = np.column_stack(np.divmod(keys, 1 << 32))
        self._tail, head = mesh.points[self.ends.T]
        self.chord = head - self._tail
        is_end = np.zeros(len(mesh.points), bool)
        is_end[self.ends] = True

        def find(tail: Ints, head: Ints) -> tuple[Rows, Rows]:
            links = np.flatnonzero(is_end[tail] & is_end[head])
            wanted = link_keys(tail[links], head[links])
            rows = np.searchsorted(keys, wanted) % count
            found = keys[rows] == wanted
            return links[found], rows[found]

        # The sides of triangles, and the pieces of edges by their first row in `edge_points`, that
        # run along any of these; and along which.
        self.side, self.side_row = find(*sides(mesh.triangles))
        piece, row = find(mesh.edge_points[:-1], mesh.edge_points[1:])
        edge = np.searchsorted(mesh.edge_start, piece, "right") - 1
        within = piece + 1 < mesh.edge_start[edge + 1]
        self.piece, self.piece_row, edge = piece[within], row[within], edge[within]

        is_conic = ~np.isnan(mesh.edge_conic[edge, 0, 0])
        self._on_conic, conics = self.piece_row[is_conic], mesh.edge_conic[edge[is_conic]]
        self._arcs = on_unit_circle(conics, mesh.points[self.ends[self._on_conic].T])
        self._conics = conics.transpose(1, 0, 2)

        is_free = mesh.edge_is_curved[edge] & ~is_conic
        self._bulge = np.zeros((count, 3))
        if is_free.any():
            bulge = polyline_bulge(mesh, self.piece[is_free])
            self._bulge[self.piece_row[is_free]] = bulge
        self._steps = NEWTON_STEPS if is_free.any() else 1

        # The other sides are placed by their two faces, of which one with a surface comes first.
        beside = np.full((2, count), NONE)
        if mesh.normals is not None:
            order = np.argsort(mesh.face_surface["profile"][mesh.triangle_face[self.side // 3]])
            for hand, rows in enumerate((order, order[::-1])):
                beside[hand, self.side_row[rows]] = self.side[rows]
        beside[:, self.piece_row[~is_free]] = NONE
        self._on_faces = rows = np.flatnonzero(beside[0] != NONE)
        self._faces = _Faces(mesh, beside[:, rows], self.ends[rows, 0]) if len(rows) else None

    def at(self, t: Floats) -> Floats:
        """(n, 3) a point of each curve."""
        share = t[:, None]
        on_chord = self._tail + share * self.chord
        points = on_chord + 4 * share * (1 - share) * self._bulge
        if self._faces is not None:
            rows = self._on_faces
            for _ in range(self._steps):
                points[rows] += self._faces.step(points[rows], on_chord[rows], share[rows])
        (tail, head), (centre, x_axis, y_axis) = self._arcs, self._conics
        xy = unit(tail + share[self._on_conic] * (head - tail))
        points[self._on_conic] = centre + xy[:, :1] * x_axis + xy[:, 1:] * y_axis
        return floats(points)

    def are_crossings(self) -> Bools:
        """Which curves are exact because two faces cross there that are flat or have a surface."""
        crossings = np.zeros(len(self.ends), bool)
        if self._faces is not None:
            crossings[self._on_faces] = self._faces.cross_exactly()
        return crossings


class _Faces:
    """The faces of (2, n) sides of triangles, which pair up along n sides from these tails."""

    def __init__(self, mesh: Tessellation, side: Rows, tail: Rows) -> None:
        assert mesh.normals is not None
        corners, point = np.stack([side, next_side(side)]), mesh.triangles.ravel()
        corners = np.where(point[side] == tail, corners, corners[::-1])
        self._surfaces = mesh.face_surface[mesh.triangle_face[side.ravel() // 3]]
        self._is_known = self._surfaces["profile"].reshape(2, -1, 1) != Profile.UNKNOWN
        self._normals = floats(mesh.normals.reshape(-1, 3)[corners])
        sag = sags(mesh.points[point[corners]], self._normals)[..., None]
        self._sag = sag.clip(-mesh.tolerance, mesh.tolerance)

    def cross_exactly(self) -> Bools:
        is_exact = self._is_known[..., 0] | (length(np.subtract(*self._normals)) < FLAT)
        sines = length(cross(self._normals[:, 0], self._normals[:, 1]))
        return np.asarray(is_exact.all(axis=0) & (sines > TRANSVERSE).all(axis=0))

    def step(self, points: Floats, on_chord: Floats, t: Floats) -> Floats:
        """From each point onto its first face and, if they cross, along that onto its second."""
        found, normals = (
            rows.reshape(2, -1, 3) for rows in nearest(self._surfaces, np.vstack([points] * 2))
        )
        steps = found - points
        if not self._is_known.all():
            guess = unit(self._normals[0] + t * (self._normals[1] - self._normals[0]))
            gap = 4 * t * (1 - t) * self._sag - dot(points - on_chord, guess)[..., None]
            steps = np.where(self._is_known, steps, gap * guess)
            normals = np.where(self._is_known, normals, guess)
        aside = normals[1] - dot(*normals)[:, None] * normals[0]
        square = dot(aside, aside)
        gap = dot(steps[1] - steps[0], normals[1]) * (square > TRANSVERSE**2)
        return floats(steps[0] + (gap / np.maximum(square, TRANSVERSE**2))[:, None] * aside)


def sags(ends: Floats, normals: NDArray[Any]) -> Floats:
    """How far outside each chord's middle a surface lies that has these (2, ..., 3) normals."""
    has_both = dot(normals[0], normals[1]) != 0  # a tip has none, and straight sides
    return floats(dot(normals[1] - normals[0], ends[1] - ends[0]) / 8 * has_both)


def on_unit_circle(conics: Floats, points: Floats) -> Floats:
    """(..., n, 2) the points in terms of their conics' two semi-axes, which need not be square."""
    centre, x_axis, y_axis = conics.transpose(1, 0, 2)
    normal = cross(x_axis, y_axis)
    duals = np.stack([cross(y_axis, normal), cross(normal, x_axis)], axis=1)
    return dot((points - centre)[..., None, :], duals) / dot(normal, normal)[:, None]


def pieces_of(mesh: Tessellation, is_chosen: Bools) -> Rows:
    """The first row in `edge_points` of each piece of the chosen edges."""
    edges = np.flatnonzero(is_chosen)
    return ranges(mesh.edge_start[edges], np.maximum(np.diff(mesh.edge_start)[edges] - 1, 0))


def polyline_bulge(mesh: Tessellation, piece: Rows) -> Floats:
    """From the middle of each piece to its edge, by the lesser of the bends at its two ends."""
    edge = np.searchsorted(mesh.edge_start, piece, "right") - 1
    first, last = mesh.edge_start[edge], mesh.edge_start[edge + 1] - 1
    rows = np.clip(piece + np.arange(-1, 3)[:, None], first, last)
    steps = np.diff(mesh.points[mesh.edge_points[rows]], axis=0)
    sizes = length(steps)
    # The curvature is the change of direction between two steps, over their mean length.
    scale = sizes[1] ** 2 / (4 * (sizes[1:] + sizes[:-1]))
    bulges = -np.diff(unit(steps), axis=0) * scale[..., None]
    size = np.where(sizes[::2] > 0, length(bulges), np.inf)
    least = np.nan_to_num(size.min(axis=0), posinf=0).clip(max=mesh.tolerance)
    return floats(unit(bulges[size.argmin(axis=0), np.arange(len(piece))]) * least[:, None])
