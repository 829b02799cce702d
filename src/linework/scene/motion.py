"""Steady spins and drifts, which may be nested: a moon on an arm that itself turns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from linework.scene.transforms import IDENTITY, Matrix, rotations
from linework.scene.values import Vector


@dataclass(frozen=True, eq=False)
class Motion:
    """A spin about the origin of `frame`, which drifts. Both vectors are in that frame."""

    frame: Matrix  # to the world, at time 0
    spin: Vector  # along the axis; its length is in degrees a second
    velocity: Vector  # mm a second


class Motions:
    """The motions of all of a scene's bodies, evaluated together."""

    def __init__(self, chains: Sequence[Sequence[Motion]]) -> None:
        """`chains` holds each body's motions, outermost first."""
        self.rows = np.flatnonzero([bool(chain) for chain in chains])  # the bodies that move
        # Motion 0 stands still, and pads the shorter chains.
        index = {Motion(IDENTITY, (0, 0, 0), (0, 0, 0)): 0}
        self._chains = np.zeros((len(self.rows), max(map(len, chains), default=0)), np.intp)
        for links, row in zip(self._chains, self.rows.tolist(), strict=True):
            links[: len(chains[row])] = [index.setdefault(m, len(index)) for m in chains[row]]
        frames = np.array([motion.frame for motion in index])
        self._axes, self._origins = frames[:, :3, :3], frames[:, :3, 3:]
        self._inverse_axes = np.linalg.inv(self._axes)
        self._spins = np.array([motion.spin for motion in index], np.float64)
        self._drifts = self._axes @ np.array([motion.velocity for motion in index])[:, :, None]
        self._spinning = np.flatnonzero(self._spins.any(axis=1))

    def at(self, time: float) -> NDArray[np.float64]:
        """For each of `rows`, the transform (4, 4) from its place at time 0 to that at `time`."""
        steps = np.tile(IDENTITY, (len(self._spins), 1, 1))
        rows = self._spinning
        turns = self._axes[rows] @ rotations(self._spins[rows] * time) @ self._inverse_axes[rows]
        steps[rows, :3, :3] = turns
        steps[rows, :3, 3:] = self._origins[rows] - turns @ self._origins[rows]
        steps[:, :3, 3:] += self._drifts * time
        result: NDArray[np.float64] = steps[self._chains[:, 0]]
        for inner in self._chains.T[1:]:
            result = result @ steps[inner]
        return result
