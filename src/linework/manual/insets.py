"""Which places of a step are shown again, magnified."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.assembly.assembly import Assembly
from linework.assembly.mechanics import Unit
from linework.geometry.vectors import length
from linework.manual.shots import Shot
from linework.manual.steps import Kind, Step

SMALL = 15.0  # mm on paper: a new part that is shorter gets an inset
LEAST_GAIN = 1.4  # a circle that would be enlarged less holds the part alone, without its place
AROUND = 1.5  # a part's circle over the least that would hold it
MOST = 2


class Inset(NamedTuple):
    unit: Unit
    center: Floats  # in the drawing's xy
    radius: float


def chosen(
    assembly: Assembly, step: Step, shot: Shot, kinds: list[Kind], scale: float
) -> list[Unit]:
    """Those that the step names; or one of each kind of small part, the nearest that is clear."""
    if "insets" in step.table:
        shown = step.built | step.new
        named = (
            [own for own in assembly.named(glob) if own & shown] for glob in step.table["insets"]
        )
        return [_clearest(assembly, step, shot, units) for units in named]
    size = assembly.solids.sides.max(axis=1)
    small = (kind.units for kind in kinds if size[list(kind.units[0])].max() * scale < SMALL)
    return [_clearest(assembly, step, shot, units) for units in small][:MOST]


def inset_of(
    assembly: Assembly, step: Step, shot: Shot, axes: Floats, unit: Unit, most: float
) -> Inset:
    """With the part's place if both fit in a circle whose radius, enlarged enough, is `most`."""
    moved = (
        own for fitting, own in zip(step.fittings, shot.offsets, strict=True) if fitting.unit & unit
    )
    seated = assembly.solids.extremes[list(unit)].reshape(-1, 3) @ axes[:2].T
    drawn = seated + axes[:2] @ next(moved, np.zeros(3))
    own, both = _circle(drawn), _circle(np.vstack([drawn, seated]))
    room = (AROUND - 1) * own[1]
    center, radius = both if (both[1] + room) * LEAST_GAIN <= most else own
    return Inset(unit, center, radius + room)


def _circle(xy: Floats) -> tuple[Floats, float]:
    center = (xy.min(axis=0) + xy.max(axis=0)) / 2
    return center, float(length(xy - center).max())


def _clearest(assembly: Assembly, step: Step, shot: Shot, units: list[Unit]) -> Unit:
    def merit(unit: Unit) -> tuple[float, float]:
        seen = (
            own
            for fitting, own in zip(step.fittings, shot.seen, strict=True)
            if fitting.unit & unit
        )
        return round(next(seen, 0.0), 1), float(assembly.solids.center[min(unit)] @ shot.toward_eye)

    return max(units, key=merit)
