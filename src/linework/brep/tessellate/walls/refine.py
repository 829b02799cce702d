"""Meshes the faces of thin walls again, with their edges and their neighbours."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, floats
from linework.brep.notices import notify
from linework.brep.tessellate.mesher import mesh_faces, normals_of
from linework.brep.tessellate.redo import tidied, without
from linework.brep.tessellate.walls.probe import face_sags
from linework.brep.tessellate.walls.thickness import thin_walls
from linework.brep.tessellation import Profile, Tessellation
from linework.brep.tolerances import SAGS_A_WALL
from linework.brep.topology.tables import Tables
from linework.geometry.vectors import area_vectors, cross, dot, length

# Triangles for the walls of one part. That is as many as a large assembly has.
# They serve a whole hollow ball down to a wall of 2/3 of the default tolerance.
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
    is_thin, finer = sag > afforded, mesh
    has_triangles = np.bincount(mesh.triangle_face, minlength=len(sag)) > 0
    while is_thin.any():
        trial, has_failed = _remeshed(tables, mesh, is_thin, np.minimum(afforded, mesh.tolerance))
        if not (failed := has_failed & has_triangles).any():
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


def _remeshed(
    tables: Tables, mesh: Tessellation, is_thin: Bools, sag: Floats
) -> tuple[Tessellation, Bools]:
    """With the thin faces and their neighbours meshed anew, each to its `sag`; and which failed."""
    topology, counts = tables.topology, np.diff(mesh.edge_start)
    is_redone, is_divided = _with_neighbours(tables, is_thin)
    is_divided &= (counts == 2) | ((counts > 2) & ~tables.packed_curves.are(None))
    of_edges = np.full(len(counts), mesh.tolerance)
    np.minimum.at(of_edges, topology.edge, sag[topology.face])
    base = without(mesh, is_redone)
    finer, verdicts = mesh_faces(tables, base, of_edges * is_divided, sag * is_redone)
    return tidied(tables, finer), verdicts["failure"] != 0
