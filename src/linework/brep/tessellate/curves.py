"""Where to divide a curve, so that its chords stay within the tolerance."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linework.arrays import Floats, floats
from linework.brep.tolerances import MAX_TURN
from linework.errors import LineworkError
from linework.geometry import Circle, Curve, Line, NurbsCurve
from linework.geometry.curves import Conic
from linework.geometry.nurbs import subdivided
from linework.geometry.vectors import TURN, angle_between, cross, length, unit
from linework.limits import limits_in_force

# A regular step uses MARGIN of the tolerance. The rest lets a step grow by STRETCH (5% more sag)
# where that avoids a very short step at the end of an edge.
MARGIN = 0.9
STRETCH = 1.025

# A cusp turns by half a circle however short the step, so halving must end somewhere.
MAX_HALVINGS = 12

# How many times more points a conic may get for the sake of spacing them evenly.
UNEVENNESS = 4

# As a share of the edge's span: how far from a knot its two tangents are taken.
BESIDE_KNOT = 1e-9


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
    return quartered(TURN / step)


def quartered(steps: float) -> int:
    return 4 * math.ceil(round(steps / 4, 2))  # rounded, so that a whole number stays itself


@dataclass
class Division:
    """The parameters at which one edge is divided, ascending."""

    curve: Curve
    low: float
    high: float
    tolerance: float

    def __post_init__(self) -> None:
        self.steps = 0  # to a full turn, on a circle or an ellipse
        self.t = floats([self.low, self.high])
        self._corners = self.t
        if isinstance(self.curve, Conic):
            self.set_steps(circle_steps(max(self.curve.radii), self.tolerance))
        elif isinstance(self.curve, NurbsCurve) and self.high > self.low:
            self._divide_spline(self.curve)

    @property
    def is_curved(self) -> bool:
        """The polyline only approximates the curve."""
        if isinstance(self.curve, NurbsCurve):
            return bool((self._straying()[0] > BESIDE_KNOT * self.tolerance / MARGIN).any())
        return not isinstance(self.curve, Line)

    def set_steps(self, steps: int) -> None:
        """Divide a conic at the multiples of a turn over `steps`, from its own x axis."""
        self.steps, step = steps, TURN / steps
        require_room((self.high - self.low) / step, self.tolerance)
        first, last = self.low / step + (STRETCH - 1), self.high / step - (STRETCH - 1)
        inner = np.arange(math.floor(first) + 1, math.ceil(last)) / steps * TURN
        # An arc is never a single chord, which a straight edge beside it might also be.
        self.t = floats([self.low, *(inner if len(inner) else [self.t[[0, -1]].mean()]), self.high])
        if not isinstance(self.curve, Circle):
            self._halve_until_fine()

    def halve(self) -> None:
        if self.steps:
            self.set_steps(2 * self.steps)
        else:
            self.t = subdivided(self.t, 2)
            require_room(len(self.t), self.tolerance)

    def obey(self, pieces: Floats) -> None:
        """Divide more finely, for a face that wants each present step in so many pieces."""
        if pieces.max() <= STRETCH:
            return
        if self.steps:
            # A jump in a face's parameters is not cured by any number of steps, hence the cap.
            cap = UNEVENNESS * np.maximum(pieces, 1).sum() / (self.high - self.low)
            rate = min((pieces / np.diff(self.t)).max(), cap)
            self.set_steps(max(self.steps, quartered(TURN * rate)))
        else:
            self._spread(self.t, np.maximum(pieces, 1))

    def _divide_spline(self, curve: NurbsCurve) -> None:
        knots = curve.breaks
        if curve.period:
            turns = math.floor((self.low - knots[0]) / curve.period) + np.arange(2)
            knots = np.unique(knots[:-1] + curve.period * turns[:, None])
        beside = BESIDE_KNOT * (self.high - self.low)
        knots = knots[(knots > self.low + 2 * beside) & (knots < self.high - 2 * beside)]
        kinks = angle_between(curve.derivative(knots - beside), curve.derivative(knots + beside))
        least_kink = MAX_TURN / 8 if curve.degree > 1 else BESIDE_KNOT
        self._corners = floats([self.low, *knots[kinks > least_kink], self.high])

        self.t = subdivided(floats([self.low, *knots, self.high]), max(4, 32 // (len(knots) + 1)))
        sag, turn = self._straying()
        pieces = np.maximum(np.sqrt(sag / (MARGIN * self.tolerance)), turn / MAX_TURN) * STRETCH
        self._spread(self.t, pieces + BESIDE_KNOT)
        if len(self.t) == 2 and self.is_curved:
            self.t = subdivided(self.t, 2)

    def _spread(self, t: Floats, pieces: Floats) -> None:
        """Between each two corners, give every step an equal share of `pieces`."""
        total = np.concatenate([[0], np.cumsum(pieces)])
        require_room(total[-1], self.tolerance)
        marks = np.interp(self._corners, t, total)
        shares = [np.linspace(a, b, math.ceil(b - a) + 1)[1:-1] for a, b in pairwise(marks)]
        self.t = np.union1d(self._corners, np.interp(np.concatenate(shares), total, t))
        self._halve_until_fine()

    def _halve_until_fine(self) -> None:
        for _ in range(MAX_HALVINGS):
            sag, turn = self._straying()
            coarse = (sag > MARGIN * STRETCH**2 * self.tolerance) | (turn > MAX_TURN * STRETCH)
            if not coarse.any():
                return
            self.t = np.union1d(self.t, (self.t[:-1] + self.t[1:])[coarse] / 2)

    def _straying(self) -> tuple[Floats, Floats]:
        """For each step: how far the curve strays from its chord, and by how much it turns."""
        points = self.curve.evaluate(subdivided(self.t, 4))
        quarters = np.diff(points, axis=0).reshape(-1, 4, 3)
        offsets = np.cumsum(quarters, axis=1)
        sag = length(cross(offsets[:, :3], unit(offsets[:, 3:]))).max(axis=1)
        # The first and the last quarter's chords are three quarters of the step apart.
        turn = angle_between(quarters[:, :-1], quarters[:, 1:]).sum(axis=1) * 4 / 3
        # A hook that is small beside both the tolerance and the edge is not worth following.
        lengths = length(quarters).sum(axis=1)
        least = min(self.tolerance, lengths.sum() * MAX_TURN / TURN) / 2
        return sag, np.minimum(turn, MAX_TURN * lengths / least) if least else turn
