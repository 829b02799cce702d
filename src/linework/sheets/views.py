"""The views of a sheet, and how one is derived from another."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.assembly.apart import Apart
from linework.brep.features.elements import Circle, are_square
from linework.errors import LineworkError
from linework.geometry.vectors import cross
from linework.page.clip import Region
from linework.scene import Camera, Section
from linework.scene.values import suggestion

# The sides of a view, by the direction on paper that each lies in.
SIDES = dict(zip(("right", "above", "left", "below"), [*np.eye(2), *0.0 - np.eye(2)], strict=True))
ViewKind = Literal["view", "auxiliary", "section", "detail"]


class Cut(NamedTuple):
    """What one part of a view shows. A half section has two, and an offset one a cut a plane."""

    section: Section | None
    region: Region  # in the drawing's own xy


@dataclass(frozen=True, eq=False)
class View:
    name: str
    kind: ViewKind
    camera: Camera
    axes: Floats  # (3, 3) rows: the paper's right and up, and the way to the eye
    parent: View | None = None
    scale: float | None = None  # its own, if it is not the sheet's
    hidden: bool = False
    explode: float = 0.0
    apart: Apart | None = None  # views in projection share it, so that their parts line up
    trails: bool = False
    balloons: bool = False
    is_pictorial: bool = False
    place: tuple[float, ...] | None = None  # of its middle, on the paper
    page: int = 1
    cuts: tuple[Cut, ...] = field(default_factory=lambda: (Cut(None, Region()),))
    # What its parent shows of it, in the world: a section's cutting line, whose first and last
    # stretch are endless; the circle of a detail; the point that an auxiliary view looks at.
    trace: Floats | None = None
    circle: Circle | None = None

    @property
    def is_orthographic(self) -> bool:
        """Whether it shows the part as it is, square on, so that it can be dimensioned."""
        return not self.is_pictorial and self.is_assembled

    @property
    def is_assembled(self) -> bool:
        return not self.explode and self.apart is None

    @property
    def is_half(self) -> bool:
        return len({cut.section is None for cut in self.cuts}) > 1


def checked_side(side: object) -> str:
    if not isinstance(side, str) or side not in SIDES:
        raise LineworkError(f"there is no side {side!r}; {suggestion(str(side), SIDES)}")
    return side


def side_toward(view: View, way: Floats) -> str:
    """The side of a view that a direction of the world points to."""
    return max(SIDES, key=lambda side: SIDES[side] @ view.axes[:2] @ way)


def unfolded(axes: Floats, toward_eye: Floats) -> Floats:
    """The axes of the view that is hinged on another, and is seen from a direction square to it."""
    hinge = cross(axes[2], toward_eye)
    turn = np.outer(axes[2], toward_eye) - np.outer(toward_eye, axes[2]) + np.outer(hinge, hinge)
    return np.asarray(axes @ turn + 0.0)


def heading(parent: Floats, child: Floats, first_angle: bool) -> Floats | None:
    """From a view to one in projection from it, on paper, given their axes. None if it is not."""
    if not are_square(parent[2], child[2]):
        return None
    if not np.allclose(unfolded(parent, child[2]), child, atol=1e-6):
        return None
    return np.asarray(parent[:2] @ child[2] * (-1 if first_angle else 1))
