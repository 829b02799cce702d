"""Shapes from plain triangles."""

from __future__ import annotations

from numpy.typing import ArrayLike

from linework.arrays import (
    Floats,
    Ints,
)
from linework.brep.from_mesh.cleaning import checked, clean
from linework.brep.from_mesh.cracks import report_cracks
from linework.brep.from_mesh.faces import split_at_creases, split_at_faces, split_each_at_creases
from linework.brep.from_mesh.pieces import Pieces
from linework.brep.from_mesh.splitting import split_pieces
from linework.brep.model import Model
from linework.brep.shapes.shape import Shape
from linework.errors import LineworkError


def from_triangles(
    points: ArrayLike,
    triangles: ArrayLike,
    *,
    crease: float = 30.0,
    normals: ArrayLike | None = None,
    tolerance: float | None = None,
) -> Shape:
    """A repaired mesh, whose faces are the regions between folds of `crease` degrees or more.

    Points are welded, T-junctions closed, and triangles that repeat or have no area dropped.
    Closed shells are turned outward, and those inside them inward. `normals`, one for each point
    or (t, 3, 3) for each corner, are those of the smooth surface that the mesh stands for.

    >>> from_triangles([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    <forward shell>
    """
    mesh, repairs = split_at_creases(points, triangles, crease, normals, tolerance)
    return Shape.of(Model(None, mesh, repairs=repairs))


def bodies_of(
    points: Floats, triangles: Ints, labels: Ints, *, crease: float
) -> list[tuple[int, Shape]]:
    """`from_triangles` of the `split_components` of each label's triangles, with that label.

    A label whose triangles have no area gets none.
    """
    try:
        given = Pieces.of(*checked(points, triangles), labels).welded()
        soup = clean(given, keep_backs=True)
    except LineworkError:  # the readers have checked all else, so no triangle has any area
        return []
    report_cracks(soup)
    bodies, labels = split_pieces(given, soup)
    del given, soup  # the next step needs the memory
    meshes = split_each_at_creases(bodies, crease)
    shapes = (Shape.of(Model(None, mesh, repairs=repairs)) for mesh, repairs in meshes)
    return list(zip(labels.tolist(), shapes, strict=True))


def from_faces(corners: Floats, normals: Floats, faces: Ints, *, crease: float) -> Shape:
    """A repaired mesh that knows its faces, and so has an edge wherever two of them meet.

    `corners` and their true `normals` are (t, 3, 3), and `faces` is (t,). The normals only tell
    the kinds of those edges: how far the triangles lie from the surfaces is not known.
    """
    mesh, repairs = split_at_faces(corners, normals, faces, crease)
    return Shape.of(Model(None, mesh, repairs=repairs))
