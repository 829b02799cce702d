"""Measures how OpenCascade's faces meet, for `brep.edge_kinds` to decide."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import (
    GeomAbs_Cone,
    GeomAbs_Cylinder,
    GeomAbs_Plane,
    GeomAbs_Sphere,
    GeomAbs_Torus,
)
from OCP.gp import gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_Surface

from linework.arrays import Floats
from linework.readers.occt.kernel import Native, surface_points
from linework.readers.occt.topology import Face

_SAMPLES = (np.arange(6) + 0.5) / 6  # along u and v; 36 points overdetermine a cyclide's 14 terms

_ELEMENTARY = (GeomAbs_Plane, GeomAbs_Cylinder, GeomAbs_Cone, GeomAbs_Sphere, GeomAbs_Torus)


class NativeFace:
    """A face's surface, with what it takes to compare it with its neighbours'."""

    def __init__(self, face: Face) -> None:
        self.face = face
        kind = BRepAdaptor_Surface(face.native, False).GetType()
        self.form = kind if kind in _ELEMENTARY else None
        self.is_flat = bool(kind == GeomAbs_Plane)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        u0, u1, v0, v1 = BRepTools.UVBounds_s(self.face.native)
        grid = np.meshgrid(u0 + (u1 - u0) * _SAMPLES, v0 + (v1 - v0) * _SAMPLES)
        return surface_points(self.face.surface, np.stack(grid, axis=-1).reshape(-1, 2))

    @cached_property
    def _projector(self) -> Native:
        return ShapeAnalysis_Surface(self.face.surface)

    def normals_near(self, points: Floats, reach: float) -> Floats | None:
        feet = []
        for point in points.tolist():
            feet.append(self._projector.ValueOfUV(gp_Pnt(*point), reach).Coord())
            if self._projector.Gap() > reach:
                return None
        return surface_points(self.face.surface, np.array(feet))[1]


def fold_between(a: Floats, b: Floats) -> float:
    """The largest angle between two faces' normals along an edge, where both have one."""
    known = a.any(axis=1) & b.any(axis=1)
    # The chord between two unit vectors is their angle, where that is small.
    return float(np.linalg.norm(a - b, axis=1)[known].max(initial=0.0))
