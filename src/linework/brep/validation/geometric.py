"""Finds where the geometry contradicts the topology, mostly by testing the tessellation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, groups, link_keys, owners, sides, starts
from linework.brep.faults import Fault, found
from linework.brep.from_mesh.shells import contains, extremes, volumes
from linework.brep.model import Model
from linework.brep.tessellate.whole import loop_rows
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import ZERO_SIZE
from linework.brep.topology.topology import Topology
from linework.geometry import Plane
from linework.geometry.vectors import area_vectors, cross, diagonal, length


def geometric_faults(model: Model) -> Iterator[Fault]:
    mesh = model.tessellation
    size = diagonal(mesh.points)
    yield from _edges(model, size)
    yield from _faces(model, size)
    yield from found("wrong_winding", "face", _miswound(mesh, model.topology))
    shell = model.topology.face_shell[mesh.triangle_face]
    yield from shell_faults(mesh, shell, model.topology.shell_solid, model.topology.solid_outer)


def _edges(model: Model, size: float) -> Iterator[Fault]:
    mesh, topology = model.tessellation, model.topology
    gap = np.zeros(topology.edge_count)
    for edge in np.flatnonzero(~topology.edge_is_degenerate).tolist():
        if curve := model.curves[edge]:
            ends = model.points[topology.edge_vertices[edge]]
            gap[edge] = length(curve.evaluate(model.spans[edge]) - ends).max()
    yield from found("open_wire", "edge", gap > mesh.tolerance)

    owner = owners(mesh.edge_start)
    steps = length(np.diff(mesh.points[mesh.edge_points], axis=0)) * (owner[1:] == owner[:-1])
    short = np.bincount(owner[1:], steps, topology.edge_count) <= ZERO_SIZE * size
    yield from found("zero_length_edge", "edge", short & ~topology.edge_is_degenerate)


def _faces(model: Model, size: float) -> Iterator[Fault]:
    mesh, count = model.tessellation, model.topology.face_count
    area = np.bincount(mesh.triangle_face, length(area_vectors(mesh.points, mesh.triangles)), count)
    warped, unmeshed = np.zeros((2, count), dtype=bool)
    for face, rows in enumerate(groups(mesh.triangle_face, count)):
        if not len(rows):
            loops = [mesh.points[loop] for loop in loop_rows(mesh, model.topology, face)]
            unmeshed[face] = not loops or max(map(_fan_area, loops)) > ZERO_SIZE * size**2
        elif isinstance(plane := model.surfaces[face], Plane):
            heights = (mesh.points[mesh.triangles[rows]] - plane.origin) @ plane.axes[2]
            warped[face] = np.abs(heights).max() > mesh.tolerance
    yield from found("warped_face", "face", warped)
    yield from found("unmeshed_face", "face", unmeshed)
    yield from found("zero_area_face", "face", (area <= (ZERO_SIZE * size) ** 2) & ~unmeshed)


def _fan_area(loop: Floats) -> float:
    return float(length(cross(loop[:-1] - loop[0], loop[1:] - loop[0])).sum()) / 2


def _miswound(mesh: Tessellation, t: Topology) -> Bools:
    """Faces with a half-edge that their own triangles, which follow the normal, walk against."""
    halves = np.flatnonzero(np.diff(mesh.edge_start)[t.edge] > 1)
    first, second = (mesh.edge_points[mesh.edge_start[t.edge[halves]] + k] for k in (0, 1))
    tail, head = np.where(t.forward[halves], (first, second), (second, first))
    wanted = np.isin(link_keys(*sides(mesh.triangles)), link_keys(tail, head))
    walked = np.stack([np.repeat(mesh.triangle_face, 3), *sides(mesh.triangles)], axis=1)[wanted]
    known = set(map(tuple, walked.tolist()))
    miswound = np.zeros(t.face_count, dtype=bool)
    for face, a, b in zip(t.face[halves].tolist(), tail.tolist(), head.tolist(), strict=True):
        miswound[face] |= (face, b, a) in known and (face, a, b) not in known
    return miswound


def shell_faults(mesh: Tessellation, shell: Ints, solid: Ints, outer: Ints) -> Iterator[Fault]:
    """`shell` is that of each triangle, `solid` that of each shell, `outer` each solid's shell."""
    count, triangles = len(solid), mesh.triangles[shell != NONE]
    shell = shell[shell != NONE]
    members = groups(shell, count)
    tight = np.array([_is_watertight(triangles[rows]) for rows in members], dtype=bool)
    yield from found("leaky_shell", "shell", ~tight & (solid != NONE))

    volume = volumes(mesh.points, triangles, shell, count)
    area = np.bincount(shell, length(area_vectors(mesh.points, triangles)), count) / 2
    flat = np.abs(volume) <= ZERO_SIZE * diagonal(mesh.points) * area
    is_void = (solid != NONE) & ~np.isin(np.arange(count), outer)
    yield from found("zero_volume_shell", "shell", tight & flat)
    yield from found("inward_shell", "shell", tight & ~flat & ~is_void & (volume < 0))
    yield from found("outward_void", "shell", tight & ~flat & is_void & (volume > 0))

    stray = np.zeros(count, dtype=bool)
    for void in np.flatnonzero(is_void & tight & ~flat):
        if tight[around := outer[solid[void]]]:
            corners = mesh.points[triangles[members[void]].ravel()]
            (probes,) = extremes(corners, starts([len(corners)]))
            stray[void] = not contains(mesh.points, triangles[members[around]], probes).all()
    yield from found("void_outside", "shell", stray)


def _is_watertight(triangles: Ints) -> bool:
    """Every side is walked as often one way as the other."""
    tail, head = sides(triangles)
    keys = link_keys(tail, head)
    return np.array_equal(np.sort(keys[tail < head]), np.sort(keys[tail > head]))
