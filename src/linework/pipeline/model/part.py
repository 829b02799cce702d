"""A tessellation made ready to draw. All its bodies share the result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from linework.arrays import NONE, Floats, Ints
from linework.brep.tessellate.face_surfaces import transformed
from linework.brep.tessellation import Profile, Tessellation
from linework.compute import Device
from linework.geometry.vectors import cross, length, unit
from linework.pipeline.kernels import Records, numbers, open_host, records
from linework.pipeline.model.faces import (
    Normals,
    make_faces,
    set_allowances,
    set_errors,
    set_regions,
    upright,
)
from linework.pipeline.model.links import Steps, make_links
from linework.pipeline.model.sides import Sides
from linework.pipeline.model.tree import FAN, Tree, build_tree
from linework.pipeline.tolerances import MERGE

Stretch = tuple[float, ...]  # a (3, 3) map, by rows


@dataclass(frozen=True, eq=False)
class Part:
    """Tables in the form of model.cuh, about the part's own centre."""

    to_payload: Floats  # (4, 4) from these coordinates to the tessellation's
    points: Floats
    triangles: Records
    patches: Records
    faces: Records
    surfaces: Records
    edges: Ints  # (e, 2) vertices
    links: Records
    leaves: Records
    tree: Tree
    conics: Floats  # (e, 3, 3)
    half_size: Floats  # (3,) of its box
    tolerance: float
    is_solid: bool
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
    matrix = np.eye(4)
    matrix[:3, :3] = linear
    return replace(
        mesh,
        face_surface=transformed(mesh.face_surface, matrix),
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
    order = tree.order
    corners, face = mesh.triangles[order], mesh.triangle_face[order]
    triangles = records("Triangle", len(face), point=corners, face=face)
    areas = cross(b - a, c - a)
    is_outward = np.einsum("nk,nk->", a, areas) > 0
    # What is this small is merged away in any scene, with room to spare.
    rounding = MERGE / 8 * float(length(high - low))

    sides = Sides(corners)
    steps = Steps(mesh, sides)
    patches = _patches(sides, steps)
    normals: Normals
    if mesh.normals is None:
        normals = np.empty((len(face), 1, 3))
        normals[order, 0] = _own_normals(points[corners], areas[order], patches, rounding)
    else:
        normals = upright(mesh.normals, mesh, areas)
    numbers(patches, "normal")[:] = normals[order]
    faces, surfaces = make_faces(mesh, centre, normals, areas)
    leaves = records("Leaf", len(tree.leaf_first), first=tree.leaf_first, count=tree.leaf_count)
    is_smooth = mesh.normals is not None
    sags = _measure(host, points, triangles, patches, faces, surfaces, leaves, is_smooth)
    links = make_links(mesh, steps, centre, triangles, patches)
    set_errors(
        faces, links, face, sags, surfaces["profile"] != Profile.UNKNOWN, rounding, mesh.tolerance
    )
    set_regions(faces, links)
    if len(face):
        leaves["error"] = np.maximum.reduceat(faces["error"][face], tree.leaf_first)
    if is_smooth:
        set_allowances(faces, face, points[corners], normals[order], mesh.tolerance)
    else:
        faces["allowance"] = mesh.tolerance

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
        surfaces=surfaces,
        edges=mesh.edge_vertices,
        links=links,
        leaves=leaves,
        tree=tree,
        conics=conics,
        half_size=(high - low) / 2,
        tolerance=mesh.tolerance,
        is_solid=sides.is_closed and bool(is_outward),
        is_smooth=is_smooth,
    )


def _patches(sides: Sides, steps: Steps) -> Records:
    twin = sides.twins()
    link = np.full(len(twin), NONE, np.int32)
    step, hand = np.nonzero(steps.sides >= 0)
    side = steps.sides[step, hand]
    link[side] = step
    twin[side[~steps.is_smooth[step]]] = NONE
    return records("Patch", len(twin) // 3, twin=twin.reshape(-1, 3), link=link.reshape(-1, 3))


def _own_normals(corners: Floats, areas: Floats, patches: Records, rounding: float) -> Normals:
    """The triangles' normals. A sliver's is noise, which would draw a silhouette around it, so it
    takes that of the sound triangle that is fewest smooth sides away.
    """
    normals = unit(areas)
    sides = length(corners[:, [1, 2, 0]] - corners)
    is_sliver = length(areas) <= rounding * sides.max(axis=1, initial=0)
    while len(slivers := np.flatnonzero(is_sliver)):
        across = patches["twin"][slivers] // 3
        shared = sides[slivers] * ((across >= 0) & ~is_sliver[across])
        has_source = shared.any(axis=1)
        if not has_source.any():
            break
        source = across[has_source, shared[has_source].argmax(axis=1)]
        normals[slivers[has_source]], is_sliver[slivers[has_source]] = normals[source], False
    return normals


def _measure(
    host: Device,
    points: Floats,
    triangles: Records,
    patches: Records,
    faces: Records,
    surfaces: Records,
    leaves: Records,
    is_smooth: bool,
) -> Records:
    """Welds the patches' normals, fills in the leaves' cones, and returns the triangles' sags."""
    mesh = host.struct(
        "Mesh",
        points=host.upload(points, "Vec3"),
        triangles=host.upload(triangles),
        patches=host.upload(patches),
        surfaces=host.upload(surfaces),
    )
    flags = host.upload(faces)
    if is_smooth:
        welded = host.empty(3 * len(patches), "Float3")
        host.launch("weld_normals", len(welded), mesh, flags, welded)
        patches["normal"] = host.download(welded).reshape(-1, 3)
        mesh.set(patches=host.upload(patches))
    sags, cones = host.empty(len(patches), "Vec2"), host.upload(leaves)
    host.launch("measure_sag", len(sags), mesh, sags)
    host.launch("bound_normals", len(leaves), mesh, flags, is_smooth, cones)
    leaves[:] = host.download(cones)
    return host.download(sags)
