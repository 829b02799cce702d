"""A face's loops in its surface's parameters, unrolled across seams and along poles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints, floats, starts
from linework.errors import LineworkError
from linework.geometry import NurbsSurface, Sphere, Surface
from linework.geometry.vectors import cross, diagonal, length, perpendicular, unit

# A point is on a pole if it is this much nearer to it than to its neighbours in the loop.
POLE_REACH = 0.02

# As a share of a period: a loop that leaves a pole this close to where it arrived has gone all the
# way around.
SEAM_SLACK = 1e-4

# As a share of a loop's diagonal: a loop farther from the surface bounds no face on it.
STRAY = 0.05

# How often a point that projected onto the wrong part of a surface is retried from a neighbour.
RETRIES = 4


class FaceError(LineworkError):
    """A face's loops do not bound a region of its surface."""


class Ring(NamedTuple):
    """A path with the face on its left. It ends where it began, or whole periods from there."""

    ids: Ints  # (n + 1,) which point in space; a pole or a seam has several places
    at: Floats  # (n + 1, 2)

    @property
    def lap(self) -> Floats:
        return floats(self.at[-1] - self.at[0])

    def reversed(self) -> Ring:
        return Ring(self.ids[::-1], self.at[::-1])

    def shifted(self, offset: Floats) -> Ring:
        return Ring(self.ids, self.at + offset)


def clear_of_poles(surface: Surface, loops: Sequence[Floats]) -> Surface:
    """A sphere gets another axis if a loop grazes a pole, where its parameters change wildly."""
    if not isinstance(surface, Sphere) or not loops:
        return surface
    points = np.concatenate(loops)
    gaps = np.concatenate([length(loop - np.roll(loop, 1, axis=0)) for loop in loops])
    apart = np.min([length(points - pole.point) for pole in surface.poles], axis=0)
    is_pole = apart < POLE_REACH * gaps
    beside = np.roll(is_pole, 1) | np.roll(is_pole, -1)
    has_seam = len(np.unique(points, axis=0)) < len(points)
    if has_seam or not ((apart < gaps) & ~is_pole & ~beside).any():
        return surface
    axes = unit(floats(list(product((0, 1, -1), repeat=3))[1:]) @ surface.axes)
    axis = axes[np.abs((points - surface.origin) @ axes.T).max(axis=0).argmin()]
    x_axis = perpendicular(axis)
    return Sphere(surface.origin, x_axis, cross(axis, x_axis), surface.radius)


def rings_of(surface: Surface, loops: Sequence[Floats], reversed: bool) -> list[Ring]:
    """The loops as rings that have the face on their left in the surface's parameters."""
    rings = []
    for loop, first in zip(loops, starts([len(loop) for loop in loops]), strict=False):
        ring = _unroll(surface, loop, first, flip=reversed)
        if len(surface.poles) == 1 and len(ring.ids) > len(loop) + 1 and len(loops) == 1:
            # A lone loop through a cone's tip cannot also go around it, unless it runs backward.
            other = _unroll(surface, loop, first, flip=not reversed)
            ring = min(ring, other, key=lambda ring: round(float(length(ring.lap)), 3))
        rings.append(ring.reversed() if reversed else ring)
    return rings


def all_places(rings: Sequence[Ring]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(ring.at for ring in rings)])


def _unroll(surface: Surface, points: Floats, first_id: int, *, flip: bool) -> Ring:
    """The ring of a loop of points, in the loop's order. With `flip` the face is on its right."""
    uv = _project(surface, points)
    gaps = length(points - np.roll(points, 1, axis=0))
    reach = POLE_REACH * np.minimum(gaps, np.roll(gaps, -1))
    pole_at = np.full(len(points), -1)
    for number, pole in enumerate(surface.poles):
        # Two poles may be one point, as on a torus whose hole has just closed.
        before = np.roll(uv[:, pole.axis], 1)
        is_nearer = np.abs(before - pole.value) < np.abs(before - surface.poles[0].value)
        pole_at[(length(points - pole.point) < reach) & ((pole_at < 0) | is_nearer)] = number

    # A pole is passed at two places: where the loop arrives, and where it leaves.
    rows = np.repeat(np.arange(len(points)), 1 + (pole_at >= 0))
    uv, heading = uv[rows], np.zeros((len(rows), 2))
    for arrival in np.flatnonzero(rows[1:] == rows[:-1]):
        pole = surface.poles[pole_at[rows[arrival]]]
        uv[arrival], uv[arrival + 1] = uv[arrival - 1], uv[(arrival + 2) % len(rows)]
        uv[arrival : arrival + 2, pole.axis] = pole.value
        heading[arrival, 1 - pole.axis] = 1 if (pole.upper == (pole.axis == 0)) != flip else -1
    rows, uv = np.append(rows, rows[0]), np.concatenate([uv, uv[:1]])

    for axis, period in enumerate(surface.periods):
        if period:
            step, sense = np.diff(uv[:, axis]) / period, heading[:, axis]
            jumps = np.where(sense, sense * np.floor(sense * step - SEAM_SLACK), np.round(step))
            uv[1:, axis] -= np.cumsum(jumps) * period
    return Ring(rows + first_id, uv)


def _project(surface: Surface, points: Floats) -> Floats:
    uv = surface.invert(points)
    miss, size = length(surface.evaluate(uv) - points), diagonal(points)
    for attempt in range(2 * RETRIES if isinstance(surface, NurbsSurface) else 0):
        rows = np.flatnonzero(miss > 4 * np.median(miss) + SEAM_SLACK * size)
        if not len(rows):
            break
        trial = surface.invert(points[rows], near=uv[(rows + (-1) ** attempt) % len(uv)])
        trial_miss = length(surface.evaluate(trial) - points[rows])
        better = trial_miss < miss[rows]
        uv[rows[better]], miss[rows[better]] = trial[better], trial_miss[better]
    if miss.max() > STRAY * size:
        raise FaceError(f"a loop lies {miss.max():.3g} mm off its surface")
    return uv
