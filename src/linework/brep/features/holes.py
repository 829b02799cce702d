"""Holes: bores on one axis, with the shoulders, countersinks and bottom that join them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import OFF_ALL_AXES, Form, Patch, across, are_parallel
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
    is_shadowed: bool  # a drill that went on would meet more of the part

    @property
    def narrowest(self) -> Step:
        return min(self.steps, key=lambda step: round(step.diameter, 6))

    @property
    def wall(self) -> Patch:
        """A patch of its narrowest bore, which stands for it."""
        return self.narrowest.bore.patches[0]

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

    def is_in_line(self, other: Hole, slack: float) -> bool:
        offset = across(other.mouth - self.mouth, self.axis)
        return are_parallel(self.axis, other.axis) and bool(length(offset) <= slack)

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
    spans = np.array([patch.span(axis) for patch in stack])
    top, total = float(spans.min()), float(np.ptp(spans))
    mouth = stack[0].center + (top - stack[0].center @ axis) * axis
    depths = dict(zip(stack, (spans - top).tolist(), strict=True))
    steps = _steps(depths, bores, total, slack)

    hits = part.pierced(mouth, axis)
    # A floor that is no surface of revolution is not in the stack, and yet closes the hole.
    floors = [at for at, patch in hits if patch in depths or -slack <= at <= total + slack]
    middle = (steps[0].start + steps[-1].end) / 2
    is_shut = any(at < middle for at in floors), any(at >= middle for at in floors)
    if all(is_shut):
        return None
    waist = min(step.diameter for step in steps) / 2
    hole = Hole(
        mouth=mouth,
        axis=axis,
        length=total,
        steps=steps,
        sinks=_sinks(depths, mouth, axis, waist + slack),
        patches=tuple(patch for patch in stack if patch.form is not Form.TORUS),
        is_through=not any(is_shut),
        is_shadowed=bool(hits) or part.reaches_beyond(mouth, axis, total, waist),
    )
    if not hole.is_through:
        return hole.reversed() if is_shut[0] else hole
    return max(hole, hole.reversed(), key=_width_of_mouth)


def _steps(
    depths: dict[Patch, list[float]], bores: dict[Patch, Round], total: float, slack: float
) -> tuple[Step, ...]:
    """A shoulder ends the wider of the two bores that it joins."""
    bare = []
    for bore in dict.fromkeys(bores[patch] for patch in depths if patch in bores):
        own = [depth for patch in bore.patches for depth in depths[patch]]
        bare.append(Step(2 * bore.radius, min(own), max(own), bore))
    bare.sort(key=lambda step: (step.start, step.end))
    shoulders = [own[0] for patch, own in depths.items() if patch.form is Form.PLANE]
    beyond = [replace(bare[0], diameter=0, start=at, end=at) for at in (0, total)]
    steps = []
    for before, step, after in zip([beyond[0], *bare], bare, [*bare[1:], beyond[1]], strict=False):
        if before.diameter < step.diameter:
            above = (at for at in shoulders if before.end - slack <= at <= step.start + slack)
            step = replace(step, start=max(above, default=step.start))
        if after.diameter < step.diameter:
            below = (at for at in shoulders if step.end - slack <= at <= after.start + slack)
            step = replace(step, end=min(below, default=step.end))
        steps.append(step)
    return tuple(steps)


def _sinks(
    depths: dict[Patch, list[float]], mouth: Floats, axis: Floats, waist: float
) -> tuple[Sink, ...]:
    """The cones that are wider than the narrowest bore, and are no drill's tip; each once."""
    sinks = {}
    for cone in (patch for patch in depths if patch.form is Form.CONE):
        near, far = (cone.radius_at(mouth + depth * axis) for depth in depths[cone])
        if min(near, far) > waist / 2 and max(near, far) > waist:
            angle = 2 * math.degrees(math.atan(abs(cone.slope)))
            sink = Sink(2 * max(near, far), angle, depths[cone][near < far], near > far, cone)
            sinks[round(sink.depth, 3), round(sink.diameter, 3), sink.faces_mouth] = sink
    return tuple(sinks[key] for key in sorted(sinks))


def _width_of_mouth(hole: Hole) -> tuple[float, float, float]:
    first = hole.steps[0]
    sinks = [sink.diameter for sink in hole.sinks if sink.faces_mouth]
    depth = first.end if len(hole.steps) > 1 else 0
    return round(first.diameter, 6), round(max(sinks, default=0), 6), round(depth, 6)


def _joined(part: Part, holes: list[Hole]) -> list[Hole]:
    """Holes that one drill makes through several walls, or across a bore, are one hole."""
    chains: dict[float, list[list[Hole]]] = defaultdict(list)
    for hole in sorted(holes, key=lambda own: own.wall.center @ OFF_ALL_AXES):
        alike = chains[round(hole.narrowest.diameter, 4)]
        chain = next((own for own in alike if _goes_on(part, own[-1], hole)), None)
        if chain is None:
            alike.append(chain := [])
        chain.append(hole)
    whole: dict[Hole, Hole] = {}
    for chain in (own for alike in chains.values() for own in alike if own[1:]):
        blind = sum(not hole.is_through for hole in chain)
        is_drilled = blind == 1 if blind else not any(hole.is_shadowed for hole in chain)
        if is_drilled:
            whole |= dict.fromkeys(chain, _spanning(chain))
    return list(dict.fromkeys(whole.get(hole, hole) for hole in holes))


def _onward(hole: Hole) -> Hole:
    """With its mouth at the end that comes first in a chain, even if that is its bottom."""
    return hole if hole.axis @ OFF_ALL_AXES > 0 else hole.reversed()


def _goes_on(part: Part, one: Hole, other: Hole) -> bool:
    """Whether they face each other with their bare drilled bores, and nothing is between them."""
    if not one.is_in_line(other, part.slack):
        return False
    way = _onward(one).axis
    for hole, out in (one, way), (other, -way):
        is_mouth = hole.axis @ out < 0
        facing = hole if is_mouth else hole.reversed()
        is_bare = not any(sink.faces_mouth for sink in facing.sinks)
        is_bare &= facing.steps[0].diameter <= hole.narrowest.diameter + part.slack
        if not (is_bare and (is_mouth or hole.is_through)):
            return False
    gap = (other.wall.center - one.wall.center) @ way
    return not any(0 < at < gap for at, _ in part.pierced(one.wall.center, way))


def _spanning(chain: list[Hole]) -> Hole:
    whole, *rest = map(_onward, chain)
    for hole in rest:
        shift = float((hole.mouth - whole.mouth) @ whole.axis)
        first, *steps = (replace(s, start=s.start + shift, end=s.end + shift) for s in hole.steps)
        last = whole.steps[-1]
        ends = whole.mouth + np.outer([last.start, first.end], whole.axis)
        bore = Round(last.bore.patches + first.bore.patches, ends)
        whole = replace(
            whole,
            length=shift + hole.length,
            steps=(*whole.steps[:-1], replace(last, end=first.end, bore=bore), *steps),
            sinks=(*whole.sinks, *(replace(s, depth=s.depth + shift) for s in hole.sinks)),
            patches=whole.patches + hole.patches,
            is_through=whole.is_through and hole.is_through,
        )
    if whole.is_through:
        return max(whole, whole.reversed(), key=_width_of_mouth)
    return whole if chain[0].is_through else whole.reversed()
