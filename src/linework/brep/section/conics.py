"""The lines, circles and ellipses in which a plane cuts surfaces of revolution."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints
from linework.brep.section.plane import CutPlane
from linework.brep.tessellate.kernels import Kernels
from linework.brep.tessellation import SURFACE, Profile, Surfaces
from linework.geometry.vectors import ROUNDING, cross, dot, length, unit


def conics_of(surfaces: Surfaces, steps: Floats, plane: CutPlane) -> tuple[Bools, Floats]:
    """Whether each cut is a straight line, and its (n, 3, 3) conic or NaN.

    A cut may have two branches, so one (n, 2, 3) step of each is given.
    """
    profile, origin, axis, a, b = (surfaces[name] for name in SURFACE.names or ())
    is_ruled, is_round = profile == Profile.LINE, profile == Profile.CIRCLE
    normal, reach = plane.normal, plane.reach
    # The plane is `depth` from the origin. In it, `level` is square to the axis and to `steep`.
    depth, level = -plane.heights(origin), cross(normal, axis)
    cos, sin = axis @ normal, length(level)
    level = unit(
        plane.flattened(np.where(sin[:, None] > ROUNDING, level, steps[:, 1] - steps[:, 0]))
    )
    steep = cross(level, normal)

    with np.errstate(all="ignore"):
        # With x along `steep` and y along `level`, r = a + b z is y² + k (x - x0)² = miss² / k.
        k, miss = cos**2 - (b * sin) ** 2, np.abs(a * cos + b * depth)
        x0 = sin * (depth * cos + b * (a + b * depth * cos)) / k
        # The plane comes within reach of a cone's tip, or leans by less along a cylinder.
        is_line = is_ruled & (miss <= reach * (np.abs(b) + (b == 0) * a / plane.size))
        # The points of a longer ellipse could not be computed to within reach.
        is_ellipse = is_ruled & ~is_line & (k > 0) & (miss / k < reach / ROUNDING)

        is_parallel = is_round & ((a == 0) | (sin * (np.abs(a) + b) <= reach))
        is_outer = length(cross(steps[:, 0] - origin, axis)) >= a
        parallel = a + np.where(is_outer, 1, -1) * np.sqrt(b**2 - depth**2)
        is_meridian = is_round & (np.abs(cos) * (np.abs(a) + b) + np.abs(depth) <= reach)
        side = np.sign(dot(steps.mean(axis=1) - origin, level))

        zero = np.zeros(len(a))
        ellipses = [x0, zero, miss / k, miss / np.sqrt(k)]
    circles = np.where(is_parallel, [zero, zero, parallel, parallel], [zero, side * a, b, b])
    circles[:, ~(is_parallel | is_meridian)] = np.nan
    x, y, major, minor = np.where(is_ellipse, ellipses, circles)[..., None]
    centre = origin + depth[:, None] * normal + x * steep + y * level
    conics = np.stack([centre, major * steep, minor * level], axis=1)
    return is_line, np.where(minor[:, None] > reach, conics, np.nan)


def conics_through(points: Floats, start: Ints, tolerance: float) -> Floats:
    """For each points[start[n]:start[n + 1]], the circle or else the ellipse within the tolerance.

    Each is its centre and its major and minor semi-axis vectors, as rows; NaN if none fits.
    """
    conics = np.full((len(start) - 1, 3, 3), np.nan)
    Kernels().launch("fit_conics", len(conics), points, start, tolerance, conics)
    return conics
