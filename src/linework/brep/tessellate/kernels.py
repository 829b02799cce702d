"""The mesher's kernels, and models as they read them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from linework.arrays import Ints, starts
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.compute import Struct
from linework.compute.host_only import HostKernels
from linework.geometry.packed import Packed

Records = np.ndarray[Any, np.dtype[np.void]]


class Kernels(HostKernels):
    def __init__(self) -> None:
        super().__init__(Path(__file__).parent)

    def packed(self, items: Packed) -> Struct:
        return self.struct("Packed", row=items.row, start=items.start, data=items.data)

    def groups(self, labels: Ints, count: int) -> Struct:
        """For each label, the rows that have it."""
        start = starts(np.bincount(labels, minlength=count))
        return self.struct("Groups", start=start, rows=np.argsort(labels, kind="stable"))

    def polylines(self, mesh: Tessellation) -> Struct:
        return self.struct("Groups", start=mesh.edge_start, rows=mesh.edge_points)

    def brep(self, tables: Tables) -> Struct:
        topology = tables.topology
        loop_face = topology.face[topology.loop_first]
        loops = self.struct(
            "Groups",
            start=starts(np.bincount(loop_face, minlength=topology.face_count)),
            rows=topology.loop_first[np.argsort(loop_face, kind="stable")],
        )
        return self.struct(
            "Brep",
            curves=self.packed(tables.packed_curves),
            surfaces=self.packed(tables.packed_surfaces),
            spans=tables.spans,
            face_reversed=tables.face_reversed,
            face_loops=loops,
            next=topology.next,
            edge=topology.edge,
            forward=topology.forward,
        )

    def mesh(self, mesh: Tessellation) -> Struct:
        return self.struct(
            "Mesh",
            points=mesh.points,
            corners=mesh.triangles,
            normals=np.empty(0, np.float32) if mesh.normals is None else mesh.normals,
            face_triangles=self.groups(mesh.triangle_face, len(mesh.face_is_cap)),
            edge_points=self.polylines(mesh),
        )
