"""Whether two faces meet at an angle, smoothly, or on one and the same surface."""

from __future__ import annotations

from functools import cached_property
from itertools import combinations_with_replacement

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

from linework.brep.tessellation import EdgeKind
from linework.brep.tolerances import TANGENT_ANGLE
from linework.readers.occt.kernel import Floats, Native, surface_points
from linework.readers.occt.topology import Face

# Radians. Between planes nothing is approximated, so the slightest draft is an edge.
_COPLANAR = 1e-4
# Two surfaces are one if they agree to this share of their size, and to this angle.
_SAME_PLACE = 1e-5
_SAME_NORMAL = 3e-4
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
        reach = _SAME_PLACE * float(np.linalg.norm(np.ptp(points, axis=0)))
        feet = []
        for point in points.tolist():
            feet.append(self._projector.ValueOfUV(gp_Pnt(*point), reach).Coord())
            if self._projector.Gap() > reach:
                return False
        return _parallel(surface_points(self.face.surface, np.array(feet))[1], normals)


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
    return _on_one_cyclide(a, b) or a.holds(b) or b.holds(a)


def _on_one_cyclide(a: Sheet, b: Sheet) -> bool:
    """Whether two faces are pieces of one quadric or torus, however each is written down.

    Many files hold a bore as two B-splines, neither of which reaches over the other. Every such
    surface is the zero set of a quadratic in x, y, z and x² + y² + z², so one is fitted to both.
    """
    points, normals = (np.vstack(pair) for pair in zip(a.samples, b.samples, strict=True))
    points = (points - points.mean(axis=0)) / np.linalg.norm(np.ptp(points, axis=0))
    factors = np.column_stack([np.ones(len(points)), points, np.square(points).sum(axis=1)])
    slopes = np.zeros((len(points), 3, 5))
    slopes[:, :, 1:4], slopes[:, :, 4] = np.eye(3), 2 * points
    # x² + y² + z² is a sum of other terms, so its product with 1 is left out.
    i, j = np.array([p for p in combinations_with_replacement(range(5), 2) if p != (0, 4)]).T
    values = factors[:, i] * factors[:, j]
    gradients = slopes[..., i] * factors[:, None, j] + factors[:, None, i] * slopes[..., j]
    tilts = np.cross(gradients, normals[..., None], axis=1).reshape(-1, len(i))
    errors = np.vstack([values / _SAME_PLACE, tilts / _SAME_NORMAL])
    # The least error for a given steepness: a plane squared vanishes too, but has no gradient.
    steepness = np.einsum("nkt,nk->nt", gradients, normals)
    _, weights, axes = np.linalg.svd(errors, full_matrices=False)
    whitening = axes.T / np.maximum(weights, weights[0] * np.finfo(float).eps)
    best = whitening @ np.linalg.svd(steepness @ whitening, full_matrices=False)[2][0]
    gradient = gradients @ best
    slope = np.linalg.norm(gradient, axis=1)
    if not (slope > np.abs(values @ best) / _SAME_PLACE).all():
        return False
    return _parallel(gradient / slope[:, None], normals)


def _parallel(a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(np.cross(a, b), axis=1).max() <= _SAME_NORMAL)
