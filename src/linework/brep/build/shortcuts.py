"""Models whose tessellation is had without their tables, which a drawing then never builds."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from linework.brep.build.builder import Builder
from linework.brep.model import Model
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.payload import Family
from linework.brep.shapes.shape import Shape
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.geometry.vectors import positive

# From a tolerance, if one was given, to the mesh; or None, to leave it to the general mesher.
Shortcut = Callable[[float | None], Tessellation | None]


def solid_with_shortcut(
    builder: Callable[[], Builder],
    shortcut: Shortcut,
    tolerance: float | None,
    *,
    convex: bool = False,
) -> Shape:
    """What `builder().build()` would return."""
    tolerance = None if tolerance is None else positive(tolerance, "the tolerance")
    family = Family(_ShortcutModel(builder, shortcut, tolerance), convex=convex)
    return Shape(family.whole, Location(), Orientation.FORWARD)


class _ShortcutModel(Model):
    def __init__(
        self, builder: Callable[[], Builder], shortcut: Shortcut, tolerance: float | None
    ) -> None:
        super().__init__(None, tolerance=tolerance)
        self.is_mesh, self._builder, self._shortcut = False, builder, shortcut

    @cached_property
    def tables(self) -> Tables:
        return self._builder().tables()

    @cached_property
    def tessellation(self) -> Tessellation:
        return self._shortcut(self.tolerance) or super().tessellation
