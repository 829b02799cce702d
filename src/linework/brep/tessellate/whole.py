"""Tessellate a whole model: its edges first, then each face inside them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Ints, index, starts
from linework.brep.notices import notify
from linework.brep.tessellate.borders import Borders
from linework.brep.tessellate.delaunay import CrossingError
from linework.brep.tessellate.face import FaceMesh, mesh_face
from linework.brep.tessellate.face_surfaces import with_surfaces
from linework.brep.tessellate.joints import edge_kinds
from linework.brep.tessellate.rings import FaceError
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.errors import LineworkError
from linework.geometry import NurbsSurface, Plane, Sphere, Torus
from linework.geometry.curves import Conic
from linework.geometry.fitting import fit_conic
from linework.geometry.vectors import area_vectors, diagonal, unit

# Chords may cross where the true edges only come close. Each halving quarters their sag.
MAX_REFINEMENTS = 5

# A spline within this share of the tolerance of a circle or an ellipse counts as one.
CONIC_FIT = 0.01

# Points along a curve that give its size to a few parts in a thousand.
SIZE_SAMPLES = 33

# A tolerance in mm that every chord meets, which leaves only the limit on turning.
ANY_SAG = 1e100


def tessellate(tables: Tables, tolerance: float | None, *, strict: bool = False) -> Tessellation:
    tolerance = tolerance or DEFAULT_TOLERANCE * (size_of(tables) or 1.0)
    borders = Borders(tables, tolerance)
    meshes, failures = mesh_faces(borders)
    _report(failures, strict)
    mesh = with_faces(_wireframe(borders), tables.topology, meshes)
    mesh = replace(mesh, edge_kind=edge_kinds(tables, mesh))
    if all(surface is None or isinstance(surface, Plane) for surface in tables.surfaces):
        return replace(mesh, normals=None)
    return with_surfaces(mesh, tables.surfaces)


def complete(tables: Tables, mesh: Tessellation, *, strict: bool = False) -> Tessellation:
    """Mesh the faces that have no triangles, inside the polylines that their edges already have."""
    topology = tables.topology
    if len(mesh.face_is_cap) != topology.face_count or len(mesh.edge_kind) != topology.edge_count:
        raise LineworkError("the tessellation must have the faces and edges that were built")
    meshes, failures = {}, {}
    bare = np.bincount(mesh.triangle_face, minlength=topology.face_count) == 0
    for face in np.flatnonzero(bare).tolist():
        loops = [mesh.points[rows] for rows in loop_rows(mesh, topology, face)]
        try:
            meshes[face] = mesh_face(
                tables.surfaces[face], loops, mesh.tolerance, bool(tables.face_reversed[face])
            )
        except FaceError as error:
            failures[face] = str(error)
    _report(failures, strict)
    return with_faces(mesh, topology, meshes) if meshes else mesh


def size_of(tables: Tables) -> float:
    """The diagonal of the model's bounding box, nearly, before it has any triangles."""
    clouds = [tables.points]
    for curve, span, straight in zip(
        tables.curves, tables.spans, tables.topology.edge_is_straight, strict=True
    ):
        if curve and not straight:
            clouds.append(curve.evaluate(np.linspace(span[0], span[1], SIZE_SAMPLES)))
    outline = diagonal(np.concatenate(clouds))
    # Only a face that bends both ways can reach beyond its edges. It is meshed roughly to see.
    bulging = [
        f for f, s in enumerate(tables.surfaces) if isinstance(s, Sphere | Torus | NurbsSurface)
    ]
    if not bulging:
        return outline
    borders = Borders(tables, ANY_SAG, serve=False)
    for face in bulging:
        try:
            clouds.append(_mesh(borders, face, resolve=True).points)
        except FaceError:
            continue
    return diagonal(np.concatenate(clouds))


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


def normals_of(mesh: Tessellation) -> NDArray[np.float32]:
    """At each corner: the mesh's own, or else those of its triangles."""
    if mesh.normals is not None:
        return mesh.normals
    facing = unit(area_vectors(mesh.points, mesh.triangles)).astype(np.float32)
    return np.repeat(facing[:, None], 3, axis=1)


