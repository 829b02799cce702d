"""Holes: bores on one axis, with the shoulders, countersinks and bottom that join them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Form, Patch, across, are_parallel
from linework.brep.features.part import Part
from linework.brep.features.rounds import Round
from linework.geometry.vectors import length

# A hole goes this much of the way round. A relief in a corner goes less, and is no drilled hole.
LEAST_TURN = 0.7


@dataclass(frozen=True, eq=False)
class Step:
    """A bore, between two depths. They reach to its shoulders, past any fillet."""

    diameter: float
    start: float
    end: float
    bore: Round


@dataclass(frozen=True, eq=False)
class Sink:
    """A countersink."""

    diameter: float  # at its wide end
    angle: float  # degrees, included
    depth: float  # of its wide end
    faces_mouth: bool
    patch: Patch


@dataclass(frozen=True, eq=False)
class Hole:
    mouth: Floats  # on the axis, where the hole begins
    axis: Floats  # unit, into the part
    length: float
    steps: tuple[Step, ...]  # from the mouth
    sinks: tuple[Sink, ...]
    patches: tuple[Patch, ...]  # all that its sizes describe
    is_through: bool
    is_shadowed: bool  # there is more of the part on its axis

    @property
    def narrowest(self) -> Step:
        return min(self.steps, key=lambda step: round(step.diameter, 6))

    @property
    def has_flat_mouth(self) -> bool:
        """Whether it begins in a face that is square to it, from which depths can be measured."""
        beside = (other for patch in self.patches for other in patch.neighbours)
        lids = (p for p in beside if p.form is Form.PLANE and are_parallel(p.axis, self.axis))
        return any(abs((lid.origin - self.mouth) @ self.axis) < self.length / 1000 for lid in lids)

    @property
    def is_plain(self) -> bool:
        """Whether it only widens toward its open ends, so that it has no groove."""
        sizes, waist = [step.diameter for step in self.steps], self.steps.index(self.narrowest)
        narrows = all(a > b for a, b in pairwise(sizes[: waist + 1]))
        widens = all(a < b and self.is_through for a, b in pairwise(sizes[waist:]))
        return narrows and widens

    @property
    def is_two_sided(self) -> bool:
        """Whether it is the same from both ends."""
        return self.is_through and self.profile == self.reversed().profile

    @property
    def profile(self) -> tuple[tuple[float, ...], ...]:
        """Its sizes to a micron. The length of a plain through hole is not one of them."""
        depths = [step.end for step in self.steps[: -1 if self.is_through else None]]
        sinks = sorted((sink.faces_mouth, sink.diameter, sink.angle) for sink in self.sinks)
        rows = [[step.diameter for step in self.steps], depths, *sinks]
        return tuple(tuple(round(float(size), 3) for size in row) for row in rows)

    def reversed(self) -> Hole:
        total = self.length
        steps = [replace(s, start=total - s.end, end=total - s.start) for s in self.steps]
        sinks = [
            replace(s, depth=total - s.depth, faces_mouth=not s.faces_mouth) for s in self.sinks
        ]
        mouth = self.mouth + total * self.axis
        return replace(
            self, mouth=mouth, axis=-self.axis, steps=(*steps[::-1],), sinks=(*sinks[::-1],)
        )


def find_holes(part: Part, rounds: Sequence[Round]) -> list[Hole]:
    bores = {
        patch: found
        for found in rounds
        if found.is_bore and found.patches[0].is_exact and found.turn >= LEAST_TURN
        for patch in found.patches
    }
    holes: list[Hole] = []
    done: set[Patch] = set()
    for patch in bores:
        if patch not in done:
            stack = _stack(part, patch, bores)
            done.update(stack)
            if hole := _hole(part, stack, bores):
                holes.append(hole)
    return _joined(part, holes)


def _stack(part: Part, seed: Patch, bores: dict[Patch, Round]) -> list[Patch]:
    """The patches that line one hole."""

    def is_lining(patch: Patch) -> bool:
        if not part.is_on_axis(patch, seed.center, seed.axis):
            return False
        faces_axis = across(patch.sample - seed.center, seed.axis) @ patch.normal < 0
        return patch in bores if patch.form is Form.CYLINDER else bool(faces_axis)

    def is_shoulder(patch: Patch) -> bool:
        if patch.form is not Form.PLANE or not are_parallel(patch.axis, seed.axis):
            return False
        walls = ((edge, edge.beyond(patch)) for edge in patch.edges)
        return any(
            (edge.is_concave or (edge.is_smooth and wall.is_concave)) and is_lining(wall)
            for edge, wall in walls
        )

    stack, seen = [seed], {seed}
    for patch in stack:
        for other in (*patch.neighbours, *(bores[patch].patches if patch in bores else ())):
            if other not in seen:
                seen.add(other)
                if is_lining(other) or is_shoulder(other):
                    stack.append(other)
    return stack


def _hole(part: Part, stack: list[Patch], bores: dict[Patch, Round]) -> Hole | None:
    """None for a closed void."""
    axis, slack = stack[0].axis, part.slack
    spans = {patch: patch.span(axis) for patch in stack}
    top = min(low for low, _ in spans.values())
    total = max(high for _, high in spans.values()) - top
    mouth = stack[0].center + (top - stack[0].center @ axis) * axis
    shoulders = [spans[patch][0] - top for patch in stack if patch.form is Form.PLANE]

    rounds = dict.fromkeys(bores[patch] for patch in stack if patch in bores)
    bare = sorted(((*np.subtract(r.span(axis), top), r) for r in rounds), key=lambda row: row[:2])
    steps = []
    for row, (start, end, bore) in enumerate(bare):
        before = bare[row - 1] if row else (0, 0, None)
        after = bare[row + 1] if row + 1 < len(bare) else (total, total, None)
        # A shoulder ends the wider of the two bores that it joins.
        if after[2] is None or after[2].radius < bore.radius:
            end = min(
                (at for at in shoulders if end - slack <= at <= after[0] + slack), default=end
            )
        if before[2] is None or before[2].radius < bore.radius:
            start = max(
                (a for a in shoulders if before[1] - slack <= a <= start + slack), default=start
            )
        steps.append(Step(2 * bore.radius, float(start), float(end), bore))

    least = min(step.diameter for step in steps) / 2
    hits = part.pierced(mouth, axis)
    # A floor that is no surface of revolution is not in the stack, and yet closes the hole.
    floors = [at for at, patch in hits if patch in spans or -slack <= at <= total + slack]
    middle = (steps[0].start + steps[-1].end) / 2
    is_shut = any(at < middle for at in floors), any(at >= middle for at in floors)
    if all(is_shut):
        return None

    sinks = []
    for patch in stack:
        if patch.form is Form.CONE:
            ends = mouth + np.outer(np.subtract(spans[patch], top), axis)
            near, far = (patch.radius_at(end) for end in ends)
            if min(near, far) > least / 2 and max(near, far) > least + slack:  # not a drill's tip
                angle = 2 * math.degrees(math.atan(abs(patch.slope)))
                depth = spans[patch][near < far] - top
                sinks.append(Sink(2 * max(near, far), angle, depth, near > far, patch))
    distinct = {(round(s.depth, 3), round(s.diameter, 3), s.faces_mouth): s for s in sinks}
    hole = Hole(
        mouth=mouth,
        axis=axis,
        length=total,
        steps=tuple(steps),
        sinks=tuple(sink for _, sink in sorted(distinct.items())),
        patches=tuple(patch for patch in stack if patch.form is not Form.TORUS),
        is_through=not any(is_shut),
        is_shadowed=bool(hits),
    )
    if not hole.is_through:
        return hole.reversed() if is_shut[0] else hole
    return max(hole, hole.reversed(), key=_width_of_mouth)


def _width_of_mouth(hole: Hole) -> tuple[float, float, float]:
    first = hole.steps[0]
    sinks = [sink.diameter for sink in hole.sinks if sink.faces_mouth]
    depth = first.end if len(hole.steps) > 1 else 0
    return round(first.diameter, 6), round(max(sinks, default=0), 6), round(depth, 6)


def _joined(part: Part, holes: list[Hole]) -> list[Hole]:
    """Equal bare holes that one drill makes through several walls are one hole."""
    found: list[Hole] = []
    bare: dict[float, list[int]] = {}
    for hole in holes:
        if hole.is_through and not (hole.is_shadowed or hole.sinks or hole.steps[1:]):
            rows = bare.setdefault(round(hole.steps[0].diameter, 4), [])
            row = next((row for row in rows if _are_in_line(found[row], hole, part.slack)), None)
            if row is not None:
                found[row] = _spanning(found[row], hole)
                continue
            rows.append(len(found))
        found.append(hole)
    return found


def _are_in_line(one: Hole, other: Hole, slack: float) -> bool:
    return are_parallel(one.axis, other.axis) and bool(
        length(across(other.mouth - one.mouth, one.axis)) <= slack
    )


def _spanning(one: Hole, other: Hole) -> Hole:
    ends = np.array([other.mouth, other.mouth + other.length * other.axis]) - one.mouth
    depths = [0, one.length, *(ends @ one.axis)]
    low, total = min(depths), max(depths) - min(depths)
    mouth, patches = one.mouth + low * one.axis, one.patches + other.patches
    walls = one.steps[0].bore.patches + other.steps[0].bore.patches
    bore = Round(walls, mouth + np.outer([0, total], one.axis))
    step = Step(one.steps[0].diameter, 0.0, total, bore)
    return replace(one, mouth=mouth, length=total, steps=(step,), patches=patches)
