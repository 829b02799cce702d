"""Bores and shafts: the patches that lie side by side on one cylinder."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Form, Patch, across, pitches
from linework.brep.features.forms import OUT_OF_ROUND
from linework.brep.features.part import Part
from linework.brep.tolerances import MAX_TURN
from linework.geometry.vectors import length

WIDEST_GROOVE = 0.5  # of the radius


@dataclass(frozen=True, eq=False)
class Round:
    patches: tuple[Patch, ...]  # the largest first
    ends: Floats  # (2, 3) on its axis

    @property
    def axis(self) -> Floats:
        return self.patches[0].axis

    @property
    def radius(self) -> float:
        return self.patches[0].radius

    @property
    def is_bore(self) -> bool:
        return self.patches[0].is_concave

    @property
    def is_whole(self) -> bool:
        """Whether it has opposite sides, as a shaft with flats or a gear's tips, and no fillet."""
        return bool(self._gaps.max() < math.pi - MAX_TURN / 2)

    @property
    def turn(self) -> float:
        """The share of a full turn that its patches cover."""
        return 1 - float(self._gaps[self._gaps > 2 * MAX_TURN].sum()) / math.tau

    def continues(self, other: Round, slack: float) -> bool:
        """Whether they are one bore or shaft, but for a groove."""
        if abs(self.radius - other.radius) > slack or self.is_bore != other.is_bore:
            return False
        offsets = other.ends[:, None] - self.ends
        is_coaxial = length(across(offsets, self.axis)).max() <= slack
        return bool(is_coaxial and length(offsets).min() < WIDEST_GROOVE * self.radius)

    @cached_property
    def _gaps(self) -> Floats:
        """The angles between its points, around its axis."""
        points = np.concatenate([patch.points for patch in self.patches])
        return pitches(points - self.ends[0], self.axis)


def find_rounds(part: Part) -> list[Round]:
    """Every cylindrical patch is in one. The largest come first."""
    patches = sorted((p for p in part.patches if p.form is Form.CYLINDER), key=lambda p: -p.area)
    ends = np.reshape([patch.ends for patch in patches], (-1, 2, 3))
    radius = np.array([-p.radius if p.is_concave else p.radius for p in patches])
    is_free, rounds = np.ones(len(patches), bool), []
    for row, patch in enumerate(patches):
        if not is_free[row]:
            continue
        slack = part.slack if patch.is_exact else OUT_OF_ROUND * patch.radius
        alike = np.flatnonzero(is_free & (np.abs(radius - radius[row]) <= slack))
        offsets = ends[alike] - patch.center
        is_coaxial = length(across(offsets, patch.axis)).max(axis=1) <= slack
        alike, heights = alike[is_coaxial], np.sort(offsets[is_coaxial] @ patch.axis, axis=1)
        is_own = alike == row
        while True:
            low, high = heights[is_own].min(), heights[is_own].max()
            is_beside = (heights[:, 1] > low + slack) & (heights[:, 0] < high - slack)
            if not (is_beside & ~is_own).any():
                break
            is_own |= is_beside
        is_free[alike[is_own]] = False
        own = tuple(patches[number] for number in alike[is_own])
        rounds.append(Round(own, patch.center + np.outer([low, high], patch.axis)))
    return rounds
