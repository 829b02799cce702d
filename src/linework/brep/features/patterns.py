"""What repeats about an axis: holes on a bolt circle, teeth, and the flats of a polygon."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from linework.arrays import Floats, Rows
from linework.brep.features.elements import Circle, Patch, across, pitches
from linework.geometry.vectors import cross, length

# Fewer like faces about an axis are better placed one by one, as the sides of a square are.
FEWEST_TEETH = 5
# A patch's area and centroid are those of its triangles, and so are known only to this share.
_ROUGH = 0.01


def bolt_circle(points: Floats, axis: Floats, slack: float) -> Circle | None:
    """The circle on which three or more parallel axes through these points are evenly spaced."""
    center = points.mean(axis=0)
    spokes = across(points - center, axis)
    radii = length(spokes)
    if len(points) < 3 or np.ptp(radii) > slack or radii[0] <= slack:
        return None
    is_even = np.ptp(pitches(spokes, axis)) * radii[0] <= 2 * slack
    return Circle(center, axis, float(radii.mean())) if is_even else None


def bolt_circles(
    points: Floats, center: Floats, axis: Floats, slack: float
) -> Iterator[tuple[Rows, Circle]]:
    """Those of the points that are evenly spaced about an axis, one circle at a time."""
    radii = length(across(points - center, axis))
    order = np.argsort(radii, kind="stable")
    for rows in map(np.sort, np.split(order, np.flatnonzero(np.diff(radii[order]) > slack) + 1)):
        circle = bolt_circle(points[rows], axis, slack)
        if circle is not None and length(across(circle.center - center, axis)) <= slack:
            yield rows, circle


def repeats(
    patches: Iterable[Patch], center: Floats, axis: Floats, size: float
) -> list[list[Patch]]:
    """Sets of like patches that are evenly spaced about an axis, in a part of this size."""
    left = list(patches)
    if not left:
        return []
    offsets = np.array([patch.centroid for patch in left]) - center
    spokes, normals = across(offsets, axis), np.array([patch.normal for patch in left])
    places = np.column_stack([length(spokes), offsets @ axis])
    area, form = np.array([(patch.area, patch.form) for patch in left]).T
    # The two flanks of a tooth differ only in which way round they face.
    lean = (cross(spokes, normals) @ axis) / np.maximum(places[:, 0], _ROUGH * size)
    hand = np.sign(lean) * (np.abs(lean) > 0.3)
    is_free, found = places[:, 0] > _ROUGH * size, []
    for row in np.flatnonzero(is_free).tolist():
        if is_free[row]:
            is_like = (
                is_free & (form == form[row]) & (np.abs(area - area[row]) <= 3 * _ROUGH * area)
            )
            is_like &= np.abs(places - places[row]).max(axis=1) <= _ROUGH * size / 5
            for is_own in is_like, is_like & (hand == hand[row]):
                rows = np.flatnonzero(is_own)
                if len(rows) >= FEWEST_TEETH and np.ptp(pitches(spokes[rows], axis)) <= _ROUGH:
                    found.append([left[own] for own in rows])
                    is_free[rows] = False
                    break
    return found
