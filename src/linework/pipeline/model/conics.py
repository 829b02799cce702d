"""The lines whose circles and ellipses follow from the B-rep: a centre and two semi-axes each."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats
from linework.brep.tessellation import Profile
from linework.drawing.arrays import LineType
from linework.geometry.vectors import cross, dot, length, unit
from linework.pipeline.kernels import Records, numbers
from linework.pipeline.model.stage import Stage
from linework.scene import Viewpoint

ALIGNED = 1e-5  # radians between the view and an axis; EDGE_ON of tolerances.cuh


def edge_conics(stage: Stage, names: Records) -> Floats:
    """(n, 3, 3) in the world, for the named lines that are such edges; else NaN."""
    conics = np.full((len(names), 3, 3), np.nan)
    is_edge = names["type"] == LineType.EDGE
    body = names["body"][is_edge]
    local = stage.model.conics(body, names["number"][is_edge])
    placed = local @ stage.placements[body, :3, :3].transpose(0, 2, 1)
    placed[:, 0] += stage.placements[body, :3, 3]
    conics[is_edge] = placed
    return conics


def silhouette_conics(
    stage: Stage, viewpoint: Viewpoint, names: Records, points: Floats
) -> tuple[Floats, Bools]:
    """The same for silhouettes that pass through these points, and which are of exact surfaces.

    A sphere's silhouette is a circle. So is a torus's, seen along its axis or square to it.
    """
    _, surfaces = stage.placed_faces(names["body"], names["number"])
    origin, axis = numbers(surfaces, "origin"), numbers(surfaces, "axis")
    is_round = surfaces["profile"] == Profile.CIRCLE
    is_sphere = is_round & (surfaces["a"] == 0)
    to_eye = unit(viewpoint.eye - origin) if viewpoint.eye is not None else viewpoint.direction
    offset, conics = points - origin, np.full((len(names), 3, 3), np.nan)

    def circles(rows: Bools, centre: Floats, radial: Floats, normal: Floats) -> None:
        conics[rows] = np.stack([centre, radial, cross(normal, radial)], axis=1)[rows]

    # About the line of sight, at the height at which the surface's normal is square to the ray.
    normal = np.broadcast_to(to_eye, origin.shape)
    height = dot(offset, normal)[:, None] * normal
    is_along = length(cross(axis, normal)) <= ALIGNED
    circles(is_sphere | (is_round & is_along), origin + height, offset - height, normal)
    if viewpoint.eye is None:
        aside = cross(axis, normal)
        centre = origin + aside * (surfaces["a"] * np.sign(dot(offset, aside)))[:, None]
        is_square = is_round & ~is_sphere & (np.abs(dot(axis, normal)) <= ALIGNED)
        circles(is_square, centre, axis * surfaces["b"][:, None], normal)
    return conics, is_round | (surfaces["profile"] == Profile.LINE)
