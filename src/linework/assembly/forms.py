"""A part's mesh in its own coordinates, and the directions that its faces give it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from linework.arrays import Floats, Ints, first_largest, pair_sides, sides, starts
from linework.brep.tessellation import Profile, Tessellation
from linework.geometry.vectors import (
    angle_between,
    area_vectors,
    cross,
    diagonal,
    dot,
    length,
    perpendicular,
    transform,
    uniform_scale,
    unit,
)

PARALLEL = 1e-3  # radians; a mesh in 32-bit floats gives the axis of a small part no better
SAG = 0.004  # of a part's diagonal: the sag of a circle that large, in steps of 0.25 rad
LEAST_ERROR = 1e-4  # of its diagonal: what exporters' rounding may leave between two parts
# Of the diagonal, and of the coordinates: what six figures leave, as in a text file, and 32 bits.
ROUNDING, FLOAT_ERROR = 1e-5, 2e-6
SMOOTH_FOLD = np.radians(46)  # between the facets of a cylinder, which has at least eight
MOST_DIRECTIONS = 6
ROUNDEST = 1.16  # the greatest width of something round over its least; a hexagon has 1.155
_TURNS = np.linspace(0, np.pi, 12, endpoint=False)


def _spread_directions(count: int) -> Floats:
    """Evenly over a sphere, along a golden spiral."""
    z, turn = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    return np.column_stack([*np.sqrt(1 - z * z) * [np.cos(turn), np.sin(turn)], z])


_AROUND = _spread_directions(160)  # the extreme points along these miss a ball by 2% of its radius


class Form:
    """Some meshes, each with a map to the form's coordinates. Instances share it."""

    def __init__(self, meshes: Sequence[Tessellation], maps: Floats) -> None:
        self._pieces = list(zip(meshes, maps, strict=True))
        first = starts([len(mesh.points) for mesh in meshes])
        self.points: Floats = np.concatenate([transform(m, own.points) for own, m in self._pieces])
        self.triangles: Ints = np.concatenate(
            [
                start + (mesh.triangles if np.linalg.det(matrix) > 0 else mesh.triangles[:, ::-1])
                for (mesh, matrix), start in zip(self._pieces, first, strict=False)
            ]
        )
        self.surface = self.points[np.bincount(self.triangles.ravel()).nonzero()[0]]
        self._areas = area_vectors(self.points, self.triangles)
        self.area = float(length(self._areas).sum()) / 2
        size = diagonal(self.surface)
        sags = (own.tolerance * np.linalg.norm(m[:3, :3], 2) for own, m in self._pieces)
        self.error = float(np.clip(max(sags), LEAST_ERROR * size, SAG * size))

    @cached_property
    def centroid(self) -> Floats:
        """Of its surface."""
        middles = self.points[self.triangles].mean(axis=1)
        return np.asarray(length(self._areas) @ middles / (2 * self.area or 1))

    @cached_property
    def volume(self) -> float:
        """Of an open shell, that of the cone from its centroid."""
        spokes = self.points[self.triangles[:, 0]] - self.centroid
        return abs(float(dot(spokes, self._areas).sum())) / 6

    @cached_property
    def noise(self) -> float:
        """What a file's rounding may have moved a point by."""
        return ROUNDING * diagonal(self.surface) + FLOAT_ERROR * float(np.abs(self.surface).max())

    @cached_property
    def sag(self) -> float:
        """What its facets would sag by on a ball, which is twice what they do on a cylinder."""
        side, other = _smooth_folds(unit(self._areas), self.triangles)
        tails, heads = (self.points[own[side]] for own in sides(self.triangles))
        widths = length(self._areas)[[side // 3, other]].min(axis=0) / length(heads - tails)
        folds = angle_between(self._areas[side // 3], self._areas[other])
        return min(float((widths * folds).max(initial=0)) / 4, self.error)

    @cached_property
    def radii(self) -> Floats | None:
        """Those of its cylinders; None for a plain mesh, or one that is stretched."""
        found = []
        for mesh, matrix in self._pieces:
            if mesh.normals is None or (scale := uniform_scale(matrix)) is None:
                return None
            surfaces = mesh.face_surface[mesh.face_surface["profile"] == Profile.LINE]
            found.append(np.abs(scale * surfaces["a"][surfaces["b"] == 0]))
        return np.unique(np.concatenate(found))

    @cached_property
    def extremes(self) -> Floats:
        """Points that nearly span its convex hull, equally many for every form."""
        ways = np.concatenate([_AROUND, self.frame, -self.frame])
        return np.array([self.surface[(self.surface @ way).argmax()] for way in ways])

    @cached_property
    def directions(self) -> Floats:
        """The axes and the flat faces' normals that have the most area, without their signs."""
        found = [_directions_of(mesh, matrix) for mesh, matrix in self._pieces]
        return _heaviest(*(np.concatenate(own) for own in zip(*found, strict=True)))

    @cached_property
    def frame(self) -> Floats:
        """(3, 3) right-handed axes as rows. The first is its own, if it is round."""
        ways = self.directions if len(self.directions) else np.eye(3)
        first = ways[0] if self.axis is None else self.axis
        second = next((way for way in ways if abs(way @ first) < PARALLEL), perpendicular(first))
        second = unit(second - (second @ first) * first)
        return np.array([first, second, cross(first, second)])

    @cached_property
    def box(self) -> Floats:
        """(2, 3) along its frame."""
        along = self.surface @ self.frame.T
        return np.array([along.min(axis=0), along.max(axis=0)])

    @cached_property
    def axis(self) -> Floats | None:
        """That of a part which is round or hexagonal, such as a screw, a nut or a gear."""
        for way in self.directions:
            widths = np.ptp(self.surface @ _across(way).T, axis=0)
            if widths.max() <= ROUNDEST * widths.min():
                return np.asarray(way)
        return None

    @cached_property
    def center(self) -> Floats:
        """On its axis, if it has one, whatever keyway or flat it has; else that of its box."""
        middle = self.box.mean(axis=0) @ self.frame
        if self.axis is None:
            return np.asarray(middle)
        along = (self.surface - middle) @ (ways := _across(self.axis)).T
        return np.asarray(middle + (along.min(axis=0) + along.max(axis=0)) @ ways / len(ways))


def _across(axis: Floats) -> Floats:
    first = perpendicular(axis)
    return np.outer(np.cos(_TURNS), first) + np.outer(np.sin(_TURNS), cross(axis, first))


def _directions_of(mesh: Tessellation, matrix: Floats) -> tuple[Floats, Floats]:
    """One or more for each triangle, with its area. The longer a vector, the more exact it is."""
    vectors = area_vectors(transform(matrix, mesh.points), mesh.triangles)
    areas, normals = length(vectors), unit(vectors)
    if mesh.normals is not None:
        surfaces = mesh.face_surface[mesh.triangle_face]
        is_turned = surfaces["profile"] != Profile.UNKNOWN
        is_flat = np.ptp(mesh.normals, axis=1).max(axis=1) < PARALLEL
        ways = np.where(is_turned[:, None], unit(surfaces["axis"] @ matrix[:3, :3].T), normals)
        return ways[is_turned | is_flat], areas[is_turned | is_flat]
    # The facets of a cylinder fold about its axis.
    side, b = _smooth_folds(normals, mesh.triangles)
    folds = cross(normals[side // 3], normals[b])
    return np.concatenate([normals, folds]), np.concatenate([areas, areas[side // 3] + areas[b]])


def _smooth_folds(normals: Floats, triangles: Ints) -> tuple[Ints, Ints]:
    """The sides at which the facets of a curved face meet, and the triangle beyond each."""
    twin = pair_sides(triangles).twin
    side = np.flatnonzero(twin > np.arange(len(twin)))
    fold = angle_between(normals[side // 3], normals[twin[side] // 3])
    side = side[(fold > 10 * PARALLEL) & (fold < SMOOTH_FOLD)]
    return side, twin[side] // 3


def _heaviest(vectors: Floats, weights: Floats) -> Floats:
    """Each is the most exact of those that are nearly parallel."""
    vectors, weights = vectors[weights > 0], weights[weights > 0]
    if not len(vectors):
        return np.empty((0, 3))
    slanted = _AROUND[50]  # no part has a direction square to it
    ways = unit(vectors) * np.where(vectors @ slanted < 0, -1, 1)[:, None]
    cells = np.rint(ways / PARALLEL).astype(np.int64) @ [1, 1 << 16, 1 << 32]
    order = np.argsort(cells, kind="stable")
    start = starts(np.unique(cells, return_counts=True)[1])
    totals = np.add.reduceat(weights[order], start[:-1])
    best = ways[order[first_largest((weights * dot(vectors, vectors))[order], start)]]
    found: list[Floats] = []
    for way in best[np.argsort(-totals, kind="stable")[: 4 * MOST_DIRECTIONS]]:
        if all(length(cross(way, other)) > 10 * PARALLEL for other in found):
            found.append(way)
    return np.array(found[:MOST_DIRECTIONS]) + 0.0
