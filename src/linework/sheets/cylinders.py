"""A model's holes and shafts, whose axes get centre lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats
from linework.brep.features.forms import OUT_OF_ROUND
from linework.brep.features.part import Part
from linework.brep.features.rounds import find_rounds
from linework.brep.model import Model
from linework.geometry.vectors import length
from linework.scene import Scene

# A hole goes most of the way round. A fillet goes a quarter, and the end of a slot half.
LEAST_TURN = 0.6


@dataclass(frozen=True, eq=False)
class Cylinders:
    ends: Floats  # (n, 2, 3) of the axis
    radius: Floats  # (n,)


def find_cylinders(scene: Scene, matrices: Floats) -> Cylinders:
    """In the world. Each part is searched once, however many bodies place it."""
    found: dict[Model, Cylinders] = {}
    ends, radius = [np.empty((0, 2, 3))], [np.empty(0)]
    for body, matrix in zip(scene.bodies, matrices, strict=True):
        model = body.shape.model
        if model.tessellation.normals is None:
            continue
        if model not in found:
            rounds = [own for own in find_rounds(Part(model, np.eye(4))) if own.turn > LEAST_TURN]
            found[model] = Cylinders(
                np.reshape([own.ends for own in rounds], (-1, 2, 3)),
                np.array([own.radius for own in rounds]),
            )
        part, linear = found[model], matrix[:3, :3]
        # A body that is stretched across an axis has no round hole there any more.
        axis = part.ends[:, 1] - part.ends[:, 0]
        across = np.eye(3) - np.einsum("ni,nj,n->nij", axis, axis, length(axis) ** -2)
        wide, narrow, _ = np.linalg.svd(linear @ across, compute_uv=False).T
        is_round = wide - narrow <= OUT_OF_ROUND * wide
        ends.append(part.ends[is_round] @ linear.T + matrix[:3, 3])
        radius.append((part.radius * wide)[is_round])
    return Cylinders(np.concatenate(ends), np.concatenate(radius))
