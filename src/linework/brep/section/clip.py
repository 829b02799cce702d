"""Clips triangles and the pieces of edges at a plane, making each cut point once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Ints, Rows, components, link_keys, owners, pair_by, sides
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import area_vectors, unit


class Clipper:
    """A tessellation's points, followed by those at which its sides and pieces cross a plane."""

    def __init__(self, tessellation: Tessellation, heights: Floats) -> None:
        self.tessellation = tessellation
        signs = np.sign(heights).astype(np.int8)
        self._signs = signs[tessellation.triangles]
        self._is_behind, self._is_beyond = (
            (self._signs < 0).any(axis=1),
            (self._signs > 0).any(axis=1),
        )
        self._straddling = np.flatnonzero(self._is_behind & self._is_beyond)

        edge = owners(tessellation.edge_start)
        first = np.flatnonzero(edge[:-1] == edge[1:])
        self._piece_edge = edge[first]
        self._pieces = tessellation.edge_points[first[:, None] + (0, 1)].astype(np.intp)

        ends = np.vstack([sides_of(tessellation.triangles[self._straddling]), self._pieces])
        self._keys = np.unique(side_keys(ends[signs[ends].prod(axis=1) < 0]))
        parents = np.array(np.divmod(self._keys, 1 << 32))
        (below, above), (start, end) = heights[parents], tessellation.points[parents]
        shares = below / (below - above)
        self.points = np.vstack([tessellation.points, start + shares[:, None] * (end - start)])
        self.heights = np.concatenate([heights, np.zeros(len(self._keys))])

    def triangles(
        self, direction: Floats, is_closed: NDArray[np.bool_]
    ) -> tuple[Rows, Rows, NDArray[np.float32] | None]:
        """What is left of the triangles: corners, the rows that they come from, and normals."""
        old = self.tessellation
        stays = np.asarray(~self._is_beyond)
        # A solid's face in the plane goes with the material behind it.
        in_plane = np.flatnonzero(stays & ~self._is_behind & is_closed)
        if len(in_plane):
            areas = area_vectors(old.points, old.triangles[in_plane]) @ direction
            sheet = joined(old.triangles[in_plane])  # judged as a whole: slivers face any way
            stays[in_plane] = np.bincount(sheet, areas)[sheet] > 0
        whole = np.flatnonzero(stays)

        # Around a straddling triangle are six places: each corner, and the side after it.
        corners, signs = old.triangles[self._straddling], self._signs[self._straddling]
        crossed = signs * np.roll(signs, -1, axis=1) < 0
        places = np.stack([corners, corners], axis=2).astype(np.intp)
        places[crossed, 1] = self._crossing(sides_of(corners)[crossed.ravel()])
        is_left = np.stack([signs <= 0, crossed], axis=2).reshape(-1, 6)
        polygon = np.argsort(~is_left, axis=1, kind="stable")
        quads = np.flatnonzero(is_left.sum(axis=1) == 4)
        row = np.concatenate([np.arange(len(corners)), quads])[:, None]
        fan = np.vstack([polygon[:, :3], polygon[quads][:, (0, 2, 3)]])

        triangles = np.vstack([old.triangles[whole], places.reshape(-1, 6)[row, fan]])
        sources = np.concatenate([whole, self._straddling[row[:, 0]]])
        if old.normals is None:
            return triangles, sources, None
        here, heights = old.normals[self._straddling], self.heights[corners]
        next_heights = np.abs(np.roll(heights, -1, axis=1))
        between = next_heights[..., None] * here + np.abs(heights)[..., None] * np.roll(here, -1, 1)
        normals = np.stack([here, unit(between)], axis=2).reshape(-1, 6, 3)[row, fan]
        return triangles, sources, np.concatenate([old.normals[whole], normals], dtype=np.float32)

    def pieces(self) -> tuple[Rows, Rows]:
        """What is left of the pieces of the edges, in order: (n, 2) ends and (n,) edges."""
        heights = self.heights[self._pieces]
        is_left = (heights < 0).any(axis=1) | (heights == 0).all(axis=1)
        ends = self._pieces[is_left]
        row, end = np.nonzero(heights[is_left] > 0)
        ends[row, end] = self._crossing(ends[row])
        return ends, self._piece_edge[is_left]

    def _crossing(self, ends: Rows) -> Rows:
        return len(self.tessellation.points) + np.searchsorted(self._keys, side_keys(ends))


def joined(triangles: Ints, walls: Ints | None = None) -> NDArray[np.int32]:
    """Labels that triangles share across each side of exactly two, but for the (n, 2) `walls`."""
    keys = link_keys(*sides(triangles))
    twin = pair_by(keys).twin
    side = np.flatnonzero(twin > np.arange(len(twin)))
    if walls is not None:
        side = side[~np.isin(keys[side], side_keys(walls))]
    return components(len(triangles), side // 3, twin[side] // 3)[0]


def sides_of(triangles: Ints) -> Rows:
    """(3t, 2): the side after each corner."""
    return np.column_stack(sides(triangles)).astype(np.intp)


def side_keys(ends: Ints) -> Rows:
    """One number for each pair of points, the same in both directions."""
    return np.asarray(link_keys(ends[:, 0], ends[:, 1]), np.intp)


def unmatched(ends: Rows) -> Rows:
    """The rows of the sides that are left once opposite ones have cancelled, one for each pair."""
    _, pair = np.unique(side_keys(ends), return_inverse=True)
    way = np.sign(ends[:, 1] - ends[:, 0])
    surplus = np.flatnonzero(np.bincount(pair, way)[pair] * way > 0)
    return surplus[np.unique(pair[surplus], return_index=True)[1]]
