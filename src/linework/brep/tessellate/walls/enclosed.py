"""The faces of other bodies that lie along a thin wall, and would show through it if coarse."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from linework.arrays import Floats, index, starts
from linework.brep.tessellate.mesher import normals_of
from linework.brep.tessellate.walls.probe import GLANCE, Probe, face_sags
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import SAGS_A_WALL
from linework.geometry.box_tree import BoxTree
from linework.geometry.vectors import transform, unit


def walls_beside(
    meshes: Mapping[int, Tessellation],
    walls: Mapping[int, Floats],
    placements: Iterable[tuple[int, Floats]],
) -> dict[int, Floats]:
    """For each part with such faces, its `walls`, with those that hide them added.

    `walls` are the parts' own, by face, and `placements` their rigid instances.
    """
    thinnest = min((own.min(initial=np.inf) for own in walls.values()), default=np.inf)
    if thinnest == np.inf:
        return {}
    sags = {part: face_sags(mesh) for part, mesh in meshes.items()}
    matter = {part: (SAGS_A_WALL * sags[part] > thinnest) | (walls[part] < np.inf) for part in sags}
    bodies = [(part, matrix) for part, matrix in placements if part in sags and matter[part].any()]
    bodies = _near_walls(meshes, walls, bodies)
    if len(bodies) < 2:
        return {}

    # One mesh of the faces that matter, in the world, with a shell for each body.
    first = starts([len(sags[part]) for part, _ in bodies])
    corners, normals, faces = [], [], []
    for (part, matrix), offset in zip(bodies, first, strict=False):
        mesh = meshes[part]
        rows = matter[part][mesh.triangle_face]
        corners.append(transform(matrix, mesh.points[mesh.triangles[rows]]).reshape(-1, 3))
        normals.append(unit(normals_of(mesh)[rows] @ matrix[:3, :3].T))
        faces.append(offset + mesh.triangle_face[rows])
    points = np.concatenate(corners)
    world = replace(
        mesh,
        points=points,
        triangles=index(np.arange(len(points))).reshape(-1, 3),
        triangle_face=np.concatenate(faces),
        face_is_cap=np.zeros(first[-1], bool),
        normals=np.concatenate(normals, dtype=np.float32),
    )
    sag, wall = (np.concatenate([of[part] for part, _ in bodies]) for of in (sags, walls))
    probe = Probe(world, sag, np.repeat(np.arange(len(bodies)), np.diff(first)))
    hits = probe.hits(probe.faces[sag[probe.faces] > 0], GLANCE)
    # Of a wall's two sides, one faces as the hidden face does.
    rows = hits.is_alike
    face, behind, depth = hits.face[rows], hits.behind[rows], hits.depth[rows]
    beside = np.full(len(sag), np.inf)
    np.minimum.at(beside, face, np.maximum(wall[behind], np.abs(depth) - sag[face] - sag[behind]))

    found: dict[int, Floats] = {}
    for (part, _), own in zip(bodies, np.split(beside, first[1:-1]), strict=True):
        if (SAGS_A_WALL * sags[part] > own).any():
            found[part] = np.minimum(own, found.get(part, walls[part]))
    return found


def _near_walls(
    meshes: Mapping[int, Tessellation],
    walls: Mapping[int, Floats],
    bodies: list[tuple[int, Floats]],
) -> list[tuple[int, Floats]]:
    """The bodies whose boxes come near a triangle of a thin wall."""
    of_walls, of_bodies = [np.empty((2, 0, 3))], []
    for part, matrix in bodies:
        mesh = meshes[part]
        points, margin = transform(matrix, mesh.points), (SAGS_A_WALL + 2) * mesh.tolerance
        corners = points[mesh.triangles[walls[part][mesh.triangle_face] < np.inf]]
        of_walls.append(np.stack([corners.min(axis=1), corners.max(axis=1)]))
        of_bodies.append([points.min(axis=0) - margin, points.max(axis=0) + margin])
    if not (boxes := np.hstack(of_walls).swapaxes(1, 2)).size:
        return []
    near, _ = BoxTree(boxes).overlaps(np.transpose(of_bodies, (1, 2, 0)))
    return [bodies[row] for row in np.unique(near)]
