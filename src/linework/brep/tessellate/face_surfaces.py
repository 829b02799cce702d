"""The exact surfaces of faces, as rows of `SURFACE`: finding, moving and projecting onto them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from linework.arrays import Bools, Floats
from linework.brep.tessellate.kernels import Kernels
from linework.brep.tessellation import SURFACE, Profile, Surfaces, Tessellation
from linework.geometry import Cone, Cylinder, Sphere, Surface, Torus
from linework.geometry.packed import Packed
from linework.geometry.vectors import ROUNDING, cross, dot, length, transform, uniform_scale, unit

# Of the tolerance: how far a face's points may lie from its surface. This is the share that the
# mesher's steps leave unused, so moving such a point onto the surface keeps the tolerance.
ON_SURFACE = 0.1


def with_surfaces(mesh: Tessellation, surfaces: Sequence[Surface | None]) -> Tessellation:
    """The mesh with those of its faces' surfaces on which their points really lie."""
    packed = Packed.of(surfaces)
    table = revolved_surfaces(packed)
    if table["profile"].any():
        kernels, misses = Kernels(), np.zeros(len(packed))
        given = kernels.packed(packed), kernels.mesh(mesh)
        kernels.launch("measure_misses", len(packed), *given, misses)
        table[~(misses <= ON_SURFACE * mesh.tolerance)] = np.zeros((), SURFACE)
    return replace(mesh, face_surface=table)


def revolved_surfaces(packed: Packed) -> Surfaces:
    """A row for each surface: UNKNOWN unless it is a cylinder, a cone, a sphere or a torus."""
    table = np.zeros(len(packed), SURFACE)
    if (is_revolved := packed.are(Cylinder, Cone, Sphere, Torus)).any():
        table[is_revolved] = _rows(packed, is_revolved)
    return table


def transformed(surfaces: Surfaces, matrix: Floats) -> Surfaces:
    """The table under a (4, 4) matrix: all UNKNOWN unless that is a similarity."""
    moved = np.zeros(surfaces.shape, SURFACE)
    if (scale := uniform_scale(matrix)) is not None:
        is_known = surfaces["profile"] != Profile.UNKNOWN
        rows = surfaces[is_known]
        rows["origin"] = transform(matrix, rows["origin"])
        rows["axis"] = unit(rows["axis"] @ matrix[:3, :3].T)
        rows["a"] *= scale
        rows["b"] *= np.where(rows["profile"] == Profile.CIRCLE, scale, 1)
        moved[is_known] = rows
    return moved


def nearest(surfaces: Surfaces, points: Floats) -> tuple[Floats, Floats]:
    """The nearest point to each of (n, 3) points on its own surface, and the unit normal there.

    The normal points away from the axis of a LINE, or from the centre of a CIRCLE, whichever side
    the material is on. It is zero at a tip. An UNKNOWN surface leaves its point, with no normal.
    """
    profile, origin, axis, a, b = (surfaces[name] for name in SURFACE.names or ())
    is_known, is_line = profile != Profile.UNKNOWN.value, profile == Profile.LINE.value
    offset = points - origin
    z = dot(offset, axis)
    radial = offset - z[:, None] * axis
    r = length(radial)
    # On the axis every direction is as good, and the one that rounding gives may not be square.
    if (on_axis := r <= ROUNDING * np.abs(z)).any():
        radial[on_axis] = cross(axis[on_axis], np.eye(3)[np.abs(axis[on_axis]).argmin(axis=1)])

    # In the half-plane of r and z: the profile's normal, and how far along it the point lies.
    across, along = np.where(is_line, 1, r - a), np.where(is_line, -b, z)
    size = np.hypot(across, along)
    across[size == 0] = size[size == 0] = 1
    across, along = across / size * is_known, along / size * is_known
    gap = (r - a) * across + z * along - b * ~is_line
    normals = across[:, None] * unit(radial) + along[:, None] * axis
    found = points - gap[:, None] * normals

    # A profile ends at the axis, in a tip unless it is a sphere's.
    is_tip = r - gap * across <= ROUNDING * (np.abs(a) + np.abs(z))
    if (is_tip := is_tip & (np.where(is_line, b, a) != 0)).any():
        with np.errstate(divide="ignore", invalid="ignore"):
            tip = np.where(is_line, -a / b, np.copysign(np.sqrt(np.maximum(b * b - a * a, 0)), z))
            found[is_tip], normals[is_tip] = (origin + tip[:, None] * axis)[is_tip], 0
    return found, normals


def _rows(surfaces: Packed, is_chosen: Bools) -> Surfaces:
    origin, x_axis, y_axis, sizes = np.split(surfaces.numbers(1, 11)[is_chosen], [3, 6, 9], axis=1)
    is_cone, is_sphere, is_torus = (surfaces.are(form)[is_chosen] for form in (Cone, Sphere, Torus))
    first, second = sizes.T
    rows = np.zeros(len(origin), SURFACE)
    rows["profile"] = np.where(is_sphere | is_torus, Profile.CIRCLE, Profile.LINE)
    rows["origin"], rows["axis"] = origin, cross(x_axis, y_axis)
    rows["a"] = np.where(is_sphere, 0, first)
    rows["b"] = np.select([is_cone, is_sphere, is_torus], [np.tan(second), first, second])
    return rows
