"""Tell a soup whose corners were meant to meet from a mesh that is open on purpose."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints, next_side
from linework.brep.from_mesh.cleaning import Soup, borders, near_segments
from linework.brep.notices import notify
from linework.brep.tolerances import CRACK
from linework.geometry.vectors import cross, dot, length, unit

_FOLDED = 0.9  # the cosine above which two triangles lie on each other, as a thin wall's sides do


def report_cracks(soup: Soup) -> None:
    """Warn if most borders nearly meet another. Welding them would change the bodies' numbers."""
    side, tail, head = borders(soup)
    start, end = soup.points[tail], soup.points[head]
    apex = soup.points[soup.triangles.ravel()[next_side(next_side(side))]]
    inward = unit(cross(cross(end - start, apex - start), end - start))
    middle = (start + end) / 2
    reach = CRACK * np.minimum(dot(apex - start, inward), length(end - start))

    def gaps(a: Ints, b: Ints) -> Floats:
        along = np.maximum(length(start[a] - start[b]), length(end[a] - end[b]))
        against = np.maximum(length(start[a] - end[b]), length(end[a] - start[b]))
        return np.minimum(along, against)

    def is_crack(a: Ints, b: Ints) -> Bools:
        gap, is_own = gaps(a, b), soup.piece[tail[a]] == soup.piece[tail[b]]
        is_beside = dot(inward[a], inward[b]) < _FOLDED
        return np.asarray(is_own & is_beside & (gap > 0) & (gap <= reach[a]))

    a, b = near_segments(middle, middle[None], reach, is_crack)
    if 2 * (count := len(np.unique(a))) > len(side):
        notify(
            f"it is a soup of triangles whose corners miss each other by up to "
            f"{gaps(a, b).max():.2g} mm, so {count:,} of their sides are drawn as borders; merge "
            "its vertices by that distance in a mesh editor, or export it with more digits"
        )
