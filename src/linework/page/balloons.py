"""Numbered circles in a ring around a picture, on leaders that do not cross. In mm on paper."""

from __future__ import annotations

from itertools import count

import numpy as np
import shapely

from linework.arrays import Floats, Ints
from linework.geometry.vectors import distance_to_chords, length, unit
from linework.page.page import Fill, Page, Text
from linework.page.palette import Palette
from linework.page.paths import Paths

RADIUS, FIGURE = 4.5, 3.5
STAND_OFF = 6.0  # between the picture and a circle
PITCH = 2.4 * RADIUS
DOT = 0.5  # the radius of a leader's end
WIDENINGS = 12  # of the ring, to get each leader past the other circles


def ring(outline: Floats, tips: Floats) -> Floats:
    """The centre of the circle for each tip, outside the convex hull of some points.

    The leaders have the least total length, so none cross: two that did would be shorter swapped.
    """
    from scipy.optimize import linear_sum_assignment

    hull = shapely.convex_hull(shapely.multipoints(np.vstack([outline, tips])))
    least = max(STAND_OFF + RADIUS, (len(tips) * PITCH - hull.length) / (2 * np.pi))
    for tried in count():
        border = hull.buffer(least + tried * RADIUS).exterior
        if (places := int(border.length / PITCH)) < len(tips):
            continue
        along = shapely.line_interpolate_point(border, np.arange(places) / places, normalized=True)
        slots = shapely.get_coordinates(along)
        centers = slots[linear_sum_assignment(length(tips[:, None] - slots))[1]]
        gaps = distance_to_chords(tips[:, None] - centers, centers[:, None] - centers)
        if tried >= WIDENINGS or np.count_nonzero(gaps < RADIUS + DOT) == len(tips):
            break
    return np.asarray(centers)


def leaders(tips: Floats, centers: Floats) -> Floats:
    """(n, 2, 2) each from its tip to its circle."""
    return np.stack([tips, centers + RADIUS * unit(tips - centers)], axis=1)


def circle(center: Floats, radius: float = RADIUS) -> Floats:
    return Paths.circle(center, radius).flattened().xy


def figure(item: int, center: Floats, color: int = 0) -> Text:
    height = FIGURE * min(2.5 / len(str(item)), 1)
    return Text(
        str(item), (float(center[0]), float(center[1]) - height / 2), height, "middle", 0, color
    )


def draw_balloons(page: Page, palette: Palette, items: Ints, tips: Floats, centers: Floats) -> None:
    dots = Paths.polylines([circle(tip, DOT) for tip in tips])
    circles = [Paths.circle(center, RADIUS) for center in centers]
    paths = Paths.join([Paths.lines(leaders(tips, centers)), dots, *circles])
    page.strokes.append(palette.strokes("balloons", paths))
    page.fills.append(Fill("balloons", dots, palette.color("balloons")))
    color = palette.color("balloons")
    page.texts += [figure(*own, color) for own in zip(items.tolist(), centers, strict=True)]
