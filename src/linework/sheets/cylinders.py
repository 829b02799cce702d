"""A model's holes and shafts, whose axes get centre lines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import Bools, Floats
from linework.brep.features.elements import Form
from linework.brep.features.features import Features
from linework.brep.features.forms import OUT_OF_ROUND
from linework.brep.model import Model
from linework.geometry.vectors import length, transform
from linework.scene import Scene

# A hole goes most of the way round. A fillet goes a quarter, and the end of a slot half.
LEAST_TURN = 0.6


class Cylinders(NamedTuple):
    ends: Floats  # (n, 2, 3) of the axis
    radius: Floats  # (n,)
    line: Floats  # (n, 2, 3) the ends of its centre line, which runs on through its chamfers
    is_bar: Bools  # (n,) its part is turned from it, so that the line runs through all of that

    def take(self, rows: Bools) -> Cylinders:
        return Cylinders(self.ends[rows], self.radius[rows], self.line[rows], self.is_bar[rows])


_NONE = Cylinders(np.empty((0, 2, 3)), np.empty(0), np.empty((0, 2, 3)), np.empty(0, bool))


def find_cylinders(scene: Scene, matrices: Floats) -> Cylinders:
    """In the world. Each part is searched once, however many bodies place it."""
    own: dict[Model, Cylinders] = {}
    found = [_NONE]
    for body, matrix in zip(scene.bodies, matrices, strict=True):
        model = body.shape.model
        if model.tessellation.normals is None:
            continue
        if model not in own:
            own[model] = _of_part(Features(model, np.eye(4)))
        part, linear = own[model], matrix[:3, :3]
        # A body that is stretched across an axis has no round hole there any more.
        axis = part.ends[:, 1] - part.ends[:, 0]
        across = np.eye(3) - np.einsum("ni,nj,n->nij", axis, axis, length(axis) ** -2)
        wide, narrow, _ = np.linalg.svd(linear @ across, compute_uv=False).T
        ends, line = transform(matrix, part.ends), transform(matrix, part.line)
        placed = Cylinders(ends, part.radius * wide, line, part.is_bar)
        found.append(placed.take(wide - narrow <= OUT_OF_ROUND * wide))
    return Cylinders(*map(np.concatenate, zip(*found, strict=True)))


def _of_part(part: Features) -> Cylinders:
    rows = []
    for own in part.rounds:
        is_bar = own is part.turned
        if (own.turn > LEAST_TURN or is_bar) and length(own.ends[1] - own.ends[0]) > 0:
            beside = (other for patch in own.patches for other in patch.neighbours)
            ends = (
                p
                for p in beside
                if p.form is not Form.CYLINDER and part.is_on_axis(p, own.ends[0], own.axis)
            )
            points = (
                part.points if is_bar else np.concatenate([own.ends, *(p.points for p in ends)])
            )
            heights = (points - own.ends[0]) @ own.axis
            line = own.ends[0] + np.outer([heights.min(), heights.max()], own.axis)
            rows.append((own.ends, own.radius, line, is_bar))
    return Cylinders(*map(np.array, zip(*rows, strict=True))) if rows else _NONE
