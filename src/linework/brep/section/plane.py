"""The plane of a cut."""

from __future__ import annotations

from dataclasses import dataclass

from linework.arrays import Floats


@dataclass(frozen=True)
class CutPlane:
    point: Floats
    normal: Floats  # unit, toward what is removed
    size: float  # mm, the diagonal of what it cuts
    reach: float  # mm, within which a point lies in the plane
    rounding: float  # mm, of a height

    def heights(self, points: Floats) -> Floats:
        return (points - self.point) @ self.normal

    def flattened(self, vectors: Floats) -> Floats:
        """Their parts within the plane."""
        return vectors - (vectors @ self.normal)[..., None] * self.normal
