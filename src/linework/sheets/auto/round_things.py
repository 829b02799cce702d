"""What holes, bolt circles, shafts and tapers need."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence, Set

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import (
    OFF_ALL_AXES,
    Circle,
    Form,
    Patch,
    across,
    are_parallel,
    are_square,
)
from linework.brep.features.features import Features
from linework.brep.features.holes import Hole
from linework.brep.features.patterns import bolt_circles
from linework.brep.features.rounds import Round
from linework.geometry.vectors import cross, length, unit
from linework.sheets.annotations.angles import wedge_of
from linework.sheets.annotations.circles import girth_of
from linework.sheets.annotations.holes import hole_pointer, hole_wording
from linework.sheets.annotations.loci import locus_of
from linework.sheets.auto.needs import USUAL, VITAL, Needs, Size, way_of

NARROW_BORE = 1 / 3  # of a turned part's diameter: such a plain bore is a hole like any other
MOST_IN_SECTION = 2  # more like holes share a callout instead


class RoundThings:
    def __init__(self, needs: Needs, part: Features, placed: Set[Patch]) -> None:
        """The sheet has the places of some holes already, by bolt circles or a table."""
        self.needs, self.part, self.studio = needs, part, needs.studio
        self._placed = [hole for hole in part.holes if hole.wall in placed]

    def holes(self, called_out: Set[Hole]) -> None:
        """Those that are `called_out` get no section."""
        needs, single = self.needs, []
        for likeness, holes in self._like_holes().items():
            wants_section = len(holes) <= MOST_IN_SECTION and self._wants_section(holes[0])
            for hole in holes:
                is_begun = not needs.sized.isdisjoint(hole.patches)
                if is_begun or (wants_section and hole not in called_out):
                    self._bore_by_bore(hole, in_section=not is_begun)
            holes = [hole for hole in holes if hole.wall not in needs.done]
            self._bolt_circles(holes)
            single += [(hole, likeness) for hole in holes if hole not in self._placed]
        for hole, likeness in single:
            size = Size("hole", hole_pointer([hole]), VITAL, hole.patches, [hole.wall], likeness)
            self._place_axis(hole.wall, hole.patches, needs.add(size))

    def rounds(self) -> None:
        for own in self.part.whole_rounds:
            if own.patches[0] not in self.needs.done:
                self._diameter(own)

    def cones(self) -> None:
        """A taper has the diameter and the place of each end, and a point has its angle."""
        needs = self.needs
        for cone in needs.left(Form.CONE):
            axis = needs.axis_along(cone.axis)
            rims = {needs.style.length(2 * radius): edge for edge, radius in cone.rims}
            is_whole = length(cone.centroid - cone.center) < cone.radius_at(cone.center) / 4
            if axis is None or not is_whole or not rims:
                continue
            needs.done.add(cone)
            if not self.is_placed(cone):
                needs.place("axis", cone, needs.axes_across(cone.axis), USUAL, [cone])
            for diameter, rim in rims.items():
                needs.place("rim", rim, [axis], USUAL, [cone])
                is_known = any(patch.form is Form.CYLINDER for patch in rim.patches)
                if not is_known and cone not in needs.sized:
                    figure = girth_of(self.studio, [rim])
                    needs.add(Size("diameter", figure, USUAL, [cone], [rim], (diameter, axis)))
            if len(rims) == 1:
                wedge = wedge_of([locus_of(self.studio, cone)], None, None, self.studio.target)
                likeness = round(abs(cone.slope), 4)
                needs.add(Size("angle", wedge, USUAL, [cone], (), likeness, {"a": cone}))

    def is_placed(self, patch: Patch) -> bool:
        """Whether it is on the axis of a hole that needs no ordinates."""
        return any(self.part.is_on_axis(patch, hole.mouth, hole.axis) for hole in self._placed)

    def _like_holes(self) -> dict[Hashable, list[Hole]]:
        """By their callout and the way that they go. All sloping ways count as one."""
        found: dict[Hashable, list[Hole]] = defaultdict(list)
        for hole in self.part.holes:
            if hole.wall not in self.needs.done:
                way = hole.axis * (np.sign(hole.axis @ OFF_ALL_AXES) if hole.is_two_sided else 1)
                is_square = self.needs.axis_along(way) is not None
                likeness = hole_wording(hole, self.needs.style), (*way.round(3),) * is_square
                found[likeness].append(hole)
        return found

    def _wants_section(self, hole: Hole) -> bool:
        part = self.part
        if self.needs.axis_along(hole.axis) is None:
            return False
        if part.turned is not None and part.is_turned_on(hole.wall):
            return len(hole.steps) > 1 or hole.wall.radius > NARROW_BORE * part.turned.radius
        if not hole.is_plain or len(hole.steps) > 2:
            return True
        # A depth in a callout is read from the flat face that the view shows.
        offsets = (other.mouth - hole.mouth for other in part.holes if other is not hole)
        ahead = (offset for offset in offsets if offset @ hole.axis < 0)
        is_behind = any(length(across(offset, hole.axis)) <= part.slack for offset in ahead)
        has_depth = len(hole.steps) > 1 or not hole.is_through
        return has_depth and (is_behind or not hole.has_flat_mouth)

    def _bore_by_bore(self, hole: Hole, *, in_section: bool) -> None:
        """Its shoulders and chamfers are then dimensioned as a shaft's are."""
        needs = self.needs
        for step in hole.steps:
            if (size := self._diameter(step.bore)) and in_section:
                needs.sectioned[size] = hole
        needs.done.update(needs.sized & set(hole.patches))
        sinks = {sink.patch for sink in hole.sinks}
        for tip in (p for p in needs.left(Form.CONE) if p in hole.patches and p not in sinks):
            rim = next((edge for edge, _ in tip.rims), None)
            if rim and not hole.is_through and (axis := needs.axis_along(hole.axis)) is not None:
                needs.done.add(tip)
                needs.place("rim", rim, [axis], USUAL, [tip])

    def _diameter(self, own: Round) -> Size | None:
        needs, wall = self.needs, own.patches[0]
        known = needs.done | needs.sized
        given = (other for other in self.part.whole_rounds if other.patches[0] in known)
        if wall not in needs.sized and any(
            own.continues(other, self.part.slack) for other in given
        ):
            needs.done.update(own.patches)
            needs.implied.update(own.patches)
            return None
        way = needs.axis_along(own.axis), self.part.is_turned_on(wall)
        likeness = needs.style.length(2 * own.radius), own.is_bore, way
        figure = girth_of(self.studio, [wall])
        size = needs.add(Size("diameter", figure, VITAL, own.patches, [wall], likeness))
        self._place_axis(wall, own.patches, size)
        return size

    def _place_axis(self, wall: Patch, patches: Sequence[Patch], owner: Size | None) -> None:
        """A bore that slopes also gets its angle, which places it if it is radial."""
        needs, bar = self.needs, self.part.turned
        hole = self.part.hole_of.get(wall)
        # Another hole on the same axis may open on the far face, where nobody sees that it is.
        if hole in self._placed if hole else self.is_placed(wall):
            return
        axes = needs.axes_across(wall.axis)
        needs.place("axis", wall, axes, VITAL, patches, owner=owner)
        if len(axes) == 2:
            return
        pivot = None
        if bar is not None and are_square(bar.axis, wall.axis):
            spoke = across(wall.center - bar.ends[0], bar.axis)
            if abs(spoke @ unit(cross(bar.axis, wall.axis))) <= self.part.slack:
                pivot = bar if length(spoke) > bar.radius / 10 else None
            else:
                bar = None
        if not (axes and bar and are_square(bar.axis, wall.axis)):
            needs.unplaced.update(patches)
        if axes and wall.is_concave:
            others = np.delete(needs.frame, axes[0], axis=0)
            self._angle(wall, others[np.abs(others @ wall.axis).round(6).argmax()], pivot, patches)

    def _angle(self, wall: Patch, to: Floats, hub: Round | None, patches: Sequence[Patch]) -> None:
        keywords = {"a": wall, "to": way_of(to)} | ({"about": hub.patches[0]} if hub else {})
        pivot = locus_of(self.studio, hub.patches[0]) if hub else None
        wedge = wedge_of([locus_of(self.studio, wall)], to, pivot, self.studio.target)
        # Holes on one spoke, or on one straight line through the axis, share it.
        likeness = (*np.outer(wedge.rays[0], wedge.rays[0]).round(4).ravel(),)
        self.needs.add(Size("angle", wedge, VITAL / 2, patches, (), likeness, keywords))

    def _bolt_circles(self, holes: list[Hole]) -> None:
        """Those of some like holes that are evenly spaced about a bore or a shaft."""
        if len(holes) < 3 or (axis := self.needs.axis_along(holes[0].axis)) is None:
            return
        way, own = self.needs.frame[axis], {patch for hole in holes for patch in hole.patches}
        for hub in self.part.whole_rounds:
            if len(holes) < 3 or hub.patches[0] in own or not are_parallel(hub.axis, way):
                continue
            mouths = np.array([hole.mouth for hole in holes])
            for rows, circle in bolt_circles(mouths, hub.ends[0], way, self.part.slack):
                self._bolt_circle([holes[row] for row in rows], circle, hub, axis)
            holes = [hole for hole in holes if hole not in self._placed]

    def _bolt_circle(self, holes: list[Hole], circle: Circle, hub: Round, axis: int) -> None:
        needs, others = self.needs, np.delete(self.needs.frame, axis, axis=0)
        places = (np.array([hole.mouth for hole in holes]) - circle.center) @ others.T
        # Four at the corners of a square are meant as that, if its side is the rounder number.
        diameter, side = (needs.style.length(n) for n in (2 * circle.radius, np.ptp(places[:, 0])))
        if len(holes) == 4 and len(side.partition(".")[2]) < len(diameter.partition(".")[2]):
            return
        walls, patches = [hole.wall for hole in holes], [p for hole in holes for p in hole.patches]
        weight, keywords = VITAL * math.sqrt(len(holes)), {"bolt_circle": True}
        needs.add(Size("hole", hole_pointer(holes), weight, patches, walls, None, keywords))
        self._placed += holes
        row, column = divmod(int(np.abs(places).round(6).argmin()), 2)
        if abs(places[row, column]) > self.part.slack:  # none lies on a centre line
            self._angle(walls[row], others[1 - column], hub, patches)
