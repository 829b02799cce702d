"""From tessellations to the tables of their parts, many at a time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, owners, spread
from linework.brep.tessellation import Profile, Tessellation
from linework.compute import Device
from linework.geometry.vectors import cross, dot, length, unit
from linework.pipeline.kernels import Records, numbers, open_host, records
from linework.pipeline.model.adjacency import adjacency_of
from linework.pipeline.model.batch import Batch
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
from linework.pipeline.model.tables import TRAITS, PartTables, Table
from linework.pipeline.model.tree import FAN, build_trees


def prepare(meshes: Sequence[Tessellation]) -> PartTables:
    """No bit of a part depends on the others. All have normals, or none has."""
    host, batch = open_host(), Batch(meshes)
    mesh, part = batch.mesh, owners(batch.triangle_start)
    points = mesh.points - batch.centre[owners(batch.point_start)]
    a, b, c = (points.take(corner, axis=0) for corner in mesh.triangles.T)
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    forest = build_trees(host, low, high, batch.triangle_start, FAN)
    del low, high
    order = forest.order
    corners, face = mesh.triangles[order], mesh.triangle_face[order]
    triangles = records("Triangle", len(face), point=corners, face=face)
    areas = cross(b - a, c - a)

    sides = Sides(corners)
    steps = Steps(mesh, sides)
    patches = _patches(sides, steps)
    normals: Normals
    if mesh.normals is None:
        normals = np.empty((len(face), 1, 3))
        rounding = batch.rounding[part]
        normals[order, 0] = _own_normals(points[corners], areas[order], patches, rounding)
    else:
        normals = upright(mesh.normals, batch, areas)
    numbers(patches, "normal")[:] = normals[order]
    faces, surfaces = make_faces(batch, normals, areas)
    leaves = records("Leaf", len(forest.leaf_first), first=forest.leaf_first)
    leaf, lane = spread(forest.leaf_count)
    leaves["count"] = forest.leaf_count
    leaves["flat"] = np.bincount(leaf, faces["is_flat"][face] << lane, len(leaves))
    is_smooth = mesh.normals is not None
    sags = _measure(host, points, triangles, patches, faces, surfaces, leaves, is_smooth)
    links = make_links(batch, steps, triangles, patches)
    set_errors(batch, faces, links, face, sags, surfaces["profile"] != Profile.UNKNOWN)
    set_regions(faces, links)
    if len(face):
        leaves["error"] = np.maximum.reduceat(faces["error"][face], forest.leaf_first)
    faces["allowance"] = tolerance = batch.tolerance[batch.face_part]
    if is_smooth:
        set_allowances(faces, face, points[corners], normals[order], tolerance)
    conics = mesh.edge_conic.copy()
    conics[:, 0] -= batch.centre[batch.edge_part]

    traits = np.zeros(len(meshes), TRAITS)
    traits["centre"], traits["half_size"] = batch.centre, batch.half_size
    traits["tolerance"], traits["is_smooth"] = batch.tolerance, is_smooth
    traits["is_solid"] = np.bincount(part, dot(a, areas), len(meshes)) > 0
    traits["is_solid"][part[sides.unmatched() // 3]] = False
    traits["is_planar"] = _are_planar(batch, points, areas)
    np.maximum.at(traits["error"], batch.face_part, faces["error"])
    tables = PartTables(
        traits=Table(traits, np.arange(len(meshes) + 1)),
        points=Table(points, batch.point_start),
        triangles=Table(triangles, batch.triangle_start),
        patches=Table(patches, batch.triangle_start),
        faces=Table(faces, batch.face_start),
        surfaces=Table(surfaces, batch.face_start),
        edges=Table(mesh.edge_vertices, batch.edge_start),
        conics=Table(conics, batch.edge_start),
        links=Table(links, np.searchsorted(steps.edge, batch.edge_start)),
        leaves=Table(leaves, forest.leaf_start),
        adjacency=Table(adjacency_of(patches, forest), forest.leaf_start),
        leaf_slots=Table(forest.leaf_slot, forest.leaf_start),
        branches=Table(forest.branches, forest.branch_start),
        branch_slots=Table(forest.branch_slot, forest.branch_start),
    )
    if len(meshes) > 1:
        _number_within_parts(tables)
    return tables


def _are_planar(batch: Batch, points: Floats, areas: Floats) -> Bools:
    """By heights, not normals: rounding tilts a thin triangle by any amount."""
    count, part = len(batch.centre), owners(batch.triangle_start)
    axis = unit(np.stack([np.bincount(part, way, count) for way in areas.T], 1, dtype=np.float64))
    part = owners(batch.point_start)
    height = dot(points - points[batch.point_start[part]], axis[part])
    is_off = np.abs(height) > 2 * batch.rounding[part]
    return np.asarray(axis.any(axis=1) & (np.bincount(part[is_off], minlength=count) == 0))


def _number_within_parts(tables: PartTables) -> None:
    def renumber(table: Table, key: str, start: Ints) -> None:
        rows = table.rows[key].T
        np.subtract(rows, start[owners(table.start)], out=rows, where=rows != NONE)

    renumber(tables.triangles, "point", tables.points.start)
    renumber(tables.triangles, "face", tables.faces.start)
    renumber(tables.patches, "twin", 3 * tables.triangles.start)
    renumber(tables.patches, "link", tables.links.start)
    renumber(tables.faces, "region", tables.faces.start)
    renumber(tables.links, "number", tables.edges.start)
    renumber(tables.links, "face", tables.faces.start)
    renumber(tables.links, "surface", tables.faces.start)
    renumber(tables.leaves, "first", tables.triangles.start)


def _patches(sides: Sides, steps: Steps) -> Records:
    twin = sides.twins()
    link = np.full(len(twin), NONE, np.int32)
    step, hand = np.nonzero(steps.sides >= 0)
    side = steps.sides[step, hand]
    link[side] = step
    twin[side[~steps.is_smooth[step]]] = NONE
    return records("Patch", len(twin) // 3, twin=twin.reshape(-1, 3), link=link.reshape(-1, 3))


def _own_normals(corners: Floats, areas: Floats, patches: Records, rounding: Floats) -> Normals:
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
