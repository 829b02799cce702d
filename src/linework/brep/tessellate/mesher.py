"""Runs the kernels of mesher.cpp: on all edges at once, and then on all faces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, index, owners, starts
from linework.brep.tessellate.kernels import Kernels, Records
from linework.brep.tessellate.steps import require_room
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.compute import Struct
from linework.geometry.vectors import area_vectors, unit
from linework.limits import limits_in_force

# Rounds of halving the chords that cross. Each quarters their sag.
_PARTINGS = 8

# The kernels count the corners of one face's triangles with an int, and its table has four times
# as many slots.
_MOST_TRIANGLES = 2**26


def wireframe(tables: Tables, tolerance: float) -> Tessellation:
    """Each edge as one chord. The vertices are the points."""
    topology = tables.topology
    is_real = ~topology.edge_is_degenerate
    return Tessellation(
        points=tables.points,
        triangles=np.empty((0, 3), np.int32),
        triangle_face=index([]),
        normals=np.empty((0, 3, 3), np.float32),
        face_is_cap=np.zeros(topology.face_count, bool),
        edge_start=index(starts(2 * is_real)),
        edge_points=topology.edge_vertices[is_real].ravel(),
        edge_kind=np.zeros(topology.edge_count, np.uint8),
        edge_vertices=topology.edge_vertices,
        edge_is_curved=np.zeros(topology.edge_count, bool),
        edge_conic=np.full((topology.edge_count, 3, 3), np.nan),
        tolerance=tolerance,
    )


def normals_of(mesh: Tessellation) -> NDArray[np.float32]:
    """At each corner: the mesh's own, or else those of its triangles."""
    if mesh.normals is not None:
        return mesh.normals
    facing = unit(area_vectors(mesh.points, mesh.triangles)).astype(np.float32)
    return np.repeat(facing[:, None], 3, axis=1)


def mesh_faces(
    tables: Tables, base: Tessellation, edge_tolerance: Floats, face_tolerance: Floats
) -> tuple[Tessellation, Records]:
    """The base with its edges divided anew and its faces filled, and a `Verdict` on each face.

    An edge whose tolerance is 0 keeps its polyline, and such a face gets no new triangles.
    """
    kernels = Kernels()
    room = kernels.zeros(1, "Room")
    room["limit"] = min(limits_in_force().triangles, _MOST_TRIANGLES)
    task = kernels.struct(
        "Task",
        brep=kernels.brep(tables),
        points=base.points,
        edge_points=kernels.polylines(base),
        edge_tolerance=edge_tolerance,
        face_tolerance=face_tolerance,
        room=room,
    )
    handle = kernels.struct("Handle", address=np.zeros(1, np.uint64))
    kernels.launch("open_mesher", 1, handle, task)
    try:
        kernels.launch("divide_edges", len(edge_tolerance), handle)
        if edge_tolerance.any():
            kernels.launch("ask_faces", len(face_tolerance), handle)
            kernels.launch("serve_faces", 1, handle)
        pending = np.flatnonzero(face_tolerance)
        for rounds_left in range(_PARTINGS, -1, -1):
            kernels.launch("fill_faces", len(pending), handle, pending)
            is_pending = np.zeros(len(face_tolerance), bool)
            kernels.launch("part_chords", int(rounds_left > 0), handle, is_pending)
            if not len(pending := np.flatnonzero(is_pending)):
                break
        if refused := float(room["refused"][0]):
            require_room(max(refused, limits_in_force().triangles + 1), base.tolerance)
        return _written(kernels, handle, base, edge_tolerance > 0)
    finally:
        kernels.launch("close_mesher", 1, handle)


def _written(
    kernels: Kernels, handle: Struct, base: Tessellation, is_divided: NDArray[np.bool_]
) -> tuple[Tessellation, Records]:
    edges, faces = len(base.edge_kind), len(base.face_is_cap)
    sizes = {"edge_rows": edges, "edge_points": edges, "face_points": faces}
    counts = {name: np.zeros(size, np.int32) for name, size in sizes.items()}
    counts["face_triangles"], verdicts = np.zeros(faces, np.int32), kernels.zeros(faces, "Verdict")
    kernels.launch("count_mesh", 1, handle, kernels.struct("Layout", **counts), verdicts)
    first = {name: starts(own) for name, own in counts.items()}
    require_room(first["face_triangles"][-1], base.tolerance)
    triangle_face = index(np.append(base.triangle_face, owners(first["face_triangles"])))
    first["edge_points"] += len(base.points)
    first["face_points"] += first["edge_points"][-1]
    first["face_triangles"] += len(base.triangles)

    def extended(old: NDArray[np.generic], name: str) -> NDArray[np.generic]:
        new = np.empty((first[name][-1], *old.shape[1:]), old.dtype)
        new[: len(old)] = old
        return new

    changed = {
        "points": extended(base.points, "face_points"),
        "triangles": extended(base.triangles, "face_triangles"),
        "normals": extended(normals_of(base), "face_triangles"),
        "edge_points": np.empty(first["edge_rows"][-1], np.int32),
        "edge_is_curved": base.edge_is_curved.copy(),
        "edge_conic": base.edge_conic.copy(),
    }
    points, triangles, normals, edge_points, is_curved, conics = changed.values()
    layout = kernels.struct("Layout", **first)
    kernels.launch("write_edges", edges, handle, layout, points, edge_points)
    kernels.launch("write_faces", faces, handle, layout, points, triangles, normals)
    unknown = np.flatnonzero(is_divided & ~base.edge_is_curved)
    kernels.launch("describe_edges", len(unknown), handle, unknown, is_curved, conics)
    changed |= {"edge_start": index(first["edge_rows"]), "triangle_face": triangle_face}
    return replace(base, **changed), verdicts  # type: ignore[arg-type]
