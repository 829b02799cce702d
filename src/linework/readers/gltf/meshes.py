"""A mesh's primitives as bodies."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Rows, components
from linework.readers.gltf.primitives import PrimitiveMesh
from linework.readers.mesh.bodies import Group, grouped_nodes, wire_nodes
from linework.readers.mesh.groups import join_groups
from linework.readers.options import ReadOptions
from linework.scene import Node

# Of a primitive's longest side: the step of Draco's grid at 11 bits, its encoder's default.
COARSEST_STEP = 1 / (2**11 - 1)


def mesh_bodies(primitives: list[PrimitiveMesh], options: ReadOptions) -> list[Node]:
    """Primitives are welded, since exporters split one solid by material or by face."""
    bodies = []
    if surfaces := [p for p in primitives if p.cells.shape[1] == 3]:
        groups = [Group(color=p.color) for p in surfaces]
        label = np.repeat(np.arange(len(groups)), [len(p.cells) for p in surfaces])
        points, triangles = _joined(surfaces)
        if len(surfaces) > 1 and any(p.is_compressed for p in surfaces):
            points = _rejoined(points, surfaces)
        if len(set(groups)) == 1:  # as one group, a solid keeps the primitives of its cavities
            label[:] = 0
        bodies += grouped_nodes(
            points, triangles, join_groups(points, triangles, label), groups, options
        )
    if lines := [p for p in primitives if p.cells.shape[1] == 2]:
        bodies += wire_nodes(*_joined(lines), Group(color=lines[0].color))
    return bodies


def _rejoined(points: Floats, primitives: list[PrimitiveMesh]) -> Floats:
    """Weld the cracks between primitives, which Draco quantises each on a grid of its own."""
    from scipy.spatial import KDTree

    owner = np.repeat(np.arange(len(primitives)), [len(p.points) for p in primitives])
    error = np.array([_grid_step(p) for p in primitives])[owner] * np.sqrt(3) / 2
    # A corner is rarely shared by more primitives than this.
    distance, near = KDTree(points).query(points, k=8, distance_upper_bound=2 * error.max())
    a, rank = np.nonzero(np.isfinite(distance))
    b = near[a, rank]
    is_joint = (owner[a] != owner[b]) & (distance[a, rank] <= error[a] + error[b])
    place, count = components(len(points), a[is_joint], b[is_joint])
    places = np.empty((count, 3))
    places[place] = points
    return places[place]


def _grid_step(primitive: PrimitiveMesh) -> float:
    if not primitive.is_compressed:
        return 0.0
    gaps = np.diff(np.sort(primitive.points, axis=0), axis=0)
    return float(gaps[gaps > 0].min(initial=COARSEST_STEP * np.ptp(primitive.points, axis=0).max()))


def _joined(primitives: list[PrimitiveMesh]) -> tuple[Floats, Rows]:
    starts = np.cumsum([0, *(len(p.points) for p in primitives[:-1])])
    cells = [p.cells + start for p, start in zip(primitives, starts, strict=True)]
    return np.concatenate([p.points for p in primitives]), np.concatenate(cells)
