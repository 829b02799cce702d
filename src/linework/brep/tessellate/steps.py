"""How finely a circle is divided, as in division.hpp, and the limit on triangles."""

from __future__ import annotations

import math

from linework.brep.tolerances import MAX_TURN
from linework.errors import LineworkError
from linework.geometry.vectors import TURN
from linework.limits import limits_in_force

MARGIN = 0.9
STRETCH = 1.025
SIZE_SAMPLES = 33


class TooFineError(LineworkError):
    """The tolerance asks for more triangles than can be held."""


def require_room(triangles: float, tolerance: float) -> None:
    if triangles > (limit := limits_in_force().triangles):
        raise TooFineError(
            f"a tolerance of {tolerance:g} mm would need {triangles:.2g} triangles or more, and "
            f"the limit is {limit:,}: use a larger --tolerance, or raise --max-triangles"
        )


def circle_steps(radius: float, tolerance: float) -> int:
    """Steps to a full turn. A multiple of four, so that an axis view sees the full width."""
    step = min(MAX_TURN / STRETCH, math.sqrt(8 * MARGIN * tolerance / radius))
    require_room(TURN / step if step else math.inf, tolerance)
    return 4 * math.ceil(round(TURN / step / 4, 2))  # rounded, so that a whole number stays itself
