"""Tessellate a whole model: its edges first, then each face inside them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import Floats, Ints
from linework.brep.notices import notify
from linework.brep.tessellate.face_surfaces import with_surfaces
from linework.brep.tessellate.joints import edge_kinds
from linework.brep.tessellate.kernels import Records
from linework.brep.tessellate.mesher import mesh_faces, wireframe
from linework.brep.tessellate.size import size_of
from linework.brep.tessellate.verdicts import complaints, failure_of
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.errors import LineworkError
from linework.geometry import Plane


def tessellate(tables: Tables, tolerance: float | None, *, strict: bool = False) -> Tessellation:
    tolerance = tolerance or DEFAULT_TOLERANCE * (size_of(tables) or 1.0)
    topology = tables.topology
    everywhere = (np.full(count, tolerance) for count in (topology.edge_count, topology.face_count))
    mesh, verdicts = with_verdicts(tables, tolerance, *everywhere)
    _report(verdicts, tolerance, strict)
    return replace(mesh, normals=None) if tables.packed_surfaces.are(None, Plane).all() else mesh


def with_verdicts(
    tables: Tables, tolerance: float, edge_tolerance: Floats, face_tolerance: Floats
) -> tuple[Tessellation, Records]:
    """The mesh, always with normals, and what the mesher found of each face."""
    base = wireframe(tables, tolerance)
    mesh, verdicts = mesh_faces(tables, base, edge_tolerance, face_tolerance)
    mesh = replace(mesh, edge_kind=edge_kinds(tables, mesh))
    return with_surfaces(mesh, tables.packed_surfaces), verdicts


def complete(tables: Tables, mesh: Tessellation, *, strict: bool = False) -> Tessellation:
    """Mesh the faces that have no triangles, inside the polylines that their edges already have."""
    topology = tables.topology
    if len(mesh.face_is_cap) != topology.face_count or len(mesh.edge_kind) != topology.edge_count:
        raise LineworkError("the tessellation must have the faces and edges that were built")
    is_bare = np.bincount(mesh.triangle_face, minlength=topology.face_count) == 0
    if not is_bare.any():
        return mesh
    whole, verdicts = mesh_faces(
        tables, mesh, np.zeros(topology.edge_count), is_bare * mesh.tolerance
    )
    _report(verdicts, mesh.tolerance, strict)
    return whole if len(whole.triangles) > len(mesh.triangles) else mesh


def loop_rows(mesh: Tessellation, topology: Topology, face: int) -> list[Ints]:
    """The rows of points around each of a face's loops."""
    loops = []
    for loop in topology.loops_of(face):
        runs = [
            mesh.edge_points[mesh.edge_start[edge] : mesh.edge_start[edge + 1]][
                :: 1 if forward else -1
            ]
            for edge, forward in zip(topology.edge[loop], topology.forward[loop], strict=True)
        ]
        loops.append(np.concatenate([run[:-1] for run in runs]))
    return [rows for rows in loops if len(rows)]


def _report(verdicts: Records, tolerance: float, strict: bool) -> None:
    if strict and (failure := failure_of(verdicts)):
        raise LineworkError(failure)
    for complaint in complaints(verdicts, tolerance):
        notify(complaint)
