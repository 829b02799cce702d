"""Several tessellations as one, so that a small part costs no NumPy calls of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Index, Ints, floats, index, list_boxes, owners, starts
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import length
from linework.pipeline.kernels import joined
from linework.pipeline.tolerances import MERGE


class Batch:
    """All have normals, or none has. Vertices keep their numbers; other rows are numbered on."""

    def __init__(self, meshes: Sequence[Tessellation]) -> None:
        self.point_start, self.triangle_start, self.face_start, self.edge_start = (
            _start_of(meshes, name) for name in ("points", "triangles", "face_is_cap", "edge_kind")
        )
        self.face_part, self.edge_part = owners(self.face_start), owners(self.edge_start)
        self.tolerance = floats([mesh.tolerance for mesh in meshes])
        self.mesh = meshes[0] if len(meshes) == 1 else self._joined(meshes)
        low, high = list_boxes(self.mesh.points, self.point_start)
        self.centre: Floats = (low + high) / 2
        self.half_size: Floats = (high - low) / 2
        # What is this small is merged away in any scene, with room to spare.
        self.rounding: Floats = MERGE / 8 * length(high - low)

    def _joined(self, meshes: Sequence[Tessellation]) -> Tessellation:
        def table(name: str) -> NDArray[Any]:
            return np.concatenate([getattr(mesh, name) for mesh in meshes])

        def rows(name: str, start: Ints) -> Index:
            return index((table(name).T + start[owners(_start_of(meshes, name))]).T)

        ends = _start_of(meshes, "edge_start")[1:-1] - 1  # the same as the next mesh's first start
        return Tessellation(
            points=table("points"),
            triangles=rows("triangles", self.point_start),
            triangle_face=rows("triangle_face", self.face_start),
            normals=None if meshes[0].normals is None else table("normals"),
            face_is_cap=table("face_is_cap"),
            edge_start=np.delete(rows("edge_start", _start_of(meshes, "edge_points")), ends),
            edge_points=rows("edge_points", self.point_start),
            edge_kind=table("edge_kind"),
            edge_vertices=table("edge_vertices"),
            edge_is_curved=table("edge_is_curved"),
            edge_conic=table("edge_conic"),
            tolerance=np.nan,  # each part has its own
            face_surface=joined([mesh.face_surface for mesh in meshes]),
        )


def _start_of(meshes: Sequence[Tessellation], name: str) -> Ints:
    return starts([len(getattr(mesh, name)) for mesh in meshes])
