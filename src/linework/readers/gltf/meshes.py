"""A mesh's primitives as bodies."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Rows, components
from linework.readers.gltf.primitives import Patch
from linework.readers.mesh.bodies import Group, grouped_nodes, wire_nodes
from linework.readers.mesh.groups import join_groups
from linework.readers.options import ReadOptions
from linework.scene import Node

# Of a primitive's longest side: the step of Draco's grid at 11 bits, its encoder's default.
COARSEST_STEP = 1 / (2**11 - 1)


def mesh_bodies(patches: list[Patch], options: ReadOptions) -> list[Node]:
    """Primitives are welded, since exporters split one solid by material or by face."""
    bodies = []
    if surfaces := [patch for patch in patches if patch.cells.shape[1] == 3]:
        groups = [Group(color=patch.color) for patch in surfaces]
        label = np.repeat(np.arange(len(groups)), [len(patch.cells) for patch in surfaces])
        points, triangles = _joined(surfaces)
        if len(surfaces) > 1 and any(patch.is_compressed for patch in surfaces):
            points = _rejoined(points, surfaces)
        if len(set(groups)) == 1:  # as one group, a solid keeps the primitives of its cavities
            label[:] = 0
        bodies += grouped_nodes(
            points, triangles, join_groups(points, triangles, label), groups, options
        )
    if lines := [patch for patch in patches if patch.cells.shape[1] == 2]:
        bodies += wire_nodes(*_joined(lines), Group(color=lines[0].color))
    return bodies


def _rejoined(points: Floats, patches: list[Patch]) -> Floats:
    """Draco rounds each primitive to a grid of its own, which opens the joints between them."""
    from scipy.spatial import KDTree

    owner = np.repeat(np.arange(len(patches)), [len(patch.points) for patch in patches])
    error = np.array([_grid_step(patch) for patch in patches])[owner] * np.sqrt(3) / 2
    # A corner is rarely shared by more primitives than this.
    distance, near = KDTree(points).query(points, k=8, distance_upper_bound=2 * error.max())
    a, rank = np.nonzero(np.isfinite(distance))
    b = near[a, rank]
    is_joint = (owner[a] != owner[b]) & (distance[a, rank] <= error[a] + error[b])
    place, count = components(len(points), a[is_joint], b[is_joint])
    places = np.empty((count, 3))
    places[place] = points
    return places[place]


def _grid_step(patch: Patch) -> float:
    if not patch.is_compressed:
        return 0.0
    gaps = np.diff(np.sort(patch.points, axis=0), axis=0)
    return float(gaps[gaps > 0].min(initial=COARSEST_STEP * np.ptp(patch.points, axis=0).max()))


def _joined(patches: list[Patch]) -> tuple[Floats, Rows]:
    starts = np.cumsum([0, *(len(patch.points) for patch in patches[:-1])])
    cells = [patch.cells + start for patch, start in zip(patches, starts, strict=True)]
    return np.concatenate([patch.points for patch in patches]), np.concatenate(cells)
