"""Placements that remember how they were composed, so that they compare exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats, floats
from linework.errors import LineworkError
from linework.geometry.curves import cos_sin
from linework.geometry.vectors import cross, finite, number, unit, vector

# A rigid motion scales no length by more than this: a few dozen roundings of a double.
SCALE_TOLERANCE = 1e-14


@dataclass(frozen=True, eq=False)
class Datum:
    """One elementary placement. Two datums are the same only if they are one object."""

    matrix: Floats  # (4, 4)


@dataclass(frozen=True)
class Location:
    """A product of powers of datums, the last applied first. `Location()` is the identity.

    >>> step = Location.translation([10, 0, 0])
    >>> (step * step * step.inverse()) == step
    True
    """

    chain: tuple[tuple[Datum, int], ...] = ()

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Location:
        """A new datum, from an affine (4, 4) matrix that acts on column vectors."""
        matrix = finite(matrix, "a location's matrix")
        if matrix.shape != (4, 4) or matrix[3].tolist() != [0, 0, 0, 1]:
            raise LineworkError("a location's matrix must be 4 by 4, and end in the row 0, 0, 0, 1")
        if np.linalg.matrix_rank(matrix[:3, :3]) < 3:
            raise LineworkError("a location's matrix must not flatten the shape")
        return cls(((Datum(matrix), 1),))

    @classmethod
    def translation(cls, offset: ArrayLike) -> Location:
        matrix = np.eye(4)
        matrix[:3, 3] = vector(offset, "a translation", 3)
        return cls.from_matrix(matrix)

    @classmethod
    def rotation(cls, axis: ArrayLike, degrees: float) -> Location:
        """Anticlockwise, seen from the tip of an axis through the origin."""
        axis = unit(vector(axis, "a rotation's axis", 3))
        if not axis.any():
            raise LineworkError("a rotation's axis must not be zero")
        cos, sin = cos_sin(floats(math.radians(number(degrees, "a rotation's angle"))))
        matrix = np.eye(4)
        matrix[:3, :3] = cos * np.eye(3) + sin * cross(np.eye(3), axis)
        matrix[:3, :3] += (1 - cos) * np.outer(axis, axis)
        return cls.from_matrix(matrix)

    @classmethod
    def scaling(cls, factor: ArrayLike) -> Location:
        """By one factor, or by one for each axis. A negative factor mirrors."""
        factors = finite(factor, "a scale")
        factors = vector(np.repeat(factors, 3) if factors.ndim == 0 else factors, "a scale", 3)
        return cls.from_matrix(np.diag([*factors, 1.0]))

    @cached_property
    def matrix(self) -> Floats:
        """(4, 4), read-only."""
        matrix = np.eye(4)
        for datum, power in self.chain:
            matrix = matrix @ np.linalg.matrix_power(datum.matrix, power)
        matrix[3] = 0, 0, 0, 1
        matrix.flags.writeable = False
        return matrix

    @property
    def is_identity(self) -> bool:
        return not self.chain

    @property
    def mirrors(self) -> bool:
        return bool(np.linalg.det(self.matrix) < 0)

    @property
    def scales(self) -> bool:
        factors = np.linalg.svd(self.matrix[:3, :3], compute_uv=False)
        return bool(np.abs(factors - 1).max() > SCALE_TOLERANCE)

    def inverse(self) -> Location:
        return Location(tuple((datum, -power) for datum, power in reversed(self.chain)))

    def __mul__(self, other: Location) -> Location:
        if not (self.chain and other.chain):
            return self if self.chain else other
        chain = list(self.chain)
        for datum, power in other.chain:
            if chain and chain[-1][0] is datum:
                power += chain.pop()[1]
            if power:
                chain.append((datum, power))
        return Location(tuple(chain))

    def __pow__(self, power: int) -> Location:
        if power <= 0:
            return self.inverse() ** -power if power else Location()
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half
