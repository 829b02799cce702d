"""From where each step is seen, and how far its new parts are drawn back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.forms import PARALLEL
from linework.assembly.mechanics import Mechanics
from linework.assembly.solids import Solids
from linework.geometry.vectors import angle_between, cross, diagonal, length, unit
from linework.manual.steps import Fitting, Step

# Degrees around the assembly's own upright, and above its floor. None is isometric, from where the
# edges of a box line up. The first is the usual one.
_AROUND = [quarter * 90 + aside for quarter in range(4) for aside in (-55, -35)]
ANGLES = [*product(_AROUND, (30, -30)), *product(_AROUND[::2], (60, -60))]
# A part is drawn back out of its hole, and then by some gaps: each this share of its own size, but
# within these shares of what is built.
GAPS, GAP, GAP_RANGE = np.array([1, 2, 3.5, 6]), 1.0, (0.06, 0.25)
MOST_PARTS = 3  # of a sub-assembly, the bulkiest, by which it is judged to be in sight

# What a shot costs. Having the place of every new part out of sight costs 1.
HIDDEN_PART = 3.0  # the new part that is hidden most, if wholly
END_ON = 1.5  # a way along the line of sight; none beyond this many degrees from it
END_ON_ANGLE = 40
A_GAP, FROM_BELOW, STEEP = 0.06, 0.1, 0.1
ANY_TURN, QUARTER_TURN = 0.25, 0.2


class Shot(NamedTuple):
    toward_eye: Floats  # of any length, as it is written
    up: Floats | None
    offsets: Floats  # (n, 3) of each of the step's fittings
    seen: Floats  # (n,) the share of each that nothing hides


def upright(solids: Solids) -> Floats:
    """The world's axes; but if the bulkiest part lies askew to them all, its own nearest ones."""
    frame = solids.frames[solids.bulk.argmax()]
    if np.abs(frame).max() > np.cos(PARALLEL):
        return np.eye(3)
    z, *others = sorted(frame, key=lambda axis: -abs(axis[2]))
    x = max(others, key=lambda axis: abs(axis[0]))
    x, z = x * np.sign(x[0]), z * np.sign(z[2])
    return np.array([x, cross(z, x), z])


def cameras(axes: Floats) -> Floats:
    around, above = np.radians(ANGLES).T
    own = np.column_stack([*np.cos(above) * [np.cos(around), np.sin(around)], np.sin(above)])
    return np.asarray((own @ axes).round(3))  # as a draft has them


def shots_of(mechanics: Mechanics, steps: Sequence[Step]) -> list[Shot]:
    """Each group's cameras are chosen together, for the least cost of all its shots and turns."""
    axes, groups = upright(mechanics.solids), defaultdict(list)
    for step in steps:
        groups[step.group].append(step)
    found: dict[Step, Shot] = {}
    for own in groups.values():
        choices = [_choices(mechanics, step, axes) for step in own]
        found |= zip(own, _cheapest(choices, cameras(axes)[0]), strict=True)
    return [found[step] for step in steps]


def _cheapest(choices: Sequence[tuple[list[Shot], Floats]], usual: Floats) -> list[Shot]:
    """By Viterbi's algorithm."""
    eyes, totals, came_from = usual[None], np.zeros(1), list[Ints]()
    for shots, costs in choices:
        last, eyes = eyes, np.array([shot.toward_eye for shot in shots])
        turn = angle_between(last[:, None], eyes) / (np.pi / 2)
        reached = totals[:, None] + QUARTER_TURN * turn + ANY_TURN * (turn > 1e-3) * bool(came_from)
        came_from.append(reached.argmin(axis=0))
        totals = reached.min(axis=0) + costs
    row, path = int(totals.argmin()), []
    for (shots, _), earlier in zip(choices[::-1], came_from[::-1], strict=True):
        path.append(shots[row])
        row = int(earlier[row])
    return path[::-1]


