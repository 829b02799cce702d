"""The lines along which parts go in."""

from __future__ import annotations

from collections.abc import Set

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.blocking import Way
from linework.assembly.mechanics import Mechanics, Unit
from linework.geometry.vectors import cross, length

MOST_HOLES = 4  # trails of one part


def anchors(mechanics: Mechanics, unit: Unit, way: Way, hosts: Set[int]) -> Floats:
    """(n, 3) the points of a unit, as assembled, from which its trails start.

    They lie at its tip if it is round, or on the axes of the pins and screws that join it to its
    hosts, or else where it meets them.
    """
    solids, contacts, is_axis = mechanics.solids, mechanics.contacts, mechanics.blocking.is_axis
    touches = contacts.between(unit, hosts)
    main = mechanics.main(unit)
    own, _, contact = max(touches, key=lambda touch: touch[2].area, default=(main, 0, None))
    if is_axis(own, way):
        tip = solids.center[own] - solids.sides[own, 0] / 2 * mechanics.blocking.ways[way]
        return np.asarray(tip[None])
    direction, found = mechanics.blocking.ways[way], []
    point = solids.center[own] if contact is None else contact.point
    for other in sorted({other for part in unit for other in contacts.of[part]} - unit):
        joins = other in hosts or any(part in hosts for part in contacts.of[other])
        beside = cross(solids.center[other] - solids.center[own], direction)
        is_within = length(beside) < solids.size[own] / 2
        if joins and is_within and is_axis(other, way):
            center = solids.center[other]
            found.append(center + ((point - center) @ direction) * direction)
    return _farthest_apart(np.array(found or [point]), solids.error[own])


def merged(lines: Floats, slack: float) -> tuple[Floats, Ints]:
    """(n, 2, 3) lines without what an earlier one covers, and the row that each piece is from."""
    pieces, rows = np.empty((0, 2, 3)), list[int]()
    for row, (start, end) in enumerate(lines):
        if (size := float(length(end - start))) <= slack:
            continue
        way = (end - start) / size
        in_line = pieces[(length(cross(pieces - start, way)) <= slack).all(axis=1)]
        covered, reached, new = np.sort((in_line - start) @ way, axis=1), 0.0, []
        for first, last in [*sorted(covered.tolist()), (size, size)]:
            if min(first, size) > reached + slack:
                new.append(start + np.outer([reached, min(first, size)], way))
            reached = max(reached, last)
        pieces = np.concatenate([pieces, np.reshape(new, (-1, 2, 3))])
        rows += [row] * len(new)
    return pieces, np.array(rows, int)


def _farthest_apart(points: Floats, slack: float) -> Floats:
    chosen, apart = list[Floats](), length(points - points.mean(axis=0)) + 2 * slack
    while len(chosen) < MOST_HOLES and apart.max() > slack:
        chosen.append(points[apart.argmax()])
        apart = length(points[:, None] - np.array(chosen)).min(axis=1)
    return np.array(chosen)
