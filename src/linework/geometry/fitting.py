"""Recognise lines, conics and the simple surfaces from points on them."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from linework.arrays import Floats

# An arc flatter than this (radius over extent) says too little about where its centre is.
_FLATTEST = 1e3

# Two surfaces are one if they agree to this share of their size, and to this angle.
SAME_PLACE = 1e-5
SAME_NORMAL = 3e-4


def is_straight(points: Floats, tolerance: float) -> bool:
    """Whether all the points lie within the tolerance of the line from the first to the last."""
    chord = points[-1] - points[0]
    length = float(np.linalg.norm(chord))
    aside = np.linalg.norm(np.cross(points - points[0], chord), axis=1)
    return length > 0 and bool(aside.max() <= tolerance * length)


def fit_conic(points: Floats, tolerance: float) -> Floats | None:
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
            placed: Floats = size * conic @ axes[:2]
            placed[0] += middle
            return placed
    return None


def _fit_circle(xy: Floats) -> Floats | None:
    terms = np.column_stack([2 * xy, np.ones(len(xy))])
    x, y, rest = np.linalg.lstsq(terms, np.square(xy).sum(axis=1), rcond=None)[0]
    radius = np.sqrt(rest + x * x + y * y)
    return np.array([[x, y], [radius, 0], [0, radius]]) if radius < _FLATTEST else None


def _fit_ellipse(xy: Floats) -> Floats | None:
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


def _distance(xy: Floats, conic: Floats) -> float:
    """How far the farthest point is from the conic, to first order."""
    to_unit_circle = np.linalg.inv(conic[1:])
    unit = (xy - conic[0]) @ to_unit_circle
    radius = np.linalg.norm(unit, axis=1)
    if not radius.all():
        return np.inf
    slope = np.linalg.norm(unit @ to_unit_circle.T, axis=1) / radius
    return float((np.abs(radius - 1) / slope).max())


def on_one_cyclide(points: Floats, normals: Floats, slack: float = SAME_PLACE) -> bool:
    """Whether points with their unit normals lie on one quadric or torus, to a share of their size.

    Many files hold a bore as two B-splines, neither of which reaches over the other. Every such
    surface is the zero set of a quadratic in x, y, z and x² + y² + z², so one is fitted.
    """
    points = (points - points.mean(axis=0)) / np.linalg.norm(np.ptp(points, axis=0))
    factors = np.column_stack([np.ones(len(points)), points, np.square(points).sum(axis=1)])
    slopes = np.zeros((len(points), 3, 5))
    slopes[:, :, 1:4], slopes[:, :, 4] = np.eye(3), 2 * points
    # x² + y² + z² is a sum of other terms, so its product with 1 is left out.
    i, j = np.array([p for p in combinations_with_replacement(range(5), 2) if p != (0, 4)]).T
    values = factors[:, i] * factors[:, j]
    gradients = slopes[..., i] * factors[:, None, j] + factors[:, None, i] * slopes[..., j]
    tilts = np.cross(gradients, normals[..., None], axis=1).reshape(-1, len(i))
    errors = np.vstack([values / slack, tilts / SAME_NORMAL])
    # Minimise the error for a given gradient. A squared plane vanishes on the points too, but its
    # gradient is zero there.
    steepness = np.einsum("nkt,nk->nt", gradients, normals)
    _, weights, axes = np.linalg.svd(errors, full_matrices=False)
    whitening = axes.T / np.maximum(weights, weights[0] * np.finfo(float).eps)
    best = whitening @ np.linalg.svd(steepness @ whitening, full_matrices=False)[2][0]
    gradient = gradients @ best
    slope = np.linalg.norm(gradient, axis=1)
    if not (slope > np.abs(values @ best) / slack).all():
        return False
    return are_parallel(gradient / slope[:, None], normals)


def are_parallel(a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(np.cross(a, b), axis=1).max() <= SAME_NORMAL)
