"""A part that its file gives only as triangles, as STEP AP242 may."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints
from linework.brep import Shape, from_triangles
from linework.brep.build.meshes import from_faces


def shape_of_triangles(corners: Floats, normals: Floats, faces: Ints, crease: float) -> Shape:
    """With the file's faces, if it has the normals that tell how they meet; else a plain mesh.

    `corners` and `normals` are (t, 3, 3), and a normal that is not given is zero.
    """
    if normals.any(axis=(1, 2)).all():
        return from_faces(corners, normals, faces, crease=crease)
    points = corners.reshape(-1, 3)
    return from_triangles(points, np.arange(len(points)).reshape(-1, 3), crease=crease)
