"""A mesh's primitives as bodies."""

from __future__ import annotations

import numpy as np

from linework.geometry.vectors import Floats
from linework.readers.gltf.primitives import Indices, Patch
from linework.readers.mesh.bodies import Group, grouped_nodes, wire_nodes
from linework.readers.options import ReadOptions
from linework.scene import Node


def mesh_bodies(patches: list[Patch], options: ReadOptions) -> list[Node]:
    """Primitives are welded, since exporters split one solid by material or by face."""
    bodies = []
    if surfaces := [patch for patch in patches if patch.cells.shape[1] == 3]:
        groups = [Group(color=patch.color) for patch in surfaces]
        label = np.repeat(np.arange(len(groups)), [len(patch.cells) for patch in surfaces])
        if len(set(groups)) == 1:  # as one group, a solid keeps the primitives of its cavities
            label[:] = 0
        bodies += grouped_nodes(*_joined(surfaces), label, groups, options)
    if lines := [patch for patch in patches if patch.cells.shape[1] == 2]:
        bodies += wire_nodes(*_joined(lines), Group(color=lines[0].color))
    return bodies


def _joined(patches: list[Patch]) -> tuple[Floats, Indices]:
    starts = np.cumsum([0, *(len(patch.points) for patch in patches[:-1])])
    cells = [patch.cells + start for patch, start in zip(patches, starts, strict=True)]
    return np.concatenate([patch.points for patch in patches]), np.concatenate(cells)
