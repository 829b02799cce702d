"""Goes through a part's features, and lists what each needs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence, Set

import numpy as np

from linework.arrays import Floats
from linework.brep.features.chamfers import chamfer_of
from linework.brep.features.elements import (
    Edge,
    Element,
    Form,
    Patch,
    across,
    are_parallel,
    are_square,
)
from linework.brep.features.features import Features
from linework.brep.features.holes import Hole
from linework.brep.features.patterns import bolt_circle, repeats
from linework.brep.features.rounds import Round
from linework.geometry.vectors import cross, length, unit
from linework.sheets.annotations import callouts
from linework.sheets.annotations.distances import locus_of, pocket_station, wedge_of
from linework.sheets.annotations.figures import Pointer, Span
from linework.sheets.auto.needs import SLIGHT, USUAL, VITAL, Level, Needs, Size
from linework.sheets.studio import Studio
from linework.sheets.style import Style

# Of the part's diagonal: a longer bevel is a sloping face, and a centre farther out is not drawn.
LONGEST_CHAMFER, FARTHEST_CENTER = 0.05, 0.15
SLIGHT_AREA = 4e-4  # of the part's: a smaller face is a detail
MOST_ANGLES = 5  # a part with more slopes has their corners placed instead
NARROW_BORE = 1 / 3  # of a turned part's diameter: such a plain bore is a hole like any other


class Survey:
    """`sized` are the patches that have a size already. Holes in `called_out` get no section."""

    def __init__(
        self, studio: Studio, part: Features, style: Style, sized: Set[Patch], called_out: Set[Hole]
    ) -> None:
        self.studio, self.part, self.style, self.sized = studio, part, style, sized
        self.needs = Needs(part.frame, implied=set(part.lettering) | sized)
        self.sectioned: dict[Size, Hole] = {}  # each diameter of a hole that is shown in section
        self._done = set(part.lettering)
        self._free_tangents: set[tuple[Patch, Patch]] = set()  # slopes that an arc's place fixes
        self._holes(called_out)
        self._pockets()
        self._rounds()
        self._repeats()
        self._chamfers()
        self._cones()
        self._planes()
        self._arcs()

    def _left(self, *forms: Form) -> list[Patch]:
        return [
            p for p in self.part.patches if p.form in forms and p.is_exact and p not in self._done
        ]

    def _axis_along(self, direction: Floats) -> int | None:
        return next((n for n in range(3) if are_parallel(self.needs.frame[n], direction)), None)

    def _way(self, axis: int) -> object:
        return way_of(self.needs.frame[axis])

    def _size(self, size: Size) -> Size | None:
        self._done.update(size.patches)
        if size.of and size.of[0] in self.sized:
            return None
        self.needs.sizes.append(size)
        return size

    def _place(
        self,
        element: Element,
        axes: Iterable[int],
        weight: float,
        patches: Sequence[Patch],
        kind: str,
        owner: Size | None = None,
    ) -> None:
        is_pocket = kind == "pocket"
        station = (
            pocket_station(self.studio, element)
            if is_pocket
            else locus_of(self.studio, element).station
        )
        for axis in axes:
            height = float(station.point @ self.needs.frame[axis])
            reference = {"pocket": element} if is_pocket else element
            self.needs.levels.append(
                Level(axis, height, reference, station, weight, (*patches,), kind, owner)
            )

    def _center(
        self,
        element: Element,
        direction: Floats,
        weight: float,
        patches: Sequence[Patch],
        kind: str,
        owner: Size | None,
    ) -> None:
        """Places an axis. One that slopes gets its angle, which places it if it is radial."""
        axes = [n for n in range(3) if are_square(self.needs.frame[n], direction)]
        self._place(element, axes, weight, patches, kind, owner)
        if len(axes) == 2:
            return
        locus, bar = locus_of(self.studio, element), self.part.turned
        is_radial = (
            bar is not None
            and abs((locus.station.point - bar.ends[0]) @ unit(cross(bar.axis, direction)))
            <= self.part.slack
        )
        if not (axes and is_radial):
            self.needs.unplaced.update(patches)
        if axes and kind == "hole":
            to = (axes[0] + 1) % 3
            pivot = (
                locus_of(self.studio, bar.patches[0])
                if bar and is_radial and are_square(bar.axis, direction)
                else None
            )
            figure = wedge_of([locus], self.needs.frame[to], pivot, self.studio.target)
            keywords = {"a": element, "to": self._way(to)} | (
                {"about": bar.patches[0]} if bar and pivot else {}
            )
            self.needs.sizes.append(
                Size("angle", [], figure, USUAL, (), ("slope", *figure.rays[0].round(4)), keywords)
            )

    def _holes(self, called_out: Set[Hole]) -> None:
        alike: dict[Hashable, list[Hole]] = defaultdict(list)
        for hole in self.part.holes:
            if self._done.isdisjoint(p for step in hole.steps for p in step.bore.patches):
                way = hole.axis * (np.sign(hole.axis @ _OFF_ALL_AXES) if hole.is_two_sided else 1)
                is_square = self._axis_along(way) is not None
                alike[callouts.hole_wording(hole, self.style), (*way.round(4),) * is_square].append(
                    hole
                )
        for likeness, holes in alike.items():
            if len(holes) <= 2 and self._wants_section(holes[0]) and called_out.isdisjoint(holes):
                for hole in holes:
                    self._in_section(hole)
                continue
            for circle in self._bolt_circles(holes):
                holes = [hole for hole in holes if hole not in circle]
            for hole in holes:
                wall = hole.narrowest.bore.patches[0]
                size = self._size(
                    Size(
                        "hole", [wall], callouts.hole_pointer([hole]), VITAL, hole.patches, likeness
                    )
                )
                self._center(wall, hole.axis, VITAL, hole.patches, "hole", size)

    def _wants_section(self, hole: Hole) -> bool:
        bar, widest = self.part.turned, max(step.diameter for step in hole.steps)
        if self._axis_along(hole.axis) is None or self.sized.issuperset(hole.patches):
            return False
        if bar is not None and self.part.is_turned_on(hole.narrowest.bore.patches[0]):
            return len(hole.steps) > 1 or widest > 2 * NARROW_BORE * bar.radius
        # A depth in a callout is read from the face that the view shows.
        ahead = (other.mouth - hole.mouth for other in self.part.holes if other is not hole)
        is_behind = any(
            own @ hole.axis < 0 and length(across(own, hole.axis)) <= self.part.slack
            for own in ahead
        )
        has_depth = len(hole.steps) > 1 or not hole.is_through
        return (
            not hole.is_plain
            or len(hole.steps) > 2
            or (has_depth and (is_behind or not hole.has_flat_mouth))
        )

    def _in_section(self, hole: Hole) -> None:
        """Its bores, shoulders and chamfers are dimensioned as a shaft's are."""
        for step in hole.steps:
            if size := self._diameter(step.bore, "hole"):
                self.sectioned[size] = hole
        if not hole.is_through:
            sinks = {sink.patch for sink in hole.sinks}
            for tip in (p for p in hole.patches if p.form is Form.CONE and p not in sinks):
                self._done.add(tip)
                for rim in [edge for edge in tip.edges if edge.circle][:1]:
                    self._place(
                        rim,
                        [int(np.abs(self.needs.frame @ hole.axis).argmax())],
                        USUAL,
                        [tip],
                        "rim",
                    )

    def _bolt_circles(self, holes: list[Hole]) -> list[list[Hole]]:
        """Those of some like holes that are evenly spaced about a bore or a shaft."""
        axis, found, slack = self._axis_along(holes[0].axis), [], self.part.slack
        if axis is None or len(holes) < 3 or holes[0].narrowest.bore.patches[0] in self.sized:
            return []
        way, left = self.needs.frame[axis], dict.fromkeys(holes)
        own = {patch for hole in holes for patch in hole.patches}
        hubs = [
            r
            for r in self.part.rounds
            if r.is_whole and r.patches[0].is_exact and are_parallel(r.axis, way)
        ]
        for hub in (hub for hub in hubs if hub.patches[0] not in own):
            rings: dict[int, list[Hole]] = defaultdict(list)
            for hole in left:
                rings[
                    round(float(length(across(hole.mouth - hub.ends[0], way))) / slack / 8)
                ].append(hole)
            for ring in rings.values():
                circle = bolt_circle(np.array([hole.mouth for hole in ring]), way, slack)
                if circle is None or length(across(circle.center - hub.ends[0], way)) > slack:
                    continue
                # Four at the corners of a square are more likely meant as that.
                spokes = (
                    np.array([hole.mouth - circle.center for hole in ring]) @ self.needs.frame.T
                )
                sizes = 2 * circle.radius, np.ptp(spokes[:, axis - 1])
                places = [len(self.style.length(size).partition(".")[2]) for size in sizes]
                if len(ring) == 4 and places[0] > places[1]:
                    continue
                self._bolt_circle(ring, hub, axis, spokes)
                found.append(ring)
                left = {hole: None for hole in left if hole not in ring}
        return found

    def _bolt_circle(self, ring: list[Hole], hub: Round, axis: int, spokes: Floats) -> None:
        walls: list[Element] = [hole.narrowest.bore.patches[0] for hole in ring]
        patches = tuple(patch for hole in ring for patch in hole.patches)
        figure = callouts.hole_pointer(ring)
        self._size(
            Size("hole", walls, figure, VITAL * len(ring), patches, None, {"bolt_circle": True})
        )
        aside = np.abs(np.delete(spokes, axis, axis=1))
        if aside.min() > self.part.slack:  # none lies on a centre line
            row, column = np.unravel_index(aside.round(6).argmin(), aside.shape)
            to = np.delete(np.arange(3), axis)[1 - column]
            loci = [locus_of(self.studio, own) for own in (walls[row], hub.patches[0])]
            wedge = wedge_of(loci[:1], self.needs.frame[to], loci[1], self.studio.target)
            keywords = {"a": walls[row], "to": self._way(to), "about": hub.patches[0]}
            self.needs.sizes.append(Size("angle", [], wedge, USUAL, patches, None, keywords))

    def _pockets(self) -> None:
        for pocket in self.part.pockets:
            if self._done.isdisjoint(pocket.walls):
                axis, wall = self._axis_along(pocket.axis), pocket.walls[0]
                likeness = callouts.pocket_wording(pocket, self.style), axis
                size = self._size(
                    Size(
                        "pocket",
                        [wall],
                        callouts.pocket_pointer([pocket]),
                        2 * USUAL,
                        pocket.patches,
                        likeness,
                    )
                )
                if axis is not None:
                    self._place(
                        wall,
                        np.delete(np.arange(3), axis).tolist(),
                        2 * USUAL,
                        pocket.patches,
                        "pocket",
                        size,
                    )
                flats = (own.axis for own in pocket.walls if own.form is Form.PLANE)
                if axis is None or all(self._axis_along(normal) is None for normal in flats):
                    self.needs.unplaced.update(pocket.walls)

    def _rounds(self) -> None:
        for found in self.part.rounds:
            if found.patches[0].is_exact and found.is_whole and found.patches[0] not in self._done:
                self._diameter(found, "hole" if found.is_bore else "shaft")

    def _diameter(self, found: Round, kind: str) -> Size | None:
        wall, is_turned = found.patches[0], self.part.is_turned_on(found.patches[0])
        likeness = (
            self.style.length(2 * found.radius),
            found.is_bore,
            self._axis_along(found.axis),
            is_turned,
        )
        size = self._size(
            Size(
                "diameter",
                [wall],
                callouts.girth_of(self.studio, [wall]),
                VITAL,
                found.patches,
                likeness,
            )
        )
        self._center(wall, found.axis, VITAL, found.patches, kind, size)
        return size

    def _repeats(self) -> None:
        """Teeth get their number, and flats the size across them. A tooth's form is left."""
        hubs = (own for own in self.part.rounds if own.is_whole and own.patches[0].is_exact)
        hub = self.part.turned or max(hubs, key=lambda own: own.radius, default=None)
        if hub is None:
            return
        left = [
            p
            for p in self._left(*Form)
            if not (p.form is Form.PLANE and are_parallel(p.axis, hub.axis))
        ]
        counted = set()
        for ring in sorted(repeats(left, hub.ends[0], hub.axis, self.part.size), key=len):
            first = min(ring, key=lambda patch: self._axis_along(patch.axis) is None)
            pairs = [
                own
                for own in ring
                if own.form is Form.PLANE
                and own.axis @ first.axis < 0
                and are_parallel(own.axis, first.axis)
            ]
            spoke = unit(across(first.centroid - hub.ends[0], hub.axis))
            is_flat = (
                bool(pairs) and are_square(first.axis, hub.axis) and abs(spoke @ first.axis) > 0.999
            )
            if is_flat:
                ends = locus_of(self.studio, first).station, locus_of(self.studio, pairs[0]).station
                keywords = {"a": first, "b": pairs[0], "text": f"<> A/F ({len(ring)} FLATS)"}
                self._size(
                    Size(
                        "distance", [], Span(ends, first.axis), 2 * USUAL, (*ring,), None, keywords
                    )
                )
            else:
                self.needs.unplaced.update(ring)
                self._done.update(
                    own for own in ring if own.form not in (Form.CYLINDER, Form.TORUS)
                )
            if not is_flat and not counted & {len(ring), len(ring) / 2}:
                keywords = {"text": f"{len(ring)}× EQ SP", "at": first}
                self.needs.sizes.append(
                    Size("note", [], Pointer((first,), facing=hub.axis), USUAL, (), None, keywords)
                )
            counted.add(len(ring))

    def _chamfers(self) -> None:
        for patch in self._left(Form.PLANE, Form.CONE):
            is_flat = patch.form is Form.PLANE
            if is_flat and self._axis_along(patch.axis) is not None:
                continue
            found = chamfer_of(self.part, patch)
            if found is None or found.size > LONGEST_CHAMFER * self.part.size:
                continue
            if not is_flat or (
                math.isclose(found.angle, 45, abs_tol=0.005)
                and any(self._axis_along(s.axis) is not None for s in found.sides)
            ):
                likeness = self.style.length(found.size), round(found.angle, 2)
                self._size(
                    Size(
                        "chamfer",
                        [patch],
                        Pointer((patch,), edge_on=True),
                        SLIGHT,
                        (patch,),
                        likeness,
                    )
                )

    def _cones(self) -> None:
        """A taper has the diameter and the place of each end, and a point its angle."""
        for cone in self._left(Form.CONE):
            axis = self._axis_along(cone.axis)
            is_whole = length(cone.centroid - cone.center) < cone.radius_at(cone.center) / 4
            rims = {
                round(edge.circle.radius / self.part.slack): edge
                for edge in cone.edges
                if edge.circle
            }
            if axis is None or not is_whole or not rims:
                continue
            self._done.add(cone)
            self._center(cone, cone.axis, USUAL, [cone], "shaft", None)
            for rim in rims.values():
                self._place(rim, [axis], USUAL, [cone], "rim")
                if rim.circle and not any(patch.form is Form.CYLINDER for patch in rim.patches):
                    likeness = self.style.length(2 * rim.circle.radius), "rim", axis
                    self._size(
                        Size(
                            "diameter",
                            [rim],
                            callouts.girth_of(self.studio, [rim]),
                            USUAL,
                            (cone,),
                            likeness,
                        )
                    )
            if len(rims) == 1:
                wedge = wedge_of([locus_of(self.studio, cone)], None, None, self.studio.target)
                self._size(
                    Size("angle", [], wedge, USUAL, (cone,), round(abs(cone.slope), 4), {"a": cone})
                )

    def _planes(self) -> None:
        slopes = []
        for plane in self._left(Form.PLANE):
            weight = USUAL if plane.area > SLIGHT_AREA * self.part.area else SLIGHT
            if (axis := self._axis_along(plane.axis)) is not None:
                self._place(
                    plane, [axis], weight * (1 + 10 * plane.area / self.part.area), [plane], "plane"
                )
            elif hinges := [n for n in range(3) if are_square(self.needs.frame[n], plane.axis)]:
                slopes.append((plane, hinges[0], weight))
        for plane, hinge, weight in slopes:
            self._slope(plane, hinge, weight, sum(own[2] == USUAL for own in slopes) <= MOST_ANGLES)

    def _slope(self, plane: Patch, hinge: int, weight: float, may_have_angle: bool) -> None:
        """Its two ends fix it, or one end and its angle."""
        frame, others = self.needs.frame, np.delete(np.arange(3), hinge).tolist()
        run = cross(frame[hinge], plane.axis)
        borders = [
            e
            for e in plane.edges
            if e.direction is not None and are_parallel(e.direction, frame[hinge])
        ]
        borders.sort(key=lambda edge: float(edge.points[0] @ run))
        ends = sorted(dict.fromkeys(borders[:1] + borders[-1:]), key=lambda edge: edge.is_smooth)
        to = max(others, key=lambda axis: round(abs(frame[axis] @ run), 6))
        angle = math.degrees(math.acos(min(abs(frame[to] @ run), 1)))
        has_angle = (
            may_have_angle
            and weight == USUAL
            and (len(ends) < 2 or abs(2 * angle - round(2 * angle)) < 0.01)
        )
        if len(ends) + has_angle < 2:
            return
        if has_angle:
            wedge = wedge_of([locus_of(self.studio, plane)], frame[to], None, self.studio.target)
            self.needs.sizes.append(
                Size("angle", [], wedge, USUAL, (plane,), None, {"a": plane, "to": self._way(to)})
            )
        for end in ends[: 2 - has_angle]:
            if end.is_smooth:
                self._free_tangents.add((plane, end.beyond(plane)))
                self.needs.implied.add(plane)
            else:
                self._place(end, others, weight * 0.6, [plane], "corner")

    def _arcs(self) -> None:
        for arc in self._left(Form.CYLINDER, Form.TORUS, Form.SPHERE):
            radius = arc.radius if arc.form is Form.CYLINDER else arc.tube
            weight = USUAL if arc.area > 10 * SLIGHT_AREA * self.part.area else SLIGHT
            figure = callouts.arc_pointer(self.studio, [arc])
            self._size(Size("radius", [arc], figure, weight, (arc,), self.style.length(radius)))
            if arc.form is Form.CYLINDER and arc not in self.needs.unplaced:
                self._place_arc(arc, weight * 0.8)
            elif arc.form is not Form.CYLINDER and sum(edge.is_smooth for edge in arc.edges) < 2:
                is_placed = arc.form is Form.SPHERE
                self._place(arc, range(3 * is_placed), weight, [arc], "ball")
                self.needs.unplaced.update([arc] * (not is_placed))

    def _place_arc(self, arc: Patch, weight: float) -> None:
        """A fillet lies where it touches its neighbours. Any other arc needs its centre."""
        touched = [
            other
            for edge in arc.edges
            if _is_tangent_along(edge, arc)
            and ((other := edge.beyond(arc)), arc) not in self._free_tangents
            if other.form is Form.PLANE
            or (other.form is Form.CYLINDER and other.radius > arc.radius)
        ]
        flats = [other.axis for other in touched if other.form is Form.PLANE]
        if len(set(touched)) >= 2 and not (
            len(flats) == len(touched) and all(are_parallel(own, flats[0]) for own in flats)
        ):
            return
        axis, margin = self._axis_along(arc.axis), FARTHEST_CENTER * self.part.size
        low, high = self.studio.bounds
        if axis is None or (arc.center < low - margin).any() or (arc.center > high + margin).any():
            self.needs.unplaced.add(arc)
            return
        free = []
        for other in np.delete(np.arange(3), axis).tolist():
            way = self.needs.frame[other]
            tips = (
                abs(self.studio.reach(s * way)[0] - s * arc.center @ way - arc.radius)
                for s in (1, -1)
            )
            if not any(are_parallel(way, own) for own in flats) and min(tips) > self.part.slack:
                free.append(other)
        self._place(arc, free, weight, [arc], "arc")


_OFF_ALL_AXES = np.array([1, math.e, math.pi])


def _is_tangent_along(edge: Edge, arc: Patch) -> bool:
    return edge.is_smooth and edge.direction is not None and are_parallel(edge.direction, arc.axis)


def way_of(direction: Floats, *, signed: bool = False) -> object:
    """As a script would write it."""
    axis = int(np.abs(direction).argmax())
    if abs(direction[axis]) != 1:
        return (direction + 0.0).tolist()
    return ("-" if direction[axis] < 0 else "+" * signed) + "xyz"[axis]
