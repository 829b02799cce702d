"""How the faces of a mesh meet, where a file gives its faces and their true normals."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Floats, Ints, groups, link_keys, next_side
from linework.brep.from_mesh.cleaning import Soup
from linework.brep.tessellation import EdgeKind
from linework.brep.tolerances import TANGENT_ANGLE
from linework.geometry.fitting import SAME_NORMAL, are_parallel, on_one_cyclide
from linework.geometry.vectors import angle_between, area_vectors

Kinds = NDArray[np.int8]  # for each of a mesh's own edges, an EdgeKind or NONE
# Radians: no curved face is meshed with fewer than five steps to a turn. A sharper fold is a
# corner whose normals were averaged for shading.
COARSEST_STEP = 1.3
# Of two faces' size. Meshes are stored less exactly than surfaces: a micron off, in a small bore.
SLACK = 3e-4


def joints(soup: Soup, normals: Floats, face: Ints, folds: Kinds) -> Kinds:
    """The sides between faces, and those `folds` that the (t, 3, 3) `normals` bear out."""
    side, twin = soup.pairing.first, soup.pairing.twin[soup.pairing.first]
    at_corner = normals.reshape(-1, 3)
    angle = np.maximum(
        angle_between(at_corner[side], at_corner[next_side(twin)]),
        angle_between(at_corner[next_side(side)], at_corner[twin]),
    )
    is_smooth = (twin != NONE) & (angle <= TANGENT_ANGLE)
    is_between = (twin != NONE) & (face[side // 3] != face[twin // 3])
    facing = area_vectors(soup.points, soup.triangles)
    is_gentle = angle_between(facing[side // 3], facing[twin // 3]) < COARSEST_STEP
    members = groups(face, int(face.max()) + 1)

    @cache
    def samples(number: int) -> Floats:
        return _samples(soup.points[soup.triangles[members[number]]], normals[members[number]])

    kind = folds.copy()
    kind[is_smooth & is_gentle] = NONE
    kind[is_between] = EdgeKind.SHARP
    smooth = np.flatnonzero(is_between & is_smooth)
    pairs = link_keys(face[side[smooth] // 3], face[twin[smooth] // 3])
    distinct, pair = np.unique(pairs, return_inverse=True)
    is_seam = [_on_one_surface(*map(samples, divmod(key, 1 << 32))) for key in distinct.tolist()]
    kind[smooth] = np.where(is_seam, EdgeKind.SEAM, EdgeKind.TANGENT)[pair]
    return kind


def _samples(corners: Floats, normals: Floats) -> Floats:
    """(2, n, 3) points on a face's surface, and the normals there.

    A bore has corners only on its rims, which many surfaces share. But a side with one normal
    lies on the surface all along.
    """
    is_ruling = angle_between(normals, np.roll(normals, 1, axis=1)) < SAME_NORMAL
    middles = (corners + np.roll(corners, 1, axis=1))[is_ruling] / 2
    points = np.vstack([corners.reshape(-1, 3), middles])
    return np.stack([points, np.vstack([normals.reshape(-1, 3), normals[is_ruling]])])


def _on_one_surface(first: Floats, second: Floats) -> bool:
    """For two faces that meet smoothly."""
    is_flat = [are_parallel(normals, normals[:1]) for _, normals in (first, second)]
    if any(is_flat):
        return all(is_flat)
    points, normals = np.concatenate([first, second], axis=1)
    return on_one_cyclide(points, normals, SLACK)
