"""The form of each face: what the B-rep says it is, or else what its points and normals show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import Bools, Floats, Ints, first_largest, owners
from linework.brep.features.elements import Form
from linework.brep.tessellate.face_surfaces import nearest
from linework.brep.tessellation import Profile, Surfaces
from linework.brep.tolerances import COPLANAR_ANGLE
from linework.geometry.vectors import cross, dot, length, unit

# rad: how far a rough cylinder's normals may lean along its axis. A draft of 1° is 0.017.
LEAN = 2e-3
# How far its points may lie from its radius, and two halves from each other, as a share of it.
OUT_OF_ROUND = 0.01


@dataclass(frozen=True, eq=False)
class Forms:
    """The fields of `Patch`, for many at once."""

    form: Ints
    origin: Floats
    axis: Floats
    radius: Floats
    slope: Floats
    tube: Floats
    is_concave: Bools
    is_exact: Bools
    area: Floats
    centroid: Floats
    sample: Floats
    normal: Floats


def forms_of(
    corners: Floats, normals: Floats, start: Ints, surfaces: Surfaces, slack: float, is_smooth: bool
) -> Forms:
    """Of lists of triangles, (t, 3, 3), none empty, each with its surface if that is known.

    A form is exact if its points lie within `slack` of it. Without true normals, which `is_smooth`
    promises, only planes are found.
    """
    first, owner = start[:-1], owners(start)
    doubled = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas, middles = length(doubled) / 2, corners.mean(axis=1)
    area = np.add.reduceat(areas, first)
    weights = np.maximum(areas, np.finfo(float).tiny)
    centroid = np.add.reduceat(middles * weights[:, None], first)
    centroid /= np.add.reduceat(weights, first)[:, None]
    largest = first_largest(areas, start)
    sample, normal = middles[largest], unit(normals[largest].sum(axis=1))

    # Normals are stored in single precision, so a plane's is taken from its points.
    flat = unit(np.add.reduceat(doubled, first))
    flat *= np.where(dot(flat, normal) < 0, -1, 1)[:, None]
    warp = np.abs(dot(corners - centroid[owner, None], flat[owner, None])).max(axis=1)
    bend = length(normals - flat[owner, None]).max(axis=1) * is_smooth
    is_plane = (np.maximum.reduceat(warp, first) <= slack) & (area > 0)
    is_plane &= np.maximum.reduceat(bend, first) <= 10 * COPLANAR_ANGLE

    is_ruled, is_round = (surfaces["profile"] == kind for kind in (Profile.LINE, Profile.CIRCLE))
    is_known, a, b = is_ruled | is_round, surfaces["a"], surfaces["b"]
    center, along, fitted, miss, variance = _cylinders(corners, normals, start)
    is_rough = ~is_known & ~is_plane & (miss < OUT_OF_ROUND * np.abs(fitted)) & is_smooth
    is_cone = is_ruled & (np.abs(b) > COPLANAR_ANGLE)
    form = np.select(
        [is_cone, is_ruled | is_rough, is_round & (np.abs(a) <= slack), is_round, is_plane],
        [Form.CONE, Form.CYLINDER, Form.SPHERE, Form.TORUS, Form.PLANE],
        Form.FREE,
    )
    known, rough = is_known[:, None], is_rough[:, None]
    return Forms(
        form=form,
        origin=np.select([known, rough], [surfaces["origin"], center], centroid),
        axis=np.select([known, rough], [surfaces["axis"], along], flat),
        radius=np.where(is_rough, np.abs(fitted), a),
        slope=b * is_cone,
        tube=b * is_round,
        is_concave=np.where(is_rough, fitted < 0, dot(nearest(surfaces, sample)[1], normal) < 0),
        # A narrow strip fits many radii, so it has to fit the closer.
        is_exact=~is_rough | (miss <= slack * variance / 10),
        area=area,
        centroid=centroid,
        sample=sample,
        normal=normal,
    )


def _cylinders(corners: Floats, normals: Floats, start: Ints) -> tuple[Floats, ...]:
    """For each: a point of its axis, that axis, its radius (negative in a bore), its misfit, and
    the variance of its normals."""
    point, normal, start = corners.reshape(-1, 3), normals.reshape(-1, 3), 3 * start
    face, first = owners(start), start[:-1]

    def mean(values: Floats) -> Floats:
        return np.asarray((np.add.reduceat(values, first).T / np.diff(start)).T)

    spread, directions = np.linalg.eigh(mean(normal[:, :, None] * normal[:, None]))
    axis = directions[:, :, 0]
    flat = point - dot(point, axis[face])[:, None] * axis[face]
    # On a cylinder, flat = centre + radius * normal.
    offset, turn = flat - mean(flat)[face], normal - mean(normal)[face]
    variance = mean(length(turn) ** 2)
    radius = mean(dot(offset, turn)) / np.maximum(variance, LEAN**2)
    center = mean(flat) - radius[:, None] * mean(normal)
    miss = np.maximum.reduceat(length(offset - radius[face, None] * turn), first)
    is_bent = (spread[:, 0] < LEAN**2) & (variance > LEAN)
    return center, axis, radius, np.where(is_bent, miss, np.inf), variance
