"""Measures the wall behind each face, by rays from samples of it."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, changes
from linework.brep.tessellate.face_surfaces import ON_SURFACE
from linework.brep.tessellate.walls.probe import GLANCE, Hits, Probe, face_sags
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import SAGS_A_WALL
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.geometry.vectors import dot

# Of a face's area: what must be thin. Around a mere tangency, 0.35 rad on each side is a ninth.
_SHARE = 1 / 5

# A wall may pinch to nothing, so it counts as at least this much of the thickness that the
# share stays under. Its sides then cross only in a 32nd of that share.
_TAPER = 1 / 4

_SURVEY = 256  # rays from a suspect: enough to tell that share from a ninth

# Of the tolerance: faces of one solid that are nearer are one sheet. That is 2e-8 of the diagonal,
# about OpenCascade's 1e-7 mm on the smallest parts. Others touch within `ON_SURFACE`.
_NO_WALL = 1e-4


def thin_walls(tables: Tables, mesh: Tessellation) -> Floats:
    """(f,) how thick each face's wall is, or infinity unless that is thin beside the sags."""
    topology, walls = tables.topology, np.full(len(mesh.face_is_cap), np.inf)
    if mesh.normals is None or not (sag := face_sags(mesh)).any():
        return walls
    probe = Probe(mesh, sag, topology.face_shell)
    suspects = np.unique(probe.hits(np.flatnonzero(probe.area), GLANCE).face)
    if not len(suspects):
        return walls
    hits = probe.hits(suspects, _SURVEY)
    counts = np.bincount(hits.face[changes(hits.sample)])
    hits = Hits._make(column[counts[hits.face] >= _SHARE * _SURVEY] for column in hits)

    # Meshes cannot measure what is thinner than their errors, so the surfaces do.
    start = _onto(tables, hits.face, hits.start)
    end = np.where(
        sag[hits.behind, None] > 0, start, hits.start - hits.depth[:, None] * hits.normal
    )
    depth = dot(start - _onto(tables, hits.behind, end), hits.normal)
    depth[hits.is_alike] = np.abs(depth[hits.is_alike])
    solid = np.append(topology.shell_solid, NONE)[topology.face_shell]
    is_one_solid = (solid[hits.face] == solid[hits.behind]) & (solid[hits.face] != NONE)
    is_thin = depth > np.where(is_one_solid, _NO_WALL, ON_SURFACE) * mesh.tolerance
    is_thin &= depth < SAGS_A_WALL * np.maximum(sag[hits.face], sag[hits.behind])
    rows = np.flatnonzero(is_thin)
    rows = rows[np.argsort(depth[rows], kind="stable")]
    rows = rows[np.unique(hits.sample[rows], return_index=True)[1]]  # the nearest to each sample
    face, behind, depth = hits.face[rows], hits.behind[rows], depth[rows]

    # Faces that meet form a knife edge, which is a wall only if most of both is thin, as in a lens.
    is_mostly_thin = np.bincount(face, minlength=len(sag)) > _SURVEY / 2
    meet = _meet(topology, face, behind)
    is_wall = ~meet | (is_mostly_thin[face] & is_mostly_thin[behind])
    for number in np.flatnonzero(np.bincount(face[is_wall]) >= _SHARE * _SURVEY):
        rows = np.flatnonzero(is_wall & (face == number))
        ordered = np.sort(depth[rows])
        least = np.where(meet[rows], np.median(ordered), _TAPER * ordered[int(_SHARE * _SURVEY)])
        for side in (face, behind):
            np.minimum.at(walls, side[rows], np.maximum(depth[rows], least))
    return walls


def may_have_thin_walls(mesh: Tessellation) -> bool:
    """For a single shell. If not, `thin_walls` would find none."""
    if mesh.normals is None:
        return False
    probe = Probe(mesh, face_sags(mesh), np.zeros(len(mesh.face_is_cap), int))
    return len(probe.hits(np.flatnonzero(probe.area), GLANCE).face) > 0


def _meet(topology: Topology, one: Ints, other: Ints) -> Bools:
    """Whether each two faces have a vertex in common."""
    pairs, pair = np.unique(np.column_stack([one, other]), axis=0, return_inverse=True)
    vertices = {face: set(topology.vertex[topology.face == face]) for face in np.unique(pairs)}
    return np.array([not vertices[a].isdisjoint(vertices[b]) for a, b in pairs], bool)[pair]


def _onto(tables: Tables, faces: Ints, points: Floats) -> Floats:
    """The nearest point of each one's face, if that has a surface."""
    points = points.copy()
    for face in np.unique(faces).tolist():
        if (surface := tables.surfaces[face]) is not None:
            points[faces == face] = surface.evaluate(surface.invert(points[faces == face]))
    return points
