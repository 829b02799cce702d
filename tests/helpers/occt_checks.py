"""Measures of a tessellation that share no code with what made it."""

from collections import Counter
from itertools import pairwise

import numpy as np

from linework.brep.tessellation import EdgeKind


def open_sides(mesh):
    """The sides that more triangles use in one direction than in the other."""
    sides = Counter((t[k], t[k - 2]) for t in mesh.triangles.tolist() for k in range(3))
    return [(a, b) for (a, b), uses in sides.items() if uses > sides.get((b, a), 0)]


def area_vectors(mesh):
    a, b, c = mesh.points[mesh.triangles.T]
    return np.cross(b - a, c - a) / 2


def volume(mesh):
    return (area_vectors(mesh) * (mesh.points - mesh.points[0])[mesh.triangles[:, 0]]).sum() / 3


def cap_area(mesh):
    return np.linalg.norm(area_vectors(mesh)[mesh.face_is_cap[mesh.triangle_face]], axis=1).sum()


def line_of(mesh, edge):
    return mesh.edge_points[mesh.edge_start[edge] : mesh.edge_start[edge + 1]]


def edges_of(mesh, kind):
    return np.flatnonzero((mesh.edge_kind == kind) & (np.diff(mesh.edge_start) > 0))


def kinds(mesh):
    """How many edges there are of each kind, by its name."""
    counts = {kind.name.lower(): len(edges_of(mesh, kind)) for kind in EdgeKind}
    return {name: count for name, count in counts.items() if count}


def length(mesh, kind):
    lines = (mesh.points[line_of(mesh, edge)] for edge in edges_of(mesh, kind))
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


def assert_edges_follow_triangles(mesh):
    """Each piece of an edge is a triangle's side, once; each side between faces is such a piece."""
    faces = {}
    for triangle, face in zip(mesh.triangles.tolist(), mesh.triangle_face, strict=True):
        assert len(set(triangle)) == 3
        for k in range(3):
            faces.setdefault(frozenset((triangle[k], triangle[k - 1])), []).append(face)
    pieces = Counter(
        frozenset(piece)
        for edge in np.flatnonzero(mesh.edge_kind != EdgeKind.WIRE)
        for piece in pairwise(line_of(mesh, edge).tolist())
    )
    assert set(pieces.values()) <= {1}
    assert set(pieces) <= set(faces)
    borders = {side for side, beside in faces.items() if len(beside) == 1 or len(set(beside)) > 1}
    assert borders <= set(pieces)
