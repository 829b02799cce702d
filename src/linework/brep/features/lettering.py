"""Lettering and logos: shallow, intricate marks that are raised on one face or sunk into it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from linework.arrays import components, groups
from linework.brep.features.elements import Form, Patch, across
from linework.brep.features.part import Part
from linework.brep.features.rounds import Round
from linework.geometry.vectors import diagonal, length

DEEPEST = 1.5  # mm; deeper than engravers and printers go
# Of a mark's own diagonal. A cut through a thin wall, or a pin, is deeper for its size.
DEEPEST_SHARE = 0.35
# A rounded rectangle with its floor has nine patches; most letters have more, or a spline.
MOST_PLAIN = 9
LARGEST_DOT = 0.25  # of a letter's diagonal
HOSTS = 40  # the largest patches, on which marks are looked for


def find_lettering(part: Part, rounds: Sequence[Round]) -> set[Patch]:
    number = {patch: row for row, patch in enumerate(part.patches)}
    joints = [[number[p] for p in edge.patches] for edge in part.edges if len(edge.patches) == 2]
    pairs = np.array(joints, int).reshape(-1, 2)
    hosts = (p for p in part.patches if p.form in (Form.PLANE, Form.CYLINDER) and len(p.edges) > 6)
    found: set[Patch] = set()
    widths = {patch: 2 * own.radius for own in rounds for patch in own.patches}
    for host in sorted(hosts, key=lambda patch: -patch.area)[:HOSTS]:
        # A mark is an island: it hangs on the rest of the part only by its host.
        label, count = components(len(number), *pairs[(pairs != number[host]).all(axis=1)].T)
        touched = {int(label[number[patch]]) for patch in host.neighbours}
        if len(touched) > 1:
            islands = groups(label, count)
            found |= _marks(
                host, [[part.patches[r] for r in islands[own]] for own in touched], widths
            )
    return found


def _marks(host: Patch, islands: list[list[Patch]], widths: Mapping[Patch, float]) -> set[Patch]:
    """The intricate islands, and the simple ones that are as deep, such as an I or a dot.

    A bore or a shaft, whose diameter is in `widths`, is lettering only as a dot among letters.
    """
    islands.remove(max(islands, key=lambda island: sum(patch.area for patch in island)))
    shallow = []
    for island in islands:
        points = np.concatenate([patch.points for patch in island])
        offsets = points - host.origin
        flat = host.form is Form.PLANE
        depth = float(np.ptp(offsets @ host.axis if flat else length(across(offsets, host.axis))))
        if depth <= DEEPEST:
            is_intricate = len(island) > MOST_PLAIN or any(p.form is Form.FREE for p in island)
            shallow.append((island, depth, diagonal(points), is_intricate))
    letters = [(d, size) for _, d, size, is_own in shallow if is_own and d <= DEEPEST_SHARE * size]
    dot = LARGEST_DOT * float(np.median([size for _, size in letters])) if letters[2:] else 0.0
    return {
        patch
        for island, depth, size, _ in shallow
        if any(
            abs(depth - own) <= own / 20 and size <= 1.01 * its_size for own, its_size in letters
        )
        if len(letters) > 1 or len(island) > 2 * MOST_PLAIN
        for patch in island
        if widths.get(patch, 0) <= dot
    }
