"""All the features of one part, each kind found when it is first asked for."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import RULED, Form, Patch, across, are_parallel
from linework.brep.features.holes import Hole, find_holes
from linework.brep.features.lettering import find_lettering
from linework.brep.features.part import Part
from linework.brep.features.pockets import Pocket, find_pockets
from linework.brep.features.rounds import Round, find_rounds
from linework.brep.tolerances import COPLANAR_ANGLE
from linework.geometry.vectors import cross, length, perpendicular, unit

# The world's axes are kept unless other ones are square to this many times as much of the part.
WORTH_TURNING = 1.25
_CANDIDATES = 24  # the largest patches, whose directions are tried as axes


class Features(Part):
    @cached_property
    def rounds(self) -> list[Round]:
        return find_rounds(self)

    @cached_property
    def whole_rounds(self) -> list[Round]:
        """The bores and shafts that have a diameter."""
        return [found for found in self.rounds if found.patches[0].is_exact and found.is_whole]

    @cached_property
    def round_of(self) -> dict[Patch, Round]:
        return {patch: found for found in self.rounds for patch in found.patches}

    @cached_property
    def holes(self) -> list[Hole]:
        return find_holes(self, self.rounds)

    @cached_property
    def hole_of(self) -> dict[Patch, Hole]:
        return {patch: hole for hole in self.holes for patch in hole.patches}

    @cached_property
    def pockets(self) -> list[Pocket]:
        return find_pockets(self)

    @cached_property
    def pocket_of(self) -> dict[Patch, Pocket]:
        floors = {patch: pocket for pocket in self.pockets for patch in pocket.patches}
        return floors | {wall: pocket for pocket in self.pockets for wall in pocket.walls}

    @cached_property
    def lettering(self) -> set[Patch]:
        return find_lettering(self, self.whole_rounds)

    @cached_property
    def turned(self) -> Round | None:
        """The bar that the part could be turned from, if one of its shafts is that."""
        shafts = (found for found in self.whole_rounds if not found.is_bore)
        for found in sorted(shafts, key=lambda found: -round(found.radius, 6))[:_CANDIDATES]:
            widest = length(across(self.points - found.ends[0], found.axis)).max()
            lathed = (p.area for p in self.patches if self.is_on_axis(p, found.ends[0], found.axis))
            if widest <= found.radius + self.slack or 2 * sum(lathed) > self.area:
                return found
        return None

    @cached_property
    def area(self) -> float:
        return sum(patch.area for patch in self.patches)

    @cached_property
    def frame(self) -> Floats:
        """(3, 3) the right-handed axes, as rows, that most faces and bores are square to."""
        own = [p for p in self.patches if p.form is Form.PLANE or p.form in RULED]
        if not own:
            return np.eye(3)
        own.sort(key=lambda patch: -patch.area)
        axes, areas = np.array([p.axis for p in own]), np.array([p.area for p in own])

        def support(frame: Floats) -> float:
            """An axis counts by its root, so that one large face cannot outvote all others."""
            is_along = np.abs(frame @ axes.T) >= 1 - COPLANAR_ANGLE**2 / 2
            return float(np.sqrt(is_along @ areas).sum())

        frames = []
        for first in axes[:_CANDIDATES]:
            seconds = axes[np.abs(axes @ first) <= COPLANAR_ANGLE][:_CANDIDATES]
            for second in [*unit(across(seconds, first)), perpendicular(first)]:
                frames.append(np.array([first, second, cross(first, second)]))
        best = max(frames, key=support)
        if support(best) <= WORTH_TURNING * support(np.eye(3)):
            return np.eye(3)
        # Each takes the name of the world's axis that it is nearest to.
        z = best[np.abs(best[:, 2]).argmax()]
        rest = [axis for axis in best if not are_parallel(axis, z)]
        x = max(rest, key=lambda axis: abs(axis[0]))
        x, z = x * np.copysign(1, x[0]), z * np.copysign(1, z[2])
        return np.array([x, cross(z, x), z])

    def is_turned_on(self, patch: Patch) -> bool:
        """Whether a patch is round about the axis of a turned part."""
        bar = self.turned
        return bar is not None and self.is_on_axis(patch, bar.ends[0], bar.axis)
