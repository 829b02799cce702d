"""What the kernels know of a part's faces: their exact surfaces, and their triangles' errors."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Floats, Ints, components, first_rows, floats
from linework.brep.tessellate.face_surfaces import nearest
from linework.geometry.vectors import dot, length, unit
from linework.pipeline.kernels import PROGRAM, Records, numbers, records
from linework.pipeline.model.batch import Batch
from linework.pipeline.model.links import SEAM
from linework.pipeline.tolerances import GIVE_WAY

FLAT = 1e-6  # normals this alike are one: a few steps of a 32-bit float
FLAT_PROFILE = PROGRAM.constants["FLAT_PROFILE"]

Normals = NDArray[np.floating[Any]]  # (t, 3, 3) by corner, or (t, 1, 3) by triangle


def upright(normals: Normals, batch: Batch, areas: Floats) -> Normals:
    """The corners' normals, but the triangle's own in place of one that points into the body.

    A spline that folds over at a degenerate corner gives such a normal. A triangle that is within
    the tolerance of its surface, and 4 times as wide as that, leans by 30 degrees at most.
    """
    rows, corner = np.nonzero(np.einsum("tck,tk->tc", normals, areas) < 0)
    corners = batch.mesh.points[batch.mesh.triangles[rows]]
    tolerance = batch.tolerance[batch.face_part[batch.mesh.triangle_face[rows]]]
    longest = length(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    is_wide = length(areas[rows]) > 4 * tolerance * longest
    normals = normals.copy()
    normals[rows[is_wide], corner[is_wide]] = unit(areas[rows[is_wide]])
    return normals


def make_faces(batch: Batch, normals: Normals, areas: Floats) -> tuple[Records, Records]:
    """Faces with no errors yet, and their surfaces. `areas` are the triangles' area vectors."""
    mesh = batch.mesh
    count, exact = len(mesh.face_is_cap), mesh.face_surface
    faces = records("Face", count, is_cap=mesh.face_is_cap, is_flat=1)
    surfaces = records("Surface", count, **{key: exact[key] for key in exact.dtype.names or ()})

    # Each face is sampled at its largest triangle; the last, among equals.
    size, largest = dot(areas, areas), np.zeros(count)
    np.maximum.at(largest, mesh.triangle_face, size)
    rows, sample = np.flatnonzero(size == largest[mesh.triangle_face]), np.full(count, NONE)
    sample[mesh.triangle_face[rows]] = rows
    meshed = np.flatnonzero(sample != NONE)
    point, normal = batch.centre[batch.face_part], np.zeros_like(normals, shape=(count, 3))
    point[meshed] = mesh.points[mesh.triangles[sample[meshed]]].mean(axis=1)
    normal[meshed] = normals[sample[meshed]].mean(axis=1)
    is_bent = np.abs(normals - normal[mesh.triangle_face][:, None]) > FLAT
    faces["is_flat"][mesh.triangle_face[np.flatnonzero(is_bent) // (3 * normals.shape[1])]] = 0
    surfaces["sense"] = np.where(dot(nearest(exact, point)[1], floats(normal)) < 0, -1, 1)

    flat = np.flatnonzero(faces["is_flat"])
    sums = [np.bincount(mesh.triangle_face, axis, count) for axis in areas.T]
    area = np.stack(sums, axis=1, dtype=np.float64)
    surfaces["profile"][flat] = FLAT_PROFILE
    numbers(surfaces, "origin")[flat] = point[flat]
    numbers(surfaces, "axis")[flat] = area[flat] / np.maximum(length(area[flat]), 1e-300)[:, None]
    numbers(surfaces, "origin")[:] -= batch.centre[batch.face_part]
    return faces, surfaces


def set_errors(
    batch: Batch, faces: Records, links: Records, face: Ints, sags: Records, is_measured: Bools
) -> None:
    """From each triangle's sags. An error below the rounding is none, so exact faces stay exact."""
    tolerance, rounding = batch.tolerance[batch.face_part], batch.rounding[batch.face_part]
    # The mesher kept its tolerance, so an estimate from normals beyond that is misled by a kink.
    limit = np.maximum(np.where(is_measured, 2, 1) * tolerance, 16 * rounding)
    for key, column in (("error_outside", "x"), ("error_inside", "y")):
        most = np.zeros(len(faces))
        np.maximum.at(most, face, sags[column])
        faces[key] = np.minimum(most, limit) * (most > rounding)
    # The last row stands for no face.
    error = np.append(np.maximum(faces["error_outside"], faces["error_inside"]), np.float32(0))
    off_chord = length(numbers(links["curve"], "bulge").astype(float)) + links["error"]
    off_chord = np.minimum(off_chord, batch.tolerance[batch.edge_part[links["number"]]])
    links["mesh_error"] = np.maximum(off_chord, error[links["face"]].max(axis=1, initial=0))
    np.maximum.at(error, links["face"], off_chord[:, None].astype(np.float32))
    faces["error"] = error[:-1]


def set_allowances(
    faces: Records, face: Ints, corners: Floats, normals: Normals, most: Floats
) -> None:
    """From each face's mean curvature across its triangles, in the direction that bends most."""
    following = [1, 2, 0]
    size = length(corners[:, following] - corners)
    is_regular = np.asarray(normals.any(axis=2))
    turn = length(normals[:, following] - normals) * is_regular * is_regular[:, following]
    bend = (turn / np.maximum(size, np.finfo(np.float32).tiny)).max(axis=1)
    weight = np.bincount(face, size.min(axis=1), len(faces))
    total = np.bincount(face, bend * size.min(axis=1), len(faces))
    faces["allowance"] = np.minimum(GIVE_WAY * weight / np.maximum(total, 1e-30), most)


def set_regions(faces: Records, links: Records) -> None:
    left, right = links["face"][(links["kind"] == SEAM) & (links["face"] >= 0).all(axis=1)].T
    region, count = components(len(faces), left, right)
    faces["region"] = first_rows(region, count)[region]
