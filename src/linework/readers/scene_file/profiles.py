"""Outlines and holes as scene files write them, turned into the builders' rows."""

from __future__ import annotations

import cmath
import math
from typing import Any

from linework.errors import LineworkError
from linework.readers.scene_file.document import checked_table
from linework.scene import values

# x, y, and the bulge of the side to the next row: the tangent of a quarter of its sweep.
Profile = tuple[tuple[float, float, float], ...]

ROUNDING = 1e-9  # as a share of a side: what may be left when two fillets use it all


def profile(value: Any, what: str) -> Profile:
    """A circle, or a list of points, rounded corners, and arcs between them."""
    if isinstance(value, dict):
        circle = checked_table(value, what, ("radius", "at"), ("radius",))
        radius = values.positive(circle["radius"], f"the radius of {what}")
        x, y = values.numbers(circle.get("at", (0, 0)), 2, f"the centre of {what}")
        return (x + radius, y, 1.0), (x - radius, y, 1.0)
    if not isinstance(value, list) or len(value) < 3:
        raise LineworkError(f"{what} must list three points or more, as [[0, 0], [9, 0], [0, 9]]")

    corners: list[complex] = []
    radii: dict[int, float] = {}
    vias: dict[int, complex] = {}
    for position, item in enumerate(value, 1):
        place = f"item {position} of {what}"
        if not isinstance(item, dict):
            corners.append(_point(item, place))
        elif "via" in checked_table(item, place, ("via", "at", "radius")):
            if len(item) > 1 or not corners or len(corners) - 1 in vias:
                raise LineworkError(f"{place}: a via stands alone, after the start of its arc")
            vias[len(corners) - 1] = _point(item["via"], place)
        else:
            checked_table(item, place, ("at", "radius"), ("at", "radius"))
            radii[len(corners)] = values.positive(item["radius"], f"the radius of {place}")
            corners.append(_point(item["at"], place))
    if len(corners) > 2 and corners[0] == corners[-1]:  # closed by hand
        corners.pop()
    return _rows(corners, radii, vias, what)


def _rows(
    corners: list[complex], radii: dict[int, float], vias: dict[int, complex], what: str
) -> Profile:
    count = len(corners)
    sides = [corners[(i + 1) % count] - corners[i] for i in range(count)]
    turns = [cmath.phase(sides[i] * sides[i - 1].conjugate()) for i in range(count)]
    setbacks = [radii.get(i, 0.0) * abs(math.tan(turns[i] / 2)) for i in range(count)]
    rows: list[tuple[complex, float]] = []
    for i, (corner, side) in enumerate(zip(corners, sides, strict=True)):
        place = f"{what}, at [{corner.real:g}, {corner.imag:g}]"
        used = setbacks[i] + setbacks[(i + 1) % count]
        if used and i in vias:
            raise LineworkError(f"{place}: only a corner between straight sides takes a radius")
        if used > abs(side) * (1 + ROUNDING):
            raise LineworkError(f"{place}: the next side is too short for its radii; lower them")
        start = corner
        if setbacks[i]:
            before = sides[i - 1]
            rows.append((corner - before / abs(before) * setbacks[i], math.tan(turns[i] / 4)))
            start = corner + side / abs(side) * setbacks[i]
        if i in vias:
            rows.append((start, _bulge(start, vias[i], corner + side, place)))
        elif not used or used < abs(side) * (1 - ROUNDING):
            rows.append((start, 0.0))
    return tuple((point.real, point.imag, bulge) for point, bulge in rows)


def _bulge(start: complex, via: complex, end: complex, place: str) -> float:
    # By the inscribed angle theorem, the path turns at `via` by half of the arc's sweep.
    turn = (end - via) * (via - start).conjugate()
    if turn.imag == 0 and turn.real <= 0:
        raise LineworkError(f"{place}: no arc passes through these three points; move the via")
    return math.tan(cmath.phase(turn) / 2)


def _point(value: Any, what: str) -> complex:
    return complex(*values.numbers(value, 2, what))
