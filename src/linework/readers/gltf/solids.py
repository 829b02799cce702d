"""A solid's boundary as a shape, turned the right way out."""

from __future__ import annotations

from functools import cache

import numpy as np

from linework.arrays import NONE, index
from linework.brep import Builder, Shape
from linework.brep.from_mesh.shells import Shells, enclosures, voids, volumes
from linework.readers.gltf.boundary import Boundary, Edge, Shell, Vertex
from linework.readers.gltf.orientation import is_closed, make_consistent


def build_solid(boundary: Boundary, tolerance: float, *, strict: bool) -> Shape:
    """Notes in `boundary.repaired` the faces that it had to turn.

    With `strict`, a face that cannot be tessellated is an error.
    """
    shells = boundary.shells
    for shell in shells:
        boundary.repaired |= make_consistent(shell)
    closed = np.array([is_closed(shell) for shell in shells])
    stated = [np.flatnonzero(closed).tolist()] if closed.any() else []
    shape = _build(shells, stated, tolerance, strict)

    # The file does not say which shell is the outer one, and volumes show which way each faces.
    mesh = shape.tessellation()
    if len(np.unique(mesh.triangle_face)) < sum(map(len, shells)):
        return shape
    label = index(np.repeat(np.arange(len(shells)), [len(s) for s in shells])[mesh.triangle_face])
    volume = volumes(mesh.points, mesh.triangles, label, len(shells))
    around = enclosures(mesh.points, mesh.triangles, Shells(label, closed, volume))
    is_void = voids(around) & (around != NONE)
    solids = [
        [outer, *np.flatnonzero(is_void & (around == outer)).tolist()]
        for outer in np.flatnonzero(closed & ~is_void).tolist()
    ]
    inside_out = np.flatnonzero(closed & ((volume < 0) != is_void))
    for row in inside_out:
        boundary.repaired.update(shells[row])
        for face in shells[row]:
            face.turn_over()
    if len(inside_out) or solids != stated:
        return _build(shells, solids, tolerance, strict)
    return shape


def _build(shells: list[Shell], solids: list[list[int]], tolerance: float, strict: bool) -> Shape:
    builder = Builder()

    @cache
    def vertex_number(vertex: Vertex) -> int:
        return builder.vertex(vertex.point)

    @cache
    def edge_number(edge: Edge) -> int:
        ends = vertex_number(edge.start), vertex_number(edge.end)
        return builder.edge(*ends, edge.curve, edge.span)

    for shell in shells:
        faces = []
        for face in shell:
            uses = [[(edge_number(u.edge), u.forward) for u in loop.uses] for loop in face.loops]
            traces = [[use.trace for use in loop.uses] for loop in face.loops]
            faces.append(builder.face(face.surface, uses, face.reversed, traces))
        builder.shell(faces)
    for solid in solids:
        builder.solid(solid)
    return builder.build(tolerance=tolerance, strict=strict)
