"""A section through a whole scene."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats
from linework.brep.section.cut import cut
from linework.brep.tessellation import Tessellation
from linework.pipeline.model.part import NOTHING
from linework.scene import Scene, Section

Cuts = dict[tuple[Tessellation, bytes], Tessellation]  # by mesh, and plane in its coordinates


def cut_bodies(
    scene: Scene,
    meshes: list[Tessellation],
    matrices: Floats,
    boxes: Floats,
    section: Section,
    earlier: Cuts,
) -> tuple[list[Tessellation], Cuts]:
    """What remains of each body, and the cuts that the next call may use again."""
    normal = np.array(section.normal) / np.linalg.norm(section.normal)
    is_reached = ((boxes - section.point) * normal).max(axis=1).sum(axis=1) >= 0
    is_uncut = scene.matching(section.uncut)
    remains = list(meshes)
    cuts: Cuts = {}
    for row in np.flatnonzero(is_reached).tolist():
        mesh, linear, shift = meshes[row], matrices[row, :3, :3], matrices[row, :3, 3]
        point, facing = np.linalg.solve(linear, section.point - shift), normal @ linear
        if is_uncut[row]:
            # It stays whole, unless it would float in front of the cut.
            if ((mesh.points - point) @ facing >= 0).all():
                remains[row] = NOTHING
            continue
        key = mesh, point.tobytes() + facing.tobytes()
        if key not in cuts:
            facing /= np.linalg.norm(facing)
            cuts[key] = earlier.get(key) or cut(mesh, point, facing) or NOTHING
        remains[row] = cuts[key]
    return remains, cuts
