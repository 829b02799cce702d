"""Whether two faces meet at an angle, smoothly, or on one and the same surface."""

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
from linework.brep.tessellation import EdgeKind
from linework.brep.tolerances import TANGENT_ANGLE
from linework.geometry.fitting import SAME_PLACE, are_parallel, on_one_cyclide
from linework.readers.occt.kernel import Native, surface_points
from linework.readers.occt.topology import Face

# Radians. Between planes nothing is approximated, so the slightest draft is an edge.
_COPLANAR = 1e-4
_SAMPLES = (np.arange(6) + 0.5) / 6  # along u and v; 36 points with normals settle 14 unknowns

_ELEMENTARY = (GeomAbs_Plane, GeomAbs_Cylinder, GeomAbs_Cone, GeomAbs_Sphere, GeomAbs_Torus)


class Sheet:
    """A face's surface, with what it takes to compare it with its neighbours'."""

    def __init__(self, face: Face) -> None:
        self.face = face
        self.kind = BRepAdaptor_Surface(face.native, False).GetType()
        self.is_flat = bool(self.kind == GeomAbs_Plane)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        u0, u1, v0, v1 = BRepTools.UVBounds_s(self.face.native)
        grid = np.meshgrid(u0 + (u1 - u0) * _SAMPLES, v0 + (v1 - v0) * _SAMPLES)
        return surface_points(self.face.surface, np.stack(grid, axis=-1).reshape(-1, 2))

    @cached_property
    def _projector(self) -> Native:
        return ShapeAnalysis_Surface(self.face.surface)

    def holds(self, other: Sheet) -> bool:
        """Whether this surface, untrimmed, passes through the whole of the other face."""
        points, normals = other.samples
        reach = SAME_PLACE * float(np.linalg.norm(np.ptp(points, axis=0)))
        feet = []
        for point in points.tolist():
            feet.append(self._projector.ValueOfUV(gp_Pnt(*point), reach).Coord())
            if self._projector.Gap() > reach:
                return False
        return are_parallel(surface_points(self.face.surface, np.array(feet))[1], normals)


def classify(a: Sheet, b: Sheet, normals_a: Floats, normals_b: Floats) -> EdgeKind:
    """The kind of an edge, from its two faces' outward normals at the same points along it."""
    known = normals_a.any(axis=1) & normals_b.any(axis=1)
    # The chord between two unit vectors is their angle, where that is small.
    angle = np.linalg.norm(normals_a - normals_b, axis=1)[known].max(initial=0.0)
    if a.is_flat and b.is_flat:
        return EdgeKind.SEAM if angle <= _COPLANAR else EdgeKind.SHARP
    if angle > TANGENT_ANGLE:
        return EdgeKind.SHARP
    return EdgeKind.SEAM if a is b or _same_surface(a, b) else EdgeKind.TANGENT


def _same_surface(a: Sheet, b: Sheet) -> bool:
    if a.kind in _ELEMENTARY and b.kind in _ELEMENTARY:
        return bool(a.kind == b.kind) and a.holds(b)
    points, normals = (np.vstack(pair) for pair in zip(a.samples, b.samples, strict=True))
    return on_one_cyclide(points, normals) or a.holds(b) or b.holds(a)
