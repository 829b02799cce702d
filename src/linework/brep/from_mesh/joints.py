"""How the faces of a mesh meet, where a file gives its faces and their true normals."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Floats, Ints, next_side, starts
from linework.brep.edge_kinds import classify
from linework.brep.from_mesh.cleaning import Soup
from linework.brep.tessellate.joints import SAME_NORMAL, compare_sampled
from linework.brep.tolerances import TANGENT_ANGLE
from linework.geometry.packed import Packed
from linework.geometry.vectors import angle_between, area_vectors

Kinds = NDArray[np.int8]  # for each of a mesh's own edges, an EdgeKind or NONE
# Radians: no curved face is meshed with fewer than five steps to a turn. A sharper fold is a
# corner whose normals were averaged for shading.
COARSEST_STEP = 1.3
# How far two faces may be from one surface, as a share of their size. Meshes are stored less
# exactly than surfaces: the points of a small bore can be a micron off.
SLACK = 3e-4


def joints(soup: Soup, normals: Floats, face: Ints, folds: Kinds) -> Kinds:
    """The EdgeKind of each edge of the mesh, or NONE where it is smooth.

    An edge between two faces is classified. Within a face, a crease in `folds` is kept unless the
    true (t, 3, 3) `normals` show that the surface is smooth there.
    """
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

    def compare(pairs: Ints) -> tuple[Bools, Bools]:
        start, samples = _samples(soup.points[soup.triangles], normals, face)
        return compare_sampled(Packed.absent(len(start) - 1), start, samples, SLACK, pairs)

    kind = folds.copy()
    kind[is_smooth & is_gentle] = NONE
    faces = face[np.column_stack([side, twin])[is_between] // 3]
    uses = np.full(len(faces), 2)
    kind[is_between] = classify(uses, angle[is_between], faces, compare)
    return kind


def _samples(corners: Floats, normals: Floats, face: Ints) -> tuple[Ints, Floats]:
    """For each face, a list of points with their normals."""
    # A bore has corners only on its two rims, and many surfaces pass through those. A side whose
    # ends have the same normal is a ruling, which lies on the surface, so its midpoint is sampled
    # too.
    is_ruling = angle_between(normals, np.roll(normals, 1, axis=1)) < SAME_NORMAL
    points = np.hstack([corners, (corners + np.roll(corners, 1, axis=1)) / 2])
    triangle, place = np.nonzero(np.hstack([np.ones_like(is_ruling), is_ruling]))
    order = np.argsort(face[triangle], kind="stable")
    triangle, place = triangle[order], place[order]
    samples = np.stack([points[triangle, place], normals[triangle, place % 3]], axis=1)
    return starts(np.bincount(face[triangle])), samples
