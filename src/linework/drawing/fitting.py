"""Circles and ellipses through many sets of points at once, by least squares."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints, owners

# A curve whose radius is this many times the spread of its points turns through about 0.1 rad.
# Anything flatter tells too little about its centre, and is as good as straight.
FLATTEST_CIRCLE = 30.0
# Five numbers are far easier to fit than three: ask for about a quarter of the ellipse.
FLATTEST_ELLIPSE = 5.0
# Keeps the normal equations of collinear points solvable, and is lost in rounding otherwise.
RIDGE = 1e-14


def fit_conics(points: Floats, start: Ints, weight: Floats, *, circles: bool) -> Floats:
    """The circle or ellipse nearest each set of points in space: (n, 3, 3), or NaN.

    The rows of each result are the centre and two semi-axes. Nothing here says that the fit is
    good: the caller measures that.
    """
    owner, first = owners(start), start[:-1]
    share = weight / np.add.reduceat(weight, first)[owner]
    middle = np.add.reduceat(points * share[:, None], first)
    offset = points - middle[owner]
    variance, axes = np.linalg.eigh(_moments(offset, share, first))
    size = np.sqrt(np.maximum(variance.sum(axis=1), np.finfo(float).tiny))
    plane = axes.transpose(0, 2, 1)[:, 1:]
    x, y = np.einsum("pij,pj->ip", plane[owner], offset) / size[owner]

    # x² + y² = 2 (d x + e y) + f - g (x² - y²) - 2 h x y, which no turn of the plane changes.
    terms = [x * x + y * y, 2 * x, 2 * y, np.ones_like(x)]
    if not circles:
        terms += [y * y - x * x, -2 * x * y]
    moments = _moments(np.stack(terms, axis=1), share, first)
    system = moments[:, 1:, 1:] + RIDGE * np.eye(len(terms) - 1)
    solution = np.zeros((len(first), 5))
    solution[:, : len(terms) - 1] = np.linalg.solve(system, moments[:, 1:, :1])[..., 0]

    flat = _from_equation(*solution.T)
    longest = np.hypot(flat[:, 1, 0], flat[:, 1, 1])
    flat[longest > (FLATTEST_CIRCLE if circles else FLATTEST_ELLIPSE)] = np.nan
    conics: Floats = np.einsum("nij,njk->nik", flat, plane) * size[:, None, None]
    conics[:, 0] += middle
    return conics


def _moments(columns: Floats, share: Floats, first: Ints) -> Floats:
    """The weighted mean of each product of two columns, for each set."""
    count = columns.shape[1]
    plain = np.ascontiguousarray(columns.T)
    weighted = plain * share
    moments = np.empty((len(first), count, count))
    for i in range(count):
        for j in range(i + 1):
            moments[:, i, j] = moments[:, j, i] = np.add.reduceat(weighted[i] * plain[j], first)
    return moments


def _from_equation(d: Floats, e: Floats, f: Floats, g: Floats, h: Floats) -> Floats:
    """The centre and the major and minor semi-axis, (n, 3, 2); NaN unless it is an ellipse."""
    squash = np.hypot(g, h)
    with np.errstate(divide="ignore", invalid="ignore"):
        center = np.stack([(1 - g) * d - h * e, (1 + g) * e - h * d]) / (1 - squash**2)
        level = np.where(squash < 1, f + d * center[0] + e * center[1], np.nan)
        major, minor = np.sqrt(level / (1 - squash)), np.sqrt(level / (1 + squash))
    angle = np.arctan2(-h, -g) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    rows = [center, [major * cos, major * sin], [-minor * sin, minor * cos]]
    return np.array(rows).transpose(2, 0, 1)
