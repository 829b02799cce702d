"""How far the true edges and faces of a mesh reach in a direction, between its points."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from linework.arrays import Floats, Rows, floats, gather, link_keys, owners, starts
from linework.brep.tessellate.true_sides import (
    TrueSides,
    on_unit_circle,
    pieces_of,
    polyline_bulge,
)
from linework.brep.tessellation import Profile, Tessellation
from linework.brep.tolerances import EXACT
from linework.geometry.vectors import ROUNDING, cross, cross_2d, diagonal, dot, length, unit

# Tolerances by which a corner can lie below a peak in its triangle: a whole side falls four times
# as far as it sags, and one more is for the triangle's other sides.
_DROP = 5

# Of the part's size: what is left of `EXACT` to each shortcut here.
_SLACK = EXACT / 10

# Five points of a curved piece give 65 by a quartic, whose chords sag by 1/4096 of the tolerance.
_NODES = np.linspace(0, 1, 5)
_QUARTIC = np.vander(np.linspace(0, 1, 65), 5) @ np.linalg.inv(np.vander(_NODES))


class Peaks:
    """Only what is known exactly counts: an estimate could stand out beyond an exact plane."""

    def __init__(self, mesh: Tessellation) -> None:
        self._mesh, self._size = mesh, diagonal(mesh.points)
        is_conic = ~np.isnan(mesh.edge_conic[:, 0, 0])
        self._conics = np.flatnonzero(is_conic & (np.diff(mesh.edge_start) > 1))
        self._faces = np.flatnonzero(mesh.face_surface["profile"])
        self._free = pieces_of(mesh, mesh.edge_is_curved & ~is_conic & bool(len(self._faces)))

    def farthest(self, directions: Floats, heights: Floats) -> Floats:
        """The greatest dot product with each direction, given those of the points, (n, p)."""
        scale = length(directions)
        top = heights.max(axis=1)
        for finder, rows in (
            (self._of_conics, self._conics),
            (self._of_faces, self._faces),
            (self._of_crossings, self._free),
        ):
            if len(rows):
                # Rounding must not move a bound that a point gives, and no peak is far above one.
                least = top + ROUNDING * self._size * scale
                way, peak = finder(directions, heights, least, _DROP * self._mesh.tolerance * scale)
                np.maximum.at(top, way[peak > least[way]], peak[peak > least[way]])
        return floats(top)

    def _of_conics(
        self, directions: Floats, _: Floats, least: Floats, drop: Floats
    ) -> tuple[Rows, Floats]:
        mesh = self._mesh
        along = dot(mesh.edge_conic[self._conics], directions[:, None, None])
        peaks = along[..., 0] + length(along[..., 1:])
        way, conic = np.nonzero((peaks > least[:, None]) & (peaks < (least + drop)[:, None]))
        if not len(way):
            return way, np.empty(0)
        start, rows = gather(mesh.edge_start, self._conics[conic])
        pair, points = owners(start), mesh.points[mesh.edge_points[rows]]
        conics = mesh.edge_conic[self._conics[conic[pair]]]
        xy, toward = on_unit_circle(conics, points), along[way, conic, 1:][pair]
        side = cross_2d(xy, toward)
        passes = (side[1:] * side[:-1] <= 0) & (dot(xy[1:] + xy[:-1], toward[1:]) > 0)
        found = pair[1:][passes & (pair[1:] == pair[:-1])]
        # A conic that was fitted to a spline misses its inner points. Vertices may miss any.
        miss = length(points - conics[:, 0] - dot(conics[:, 1:].swapaxes(1, 2), unit(xy)[:, None]))
        miss[start[:-1]] = miss[start[1:] - 1] = 0
        found = found[np.maximum.reduceat(miss, start[:-1])[found] <= _SLACK * self._size]
        return way[found], peaks[way, conic][found]

    def _of_faces(
        self, directions: Floats, heights: Floats, least: Floats, drop: Floats
    ) -> tuple[Rows, Floats]:
        """A face peaks where its normal is the direction: at a point, or all along a line."""
        mesh, surfaces = self._mesh, self._mesh.face_surface[self._faces]
        is_round, a, b = surfaces["profile"] == Profile.CIRCLE, surfaces["a"], surfaces["b"]
        ways, scale = directions[:, None], length(directions)[:, None]
        rise, spread = dot(ways, surfaces["axis"]), length(cross(ways, surfaces["axis"]))
        peaks = dot(ways, surfaces["origin"]) + a * spread + b * scale * is_round
        can_peak = is_round | (np.abs(rise + b * spread) <= _SLACK * scale)
        way, face = np.nonzero(
            can_peak & (peaks > least[:, None]) & (peaks < (least + drop)[:, None])
        )
        if not len(way):
            return way, np.empty(0)
        start, rows = gather(self._by_face[0], self._faces[face])
        pair, triangle = owners(start), self._by_face[1][rows]
        near = heights[way[pair], mesh.triangles[triangle, 0]] > (least - drop)[way[pair]]
        way, face, triangle = way[pair[near]], face[pair[near]], triangle[near]

        # Two coordinates that vanish at the peak: one around the axis and one along the profile.
        up, surfaces, is_round = unit(directions[way]), surfaces[face], is_round[face]
        square = unit(cross(up, np.eye(3)[np.abs(up).argmin(axis=1)]))
        is_ball = is_round & (surfaces["a"] == 0)  # it peaks on its equator about such an axis
        axis = np.where(is_ball[:, None], square, surfaces["axis"])[:, None]
        around = cross(axis, up[:, None])
        sin, cos = length(around), dot(axis, up[:, None])
        around *= (sin > _SLACK)[..., None]
        corners = mesh.points[mesh.triangles[triangle]] - surfaces["origin"][:, None]
        r, z = length(cross(corners, axis)) - surfaces["a"][:, None], dot(corners, axis)
        xy = np.stack([dot(corners, around), (r * cos - z * sin) * is_round[:, None]], axis=-1)
        turns = cross_2d(xy, xy[:, [1, 2, 0]])
        holds = ((xy.min(axis=1) <= 0) & (xy.max(axis=1) >= 0)).all(axis=1)
        holds &= (turns >= 0).all(axis=1) | (turns <= 0).all(axis=1)
        # They also vanish opposite the peak, across the axis and across the tube.
        holds &= dot(corners, cross(around, axis)).sum(axis=1) >= 0
        holds &= ((r * sin + z * cos).sum(axis=1) > 0) | ~is_round
        return way[holds], peaks[way, face][holds]

    def _of_crossings(
        self, directions: Floats, heights: Floats, least: Floats, drop: Floats
    ) -> tuple[Rows, Floats]:
        """The other edges, where two exact faces cross."""
        mesh = self._mesh
        ends = mesh.edge_points[self._free + np.arange(2)[:, None]]
        way, piece = np.nonzero(
            heights[:, ends[0]] + heights[:, ends[1]] > 2 * (least - drop)[:, None]
        )
        if len(way):
            # A parabola stays below twice its bulge, and the bulge may be short by half.
            bulge = dot(polyline_bulge(mesh, self._free[piece]), directions[way])
            rises = heights[way, ends[:, piece]].mean(axis=0) + 4 * bulge > least[way]
            way, piece = way[rises], piece[rises]
        if not len(way):
            return way, np.empty(0)
        keys, row = np.unique(link_keys(*ends[:, piece]), return_inverse=True)
        curves = TrueSides(mesh, keys)
        way, row = (rows[curves.are_crossings()[row]] for rows in (way, row))
        if not len(way):
            return way, np.empty(0)
        nodes = np.stack([curves.at(np.full(len(keys), t)) for t in _NODES], axis=1)
        return way, dot(dot(nodes[row], directions[way, None])[:, None], _QUARTIC).max(axis=1)

    @cached_property
    def _by_face(self) -> tuple[Rows, Rows]:
        """The triangles of each face, as a list of lists."""
        faces = self._mesh.triangle_face
        return starts(np.bincount(faces, minlength=len(self._mesh.face_is_cap))), np.argsort(faces)
