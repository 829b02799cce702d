"""The distance from a point to each element of a part."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Element, across
from linework.brep.features.features import Features
from linework.geometry.vectors import cross, distance_to_chords, dot, length, unit


def elements_near(part: Features, point: Floats, reach: float) -> dict[Element, float]:
    """Those within reach, each with its distance."""
    corners = part.points[part.mesh.triangles] - point
    is_close = ((corners.min(axis=1) <= reach) & (corners.max(axis=1) >= -reach)).all(axis=1)
    nearest = np.full(len(part.patches), np.inf)
    np.minimum.at(nearest, part.triangle_patch[is_close], _to_triangles(corners[is_close]))
    patches = {part.patches[row]: float(nearest[row]) for row in np.flatnonzero(nearest <= reach)}

    found: dict[Element, float] = dict(patches.items())
    for edge in dict.fromkeys(edge for patch in patches for edge in patch.edges):
        offsets = edge.points - point
        found[edge] = float(distance_to_chords(offsets[:-1], offsets[1:]).min())
        for vertex in part.mesh.edge_vertices[edge.number].tolist():
            if corner := part.corners.get(vertex):
                found[corner] = float(length(corner.point - point))
    return {element: distance for element, distance in found.items() if distance <= reach}


def bores_around(part: Features, point: Floats) -> list[Element]:
    """The bores that a point lies in, the narrowest first."""
    found = []
    for bore in sorted(part.rounds, key=lambda bore: bore.radius):
        offsets = point - bore.ends
        is_between = offsets[0] @ bore.axis >= -part.slack and offsets[1] @ bore.axis <= part.slack
        is_inside = is_between and length(across(offsets[0], bore.axis)) < bore.radius
        if is_inside and bore.is_bore and bore.is_whole:
            found.append(bore.patches[0])
    return [*found]


def _to_triangles(corners: Floats) -> Floats:
    following = corners[:, [1, 2, 0]]
    normal = unit(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    is_over = (dot(cross(corners, following), normal[:, None]) > 0).all(axis=1)
    to_sides = distance_to_chords(corners, following).min(axis=1)
    return np.where(is_over, np.abs(dot(corners[:, 0], normal)), to_sides)
