"""Meshes the faces of thin walls again, with their edges and their neighbours."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import Bools, Floats, floats, index, starts
from linework.brep.notices import notify
from linework.brep.tessellate.borders import Borders
from linework.brep.tessellate.redo import TORN, faults, tidied, without
from linework.brep.tessellate.walls.probe import face_sags
from linework.brep.tessellate.walls.thickness import thin_walls
from linework.brep.tessellate.whole import mesh_faces, normals_of, with_faces
from linework.brep.tessellation import Profile, Tessellation
from linework.brep.tolerances import SAGS_A_WALL
from linework.brep.topology.tables import Tables
from linework.geometry.vectors import area_vectors, cross, dot, length

# Triangles for the walls of one part. Meshing so many takes a few seconds, as reading a large
# assembly does. They serve a whole hollow ball down to a wall of 2/3 of the default tolerance.
BUDGET = 2**18

# A ball of radius R takes 7 R / sag triangles, which is this over the sag for each unit of area
# times the root of the Gaussian curvature. Grids that are set by their sharpest bend take more.
_DENSITY = 7 / (4 * np.pi)


def refine_walls(tables: Tables, mesh: Tessellation, walls: Floats | None = None) -> Tessellation:
    """The mesh with each face's sag small beside its wall; the same object if it was so."""
    walls = thin_walls(tables, mesh) if walls is None else walls
    wanted = walls / SAGS_A_WALL
    if np.isinf(walls).all() or not ((sag := face_sags(mesh)) > wanted).any():
        return mesh
    afforded = _afforded(mesh, sag, wanted)
    is_thin, finer, before = sag > afforded, mesh, faults(mesh)
    while is_thin.any():
        trial = _remeshed(tables, mesh, is_thin, np.minimum(afforded, mesh.tolerance))
        if not (failed := (faults(trial) >= TORN) & (before < TORN)).any():
            finer = trial
            break
        is_thin &= ~_with_neighbours(tables, failed)[0]

    if (short := np.where(is_thin, afforded, sag) > wanted).any():
        face = int(np.where(short, walls, np.inf).argmin())
        others = f" (as do {short.sum() - 1} more)" if short.sum() > 1 else ""
        reason = (
            f"would need over {BUDGET:,} triangles"
            if afforded[face] > wanted[face]
            else "cannot be meshed more finely"
        )
        notify(
            f"face {face}{others} bounds a wall of {walls[face]:.3g} mm, which {reason}, so lines "
            f"may show through it; a --tolerance of {wanted[face]:.2g} would prevent that"
        )
    return finer


def _afforded(mesh: Tessellation, sag: Floats, wanted: Floats) -> Floats:
    """The sags that the budget allows. The faces that need the most give way, and equally."""
    a, b, c = floats(normals_of(mesh)).transpose(1, 0, 2)
    areas = length(area_vectors(mesh.points, mesh.triangles)) / 2
    # A face's triangles grow as 1 / sag where it bends both ways, and as its root where one way.
    bowing = _DENSITY * np.sqrt(areas * np.abs(dot(a, cross(b, c))) / 2)
    bowing = floats(np.bincount(mesh.triangle_face, bowing, len(sag)))
    bowing[mesh.face_surface["profile"] == Profile.LINE] = 0
    counts = np.bincount(mesh.triangle_face, minlength=len(sag))
    needs = np.maximum(bowing / wanted, counts * np.sqrt(sag / wanted))
    ordered = np.sort(needs[sag > wanted])
    shares = (BUDGET - np.cumsum(ordered) + ordered) / np.arange(len(ordered), 0, -1)
    if not (shares < ordered).any():
        return wanted
    share = shares[(shares < ordered).argmax()]
    return floats(np.max([wanted, bowing / share, sag * (counts / share) ** 2], axis=0))


def _with_neighbours(tables: Tables, is_chosen: Bools) -> tuple[Bools, Bools]:
    """The faces that share an edge with the chosen ones or are among them, and those edges."""
    topology = tables.topology
    edges = np.bincount(topology.edge[is_chosen[topology.face]], minlength=topology.edge_count) > 0
    faces = np.bincount(topology.face[edges[topology.edge]], minlength=topology.face_count) > 0
    return faces | is_chosen, edges


def _remeshed(tables: Tables, mesh: Tessellation, is_thin: Bools, sag: Floats) -> Tessellation:
    """With the thin faces and their neighbours meshed anew, each to its `sag`."""
    is_redone, is_divided = _with_neighbours(tables, is_thin)
    counts = np.diff(mesh.edge_start)
    has_curve = np.array([curve is not None for curve in tables.curves], bool)
    is_divided &= (counts == 2) | ((counts > 2) & has_curve)
    borders = Borders(
        tables,
        mesh.tolerance,
        faces={f: sag[f] for f in np.flatnonzero(is_redone).tolist()},
        kept={edge: mesh.polyline(edge) for edge in np.flatnonzero(~is_divided).tolist()},
    )
    meshes, _ = mesh_faces(borders)

    clouds, count = [mesh.points], len(mesh.points)
    runs = np.split(mesh.edge_points, mesh.edge_start[1:-1])
    for edge in np.flatnonzero(is_divided).tolist():
        clouds.append(inner := borders.polyline(edge)[1:-1])
        runs[edge] = index([runs[edge][0], *range(count, count + len(inner)), runs[edge][-1]])
        count += len(inner)
    wireframe = replace(
        without(mesh, is_redone),
        points=np.concatenate(clouds),
        edge_start=index(starts([len(run) for run in runs[: len(counts)]])),
        edge_points=np.concatenate(runs),
    )
    return tidied(tables, with_faces(wireframe, tables.topology, meshes))
