"""Recognise a line, a circle or an ellipse from points along it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# An arc flatter than this (radius over extent) says too little about where its centre is.
_FLATTEST = 1e3


def is_straight(points: NDArray[np.float64], tolerance: float) -> bool:
    """Whether all the points lie within the tolerance of the line from the first to the last."""
    chord = points[-1] - points[0]
    length = float(np.linalg.norm(chord))
    aside = np.linalg.norm(np.cross(points - points[0], chord), axis=1)
    return length > 0 and bool(aside.max() <= tolerance * length)


def fit_conic(points: NDArray[np.float64], tolerance: float) -> NDArray[np.float64] | None:
    """The circle, or else the ellipse, that passes within the tolerance of all the (n, 3) points.

    Returns its centre and its major and minor semi-axis vectors, as rows. Three points lie on
    some circle and five on some ellipse, so it takes one more to recognise either.
    """
    if len(points) < 4:
        return None
    middle = points.mean(axis=0)
    axes = np.linalg.svd(points - middle, full_matrices=False)[2]
    local = (points - middle) @ axes.T
    size, width, depth = np.abs(local).max(axis=0)
    if depth > tolerance or width <= tolerance:
        return None
    xy = local[:, :2] / size
    for fit in (_fit_circle, _fit_ellipse) if len(points) > 5 else (_fit_circle,):
        conic = fit(xy)
        if conic is not None and _distance(xy, conic) * size <= tolerance:
            placed: NDArray[np.float64] = size * conic @ axes[:2]
            placed[0] += middle
            return placed
    return None


def _fit_circle(xy: NDArray[np.float64]) -> NDArray[np.float64] | None:
    terms = np.column_stack([2 * xy, np.ones(len(xy))])
    x, y, rest = np.linalg.lstsq(terms, np.square(xy).sum(axis=1), rcond=None)[0]
    radius = np.sqrt(rest + x * x + y * y)
    return np.array([[x, y], [radius, 0], [0, radius]]) if radius < _FLATTEST else None


def _fit_ellipse(xy: NDArray[np.float64]) -> NDArray[np.float64] | None:
    # The origin is the points' mean, so it is inside and the equation's constant cannot vanish.
    x, y = xy.T
    terms = np.column_stack([x * x, 2 * x * y, y * y, 2 * x, 2 * y])
    a, b, c, *linear = np.linalg.lstsq(terms, np.ones(len(xy)), rcond=None)[0]
    form = np.array([[a, b], [b, c]])
    weights, directions = np.linalg.eigh(form)
    if weights[0] <= weights[1] / _FLATTEST**2:
        return None
    centre = -np.linalg.solve(form, linear)
    radii = np.sqrt((1 + centre @ form @ centre) / weights)
    return np.vstack([centre, (directions * radii).T]) if radii[0] < _FLATTEST else None


def _distance(xy: NDArray[np.float64], conic: NDArray[np.float64]) -> float:
    """How far the farthest point is from the conic, to first order."""
    to_unit_circle = np.linalg.inv(conic[1:])
    unit = (xy - conic[0]) @ to_unit_circle
    radius = np.linalg.norm(unit, axis=1)
    if not radius.all():
        return np.inf
    slope = np.linalg.norm(unit @ to_unit_circle.T, axis=1) / radius
    return float((np.abs(radius - 1) / slope).max())
