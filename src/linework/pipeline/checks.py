"""Each frame's check of itself: what the kernels have flagged, as warnings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework.pipeline.arrangement.segments import Linework
from linework.pipeline.kernels import PROGRAM, numbers
from linework.scene.body import Body

ENDS_IN_THE_OPEN = PROGRAM.constants["ENDS_IN_THE_OPEN"]


def flaw_count(linework: Linework) -> int:
    return int(np.count_nonzero(linework.borders["flaws"]))


def doubts(linework: Linework, bodies: Sequence[Body]) -> list[str]:
    """One message for each kind of flaw, with the bodies and the place of the first."""
    if not flaw_count(linework):
        return []
    flaws = linework.borders["flaws"]
    kinds = {
        "a line of {} ends in the open": flaws & ENDS_IN_THE_OPEN,
        "a line may be missing: the sides of a region beside {} show different faces": flaws
        & ~ENDS_IN_THE_OPEN,
    }
    messages = []
    for text, found in kinds.items():
        if len(rows := np.flatnonzero(found)):
            more = f" (and at {len(rows) - 1} more)" if len(rows) > 1 else ""
            names = " and ".join(repr(bodies[row].id) for row in _bodies_at(linework, rows[0]))
            place = _place(linework, rows[0])
            messages.append(
                f"{text.format(names or 'the border')} {place}{more}; look at the drawing there, "
                "and try `linework check` or a smaller --tolerance"
            )
    return messages


def _bodies_at(linework: Linework, point: int) -> list[int]:
    found = linework.borders["seen"]["body"][point].tolist()
    if point < len(linework.visible.xy):
        line = linework.visible.line[np.searchsorted(linework.visible.start, point, "right") - 1]
        found = [int(line["body"]), int(line["other_body"]), *found]
    return [row for row in dict.fromkeys(found) if row >= 0]


def _place(linework: Linework, point: int) -> str:
    xy, xyz = (
        ", ".join(f"{value + 0.0:.6g}" for value in numbers(linework.borders, key)[point])
        for key in ("xy", "xyz")
    )
    return f"at ({xy}) on the page, ({xyz}) in the model"
