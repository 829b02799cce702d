"""A tessellation made ready to draw. All its bodies share the result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Ints
from linework.brep.tessellation import Tessellation
from linework.compute import Device
from linework.drawing.arrays import Kind
from linework.geometry.vectors import unit
from linework.pipeline.kernels import Records, open_host, records
from linework.pipeline.model.links import Steps, make_links
from linework.pipeline.model.sides import Sides
from linework.pipeline.model.tree import FAN, Tree, build_tree

FLAT = 1e-6  # normals this alike are one: a few steps of a 32-bit float

Normals = NDArray[np.floating[Any]]  # (t, 3, 3) by corner, or (t, 1, 3) by triangle
Stretch = tuple[float, ...]  # a (3, 3) map, by rows


@dataclass(frozen=True, eq=False)
class Part:
    """Tables in the form of model.cuh, about the part's own centre."""

    to_payload: Floats  # (4, 4) from these coordinates to the tessellation's
    points: Floats
    triangles: Records
    patches: Records
    faces: Records
    edges: Ints  # (e, 2) vertices
    links: Records
    leaves: Records
    tree: Tree
    conics: Floats  # (e, 3, 3)
    half_size: Floats  # (3,) of its box
    tolerance: float
    is_closed: bool
    is_smooth: bool


_PARTS: WeakKeyDictionary[Tessellation, dict[Stretch | None, Part]] = WeakKeyDictionary()


def part_of(mesh: Tessellation, stretch: Stretch | None) -> Part:
    """A scaling or a mirror is baked into the part, so that the kernels know only rigid bodies."""
    parts = _PARTS.setdefault(mesh, {})
    if stretch not in parts:
        linear = np.eye(3) if stretch is None else np.reshape(stretch, (3, 3))
        parts[stretch] = _prepare(mesh if stretch is None else _stretched(mesh, linear), linear)
    return parts[stretch]


def _stretched(mesh: Tessellation, linear: Floats) -> Tessellation:
    winding = slice(None, None, 1 if np.linalg.det(linear) > 0 else -1)
    normals = mesh.normals
    if normals is not None:
        normals = unit(normals[:, winding] @ np.linalg.inv(linear)).astype(np.float32)
    return replace(
        mesh,
        points=mesh.points @ linear.T,
        triangles=mesh.triangles[:, winding],
        normals=normals,
        edge_conic=mesh.edge_conic @ linear.T,
        tolerance=mesh.tolerance * float(np.linalg.norm(linear, 2)),
    )


def _prepare(mesh: Tessellation, linear: Floats) -> Part:
    host = open_host()
    columns = np.ascontiguousarray(mesh.points.T if len(mesh.points) else np.zeros((3, 1)))
    low, high = columns.min(axis=1), columns.max(axis=1)
    centre = (low + high) / 2
    points = mesh.points - centre
    a, b, c = (points.take(corner, axis=0) for corner in mesh.triangles.T)
    tree = build_tree(host, np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c), FAN)
    corners, face = mesh.triangles[tree.order], mesh.triangle_face[tree.order]
    triangles = records("Triangle", len(face), point=corners, face=face)
    areas = np.cross(b - a, c - a)
    is_outward = np.einsum("nk,nk->", a, areas) > 0
    normals = unit(areas)[:, None] if mesh.normals is None else mesh.normals

    sides = Sides(corners)
    steps = Steps(mesh, sides)
    patches = _patches(normals[tree.order], sides, steps)
    faces = records("Face", len(mesh.face_is_cap), is_cap=mesh.face_is_cap)
    faces["is_flat"] = _flatness(normals, mesh.triangle_face, len(faces))
    leaves = records("Leaf", len(tree.leaf_first), first=tree.leaf_first, count=tree.leaf_count)
    is_smooth = mesh.normals is not None
    _measure(host, points, triangles, patches, faces, leaves, is_smooth, mesh.tolerance)
    links = make_links(mesh, steps, points, triangles, patches)
    _share_errors(faces, links)

    from_payload = np.eye(4)
    from_payload[:3] = np.column_stack([linear, -centre])
    conics = mesh.edge_conic.copy()
    conics[:, 0] -= centre
    return Part(
        to_payload=np.asarray(np.linalg.inv(from_payload), np.float64),
        points=points,
        triangles=triangles,
        patches=patches,
        faces=faces,
        edges=mesh.edge_vertices,
        links=links,
        leaves=leaves,
        tree=tree,
        conics=conics,
        half_size=(high - low) / 2,
        tolerance=mesh.tolerance,
        is_closed=sides.is_closed and bool(is_outward),
        is_smooth=is_smooth,
    )


