"""Finds the faces that lie along each other, closer than their errors warrant, by rays."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linework.arrays import Bools, Floats, Ints, Rows, floats, starts
from linework.brep.tessellate.true_sides import sags
from linework.brep.tessellate.whole import normals_of
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import MAX_TURN, SAGS_A_WALL
from linework.geometry.box_tree import BoxTree
from linework.geometry.vectors import area_vectors, cross, dot, length, unit

# Radians between a wall's two sides. Where a circle of the coarsest steps leaves its tangent by
# eight sags it has turned by 0.35, so a steeper wedge is thin for less than a step.
_WEDGE = 2 * MAX_TURN

GLANCE = 16  # rays from a face, which meet a fifth of its area 97 times in 100

# Steps of a sequence that spreads evenly over a square: powers of the plastic number's inverse.
_SPREAD = floats([0.7548776662466927, 0.5698402909980532])


class Hits(NamedTuple):
    """Rays along the normals of a face that met another close to it."""

    sample: Rows
    face: Ints
    behind: Ints
    start: Floats  # (n, 3)
    normal: Floats  # (n, 3) outward at the start
    depth: Floats  # between the two meshes
    is_alike: Bools  # the two face the same way, so either may be the one that is behind


class Probe:
    """The triangles of a mesh, with the sag and the shell of each face."""

    def __init__(self, mesh: Tessellation, sag: Floats, shell: Ints) -> None:
        self._mesh, self._sag, self._shell = mesh, sag, shell
        face, self._normals = mesh.triangle_face, normals_of(mesh)
        areas = length(area_vectors(mesh.points, mesh.triangles))
        self.area = floats(np.bincount(face, areas, len(sag)))
        self._order = np.argsort(face, kind="stable")
        self._first = starts(np.bincount(face, minlength=len(sag)))
        self._area_before = np.append(0, np.cumsum(areas[self._order]))

        # Boxes in place, in normal, and in being curved: two flat faces have no errors to compare.
        margin = (SAGS_A_WALL + 1) * sag[face]
        a, b, c = (mesh.points.take(corner, axis=0).T for corner in mesh.triangles.T)
        self._facing = unit(floats(self._normals[:, 0] + self._normals[:, 1] + self._normals[:, 2]))
        low = [*np.minimum(np.minimum(a, b), c) - margin, *self._facing.T, margin > 0]
        high = [*np.maximum(np.maximum(a, b), c) + margin, *self._facing.T, margin > 0]
        self._tree = BoxTree(floats([low, high]))

    def hits(self, faces: Rows, count: int) -> Hits:
        """Of so many rays from each face, in order."""
        mesh, face = self._mesh, faces.repeat(count)
        start, normal = self._samples(faces, count)
        sag, found = self._sag[face], []
        # A wall's far side faces away. Only another shell can lie behind a face and face with it.
        for sense in (-1, 1)[: 1 + bool(np.ptp(self._shell))]:
            margin = (SAGS_A_WALL + 1) * sag
            low = [*start.T - margin, *sense * normal.T - _WEDGE, sag == 0]
            high = [*start.T + margin, *sense * normal.T + _WEDGE, np.ones(len(sag))]
            ray, triangle = self._tree.overlaps(floats([low, high]))
            fits = sense * dot(normal[ray], self._facing[triangle]) > math.cos(_WEDGE)
            if sense > 0:
                fits &= self._shell[face[ray]] != self._shell[mesh.triangle_face[triangle]]
            found.append(np.stack([ray, triangle])[:, fits])
        ray, triangle = np.hstack(found)

        spokes = mesh.points[mesh.triangles[triangle]] - start[ray, None]
        weights = dot(cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]]), normal[ray, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            weights /= weights.sum(axis=1, keepdims=True)
            depth = -dot(weights, dot(spokes, normal[ray, None]))
        behind = mesh.triangle_face[triangle]
        errors, worst = sag[ray] + self._sag[behind], np.maximum(sag[ray], self._sag[behind])
        is_alike = dot(normal[ray], self._facing[triangle]) > 0
        is_near = (np.abs(depth) < SAGS_A_WALL * worst + errors) & (is_alike | (depth > -errors))
        rows = np.flatnonzero((weights >= 0).all(axis=1) & is_near)
        rows = rows[np.argsort(ray[rows], kind="stable")]
        ray = ray[rows]
        return Hits(
            ray, face[ray], behind[rows], start[ray], normal[ray], depth[rows], is_alike[rows]
        )

    def _samples(self, faces: Rows, count: int) -> tuple[Floats, Floats]:
        """Points spread over each face by area, and the normals there."""
        first, after = self._first[faces, None], self._first[faces + 1, None]
        wanted = (
            self._area_before[first] + self.area[faces, None] * (np.arange(count) + 0.5) / count
        )
        rows = self._order[(np.searchsorted(self._area_before, wanted) - 1).clip(first, after - 1)]
        u, v = ((0.5 + np.arange(count)[:, None] * _SPREAD) % 1).T
        weights = np.column_stack([1 - u**0.5, u**0.5 * (1 - v), u**0.5 * v])
        points, normals = (
            np.einsum("nk,fnkd->fnd", weights, corners).reshape(-1, 3)
            for corners in (self._mesh.points[self._mesh.triangles[rows]], self._normals[rows])
        )
        return points, unit(normals)


def face_sags(mesh: Tessellation) -> Floats:
    """(f,) how far each face strays from its triangles, by its normals."""
    normals, sag = normals_of(mesh), np.zeros(len(mesh.face_is_cap))
    corners = mesh.points.take(mesh.triangles, axis=0)
    middles = [
        sags(corners[:, side].swapaxes(0, 1), normals[:, side].swapaxes(0, 1))
        for side in (slice(0, 2), slice(1, 3), slice(0, 3, 2))
    ]
    # The quadratic through the sides' middles has 4/9 of their sum at the triangle's own.
    middles.append(4 / 9 * np.sum(middles, axis=0))
    np.maximum.at(sag, mesh.triangle_face, np.abs(middles).max(axis=0))
    return np.minimum(sag, mesh.tolerance)
