"""Measures the wall behind each face, by rays from samples of it."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, changes, gather, link_keys, owners
from linework.brep.tessellate.face_surfaces import ON_SURFACE
from linework.brep.tessellate.kernels import Kernels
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


def thin_walls(tables: Tables, mesh: Tessellation, part: Ints | None = None) -> Floats:
    """(f,) how thick each face's wall is, or infinity unless that is thin beside the sags.

    For a batch, give the `part` of each face.
    """
    topology, walls = tables.topology, np.full(len(mesh.face_is_cap), np.inf)
    if mesh.normals is None or not (sag := face_sags(mesh)).any():
        return walls
    probe = Probe(mesh, sag, topology.face_shell, part)
    suspects = np.unique(probe.hits(probe.faces, GLANCE).face)
    if not len(suspects):
        return walls
    hits = probe.hits(suspects, _SURVEY)
    counts = np.bincount(hits.face[changes(hits.sample)])
    hits = Hits._make(column[counts[hits.face] >= _SHARE * _SURVEY] for column in hits)

    # Meshes cannot measure what is thinner than their errors, so the surfaces do.
    start = _onto(tables, hits.face, hits.start, mesh.tolerance)
    end = np.where(
        sag[hits.behind, None] > 0, start, hits.start - hits.depth[:, None] * hits.normal
    )
    depth = dot(start - _onto(tables, hits.behind, end, mesh.tolerance), hits.normal)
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
    counts = np.bincount(face[is_wall], minlength=len(sag))
    rows = np.flatnonzero(is_wall & (counts[face] >= _SHARE * _SURVEY))
    rows = rows[np.lexsort((depth[rows], face[rows]))]
    face, behind, depth, count = face[rows], behind[rows], depth[rows], counts[face[rows]]
    first = np.searchsorted(face, face)
    median = (depth[first + count // 2] + depth[first + (count - 1) // 2]) / 2
    least = np.where(meet[rows], median, _TAPER * depth[first + int(_SHARE * _SURVEY)])
    for side in (face, behind):
        np.minimum.at(walls, side, np.maximum(depth, least))
    return walls


def may_have_thin_walls(mesh: Tessellation) -> bool:
    """For a single shell. If not, `thin_walls` would find none."""
    if mesh.normals is None:
        return False
    probe = Probe(mesh, face_sags(mesh), np.zeros(len(mesh.face_is_cap), int))
    return len(probe.hits(probe.faces, GLANCE).face) > 0


def _meet(topology: Topology, one: Ints, other: Ints) -> Bools:
    """Whether each two faces have a vertex in common."""
    pairs, pair = np.unique(link_keys(one, other), return_inverse=True)
    corners = np.unique(topology.face.astype(np.int64) << 32 | topology.vertex)
    start = np.searchsorted(corners >> 32, np.arange(topology.face_count + 1))
    first, rows = gather(start, pairs >> 32)
    owner = owners(first)
    is_shared = np.isin(pairs[owner] << 32 | corners[rows] & 0xFFFFFFFF, corners)
    return (np.bincount(owner, is_shared, len(pairs)) > 0)[pair]


def _onto(tables: Tables, faces: Ints, points: Floats, tolerance: float) -> Floats:
    """The nearest point of each one's face, if that has a surface."""
    kernels, points, count = Kernels(), points.copy(), tables.topology.face_count
    surfaces, rows = kernels.packed(tables.packed_surfaces), kernels.groups(faces, count)
    kernels.launch("project_points", count, surfaces, rows, 2 * SAGS_A_WALL * tolerance, points)
    return points