def _patches(normals: Normals, sides: Sides, steps: Steps) -> Records:
    twin = sides.twins()
    link = np.full(len(twin), -1, np.int32)
    step, hand = np.nonzero(steps.sides >= 0)
    side = steps.sides[step, hand]
    link[side] = step
    twin[side[steps.kind[step] != Kind.TANGENT]] = -1
    return records(
        "Patch", len(normals), normal=normals, twin=twin.reshape(-1, 3), link=link.reshape(-1, 3)
    )


def _flatness(normals: Normals, face: Ints, face_count: int) -> Ints:
    samples = np.zeros((face_count, 3), normals.dtype)
    samples[face] = normals[:, 0]
    is_bent = np.abs(normals - samples[face][:, None]) > FLAT
    is_flat = np.ones(face_count, np.int32)
    is_flat[face[np.flatnonzero(is_bent) // (3 * normals.shape[1])]] = 0
    return is_flat


def _measure(
    host: Device,
    points: Floats,
    triangles: Records,
    patches: Records,
    faces: Records,
    leaves: Records,
    is_smooth: bool,
    tolerance: float,
) -> None:
    """Welds the patches' normals, and fills in the faces' errors and the leaves' cones."""
    mesh = host.struct(
        "Mesh",
        points=host.upload(points, "Vec3"),
        triangles=host.upload(triangles),
        patches=host.upload(patches),
    )
    flags = host.upload(faces)
    if is_smooth:
        welded, sags = host.empty(3 * len(patches), "Float3"), host.empty(len(patches), "Vec2")
        host.launch("weld_normals", len(welded), mesh, flags, welded)
        patches["normal"] = host.download(welded).reshape(-1, 3)
        host.launch("measure_sag", len(sags), mesh.set(patches=host.upload(patches)), sags)
        sag = host.download(sags)
        for key, column in (("proud", "x"), ("recess", "y")):
            most = np.zeros(len(faces))
            np.maximum.at(most, triangles["face"], sag[column])
            faces[key] = np.minimum(most, tolerance) * (faces["is_flat"] == 0)
    cones = host.upload(leaves)
    host.launch("bound_normals", len(leaves), mesh, flags, is_smooth, cones)
    leaves[:] = host.download(cones)


def _share_errors(faces: Records, links: Records) -> None:
    """A face's picture is as wrong as its edges are, and an edge may end on its faces' outlines."""
    surface = np.maximum(faces["proud"], faces["recess"])
    error = np.append(surface, np.float32(0))  # the last row stands for no face
    beside = error[links["face"]].max(axis=1, initial=0)
    # A section's edge is cut from triangles, so its points are not on the true surface either.
    # On a sheet, that edge is a border.
    off_surface = beside * ((links["kind"] == Kind.SECTION) + (links["kind"] == Kind.BOUNDARY) / 4)
    links["doubt"] += off_surface
    links["error"] += off_surface
    for hand in (0, 1):
        np.maximum.at(error, links["face"][:, hand], links["error"])
    faces["error"] = error[:-1]
    links["error"] = np.maximum(links["error"], beside)
    # The curve that an edge ends on may be merged into another, and leave that end loose.
    at_vertex = np.zeros(links["vertex"].max(initial=0) + 2, np.float32)
    np.maximum.at(at_vertex, links["vertex"], links["error"][:, None])
    at_vertex[-1] = 0
    links["error"] = np.maximum(links["error"], at_vertex[links["vertex"]].max(axis=1, initial=0))
