"""The triangles of one face, made to lie within the tolerance and given their true normals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_Plane
from OCP.TopLoc import TopLoc_Location

from linework.arrays import Floats, Rows, link_keys
from linework.brep.tessellate.splits import bisect
from linework.readers.occt.kernel import Native, surface_points, transformed
from linework.readers.occt.topology import Face, NativeTopology, Use

_ROUNDS = 6  # each halves a side, which quarters its error
# On a sphere, a triangle's middle strays 4/3 as far as the middles of its sides.
_SIDE_SHARE = 3 / 4
_NUDGE = 1e-3  # of the way to a neighbour: where a singular point's normal is looked for
_ONE_NORMAL = np.cos(0.05)  # around a pole, normals closer than this are one; else it is a tip


@dataclass
class Border:
    """The nodes of a patch along one use of an edge, in the edge's direction."""

    use: Use
    nodes: Rows
    parameters: Floats


@dataclass
class Patch:
    """A face's own mesh, before it is joined to its neighbours."""

    points: Floats  # (n, 3)
    uv: Floats  # (n, 2)
    triangles: Rows  # (t, 3) anticlockwise in uv
    borders: list[Border]


def read_patch(face: Face) -> Patch | None:
    """The mesh that OpenCascade left on a face, if it made one that reaches every edge."""
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face.native, location)
    if mesh is None or not mesh.NbTriangles() or not mesh.HasUVNodes():
        return None
    borders = []
    for use in face.uses:
        line = BRep_Tool.PolygonOnTriangulation_s(use.native, mesh, location)
        if line is None or not line.HasParameters():
            return None
        along = range(1, line.NbNodes() + 1)
        nodes = np.array([line.Node(n) - 1 for n in along])
        borders.append(Border(use, nodes, np.array([line.Parameter(n) for n in along])))
    points, triangles = read_triangles(mesh, location)
    uv = np.array([mesh.UVNode(n + 1).Coord() for n in range(len(points))])
    return Patch(points, uv, triangles, borders)


def read_triangles(mesh: Native, location: Native) -> tuple[Floats, Rows]:
    points = np.array([mesh.Node(n + 1).Coord() for n in range(mesh.NbNodes())])
    triangles = np.array([mesh.Triangle(n + 1).Get() for n in range(mesh.NbTriangles())]) - 1
    return transformed(points, location), triangles


def is_flat(face: Face) -> bool:
    return bool(BRepAdaptor_Surface(face.native, False).GetType() == GeomAbs_Plane)


def finish(patch: Patch, face: Face, topology: NativeTopology, tolerance: float) -> Floats:
    """Close a patch's poles and refine it, in place. Returns the surface's normal at each node."""
    free = _close_poles(patch, topology)
    if is_flat(face):
        normal = surface_points(face.surface, patch.uv[:1])[1]
        return np.repeat(normal, len(patch.uv), axis=0)
    # Errors are measured between points of the surface: an edge may lie beside it in a loose file.
    exact, normals = surface_points(face.surface, patch.uv)
    fresh = 0
    for _ in range(_ROUNDS):
        sides, triangle_sides, uses = _sides(patch.triangles)
        # A border is shared with the next face, and stays. An old side has been measured.
        asked = np.flatnonzero((uses == 2) & (sides[:, 1] >= fresh))
        uv = _between(patch.uv, free, sides[asked, 0], sides[asked, 1], 0.5)
        middle, normal = surface_points(face.surface, uv)
        error = np.abs(((middle - exact[sides[asked]].mean(axis=1)) * normal).sum(axis=1))
        split = error > _SIDE_SHARE * tolerance
        if not split.any():
            break
        fresh = len(exact)
        middles = np.full(len(sides), -1)
        middles[asked[split]] = fresh + np.arange(split.sum())
        patch.points = np.vstack([patch.points, middle[split]])
        patch.uv = np.vstack([patch.uv, uv[split]])
        patch.triangles = bisect(patch.triangles, middles[triangle_sides], patch.points)
        exact = np.vstack([exact, middle[split]])
        normals = np.vstack([normals, normal[split]])
        free = np.vstack([free, np.zeros((split.sum(), 2), bool)])
    for node in np.flatnonzero(free.any(axis=1) | ~normals.any(axis=1)):
        normals[node] = _limit_normal(patch, face, free, int(node))
    return normals


def _close_poles(patch: Patch, topology: NativeTopology) -> NDArray[np.bool_]:
    """Make one node of each pole. Returns (n, 2): which of u and v mean nothing at each node."""
    free = np.zeros(patch.uv.shape, bool)
    poles = [border.nodes for border in patch.borders if topology.curves[border.use.edge] is None]
    if poles:
        merged = np.arange(len(patch.uv))
        for nodes in poles:
            merged[np.isin(merged, merged[nodes])] = nodes[0]
            free[nodes[0], np.ptp(patch.uv[nodes], axis=0).argmax()] = True
        for border in patch.borders:
            border.nodes = merged[border.nodes]
        triangles = merged[patch.triangles]
        patch.triangles = triangles[has_three_corners(triangles)]
    return free


def has_three_corners(triangles: Rows) -> NDArray[np.bool_]:
    return np.asarray((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))


def _between(uv: Floats, free: NDArray[np.bool_], a: Rows, b: Rows, share: float) -> Floats:
    """The parameters part of the way from nodes to nodes; from a pole, along the meridian."""
    start, end = np.where(free[a], uv[b], uv[a]), np.where(free[b], uv[a], uv[b])
    return np.asarray(start + share * (end - start))


def _sides(triangles: Rows) -> tuple[Rows, Rows, Rows]:
    """The distinct sides (lower node first), the side after each corner, and each side's uses."""
    keys = link_keys(triangles.ravel(), np.roll(triangles, -1, axis=1).ravel())
    distinct, rows, uses = np.unique(keys, return_inverse=True, return_counts=True)
    return np.column_stack(np.divmod(distinct, 1 << 32)), rows.reshape(-1, 3), uses


def _limit_normal(patch: Patch, face: Face, free: NDArray[np.bool_], node: int) -> Floats:
    """The normal that the surface tends to at a singular node; zero if that depends on the way."""
    around = np.setdiff1d(patch.triangles[(patch.triangles == node).any(axis=1)], node)
    near = _between(patch.uv, free, np.full_like(around, node), around, _NUDGE)
    normals = surface_points(face.surface, near)[1]
    normals = normals[normals.any(axis=1)]
    mean: Floats = normals.sum(axis=0)
    size = np.linalg.norm(mean)
    return mean / size if size and (normals @ mean).min() > _ONE_NORMAL * size else np.zeros(3)
