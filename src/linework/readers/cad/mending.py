"""Mends the loops, faces and shells that a file has the wrong way round, or leaves open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import NONE, Bools, Floats, components, first_rows, index
from linework.brep.tessellate.measures import measure_faces
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables

_FLAT = 1e-12  # of the volume that an area could hold: mere rounding


def with_loops_aligned(tables: Tables) -> Tables:
    """Where two loops run the same way along an edge, the fewer on either side are turned."""
    topology = tables.topology
    half = np.flatnonzero(topology.twin != NONE)
    clashes = topology.forward[half] == topology.forward[topology.twin[half]]
    if not clashes.any():
        return tables
    loop, count = components(len(topology.next), np.arange(len(topology.next)), topology.next)
    one, other = loop[half], loop[topology.twin[half]]
    # Node 2n is loop n as it is, and 2n + 1 is it turned. Nodes that agree are linked.
    tails, heads = 2 * one[one != other], (2 * other + clashes)[one != other]
    label, labels = components(2 * count, np.append(tails, tails ^ 1), np.append(heads, heads ^ 1))
    votes = np.bincount(label[::2], minlength=labels) * labels - np.arange(labels)
    is_turned = votes[label[1::2]] > votes[label[::2]]
    return _with_halves_turned(tables, is_turned[loop]) if is_turned.any() else tables


def with_halves_joined(tables: Tables, is_open: Bools) -> Tables:
    """Where two neighbours are each left open, gives the first the loops of both.

    Some systems cut the band between two turns of a helix into two faces, one for each rim.
    """
    topology = tables.topology
    face, other = topology.face, topology.face[topology.twin]
    rows = (topology.twin != NONE) & is_open[face] & is_open[other] & (face != other)
    if not rows.any():
        return tables
    group, count = components(topology.face_count, face[rows], other[rows])
    return replace(tables, topology=replace(topology, face=first_rows(group, count)[group[face]]))


def facing_out(tables: Tables, mesh: Tessellation) -> tuple[Tables, Bools]:
    """With each solid's largest shell as its outer one, facing out, and its voids facing in.

    Also returns which shells close around a volume. The tables are the same object if all was so.
    """
    topology, count = tables.topology, len(tables.topology.shell_solid)
    shell, solid = topology.face_shell + 1, topology.shell_solid  # loose faces are in shell 0
    apex = np.zeros((count + 1, 3))
    apex[shell[topology.face]] = tables.points[topology.vertex]
    measures, rim = measure_faces(mesh, apex[shell]), np.zeros(count + 1, np.uint64)
    np.add.at(rim, shell, measures["rim"])
    area, volume = (np.bincount(shell, measures[own], count + 1)[1:] for own in ("area", "volume"))
    is_closed = (rim[1:] == 0) & (np.abs(volume) > _FLAT * area**1.5)

    order = np.flatnonzero(solid != NONE)
    order = order[np.argsort(np.abs(volume[order]), kind="stable")]
    outer = topology.solid_outer.copy()
    outer[solid[order]] = order
    is_void = np.zeros(count, bool)
    if len(order) > len(outer):
        low, high = _shell_boxes(tables, mesh)
        around = outer[solid[order]]
        is_void[order] = ((low[order] > low[around]) & (high[order] < high[around])).all(axis=1)
    is_turned = is_closed & (solid != NONE) & np.where(is_void, volume > 0, volume < 0)
    if not is_turned.any() and np.array_equal(outer, topology.solid_outer):
        return tables, is_closed
    faces = np.append(False, is_turned)[shell]
    tables = replace(
        tables,
        topology=replace(topology, solid_outer=outer),
        face_reversed=tables.face_reversed ^ faces,
    )
    return _with_halves_turned(tables, faces[topology.face]), is_closed


def _shell_boxes(tables: Tables, mesh: Tessellation) -> tuple[Floats, Floats]:
    solid = tables.topology.shell_solid
    shell = tables.topology.face_shell[mesh.triangle_face]
    is_hollow = np.append(np.bincount(solid + 1)[solid + 1] > 1, False)
    rows = np.flatnonzero(is_hollow[shell])
    low, high = np.full((2, len(solid), 3), np.inf)
    np.minimum.at(low, shell[rows], (corners := mesh.points[mesh.triangles[rows]]).min(axis=1))
    np.minimum.at(high, shell[rows], -corners.max(axis=1))
    return low, -high


def _with_halves_turned(tables: Tables, is_turned: Bools) -> Tables:
    topology = tables.topology
    forward = topology.forward ^ is_turned
    turned = replace(
        topology,
        forward=forward,
        vertex=topology.edge_vertices[topology.edge, index(~forward)],
        next=np.where(is_turned, topology.prev, topology.next),
        prev=np.where(is_turned, topology.next, topology.prev),
    )
    return replace(tables, topology=turned)
