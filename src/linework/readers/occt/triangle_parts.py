"""The triangles of a part whose faces have no surfaces."""

from __future__ import annotations

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from linework.arrays import Floats
from linework.brep import Shape
from linework.geometry.vectors import area_vectors, transform
from linework.readers.cad.triangles import shape_of_triangles
from linework.readers.occt.kernel import Native, matrix_of


def from_tessellated(faces: list[Native], crease: float) -> Shape:
    patches = [patch for face in faces if (patch := _patch(face))]
    if not patches:
        raise ValueError("its faces have neither surfaces nor triangles")
    corners, normals = (np.concatenate(column) for column in zip(*patches, strict=True))
    numbers = np.repeat(np.arange(len(patches)), [len(own) for own, _ in patches])
    return shape_of_triangles(corners, normals, numbers, crease)


def _patch(face: Native) -> tuple[Floats, Floats] | None:
    """The corners of a face's triangles and the normals there, which are zero if not given."""
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None or not mesh.NbTriangles():
        return None
    points = np.array([mesh.Node(n + 1).Coord() for n in range(mesh.NbNodes())])
    triangles = np.array([mesh.Triangle(n + 1).Get() for n in range(mesh.NbTriangles())]) - 1
    normals = np.zeros_like(points)
    if mesh.HasNormals():
        normals[:] = [mesh.Normal(n + 1).Coord() for n in range(len(points))]
    if (matrix := matrix_of(location)) is not None:
        points, normals = transform(matrix, points), normals @ matrix[:3, :3].T
    # OpenCascade winds the triangles of strips and fans backward, which the normals show.
    is_backward = np.einsum("tck,tk->", normals[triangles], area_vectors(points, triangles)) < 0
    if is_backward != (face.Orientation() == TopAbs_REVERSED):
        triangles = triangles[:, ::-1]
    return points[triangles], normals[triangles]
