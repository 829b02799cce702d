"""Everything that can be said of a shape: its counts, its size and its faults."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from linework.arrays import NONE, Floats, Ints, groups, pair_sides
from linework.brep.faults import Fault
from linework.brep.from_mesh.shells import volumes
from linework.brep.model import Model
from linework.brep.topology.euler import TopologyReport, check_topology
from linework.brep.topology.structure import FATAL
from linework.brep.topology.topology import Topology
from linework.brep.validation.geometric import geometric_faults, shell_faults
from linework.geometry.vectors import area_vectors, length, transform

# A mesh is tested triangle by triangle, so its faults count other things than faces and edges.
MESH_ELEMENTS = {"vertex": "mesh point", "edge": "mesh edge"}


@dataclass(frozen=True)
class Report(TopologyReport):
    """Sizes are those of the tessellation, in mm, with the shape's location applied."""

    counts: dict[str, int]  # solids, shells, faces, edges, free_edges, vertices and triangles
    size: tuple[float, float, float]  # of the bounding box
    area: float
    volume: float  # of the solids, less their voids


def model_report(model: Model, matrix: Floats) -> Report:
    """Test the structure, the genus and the geometry of a model that `matrix` places."""
    report = topology_report(model, matrix)
    if any(fault.name in FATAL for fault in report.faults):
        return Report(report.faults, (), _counts(model.topology, 0), (0, 0, 0), 0, 0)

    mesh, topology = model.tessellation, model.topology
    shell = topology.face_shell[mesh.triangle_face]
    if model.is_mesh:
        faults = [Fault(name, "triangle", tuple(r.tolist())) for name, r in model.repairs.items()]
        faults += shell_faults(mesh, shell, topology.shell_solid, topology.solid_outer)
    else:
        faults = [_placed(f, model.points, topology, matrix) for f in geometric_faults(model)]
    faults = [*report.faults, *faults]

    points = mesh.points @ matrix[:3, :3].T
    in_solid = np.append(topology.shell_solid, NONE)[shell] != NONE
    volume = volumes(
        mesh.points, mesh.triangles[in_solid], shell[in_solid], len(topology.shell_solid)
    ).sum()
    x, y, z = np.ptp(points, axis=0).tolist() if len(points) else (0.0, 0.0, 0.0)
    return Report(
        faults=tuple(faults),
        components=report.components,
        counts=_counts(topology, len(mesh.triangles)),
        size=(x, y, z),
        area=float(length(area_vectors(points, mesh.triangles)).sum()) / 2,
        volume=float(volume * abs(np.linalg.det(matrix))),
    )


def topology_report(model: Model, matrix: Floats | None = None) -> TopologyReport:
    if model.is_mesh:
        points = model.tessellation.points
        topology = Topology.from_face_cycles(model.tessellation.triangles)
        report = check_topology(topology)
    else:
        points, topology = model.points, model.topology
        report = check_topology(topology)
        if report.components and (handles := _handles(model)).any():
            report = check_topology(topology, handles=handles)
    faults = [_placed(fault, points, topology, matrix) for fault in report.faults]
    if model.is_mesh:
        faults = [replace(f, element=MESH_ELEMENTS.get(f.element, f.element)) for f in faults]
    return replace(report, faults=tuple(faults))


def _handles(model: Model) -> Ints:
    """The genus of each face: 1 for a torus with no seam, and any number for a mesh's region."""
    t = model.topology
    handles = np.zeros(t.face_count, dtype=int)
    has_seam = np.isin(
        np.arange(t.face_count), t.face[(t.twin != NONE) & (t.face[t.twin] == t.face)]
    )
    faces = [
        f for f, s in enumerate(model.surfaces) if not has_seam[f] and (not s or all(s.periods))
    ]
    if faces:
        mesh = model.tessellation
        members = groups(mesh.triangle_face, t.face_count)
        for face in faces:
            if len(triangles := mesh.triangles[members[face]]):
                euler = len(np.unique(triangles)) - len(pair_sides(triangles).uses) + len(triangles)
                handles[face] = max(0, (2 - len(t.face_loops[face]) - euler) // 2)
    return handles


def _placed(fault: Fault, points: Floats, t: Topology, matrix: Floats | None) -> Fault:
    """The fault, with `near` set to a point of its first element."""
    if fault.name == "index_out_of_range":
        return fault
    first = fault.numbers[0]
    match fault.element:
        case "vertex":
            vertices = np.array([first])
        case "edge":
            vertices = t.edge_vertices[first]
        case "half-edge":
            vertices = t.vertex[[first]]
        case "face":
            vertices = t.vertex[t.face == first]
        case _:
            return fault
    if not len(vertices):
        return fault
    x, y, z = transform(np.eye(4) if matrix is None else matrix, points[vertices[0]]).tolist()
    return replace(fault, near=(x, y, z))


def _counts(topology: Topology, triangles: int) -> dict[str, int]:
    real = ~topology.edge_is_degenerate
    return {
        "solids": len(topology.solid_outer),
        "shells": len(topology.shell_solid),
        "faces": topology.face_count,
        "edges": int(real.sum()),
        "free_edges": int((real & ~np.isin(np.arange(len(real)), topology.edge)).sum()),
        "vertices": topology.vertex_count,
        "triangles": triangles,
    }
