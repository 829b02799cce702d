"""HP-GL, for pen plotters and vinyl cutters: only IN, SP, PA, PU, PD, AA and CI."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from itertools import chain, cycle, pairwise

import numpy as np

from linework.errors import LineworkWarning
from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.paths import CENTER, FLATNESS, LONGEST_CHORD, MAJOR, MINOR, SWEEP, Paths

UNITS_PER_MM = 40
PENS = 8  # The usual carousel.
# mm: rounding the centre of a smaller arc to whole units would bend it visibly.
SMALLEST_ARC = 0.25
FINEST_CHORD = 0.5  # degrees; plotters take no less
POINTS_PER_COMMAND = 32  # Old plotters have small buffers.
LARGEST = 32_767  # units; many plotters hold a coordinate in 16 bits


def encode(page: Page, options: PageOptions) -> bytes:
    lines = ["IN;PA;"]
    slots = _carousel_slots({strokes.pen or 1 for strokes in page.strokes})
    _check_reach(page)
    for strokes in page.strokes:
        lines.append(f"SP{slots[strokes.pen or 1]};")
        lines += _paths(strokes.paths)
    return "\n".join([*lines, "PU;SP0;", ""]).encode("ascii")


def _check_reach(page: Page) -> None:
    reach = max((np.abs(s.paths.flattened().xy).max(initial=0) for s in page.strokes), default=0)
    if round(reach * UNITS_PER_MM) > LARGEST:
        warnings.warn(
            f"the plot reaches beyond {LARGEST // UNITS_PER_MM} mm, and many plotters count only "
            f"to {LARGEST:,} units; give a smaller --paper or --scale",
            LineworkWarning,
            stacklevel=1,
        )


def _carousel_slots(pens: set[int]) -> dict[int, int]:
    """Each pen's place in the carousel. Those beyond it take the free places, and then share."""
    if len(pens) > PENS:
        warnings.warn(
            f"the plot has {len(pens)} pens and HPGL has {PENS}, so some are used twice; "
            "--pens color or --pens kind may need fewer",
            LineworkWarning,
            stacklevel=1,
        )
    places = range(1, PENS + 1)
    spare = chain((place for place in places if place not in pens), cycle(places))
    return {pen: pen if pen <= PENS else next(spare) for pen in sorted(pens)}


def _paths(paths: Paths) -> Iterator[str]:
    arc = paths.arc
    is_slight = (arc[:, MAJOR] < SMALLEST_ARC) | (np.abs(arc[:, SWEEP]) < LONGEST_CHORD)
    is_far = np.abs(arc[:, CENTER]).max(axis=1) * UNITS_PER_MM > LARGEST
    paths = paths.flattened(is_slight | is_far | (arc[:, MAJOR] != arc[:, MINOR]))
    points = [f"{x},{y}" for x, y in np.rint(paths.xy * UNITS_PER_MM).astype(np.int64).tolist()]
    is_arc, is_circle = (paths.arc[:, SWEEP] != 0).tolist(), paths.is_whole_ellipse.tolist()
    for row, (first, end) in enumerate(pairwise(paths.start.tolist())):
        commands = [f"PU{points[first]};"]
        pending: list[str] = []
        for point in range(first + 1, end):
            if is_arc[point]:
                x, y, radius, _, _, _, sweep = paths.arc[point].tolist()
                center = f"{round(x * UNITS_PER_MM)},{round(y * UNITS_PER_MM)}"
                angle = min(math.sqrt(8 * FLATNESS / radius), LONGEST_CHORD)
                chord = f"{max(math.degrees(angle), FINEST_CHORD):.1f}"
                if is_circle[row]:
                    commands = [f"PU{center};CI{round(radius * UNITS_PER_MM)},{chord};"]
                    break
                commands.append(
                    f"PD{','.join(pending)};AA{center},{math.degrees(sweep):.3f},{chord};"
                )
                pending = []
            pending.append(points[point])  # After an arc too, so that no rounding adds up.
            if len(pending) == POINTS_PER_COMMAND or point == end - 1:
                commands.append(f"PD{','.join(pending)};")
                pending = []
        yield "".join(commands)
