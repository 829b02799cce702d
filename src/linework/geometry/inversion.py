"""Point inversion where there is no closed form: from a point to its nearest parameters."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from linework.arrays import Floats, Ints
from linework.geometry.vectors import ROUNDING, dot

# A point on the geometry needs about five steps. One far from it converges only linearly.
MAX_STEPS = 80

# A step that would take less than this share off the squared distance is not worth taking.
SETTLED = 1e-10

# As a share of the geometry's size: the search stops after a step this short. A converging search
# has then reached the last digit, and one stalled by repeated control points would never end.
LEAST_STEP = 1e-9
# Entries of the largest table of distances that is held at once: 32 MB.
TABLE_SIZE = 1 << 22


def nearest(samples: Floats, points: Floats) -> Ints:
    """For each point, the row of the nearest sample."""
    samples, points = samples - samples[0], points - samples[0]
    blocks = np.array_split(points, 1 + len(points) * len(samples) // TABLE_SIZE)
    squares = dot(samples, samples)
    return np.concatenate([(squares - 2 * block @ samples.T).argmin(axis=1) for block in blocks])


def descend(
    position: Callable[[Floats], Floats],
    tangents: Callable[[Floats], Floats],
    points: Floats,
    start: Floats,
    domain: Floats,
    closed: tuple[bool, ...],
) -> Floats:
    """Gauss-Newton from `start` (n, k) to the parameters nearest to `points` (n, d).

    `tangents` gives (n, k, d). `domain` is (k, 2); a closed parameter wraps around it, and any
    other stops at its ends.
    """
    low, high = domain.T
    size, wraps = high - low, np.array(closed)

    def confined(values: Floats) -> Floats:
        return np.where(wraps, low + (values - low) % size, np.clip(values, low, high))

    best = confined(start)
    miss = points - position(best)
    stride = np.ones(len(points))
    rows = np.arange(len(points))
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        here = best[rows]
        jacobian = tangents(here) * size[:, None]
        pull = np.einsum("nkd,nd->nk", jacobian, miss[rows])
        blocked = ~wraps & np.where(pull < 0, here <= low, here >= high)
        jacobian[blocked], pull[blocked] = 0, 0
        gram = jacobian @ jacobian.transpose(0, 2, 1)
        # Slight damping keeps the system regular at a pole, and for a parameter held at its bound.
        damping = ROUNDING * np.einsum("nkk->n", gram) + np.finfo(float).tiny
        gram += damping[:, None, None] * np.eye(len(size))
        step = np.linalg.solve(gram, pull[..., None])[..., 0] * stride[rows, None]
        trial = confined(here + step * size)
        trial_miss = points[rows] - position(trial)
        before, after = dot(miss[rows], miss[rows]), dot(trial_miss, trial_miss)
        better = after < before
        best[rows[better]], miss[rows[better]] = trial[better], trial_miss[better]
        stride[rows] = np.where(better, np.minimum(2 * stride[rows], 1), stride[rows] / 4)
        # Stop when the predicted gain is negligible, absolutely or relative to the distance left.
        least = np.maximum(SETTLED * before, LEAST_STEP**2 * np.einsum("nkk->n", gram))
        rows = rows[dot(step, pull) > least]
    return best
