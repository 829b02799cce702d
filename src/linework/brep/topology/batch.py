"""Many parts in one set of tables, so that they can be worked on at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Ints, Rows, index, owners, starts
from linework.brep.tessellation import Tessellation
from linework.brep.topology.collector import Collector
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.geometry import Plane
from linework.geometry.packed import Packed

# For each array of a topology: the element that has a row in it, and the one that it numbers.
_COLUMNS = {
    "edge_vertices": ("edge", "vertex"),
    "edge_is_straight": ("edge", None),
    "edge_is_degenerate": ("edge", None),
    "vertex": ("half", "vertex"),
    "edge": ("half", "edge"),
    "forward": ("half", None),
    "twin": ("half", "half"),
    "next": ("half", "half"),
    "prev": ("half", "half"),
    "face": ("half", "face"),
    "loop_first": ("loop", "half"),
    "face_shell": ("face", "shell"),
    "shell_solid": ("shell", "solid"),
    "solid_outer": ("solid", "shell"),
}


@dataclass(frozen=True, eq=False)
class Batch:
    """Each part's elements follow those of the part before, and it has its own coordinates."""

    tables: Tables
    start: Mapping[str, Rows]  # for each element of _COLUMNS, where each part's rows begin

    @classmethod
    def joined(cls, parts: Sequence[Tables]) -> Batch:
        start = {"vertex": starts([len(part.points) for part in parts])}
        for name, (element, _) in _COLUMNS.items():
            start[element] = starts([len(getattr(part.topology, name)) for part in parts])
        parts = parts or [Collector().tables()]
        columns = {
            name: _shifted(
                np.concatenate([getattr(p.topology, name) for p in parts]), name, start, 1
            )
            for name in _COLUMNS
        }
        tables = Tables(
            Topology(vertex_count=int(start["vertex"][-1]), **columns),
            np.concatenate([part.points for part in parts]),
            Packed.joined([part.packed_curves for part in parts]),
            np.concatenate([part.spans for part in parts]),
            Packed.joined([part.packed_surfaces for part in parts]),
            np.concatenate([part.face_reversed for part in parts]),
        )
        return cls(tables, start)

    def __len__(self) -> int:
        return len(self.start["face"]) - 1

    def part_of(self, element: str) -> Rows:
        return owners(self.start[element])

    def rows(self, element: str, part: int) -> slice:
        return slice(*self.start[element][part : part + 2].tolist())

    def part(self, number: int) -> Tables:
        """One part's tables, numbered from 0."""
        tables, rows = self.tables, {element: self.rows(element, number) for element in self.start}
        columns = {name: own[rows[_COLUMNS[name][0]]] for name, own in self._local.items()}
        points, edges, faces = tables.points[rows["vertex"]], rows["edge"], rows["face"]
        return Tables(
            Topology(vertex_count=len(points), **columns),
            points,
            tables.packed_curves.take(edges),
            tables.spans[edges],
            tables.packed_surfaces.take(faces),
            tables.face_reversed[faces],
        )

    def meshes(self, whole: Tessellation, tolerances: Sequence[float]) -> Iterator[Tessellation]:
        """Each part's share of a mesh whose triangles are in the order of their faces."""
        assert whole.normals is not None
        triangle_start = np.searchsorted(whole.triangle_face, self.start["face"])
        line_start = whole.edge_start[self.start["edge"]]
        point_part = np.zeros(len(whole.points), np.int32)
        point_part[: self.start["vertex"][-1]] = self.part_of("vertex")
        point_part[whole.edge_points] = owners(line_start)
        point_part[whole.triangles] = owners(triangle_start)[:, None]
        order = np.argsort(point_part, kind="stable")
        point_start = starts(np.bincount(point_part, minlength=len(self)))
        local = np.empty(len(order), np.int32)
        local[order] = np.arange(len(order)) - point_start[owners(point_start)]
        is_curved = ~self.tables.packed_surfaces.are(None, Plane)
        slices = (
            [slice(*ends) for ends in pairwise(start.tolist())]
            for start in (
                point_start,
                triangle_start,
                line_start,
                self.start["edge"],
                self.start["face"],
            )
        )
        for tolerance, points, triangles, lines, edges, faces in zip(
            tolerances, *slices, strict=True
        ):
            yield Tessellation(
                points=whole.points[order[points]],
                triangles=local[whole.triangles[triangles]],
                triangle_face=whole.triangle_face[triangles] - faces.start,
                normals=whole.normals[triangles] if is_curved[faces].any() else None,
                face_is_cap=whole.face_is_cap[faces],
                edge_start=whole.edge_start[edges.start : edges.stop + 1] - lines.start,
                edge_points=local[whole.edge_points[lines]],
                edge_kind=whole.edge_kind[edges],
                edge_vertices=self._local["edge_vertices"][edges],
                edge_is_curved=whole.edge_is_curved[edges],
                edge_conic=whole.edge_conic[edges],
                tolerance=tolerance,
                face_surface=whole.face_surface[faces],
            )

    @cached_property
    def _local(self) -> dict[str, NDArray[Any]]:
        topology = self.tables.topology
        return {name: _shifted(getattr(topology, name), name, self.start, -1) for name in _COLUMNS}


def _shifted(column: Ints, name: str, start: Mapping[str, Rows], sign: int) -> NDArray[Any]:
    element, numbered = _COLUMNS[name]
    if numbered is None:
        return column
    offset = sign * start[numbered][owners(start[element])]
    return index(np.where(column == NONE, NONE, (column.T + offset).T))
