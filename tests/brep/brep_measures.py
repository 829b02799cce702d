"""Measurements of a tessellation, made without the code that is under test."""

from collections import Counter

import numpy as np

from linework.brep import EdgeKind


def corners(mesh):
    return mesh.points[mesh.triangles]


def facing(mesh):
    a, b, c = corners(mesh).transpose(1, 0, 2)
    return np.cross(b - a, c - a)


def area(mesh):
    return np.linalg.norm(facing(mesh), axis=1).sum() / 2


def volume(mesh):
    return np.linalg.det(corners(mesh) - mesh.points[0]).sum() / 6


def walked(mesh):
    tails, heads = mesh.triangles.ravel().tolist(), mesh.triangles[:, [1, 2, 0]].ravel().tolist()
    return Counter(zip(tails, heads, strict=True))


def loose_sides(mesh):
    """The sides that are not walked exactly once each way."""
    sides = walked(mesh)
    return {side for side, count in sides.items() if count != 1 or sides.get(side[::-1]) != 1}


def polylines(mesh):
    return np.split(mesh.edge_points, mesh.edge_start[1:-1])


def kinds(mesh):
    return dict(Counter(EdgeKind(kind).name for kind in mesh.edge_kind))


def worst_error(shape):
    """How far random points of the triangles lie from their faces' surfaces, in tolerances."""
    mesh, worst = shape.tessellation(), 0.0
    weights = np.random.default_rng(0).dirichlet([3, 3, 3], (len(mesh.triangles), 2))
    samples = weights @ corners(mesh)
    for face, surface in enumerate(shape.model.surfaces):
        points = samples[mesh.triangle_face == face].reshape(-1, 3)
        misses = surface.evaluate(surface.invert(points)) - points
        worst = max(worst, np.linalg.norm(misses, axis=1).max())
    return worst / mesh.tolerance