def _choices(mechanics: Mechanics, step: Step, axes: Floats) -> tuple[list[Shot], Floats]:
    """For each camera, the step's best shot and its cost."""
    given = step.table.get("from")
    written = cameras(axes) if given is None else np.array([given])
    eyes = unit(written)
    poses = np.array([_offsets(mechanics, step, gaps) for gaps in (None, *GAPS)])
    shown, alone = _areas(mechanics, step, poses, eyes)  # (pose, camera, fitting)
    seen = shown[1:] / alone[1:].clip(np.finfo(float).tiny)
    of_poses = HIDDEN_PART * (1 - seen.min(axis=2)) + A_GAP * GAPS[:, None]
    best, costs = of_poses.argmin(axis=0), of_poses.min(axis=0)

    if moving := [row for row, own in enumerate(step.fittings) if own.way is not None]:
        ways = mechanics.blocking.ways[[own.way for own in step.fittings if own.way is not None]]
        # Where a part is buried once it is in, its place is seen from the side that it enters by.
        seated = (shown[0] / alone[0].max(axis=0).clip(np.finfo(float).tiny))[:, moving]
        seated += 0.1 * (eyes @ ways.T > 0)
        costs += (1 - seated / seated.max(axis=0).clip(0.1)).mean(axis=1)
        sines = length(cross(eyes[:, None], ways)).min(axis=1)
        costs += END_ON * (1 - sines / np.sin(np.radians(END_ON_ANGLE))).clip(0)
    height = eyes @ axes[2]
    costs += FROM_BELOW * (height < 0) + STEEP * (np.abs(height) > np.sqrt(0.5))

    def up(eye: Floats) -> Floats | None:
        if "up" in step.table:
            return np.array(step.table["up"])
        return axes[2] if length(cross(eye, axes[2])) > 1e-3 else None

    shots = [
        Shot(eye, up(eye), poses[1 + own], seen[own, n])
        for n, (eye, own) in enumerate(zip(written, best, strict=True))
    ]
    return shots, costs


def _offsets(mechanics: Mechanics, step: Step, gaps: float | None) -> Floats:
    """(n, 3); zero for None. A part that goes onto another new one is drawn back from that."""
    offsets = np.zeros((len(step.fittings), 3))
    if gaps is None:
        return offsets
    points = mechanics.solids.corners
    whole = diagonal(points[list(step.built | step.new)].reshape(-1, 3))
    travel: dict[int | None, float] = defaultdict(float)
    for fitting in step.fittings:  # what goes the same way goes equally far
        travel[fitting.way] = max(travel[fitting.way], _travel(mechanics, fitting))
    row_of = {part: row for row, own in enumerate(step.fittings) for part in own.unit}
    for row, (parts, way, hosts, distance, _) in enumerate(step.fittings):
        if way is None:
            continue
        direction, size = mechanics.blocking.ways[way], diagonal(points[list(parts)].reshape(-1, 3))
        gap = gaps * np.clip(GAP * size, *np.multiply(GAP_RANGE, whole))
        touched = (b for _, b, _ in mechanics.contacts.between(parts, hosts))
        starts = [np.zeros(3), *(offsets[row_of[host]] for host in touched if host in row_of)]
        start = max(starts, key=lambda own: (round(own @ direction, 6), length(own)))
        offsets[row] = (
            start + (travel[way] + gap) * direction if distance is None else distance * direction
        )
    return offsets


def _travel(mechanics: Mechanics, fitting: Fitting) -> float:
    if fitting.way is None:
        return 0.0
    direction = mechanics.blocking.ways[[fitting.way]]
    touches = mechanics.contacts.between(fitting.unit, fitting.hosts)
    return max((mechanics.ways.travel(a, b, direction)[0] for a, b, _ in touches), default=0.0)


def _areas(mechanics: Mechanics, step: Step, poses: Floats, eyes: Floats) -> Floats:
    """(2, poses, eyes, fittings): what each shows, and what it would show by itself."""
    solids, present = mechanics.solids, np.array(sorted(step.built | step.new), np.int32)
    fitting_of = {part: row for row, own in enumerate(step.fittings) for part in own.unit}
    rows = np.array([fitting_of.get(part, -1) for part in present.tolist()])
    offsets = np.concatenate([poses, np.zeros((len(poses), 1, 3))], axis=1)[:, rows]
    asked = [
        part
        for own in step.fittings
        for part in sorted(own.unit, key=lambda part: (-solids.bulk[part], part))[:MOST_PARTS]
    ]
    places = np.searchsorted(present, asked)
    pose, eye, place = (own.ravel() for own in np.indices((len(poses), len(eyes), len(places))))
    glances = solids.records(
        "Glance", len(pose), toward_eye=eyes[eye], part=places[place], pose=pose
    )
    areas = np.zeros((len(poses), len(eyes), len(places), 2))
    solids.launch(
        "glance_at_parts", len(glances), glances, present, rows.astype(np.int32), offsets, areas
    )
    return np.asarray(
        np.moveaxis(areas, 3, 0) @ (rows[places, None] == np.arange(len(step.fittings)))
    )
