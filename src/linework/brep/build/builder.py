"""Builds any shape element by element, from the vertices up."""

from __future__ import annotations

from linework.brep.model import Model
from linework.brep.shapes.shape import Shape
from linework.brep.tessellate.face_surfaces import with_surfaces
from linework.brep.tessellate.whole import complete, tessellate
from linework.brep.tessellation import Tessellation
from linework.brep.topology.collector import Collector
from linework.geometry.vectors import positive


class Builder(Collector):
    """Each method adds one element and returns its number, counting from 0 for each kind.

    >>> from linework.geometry import Circle, Plane
    >>> builder = Builder()
    >>> rim = builder.edge(None, None, Circle([0, 0, 0], [1, 0, 0], [0, 1, 0], 5))
    >>> disc = builder.face(Plane(), [[(rim, True)]])
    >>> builder.build()
    <forward face>
    """

    def build(
        self,
        *,
        tolerance: float | None = None,
        tessellation: Tessellation | None = None,
        strict: bool = False,
        convex: bool = False,
    ) -> Shape:
        """The shape that holds everything added.

        It is tessellated to `tolerance` when first drawn, unless a ready `tessellation` is given;
        faces that this has no triangles for are meshed on its edges' polylines. A face that cannot
        be meshed is left out with a warning, or with `strict` is an error, raised here.
        """
        tolerance = None if tolerance is None else positive(tolerance, "the tolerance")
        tables = self.tables(tessellation)
        if tessellation is not None:
            tessellation = complete(tables, tessellation, strict=strict)
            tessellation = with_surfaces(tessellation, tables.surfaces)
        elif strict:
            from linework.brep.tessellate.walls.refine import refine_walls

            tessellation = refine_walls(tables, tessellate(tables, tolerance, strict=True))
        return Shape.of(Model(tables, tessellation, tolerance), convex=convex)
