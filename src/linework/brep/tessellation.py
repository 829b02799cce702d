"""A shape as triangles and polylines that remember their faces and edges."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray


class EdgeKind(IntEnum):
    """How the faces on the two sides of an edge meet."""

    SHARP = 0  # at an angle; also where three or more faces meet
    TANGENT = 1  # smoothly, on two different surfaces
    SEAM = 2  # on one and the same surface
    BOUNDARY = 3  # there is only one face
    WIRE = 4  # there is no face
    SECTION = 5  # one face is the cap of a cut


class Profile(IntEnum):
    """The curve that turns about a surface's axis, with z along that axis and r away from it."""

    UNKNOWN = 0  # a plane, or any other surface
    LINE = 1  # r = a + b z: a cylinder or a cone
    CIRCLE = 2  # hypot(r - a, z) = b: a sphere if a = 0, else a torus; a lemon if a < 0


# An exact surface of revolution. The axis is a unit vector, and z is measured from the origin.
SURFACE = np.dtype(
    [("profile", "i4"), ("origin", "f8", 3), ("axis", "f8", 3), ("a", "f8"), ("b", "f8")]
)
Surfaces = NDArray[np.void]  # of SURFACE


@dataclass(frozen=True, eq=False)
class Tessellation:
    """All that the pipeline knows of a shape, in the coordinates of its payload.

    Faces share the points of their common edges, so a closed shell is watertight by index. No
    triangle names a point twice. Faces, edges and vertices have the numbers that the shape gives
    them. Never changed once made: the renderer recognises a tessellation by its identity.
    """

    points: NDArray[np.float64]  # (p, 3)
    triangles: NDArray[np.int32]  # (t, 3) rows of points, anticlockwise from outside
    triangle_face: NDArray[np.int32]  # (t,)
    # (t, 3, 3) true outward unit normal at each corner, or zero where the surface has none (the tip
    # of a cone). None where the triangles are the truth: a plain mesh, or flat faces only.
    normals: NDArray[np.float32] | None
    face_is_cap: NDArray[np.bool_]  # (f,) made by a section

    edge_start: NDArray[np.int32]  # (e + 1,) edge n is edge_points[edge_start[n]:edge_start[n + 1]]
    edge_points: NDArray[np.int32]  # rows of points, in the edge's direction; none if degenerate
    edge_kind: NDArray[np.uint8]  # (e,) EdgeKind
    edge_vertices: NDArray[np.int32]  # (e, 2) first and last vertex
    edge_is_curved: NDArray[np.bool_]  # (e,) the polyline only approximates the edge
    # (e, 3, 3) centre and two semi-axis vectors of a circle or an ellipse, else NaN.
    edge_conic: NDArray[np.float64]

    tolerance: float  # mm, how far a triangle or a polyline may lie from the truth

    # (f,) the exact surface of each face that has one. Left out, all are UNKNOWN.
    face_surface: Surfaces = field(default_factory=lambda: np.zeros(0, SURFACE))

    def __post_init__(self) -> None:
        if not len(self.face_surface):
            object.__setattr__(self, "face_surface", np.zeros(len(self.face_is_cap), SURFACE))

    def polyline(self, edge: int) -> NDArray[np.float64]:
        """(n, 3) the points of an edge, from its first vertex to its last."""
        rows = self.edge_points[self.edge_start[edge] : self.edge_start[edge + 1]]
        return np.take(self.points, rows, axis=0)
