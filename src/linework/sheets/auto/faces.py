"""What pockets, chamfers, teeth, flat and sloping faces, and arcs need."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from linework.brep.features.chamfers import chamfer_of
from linework.brep.features.elements import Form, Patch, across, are_parallel, are_square
from linework.brep.features.features import Features
from linework.brep.features.patterns import repeats
from linework.brep.features.rounds import Round
from linework.geometry.vectors import cross, unit
from linework.sheets.annotations.angles import wedge_of
from linework.sheets.annotations.circles import arc_pointer
from linework.sheets.annotations.figures import Pointer, Span
from linework.sheets.annotations.loci import locus_of
from linework.sheets.annotations.pockets import pocket_pointer, pocket_wording
from linework.sheets.auto.needs import SLIGHT, USUAL, Needs, Size, way_of

# Of the part's diagonal: a longer bevel is a sloping face, and a centre farther out is not drawn.
LONGEST_CHAMFER, FARTHEST_CENTER = 0.05, 0.15
# Of the part's area: a smaller plane is a detail, and a smaller arc a fillet.
SLIGHT_PLANE, SLIGHT_ARC = 4e-4, 4e-3
MOST_ANGLES = 5  # a part with more slopes has their corners placed instead
HUNDREDTH = 0.005  # degrees: an angle this near a round one is lettered as that


class Faces:
    def __init__(self, needs: Needs, part: Features) -> None:
        self.needs, self.part, self.studio = needs, part, needs.studio
        self._teeth: set[Patch] = set()
        self._leaning: set[tuple[Patch, Patch]] = set()  # a slope, and the arc that it is fixed by

    def pockets(self) -> None:
        needs = self.needs
        for pocket in self.part.pockets:
            if not needs.done.isdisjoint(pocket.walls):
                continue
            axis, wall, patches = needs.axis_along(pocket.axis), pocket.walls[0], pocket.patches
            figure, likeness = pocket_pointer([pocket]), (pocket_wording(pocket, needs.style), axis)
            size = needs.add(Size("pocket", figure, 2 * USUAL, patches, [wall], likeness))
            if axis is not None:
                axes = needs.axes_across(pocket.axis)
                needs.place("pocket", wall, axes, 2 * USUAL, patches, owner=size, sight=pocket.axis)
            flats = (own for own in pocket.walls if own.form is Form.PLANE)
            if axis is None or all(needs.axis_along(flat.axis) is None for flat in flats):
                needs.unplaced.update(pocket.walls)

    def chamfers(self) -> None:
        """A flat one is at 45°, beside a face that is square to the part."""
        needs = self.needs
        for patch in needs.left(Form.PLANE, Form.CONE):
            is_flat = patch.form is Form.PLANE
            if is_flat and needs.axis_along(patch.axis) is not None:
                continue
            found = chamfer_of(self.part, patch)
            if found is None or found.size > LONGEST_CHAMFER * self.part.size:
                continue
            is_square = any(needs.axis_along(side.axis) is not None for side in found.sides)
            if not is_flat or (is_square and abs(found.angle - 45) < HUNDREDTH):
                likeness = needs.style.length(found.size), round(found.angle, 2)
                figure = Pointer((patch,), edge_on=True)
                needs.add(Size("chamfer", figure, SLIGHT, [patch], [patch], likeness))

    def teeth(self) -> None:
        """Teeth get their number, and flats the size across them. A tooth's form is left."""
        needs, part = self.needs, self.part
        hub = part.turned or max(part.whole_rounds, key=lambda own: own.radius, default=None)
        if hub is None:
            return
        lids = {own for own in needs.left(Form.PLANE) if are_parallel(own.axis, hub.axis)}
        sides = (patch for patch in needs.left(*Form) if patch not in lids)
        counted: set[float] = set()
        for ring in sorted(repeats(sides, hub.ends[0], hub.axis, part.size), key=len):
            if not self._flats(ring, hub):
                self._teeth.update(ring)
                needs.done.update(p for p in ring if p.form not in (Form.CYLINDER, Form.TORUS))
                if counted.isdisjoint({len(ring), len(ring) / 2}):
                    figure = Pointer((ring[0],), facing=hub.axis)
                    keywords = {"text": f"{len(ring)}× EQ SP", "at": ring[0]}
                    needs.add(Size("note", figure, USUAL, (), keywords=keywords))
            counted.add(len(ring))

    def planes(self) -> None:
        needs, area, slopes = self.needs, self.part.area, []
        for plane in needs.left(Form.PLANE):
            weight = USUAL if plane.area > SLIGHT_PLANE * area else SLIGHT
            if (axis := needs.axis_along(plane.axis)) is not None:
                needs.place("plane", plane, [axis], weight * (1 + 10 * plane.area / area), [plane])
            elif hinges := needs.axes_across(plane.axis):
                slopes.append((plane, hinges[0], weight))
        are_few = sum(weight == USUAL for _, _, weight in slopes) <= MOST_ANGLES
        for plane, hinge, weight in slopes:
            self._slope(plane, hinge, weight, may_have_angle=are_few and weight == USUAL)

    def arcs(self, is_placed: Callable[[Patch], bool]) -> None:
        needs = self.needs
        for arc in needs.left(Form.CYLINDER, Form.TORUS, Form.SPHERE):
            figure = arc_pointer(self.studio, [arc])
            weight = USUAL if arc.area > SLIGHT_ARC * self.part.area else SLIGHT
            likeness = needs.style.length(figure.rings[0].radius)
            needs.add(Size("radius", figure, weight, [arc], [arc], likeness))
            is_blend = sum(edge.is_smooth for edge in arc.edges) >= 2
            if arc.form is Form.CYLINDER and not is_placed(arc):
                self._place_arc(arc, 0.8 * weight)
            elif arc.form is Form.SPHERE and not is_blend and self._is_near(arc):
                needs.place("arc", arc, range(3), weight, [arc])
            elif arc.form is not Form.CYLINDER and not is_blend:
                needs.unplaced.add(arc)

    def _flats(self, ring: list[Patch], hub: Round) -> bool:
        """Whether they are opposite flats, which then get their size."""
        first = min(ring, key=lambda patch: self.needs.axis_along(patch.axis) is None)
        spoke = unit(across(first.centroid - hub.ends[0], hub.axis))
        opposite = min(ring, key=lambda patch: patch.axis @ first.axis)
        are_flats = first.form is Form.PLANE and are_square(first.axis, hub.axis)
        are_flats &= abs(float(spoke @ first.axis)) > 0.999 and are_parallel(
            first.axis, opposite.axis
        )
        if are_flats and opposite.axis @ first.axis < 0:
            one, other = (locus_of(self.studio, own).station for own in (first, opposite))
            keywords = {"a": first, "b": opposite, "text": f"<> A/F ({len(ring)} FLATS)"}
            figure = Span((one, other), first.axis)
            self.needs.add(Size("distance", figure, 2 * USUAL, ring, keywords=keywords))
            return True
        return False

    def _slope(self, plane: Patch, hinge: int, weight: float, *, may_have_angle: bool) -> None:
        """Its two ends fix it, or one end and its angle if that is a round one."""
        needs, way = self.needs, self.needs.frame[hinge]
        run, others = cross(way, plane.axis), np.delete(needs.frame, hinge, axis=0)
        borders = [edge for edge in plane.edges if edge.runs_along(way)]
        borders.sort(key=lambda edge: float(edge.points[0] @ run))
        ends = sorted(dict.fromkeys(borders[:1] + borders[-1:]), key=lambda edge: edge.is_smooth)
        to = others[np.abs(others @ run).round(6).argmax()]
        angle = math.degrees(math.acos(min(abs(to @ run), 1)))
        is_round = abs(angle - round(2 * angle) / 2) < HUNDREDTH
        has_angle = may_have_angle and (is_round or len(ends) < 2)
        if len(ends) + has_angle < 2:
            return
        if has_angle:
            wedge = wedge_of([locus_of(self.studio, plane)], to, None, self.studio.target)
            needs.add(Size("angle", wedge, USUAL, [plane], keywords={"a": plane, "to": way_of(to)}))
        for end in ends[: 2 - has_angle]:
            if end.is_smooth:
                self._leaning.add((plane, end.beyond(plane)))
                needs.implied.add(plane)
            else:
                needs.place("corner", end, needs.axes_across(way), 0.6 * weight, [plane], sight=way)

    def _place_arc(self, arc: Patch, weight: float) -> None:
        """A fillet lies where it touches its neighbours. Any other arc needs its centre."""
        needs = self.needs
        beside = {e.beyond(arc) for e in arc.edges if e.is_smooth and e.runs_along(arc.axis)}
        beside = {other for other in beside if (other, arc) not in self._leaning}
        flats = [other.axis for other in beside if other.form is Form.PLANE]
        holds = sum(other.form is Form.CYLINDER and other.radius > arc.radius for other in beside)
        # The two sides of a slot hold its end in only one way.
        holds += len(flats) > 0
        holds += any(not are_parallel(normal, flats[0]) for normal in flats)
        if holds >= 2:
            return
        if arc in self._teeth or needs.axis_along(arc.axis) is None or not self._is_near(arc):
            needs.unplaced.add(arc)
            return
        free = []
        for axis in needs.axes_across(arc.axis):
            ways = needs.frame[axis], -needs.frame[axis]
            gaps = (self.studio.reach(way)[0] - arc.center @ way - arc.radius for way in ways)
            is_extreme = min(map(abs, gaps)) <= self.part.slack  # so an overall size places it
            if not is_extreme and not any(are_parallel(ways[0], normal) for normal in flats):
                free.append(axis)
        needs.place("arc", arc, free, weight, [arc], sight=arc.axis)

    def _is_near(self, arc: Patch) -> bool:
        (low, high), margin = self.studio.bounds, FARTHEST_CENTER * self.part.size
        return bool(((arc.center >= low - margin) & (arc.center <= high + margin)).all())
