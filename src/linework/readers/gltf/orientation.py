"""Make the faces of a shell agree on which side is outside, changing as few as will do."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

import numpy as np

from linework.arrays import Floats
from linework.geometry import Cone, Cylinder
from linework.geometry.vectors import TURN, signed_area
from linework.readers.gltf.boundary import STEPS, Edge, Face, Loop, Shell, Use

# An area's error is taken as this many times the change that halving its samples makes.
ERROR_FACTOR = 3
# Normals within 8 degrees of one line meet smoothly.
SMOOTH = 0.99

Side = tuple[Face, Loop, Use]
Item = TypeVar("Item", Face, Loop)


def make_consistent(shell: Shell) -> set[Face]:
    """Turn loops and normals round where they contradict the rest. Returns the faces changed."""
    windings = {face: _windings(face) for face in shell}
    _follow_convention(shell, windings)
    loops = _Agreement[Loop]()
    for known in windings.values():
        for loop in known:
            first = next(iter(known))
            loops.relate(first, loop, differ=known[first] != known[loop])
    for (_, loop, use), (_, other, other_use) in _neighbours(shell):
        loops.relate(loop, other, differ=use.forward == other_use.forward)
    # On a tie, the loops that suit their face's normal are the ones to keep.
    turned = loops.minority(
        {loop: 2 + (windings[f].get(loop) != f.reversed) for f in shell for loop in f.loops}
    )

    before = {face: face.reversed for face in shell}
    changed = {face for face in shell if turned.intersection(face.loops)}
    for face in shell:
        for loop in turned.intersection(face.loops):
            loop.reverse()
        if known := windings[face]:
            first = next(iter(known))
            face.reversed = known[first] == (first in turned)
            face.loops.sort(key=lambda loop: loop is not first)
        elif face.loops and turned.issuperset(face.loops):
            face.reversed = not face.reversed
    is_faulty = bool(changed) or any(face.reversed != before[face] for face in shell)
    _match_normals(shell, {face for face in shell if windings[face]}, is_faulty)
    return changed | {face for face in shell if face.reversed != before[face]}


def is_closed(shell: Shell) -> bool:
    uses = Counter(use.edge for face in shell for loop in face.loops for use in loop.uses)
    return all(count % 2 == 0 for count in uses.values()) and (
        bool(uses) or all(_has_no_border(face) for face in shell)
    )


def _has_no_border(face: Face) -> bool:
    ends = Counter(pole.axis for pole in face.surface.poles)
    return all(period or ends[axis] == 2 for axis, period in enumerate(face.surface.periods))


def _follow_convention(shell: Shell, windings: dict[Face, dict[Loop, bool]]) -> None:
    """Zoo's earlier files wind loops about the surface's own normal, and not the face's.

    Nothing in a file says which, so the reading with fewer contradictions is taken.
    """
    gain = 0
    for (face, _, use), (other, _, other_use) in _neighbours(shell):
        if face.is_surface_reversed != other.is_surface_reversed:
            gain += 1 if use.forward == other_use.forward else -1
    affected = [face for face in shell if face.is_surface_reversed]
    gain += sum(
        1 if s == face.reversed else -1 for face in affected for s in windings[face].values()
    )
    if gain > 0:
        for face in affected:
            windings[face] = {loop: not winding for loop, winding in windings[face].items()}
            for loop in face.loops:
                loop.reverse()


def _match_normals(shell: Shell, certain: set[Face], is_faulty: bool) -> None:
    """Orient the faces whose normal the winding of their loops cannot decide.

    On a closed surface, a loop bounds a region on either side. Such a face must agree with a
    neighbour on the same surface. It probably agrees with a tangent neighbour too, but knife edges
    exist, so that rule is used only in a shell that is known to be faulty.
    """
    normals = _Agreement[Face]()
    for (face, _, use), (other, _, _) in _neighbours(shell):
        if face in certain and other in certain:
            continue
        if face.surface is other.surface:
            normals.relate(face, other, differ=face.reversed != other.reversed)
        elif is_faulty:
            point = use.edge.samples[STEPS // 2]
            first, second = (f.surface.normal(f.surface.invert(point)) for f in (face, other))
            if abs(cosine := float(first @ second)) > SMOOTH:
                normals.relate(
                    face, other, differ=(cosine < 0) != (face.reversed != other.reversed)
                )
    weights = {face: 3 * len(shell) if face in certain else 3 - face.reversed for face in shell}
    for face in normals.minority(weights) - certain:
        face.reversed = not face.reversed


def _neighbours(shell: Shell) -> Iterator[list[Side]]:
    """The two sides of each edge that has two."""
    sides: dict[Edge, list[Side]] = defaultdict(list)
    for face in shell:
        for loop in face.loops:
            for use in loop.uses:
                sides[use.edge].append((face, loop, use))
    return (pair for pair in sides.values() if len(pair) == 2)


def _windings(face: Face) -> dict[Loop, bool]:
    """Whether loops have the face on their left about the surface's own normal; the outer first.

    Only loops for which that is certain are listed.
    """
    surface = face.surface
    is_tube = isinstance(surface, Cylinder | Cone)
    if not face.loops or not (is_tube or not (any(surface.periods) or surface.poles)):
        return {}
    counts = np.cumsum([STEPS * len(loop.uses) for loop in face.loops])
    uv = surface.invert(np.concatenate([loop.samples for loop in face.loops]))
    if isinstance(surface, Cone):
        uv[:, 1] -= surface.poles[0].value
    elif is_tube:
        uv[:, 1] += np.ptp(uv[:, 1]) - uv[:, 1].min()

    area_of = _tube_area if is_tube else signed_area
    fine, coarse = np.array([(area_of(p), area_of(p[::2])) for p in np.split(uv, counts[:-1])]).T
    area_error = ERROR_FACTOR * np.abs(fine - coarse)
    outer, *holes = np.argsort(-np.abs(fine), kind="stable")
    if abs(fine[outer]) - area_error[outer] <= (np.abs(fine) + area_error)[holes].max(initial=0):
        return {}
    return {
        face.loops[n]: bool(fine[n] > 0) == (n == outer)
        for n in map(int, (outer, *holes))
        if abs(fine[n]) > area_error[n]
    }


def _tube_area(uv: Floats) -> float:
    """The signed area of a loop on a tube that is seen as a disc, with v = 0 at its centre."""
    u, v = uv.T
    step = (np.roll(u, -1) - u + TURN / 2) % TURN - TURN / 2
    # The geometric mean is zero at a cone's tip, where u means nothing.
    return -float(step @ (np.sign(v) * np.sqrt(np.abs(v * np.roll(v, -1)))))


class _Agreement(Generic[Item]):
    """A two-colouring: each item is kept or flipped, and related pairs must agree or differ."""

    def __init__(self) -> None:
        self._links: dict[Item, list[tuple[Item, bool]]] = defaultdict(list)

    def relate(self, first: Item, second: Item, *, differ: bool) -> None:
        self._links[first].append((second, differ))
        self._links[second].append((first, differ))

    def minority(self, weights: Mapping[Item, int]) -> set[Item]:
        """The lighter side of each connected group. A group that cannot agree is left as it is."""
        turned: set[Item] = set()
        side: dict[Item, bool] = {}
        for seed in weights:
            if seed in side:
                continue
            side[seed], group, can_agree = False, [seed], True
            for item in group:
                for other, differ in self._links[item]:
                    if other not in side:
                        side[other] = side[item] != differ
                        group.append(other)
                    can_agree &= (side[other] != side[item]) == differ
            if can_agree:
                lighter = (
                    sum(weights[item] if side[item] else -weights[item] for item in group) <= 0
                )
                turned.update(item for item in group if side[item] == lighter)
        return turned
