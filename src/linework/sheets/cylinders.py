"""Finding a model's holes and shafts, whose axes get centre lines."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats, changes, owners, runs
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import length
from linework.scene import Scene

# rad: how far a cylinder's normals may lean along its axis. A draft of 1° is 0.017.
LEAN = 2e-3
# How far its points may lie from its radius, and two halves from each other, as a share of it.
OUT_OF_ROUND = 0.01
# A hole goes most of the way round. A fillet goes a quarter, and the end of a slot half.
LEAST_TURN = 0.6 * math.tau


@dataclass(frozen=True, eq=False)
class Cylinders:
    ends: Floats  # (n, 2, 3) of the axis
    radius: Floats  # (n,)


def find_cylinders(scene: Scene, matrices: Floats) -> Cylinders:
    """The holes and shafts, in the world. They are found by their normals, so B-splines count."""
    found: dict[Tessellation, Cylinders] = {}
    ends, radius = [np.empty((0, 2, 3))], [np.empty(0)]
    for body, matrix in zip(scene.bodies, matrices, strict=True):
        tessellation = body.shape.tessellation()
        if tessellation not in found:
            found[tessellation] = _whole(*_cylindrical_faces(tessellation))
        part, linear = found[tessellation], matrix[:3, :3]
        # A body that is stretched across an axis has no round hole there any more.
        axis = part.ends[:, 1] - part.ends[:, 0]
        across = np.eye(3) - np.einsum("ni,nj,n->nij", axis, axis, length(axis) ** -2)
        wide, narrow, _ = np.linalg.svd(linear @ across, compute_uv=False).T
        is_round = wide - narrow <= OUT_OF_ROUND * wide
        ends.append(part.ends[is_round] @ linear.T + matrix[:3, 3])
        radius.append((part.radius * wide)[is_round])
    return Cylinders(np.concatenate(ends), np.concatenate(radius))


def _cylindrical_faces(mesh: Tessellation) -> tuple[Floats, Floats, Floats]:
    """Each cylindrical face's axis ends, radius (negative in a hole) and area."""
    if mesh.normals is None or not len(mesh.triangles):
        return np.empty((0, 2, 3)), np.empty(0), np.empty(0)
    order = np.argsort(mesh.triangle_face, kind="stable")
    start = 3 * runs(changes(mesh.triangle_face[order]))
    corners = mesh.points[mesh.triangles[order]]
    point, normal = corners.reshape(-1, 3), mesh.normals[order].reshape(-1, 3).astype(float)
    face, first = owners(start), start[:-1]

    def mean(values: Floats) -> Floats:
        return np.asarray((np.add.reduceat(values, first).T / np.diff(start)).T)

    spread, directions = np.linalg.eigh(mean(normal[:, :, None] * normal[:, None]))
    axis = directions[:, :, 0]
    height = np.einsum("ij,ij->i", point, axis[face])
    flat = point - height[:, None] * axis[face]
    # On a cylinder, flat = centre + radius * normal.
    offset, turn = flat - mean(flat)[face], normal - mean(normal)[face]
    variance = mean(length(turn) ** 2)
    radius = mean((offset * turn).sum(axis=1)) / np.maximum(variance, LEAN**2)
    center = mean(flat) - radius[:, None] * mean(normal)
    error = np.maximum.reduceat(length(offset - radius[face, None] * turn), first)

    heights = np.stack([f.reduceat(height, first) for f in (np.minimum, np.maximum)], axis=1)
    ends = center[:, None] + heights[:, :, None] * axis[:, None]
    sides = corners[:, 1:] - corners[:, :1]
    area = np.add.reduceat(length(np.cross(sides[:, 0], sides[:, 1])), first // 3) / 2
    is_cylinder = (spread[:, 0] < LEAN**2) & (variance > LEAN) & (heights[:, 1] > heights[:, 0])
    is_cylinder &= error < OUT_OF_ROUND * np.abs(radius)
    return ends[is_cylinder], radius[is_cylinder], area[is_cylinder]


def _whole(ends: Floats, radius: Floats, area: Floats) -> Cylinders:
    """Faces side by side on one cylinder become one, which must then go most of the way round."""
    is_free, found, radii = np.ones(len(ends), bool), [], []
    for row in np.argsort(-area, kind="stable").tolist():
        if not is_free[row]:
            continue
        base, axis = ends[row, 0], ends[row, 1] - ends[row, 0]
        length, slack = float(np.linalg.norm(axis)), OUT_OF_ROUND * abs(radius[row])
        axis = axis / length
        height = (ends - base) @ axis
        apart = np.linalg.norm(ends - base - height[:, :, None] * axis, axis=2).max(axis=1)
        same = is_free & (apart < slack) & (np.abs(radius - radius[row]) < slack)
        same &= (height.max(axis=1) > 0) & (height.min(axis=1) < length)
        is_free &= ~same
        turn = (area[same] / np.ptp(height[same], axis=1)).sum() / abs(radius[row])
        if turn > LEAST_TURN:
            found.append(base + np.outer([height[same].min(), height[same].max()], axis))
            radii.append(abs(radius[row]))
    return Cylinders(np.array(found).reshape(-1, 2, 3), np.array(radii))
