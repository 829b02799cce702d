"""A tessellation made ready to draw. All its bodies share the result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from linework.arrays import Floats, Rows, starts
from linework.brep.tessellate.face_surfaces import transformed
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import unit
from linework.pipeline.model.prepare import prepare
from linework.pipeline.model.tables import PartTables, joined_tables

Stretch = tuple[float, ...]  # a (3, 3) map, by rows

POINTS_A_BATCH = 1 << 15  # enough to hide NumPy's cost for each call, and few enough for the cache
_NO_STRETCH = np.eye(3)

# Stands for a body that is not to be drawn, so that the others keep their numbers.
NOTHING = Tessellation(
    points=np.zeros((0, 3)),
    triangles=np.zeros((0, 3), np.int32),
    triangle_face=np.zeros(0, np.int32),
    normals=None,
    face_is_cap=np.zeros(0, np.bool_),
    edge_start=np.zeros(1, np.int32),
    edge_points=np.zeros(0, np.int32),
    edge_kind=np.zeros(0, np.uint8),
    edge_vertices=np.zeros((0, 2), np.int32),
    edge_is_curved=np.zeros(0, np.bool_),
    edge_conic=np.zeros((0, 3, 3)),
    tolerance=0.0,
)


@dataclass(frozen=True, eq=False)
class Part:
    """One of the parts that were prepared together."""

    batch: PartTables
    row: int
    to_payload: Floats  # (4, 4) from the part's coordinates to the tessellation's


_PARTS: WeakKeyDictionary[Tessellation, dict[Stretch | None, Part]] = WeakKeyDictionary()


def parts_of(meshes: Sequence[Tessellation], stretches: Sequence[Stretch | None]) -> list[Part]:
    """A scaling or a mirror is baked into the part, so that the kernels know only rigid bodies."""
    wanted = list(zip(meshes, stretches, strict=True))
    new = [
        (mesh, stretch)
        for mesh, stretch in dict.fromkeys(wanted)
        if stretch not in _PARTS.setdefault(mesh, {})
    ]
    for rows in _batches([mesh for mesh, _ in new]):
        keys = [new[row] for row in rows.tolist()]
        for (mesh, stretch), part in zip(keys, _prepared(keys), strict=True):
            _PARTS[mesh][stretch] = part
    return [_PARTS[mesh][stretch] for mesh, stretch in wanted]


def tables_of(parts: Sequence[Part]) -> tuple[PartTables, Rows]:
    """The tables of just these parts, each once, and the row there of each."""
    used: dict[PartTables, list[Part]] = {}
    for part in dict.fromkeys(parts):
        used.setdefault(part.batch, []).append(part)
    rows = {part: row for row, part in enumerate(part for own in used.values() for part in own)}
    tables = [batch.chosen(np.array([part.row for part in own])) for batch, own in used.items()]
    return joined_tables(tables), np.array([rows[part] for part in parts])


def _batches(meshes: list[Tessellation]) -> Iterator[Rows]:
    """Small meshes go together, if all have normals or none has."""
    sizes = np.array([len(mesh.points) for mesh in meshes])
    is_smooth = np.array([mesh.normals is not None for mesh in meshes], bool)
    for rows in np.flatnonzero(is_smooth), np.flatnonzero(~is_smooth):
        if len(rows):
            batch = starts(sizes[rows])[1:] // POINTS_A_BATCH
            yield from np.split(rows, np.flatnonzero(np.diff(batch)) + 1)


def _prepared(keys: list[tuple[Tessellation, Stretch | None]]) -> list[Part]:
    maps = [_NO_STRETCH if stretch is None else np.reshape(stretch, (3, 3)) for _, stretch in keys]
    batch = prepare([_stretched(mesh, to) for (mesh, _), to in zip(keys, maps, strict=True)])
    from_payload = np.tile(np.eye(4), (len(keys), 1, 1))
    from_payload[:, :3, :3], from_payload[:, :3, 3] = maps, -batch.traits.rows["centre"]
    return [Part(batch, row, matrix) for row, matrix in enumerate(np.linalg.inv(from_payload))]


def _stretched(mesh: Tessellation, linear: Floats) -> Tessellation:
    if linear is _NO_STRETCH:
        return mesh
    winding = slice(None, None, 1 if np.linalg.det(linear) > 0 else -1)
    normals = mesh.normals
    if normals is not None:
        normals = unit(normals[:, winding] @ np.linalg.inv(linear)).astype(np.float32)
    matrix = np.eye(4)
    matrix[:3, :3] = linear
    return replace(
        mesh,
        face_surface=transformed(mesh.face_surface, matrix),
        points=mesh.points @ linear.T,
        triangles=mesh.triangles[:, winding],
        normals=normals,
        edge_conic=mesh.edge_conic @ linear.T,
        tolerance=mesh.tolerance * float(np.linalg.norm(linear, 2)),
    )
