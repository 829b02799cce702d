"""What the triangles of each face add up to."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats
from linework.brep.tessellate.kernels import Kernels, Records
from linework.brep.tessellation import Tessellation


def measure_faces(mesh: Tessellation, apex: Floats | None = None) -> Records:
    """The `FaceMeasures` of measures.cpp. Volumes need an (f, 3) `apex`."""
    kernels = Kernels()
    measures: Records = kernels.zeros(len(mesh.face_is_cap), "FaceMeasures")
    apex = np.empty(0) if apex is None else apex
    kernels.launch("measure_faces", len(measures), kernels.mesh(mesh), apex, measures)
    return measures
