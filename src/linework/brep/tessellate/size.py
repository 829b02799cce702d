"""The size of a model or an assembly, nearly, before it has any triangles."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints
from linework.brep.tessellate.kernels import Kernels
from linework.brep.topology.tables import Tables
from linework.geometry.vectors import diagonal
from linework.limits import Limits


def size_of(tables: Tables) -> float:
    """The diagonal of the model's bounding box."""
    topology = tables.topology
    items = np.arange(topology.edge_count + topology.face_count)
    box = placed_box(tables, items, np.zeros_like(items), np.zeros(1, int), np.eye(4)[None])
    return diagonal(np.vstack([box, tables.points]))


def placed_box(tables: Tables, items: Ints, part: Ints, placed: Ints, matrices: Floats) -> Floats:
    """The two corners of the box around some edges and faces, or none if there is nothing.

    `items` number the edges and then the faces, and each is in a `part`. The parts `placed` are
    so by the (n, 4, 4) `matrices`.
    """
    kernels, topology = Kernels(), tables.topology
    parts = int(max(part.max(initial=-1), placed.max(initial=-1))) + 1
    skeleton = kernels.struct(
        "Skeleton",
        brep=kernels.brep(tables),
        points=tables.points,
        edge_vertices=topology.edge_vertices,
    )
    instances = kernels.struct(
        "Placed",
        part_items=kernels.groups(part, parts),
        placements=kernels.groups(placed, parts),
        items=items,
        matrices=np.hstack([matrices[:, :3, :3], matrices[:, None, :3, 3]]),
    )
    loose = np.empty((topology.edge_count + topology.face_count, 2, 3))
    kernels.launch("loose_boxes", len(loose), skeleton, loose)
    boxes = np.empty((parts, 2, 3))
    kernels.launch("box_vertices", parts, skeleton, instances, boxes)
    room = kernels.zeros(1, "Room")
    room["limit"] = Limits().triangles
    # The edges are cheap, and what they show spares most faces from being measured.
    for rows in (items < topology.edge_count, items >= topology.edge_count):
        known, boxes = _around(boxes), np.empty((rows.sum() + 1, 2, 3))
        boxes[-1] = known
        given = skeleton, instances, items[rows], part[rows], loose, known
        kernels.launch("box_items", len(boxes) - 1, *given, room, boxes)
    box = _around(boxes)
    return box if np.isfinite(box).all() else box[:0]


def _around(boxes: Floats) -> Floats:
    low, high = boxes[:, 0].min(axis=0, initial=np.inf), boxes[:, 1].max(axis=0, initial=-np.inf)
    return np.array([low, high])
