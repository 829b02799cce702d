"""A camera with every default filled in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Viewpoint:
    """Where a drawing is seen from. `eye`, `near` and `distance` are None in parallel views."""

    axes: NDArray[np.float64]  # (3, 3) rows: the page's right, the page's y, and `direction`
    direction: NDArray[np.float64]  # (3,) unit, from the target toward the eye
    up: NDArray[np.float64]  # (3,) as given, so not always square to `direction`
    target: NDArray[np.float64]  # (3,) the origin of the page
    eye: NDArray[np.float64] | None
    near: float | None  # mm from the eye to the near plane
    distance: float | None  # mm from the eye to the target
    window: tuple[float, float, float, float] | None  # x0, y0, x1, y1 on the page

    def project(self, xyz: ArrayLike) -> NDArray[np.float64]:
        """World points (..., 3) on the page (..., 2), in mm from the target."""
        seen: NDArray[np.float64] = (np.asarray(xyz, np.float64) - self.target) @ self.axes.T
        if self.distance is None:
            return seen[..., :2]
        return seen[..., :2] * (self.distance / (self.distance - seen[..., 2:]))
