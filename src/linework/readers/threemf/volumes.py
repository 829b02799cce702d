"""One mesh that holds several of a slicer's volumes, as PrusaSlicer writes an object."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework import brep
from linework.arrays import Floats, Index, Rows
from linework.readers.mesh.bodies import Group, rows_by_value, surface_nodes
from linework.readers.options import ReadOptions
from linework.readers.threemf.slicers import Volume
from linework.scene import Node


def volume_bodies(
    points: Floats, triangles: Rows, volumes: Sequence[Volume], group: Group, options: ReadOptions
) -> list[tuple[Node, Volume]]:
    """The bodies of each volume. Each has the number that its piece has in the mesh as a whole."""
    volumes = [*volumes, Volume()]
    owner = np.full(len(triangles), len(volumes) - 1)
    for number, volume in enumerate(volumes):
        owner[volume.triangles.start : volume.triangles.stop] = number
    shares = sorted(rows_by_value(owner), key=lambda rows: rows[0])
    bodies = [
        (node, volumes[owner[rows[0]]])
        for rows in shares
        for node in surface_nodes(points, triangles[rows], group, options)
    ]
    if len(shares) > 1 and bodies:
        _number([node for node, _ in bodies], brep.split_components(points, triangles))
    return bodies


def _number(nodes: list[Node], pieces: Sequence[tuple[Floats, Index]]) -> None:
    """Name each body after the piece that it lies on. A copy or a void shares one with a part."""
    from scipy.spatial import KDTree

    if len(nodes) == len(pieces):
        return
    tree = KDTree(np.concatenate([points[corners].mean(axis=1) for points, corners in pieces]))
    piece = np.repeat(np.arange(len(pieces)), [len(corners) for _, corners in pieces])
    for node in nodes:
        assert node.shape is not None
        mesh = node.shape.tessellation()
        nearest = tree.query(mesh.points[mesh.triangles].mean(axis=1))[1]
        node.name = str(np.bincount(piece[nearest]).argmax())
