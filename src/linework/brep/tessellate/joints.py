"""Measures how exact faces meet, from their surfaces and the normals of their triangles."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Floats, Ints, owners
from linework.brep.edge_kinds import classify
from linework.brep.tessellate.kernels import Kernels
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.geometry import NurbsSurface, Plane
from linework.geometry.packed import Packed
from linework.geometry.vectors import cross, length

# Two surfaces are one if they agree to this share of their size, and to this angle.
SAME_PLACE = 1e-5
SAME_NORMAL = 3e-4


def edge_kinds(tables: Tables, mesh: Tessellation) -> NDArray[np.uint8]:
    """The EdgeKind of each edge."""
    topology, kernels = tables.topology, Kernels()
    half = np.flatnonzero(topology.twin != NONE)
    faces = np.zeros((topology.edge_count, 2), np.intp)
    faces[topology.edge[half]] = topology.face[np.column_stack([half, topology.twin[half]])]

    triangles, flanks = kernels.mesh(mesh), kernels.zeros(len(mesh.edge_points), "Flanks")
    fold = np.empty(topology.edge_count)
    kernels.launch("find_flanks", topology.face_count, kernels.brep(tables), triangles, flanks)
    kernels.launch("measure_folds", len(fold), triangles, flanks, fold)
    is_bare = np.bincount(mesh.triangle_face, minlength=max(topology.face_count, 1)) == 0
    fold[is_bare[faces].any(axis=1)] = np.inf
    compare = partial(compare_exact, tables.packed_surfaces, mesh)
    return classify(topology.edge_uses, fold, faces, compare, is_pole=topology.edge_is_degenerate)


def compare_exact(surfaces: Packed, mesh: Tessellation, pairs: Ints) -> tuple[Bools, Bools]:
    """A `Compare`, once it is given the faces' surfaces and triangles."""
    are_flat, are_one = surfaces.are(Plane)[pairs].all(axis=1), pairs[:, 0] == pairs[:, 1]
    are_alike = np.ptp(surfaces.numbers(0)[pairs, 0], axis=1) == 0
    are_free = surfaces.are(None, NurbsSurface)[pairs].any(axis=1)
    if len(rows := np.flatnonzero((are_alike | are_free) & ~are_flat & ~are_one)):
        faces, local = np.unique(pairs[rows], return_inverse=True)
        kernels = Kernels()
        count = kernels.program.constants["FACE_SAMPLES"]
        samples = np.empty((len(faces) * count, 2, 3))
        model = kernels.packed(surfaces), kernels.mesh(mesh)
        kernels.launch("sample_faces", len(faces), *model, faces, mesh.tolerance, samples)
        start = np.arange(len(faces) + 1) * count
        are_flat[rows], are_one[rows] = compare_sampled(
            surfaces.take(faces), start, samples, SAME_PLACE, local.reshape(-1, 2)
        )
    return are_flat, are_one


def compare_sampled(
    surfaces: Packed, start: Ints, samples: Floats, slack: float, pairs: Ints
) -> tuple[Bools, Bools]:
    """A `Compare` for faces that each have a list of (2, 3) points with their unit normals.

    `slack` is how exactly the faces are known, as a share of their size.
    """
    normals, face = samples[:, 1], owners(start)
    is_flat = surfaces.are(Plane)
    if (is_unknown := surfaces.are(None)).any():
        bends = length(cross(normals, normals[start[face]])) > SAME_NORMAL
        is_flat |= is_unknown & (np.bincount(face, bends, len(is_flat)) == 0)
    kernels, are_one = Kernels(), np.zeros(len(pairs), bool)
    faces = kernels.struct(
        "Sampled", surfaces=kernels.packed(surfaces), start=start, samples=samples, is_flat=is_flat
    )
    kernels.launch("compare_surfaces", len(pairs), faces, pairs, slack, are_one)
    return is_flat[pairs].all(axis=1), are_one