def _mesh(borders: Borders, face: int, *, resolve: bool) -> FaceMesh:
    return mesh_face(
        borders.tables.surfaces[face],
        borders.loop_points(face),
        borders.faces[face],
        bool(borders.tables.face_reversed[face]),
        least_steps=int(borders.face_steps[face]),
        resolve=resolve,
    )


def mesh_faces(borders: Borders) -> tuple[dict[int, FaceMesh], dict[int, str]]:
    topology = borders.tables.topology
    meshes: dict[int, FaceMesh] = {}
    failures: dict[int, str] = {}
    pending = list(borders.faces)
    for attempt in range(MAX_REFINEMENTS + 1):
        crossed = []
        for face in pending:
            meshes.pop(face, None)
            try:
                meshes[face] = _mesh(borders, face, resolve=attempt == MAX_REFINEMENTS)
                failures.pop(face, None)
            except FaceError as error:
                failures[face] = str(error)
                crossed += [face] if isinstance(error, CrossingError) else []
        if not crossed or attempt == MAX_REFINEMENTS:
            break
        edges = set(topology.edge[np.isin(topology.face, crossed)].tolist()) & set(
            borders.divisions
        )
        borders.refine(edges)
        pending = np.union1d(topology.face[np.isin(topology.edge, list(edges))], crossed).tolist()
    return meshes, failures


def _report(failures: dict[int, str], strict: bool) -> None:
    if not failures:
        return
    face, reason = min(failures.items())
    others = f" (nor can {len(failures) - 1} more)" if len(failures) > 1 else ""
    message = f"face {face} cannot be meshed{others}: {reason}"
    if strict:
        raise LineworkError(message)
    notify(f"{message}; only its edges are drawn")


def _wireframe(borders: Borders) -> Tessellation:
    """The edges alone. The vertices are the first points."""
    tables, topology = borders.tables, borders.tables.topology
    clouds, runs, count = [tables.points], [index([])], len(tables.points)
    is_curved = np.zeros(topology.edge_count, dtype=bool)
    conic = np.full((topology.edge_count, 3, 3), np.nan)
    for edge, (first, last) in enumerate(topology.edge_vertices.tolist()):
        inner = borders.polyline(edge)[1:-1]
        rows = [first, *range(count, count + len(inner)), last]
        runs.append(index([] if topology.edge_is_degenerate[edge] else rows))
        clouds.append(inner)
        count += len(inner)
        if (division := borders.divisions.get(edge)) and division.is_curved:
            is_curved[edge], curve = True, division.curve
            if isinstance(curve, Conic):
                conic[edge] = curve.centre, *curve.semi_axes
            else:
                samples = curve.evaluate(np.linspace(division.low, division.high, SIZE_SAMPLES))
                if (found := fit_conic(samples, CONIC_FIT * borders.tolerance)) is not None:
                    conic[edge] = found
    return Tessellation(
        points=np.concatenate(clouds),
        triangles=np.empty((0, 3), dtype=np.int32),
        triangle_face=index([]),
        normals=np.empty((0, 3, 3), dtype=np.float32),
        face_is_cap=np.zeros(topology.face_count, dtype=bool),
        edge_start=index(starts([len(run) for run in runs[1:]])),
        edge_points=np.concatenate(runs),
        edge_kind=np.zeros(topology.edge_count, dtype=np.uint8),
        edge_vertices=topology.edge_vertices,
        edge_is_curved=is_curved,
        edge_conic=conic,
        tolerance=borders.tolerance,
    )


def with_faces(mesh: Tessellation, topology: Topology, meshes: dict[int, FaceMesh]) -> Tessellation:
    clouds, count = [mesh.points], len(mesh.points)
    triangles, faces, normals = [mesh.triangles], [mesh.triangle_face], [normals_of(mesh)]
    for face, (points, local, corner_normals) in sorted(meshes.items()):
        rows = np.concatenate([*loop_rows(mesh, topology, face), count + np.arange(len(points))])
        corners = rows[local]
        real = (corners != corners[:, [1, 2, 0]]).all(axis=1)
        triangles.append(index(corners[real]))
        faces.append(np.full(real.sum(), face, dtype=np.int32))
        normals.append(corner_normals[real].astype(np.float32))
        clouds.append(points)
        count += len(points)
    return replace(
        mesh,
        points=np.concatenate(clouds),
        triangles=np.concatenate(triangles),
        triangle_face=np.concatenate(faces),
        normals=np.concatenate(normals),
    )
