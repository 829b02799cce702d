"""Shapes from plain triangles."""

from __future__ import annotations

from numpy.typing import ArrayLike

from linework.arrays import (
    Floats,
    Ints,
)
from linework.brep.from_mesh.faces import split_at_creases, split_at_faces
from linework.brep.model import Model
from linework.brep.shapes.shape import Shape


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


def from_faces(corners: Floats, normals: Floats, faces: Ints, *, crease: float) -> Shape:
    """A repaired mesh that knows its faces, and so has an edge wherever two of them meet.

    `corners` and their true `normals` are (t, 3, 3), and `faces` is (t,). The normals only tell
    the kinds of those edges: how far the triangles lie from the surfaces is not known.
    """
    mesh, repairs = split_at_faces(corners, normals, faces, crease)
    return Shape.of(Model(None, mesh, repairs=repairs))
