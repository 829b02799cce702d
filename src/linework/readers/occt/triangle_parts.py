"""A part that its file gives only as triangles, as STEP AP242 may."""

from __future__ import annotations

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from linework.arrays import Floats
from linework.brep import Shape, from_triangles
from linework.brep.build.meshes import from_faces
from linework.geometry.vectors import area_vectors
from linework.readers.occt.kernel import Native, matrix_of
from linework.readers.occt.patches import read_triangles


def from_tessellated(faces: list[Native], crease: float) -> Shape:
    """With the file's faces, if it has the normals that tell how they meet; else a plain mesh."""
    patches = [patch for face in faces if (patch := _patch(face))]
    if not patches:
        raise ValueError("its faces have neither surfaces nor triangles")
    corners, normals = (np.concatenate(column) for column in zip(*patches, strict=True))
    if normals.any(axis=(1, 2)).all():
        numbers = np.repeat(np.arange(len(patches)), [len(own) for own, _ in patches])
        return from_faces(corners, normals, numbers, crease=crease)
    points = corners.reshape(-1, 3)
    return from_triangles(points, np.arange(len(points)).reshape(-1, 3), crease=crease)


def _patch(face: Native) -> tuple[Floats, Floats] | None:
    """The corners of a face's triangles and the normals there, which are zero if not given."""
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None or not mesh.NbTriangles():
        return None
    points, triangles = read_triangles(mesh, location)
    normals = np.zeros_like(points)
    if mesh.HasNormals():
        normals[:] = [mesh.Normal(n + 1).Coord() for n in range(len(points))]
        normals = normals @ matrix_of(location)[:3, :3].T
    # OpenCascade winds the triangles of strips and fans backward, which the normals show.
    is_backward = np.einsum("tck,tk->", normals[triangles], area_vectors(points, triangles)) < 0
    if is_backward != (face.Orientation() == TopAbs_REVERSED):
        triangles = triangles[:, ::-1]
    return points[triangles], normals[triangles]
