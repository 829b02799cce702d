"""One placed, named instance of a shape."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from linework.scene.motion import Motion
from linework.scene.transforms import IDENTITY, Matrix

if TYPE_CHECKING:
    from linework.brep import Shape


@dataclass(frozen=True, eq=False)
class Body:
    id: str  # the escaped names of its ancestors and itself, joined with "/"
    name: str  # as it was written; may be empty
    shape: Shape = field(repr=False)
    color: str | None = None  # "#rrggbb"
    # From the shape, with its own location applied, to the world at time 0.
    placement: Matrix = field(default_factory=lambda: IDENTITY, repr=False)
    motions: tuple[Motion, ...] = field(default=(), repr=False)  # outermost first
    is_invisible: bool = field(default=False, repr=False)  # in its file, so drawn only on request
    plain_id: str = field(default="", repr=False)  # its id without the names that a slicer gave
    product: str = field(default="", repr=False)  # in a CAD file, the name of what it instances
    unit: str | None = field(default=None, repr=False)  # the unit of its STEP file, such as "in"

    def moved(self, matrix: Matrix, *, carried_by: int = 0) -> Body:
        """This body transformed, with its motions. The outermost `carried_by` stay as they are."""
        own = [replace(m, frame=matrix @ m.frame) for m in self.motions[carried_by:]]
        motions = (*self.motions[:carried_by], *own)
        return replace(self, placement=matrix @ self.placement, motions=motions)
