"""The loops, shells and solids of a plain mesh, found when it is first explored."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.arrays import (
    NONE,
    Bools,
    Ints,
    Pairing,
    chain_ends,
    components,
    first_rows,
    index,
    link_keys,
    next_side,
    owners,
    pair_sides,
    sides,
    starts,
)
from linework.brep.from_mesh.shells import enclosures, find_shells, voids
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.geometry.vectors import length


def tables_of(mesh: Tessellation) -> Tables:
    pairing = pair_sides(mesh.triangles)
    edge_count, face_count = len(mesh.edge_kind), len(mesh.face_is_cap)
    points = np.empty((mesh.edge_vertices.max(initial=-1) + 1, 3))
    points[mesh.edge_vertices[:, 0]] = mesh.points[mesh.edge_points[mesh.edge_start[:-1]]]
    points[mesh.edge_vertices[:, 1]] = mesh.points[mesh.edge_points[mesh.edge_start[1:] - 1]]

    shells = find_shells(mesh.points, mesh.triangles, pairing)
    around = enclosures(mesh.points, mesh.triangles, shells)
    is_void = voids(around)
    is_outer = shells.closed & ~is_void
    solid = np.where(is_outer, np.cumsum(is_outer) - 1, NONE)
    topology = replace(
        _loops(mesh, pairing, len(points)),
        face_shell=shells.label[first_rows(mesh.triangle_face, face_count)],
        shell_solid=index(np.where(is_void, solid[around], solid)),
        solid_outer=index(np.flatnonzero(is_outer)),
    )
    return Tables(
        topology=topology,
        points=points,
        curves=(None,) * edge_count,
        spans=np.tile([0.0, 1.0], (edge_count, 1)),
        surfaces=(None,) * face_count,
        face_reversed=np.zeros(face_count, dtype=bool),
    )


def _loops(mesh: Tessellation, pairing: Pairing, vertex_count: int) -> Topology:
    """Trace each face's loops along the triangle sides on its edges: one half-edge an edge use."""
    tail, head = sides(mesh.triangles)
    owner = owners(mesh.edge_start)
    link = np.flatnonzero(owner[1:] == owner[:-1])
    keys = link_keys(mesh.edge_points[link], mesh.edge_points[link + 1])
    on_edge = np.isin(link_keys(tail, head), keys)
    side = np.flatnonzero(on_edge)
    order = np.argsort(keys)
    link = link[order[np.searchsorted(keys[order], link_keys(tail[side], head[side]))]]
    edge, forward = owner[link], tail[side] == mesh.edge_points[link]
    leads = np.where(forward, link == mesh.edge_start[edge], link + 2 == mesh.edge_start[edge + 1])

    after = np.searchsorted(side, _turn_to_edge(next_side(side), on_edge, pairing))
    loop, count = components(len(side), np.arange(len(side)), after)
    after[np.isin(after, first_rows(loop, count))] = NONE
    steps_left = chain_ends(after)[1]

    # A curved region has no true outer loop, so the longest stands for it.
    perimeter = np.bincount(loop, length(mesh.points[head[side]] - mesh.points[tail[side]]))
    rows = np.flatnonzero(leads)
    rows = rows[np.lexsort((-steps_left[rows], loop[rows], -perimeter[loop[rows]]))]
    firsts = np.sort(np.unique(loop[rows], return_index=True)[1])
    return Topology.from_loops(
        vertex_count=vertex_count,
        edge_vertices=mesh.edge_vertices,
        edge_is_straight=np.diff(mesh.edge_start) == 2,
        edge=edge[rows],
        forward=forward[rows],
        loop_start=starts(np.diff(firsts, append=len(rows))),
        loop_face=mesh.triangle_face[side[rows[firsts]] // 3],
        face_count=len(mesh.face_is_cap),
    )


def _turn_to_edge(side: Ints, on_edge: Bools, pairing: Pairing) -> Ints:
    """Rotate each side about its start, through the face's triangles, until it lies on an edge."""
    rows = np.arange(len(side))
    while len(rows := rows[~on_edge[side[rows]]]):
        side[rows] = next_side(pairing.twin[side[rows]])
    return side
