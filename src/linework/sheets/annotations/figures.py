"""The geometry that an annotation is drawn to, and how well a view shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Edge, Element, Form, Patch
from linework.geometry.vectors import cross, cross_2d, dot, left_of, length, unit
from linework.sheets.pictures import Picture

# A figure's fitness for a view.
BEST = 1.0  # it shows the feature's shape
FAIR = 0.7  # it shows the size truly
OBLIQUE = 0.3  # a leader can point at it
HIDDEN = 0.1  # it is there, but out of sight
IMPOSSIBLE = 0.0

# A step runs along a direction if their cross product is less than this.
_ALONG = 0.02


@dataclass(frozen=True, eq=False)
class Station:
    """One end of a distance. Without elements, it is the model's extreme."""

    point: Floats
    elements: tuple[Element, ...]
    ids: tuple[str, ...]
    axis: Floats | None = None  # (2, 3) the ends of the centre line that it is, if it is one
    radius: float = 0.0  # of the circle about that
    is_whole: bool = True  # that circle is, and so has a centre mark
    is_always_seen: bool = False  # as the axis of a turned part is

    def feet(self, picture: Picture, direction: Floats) -> tuple[Floats, float]:
        """The points that an extension line may start from, and their fitness."""
        along, point = picture.axes[:2] @ direction, picture.project(self.point)
        if not self.elements:
            xy = picture.points[np.abs((picture.points - point) @ along) <= 2 * picture.tolerance]
            return xy, BEST if len(xy) else IMPOSSIBLE
        ink = picture.ink_of(self.elements)
        if self.axis is not None:
            way = unit(self.axis[1] - self.axis[0])
            if picture.looks_along(way) or not way.any():
                xy, fitness = point[None], BEST if len(ink) or self.is_always_seen else HIDDEN
            else:
                is_seen = self.is_always_seen or len(running_along(ink, picture.axes[:2] @ way)) > 0
                is_oblique = len(ink) > 0 and not picture.looks_across(way)
                xy = picture.project(self.axis)
                fitness = FAIR if is_seen else OBLIQUE if is_oblique else HIDDEN
        elif isinstance(self.elements[0], Patch) and len(ink):
            xy, fitness = ink.reshape(-1, 2), BEST
        else:
            xy = picture.project(np.concatenate([element.points for element in self.elements]))
            is_seen = bool(len(ink) and picture.is_inked(xy).any())
            fitness = BEST if is_seen else HIDDEN
        xy = picture.holds(xy)
        return xy, fitness if len(xy) else IMPOSSIBLE


@dataclass(frozen=True, eq=False)
class Span:
    """A distance along a unit vector."""

    stations: tuple[Station, Station]
    direction: Floats

    def fitness(self, picture: Picture) -> float:
        if not picture.looks_across(self.direction):
            return IMPOSSIBLE
        return min(station.feet(picture, self.direction)[1] for station in self.stations)


@dataclass(frozen=True, eq=False)
class Ordinates:
    """Distances from the first station."""

    stations: tuple[Station, ...]
    direction: Floats

    def fitness(self, picture: Picture) -> float:
        if not picture.looks_across(self.direction):
            return IMPOSSIBLE
        each = [station.feet(picture, self.direction)[1] for station in self.stations]
        return float(np.mean(each)) if all(each) else IMPOSSIBLE


class Ring(NamedTuple):
    """What shows as a circle from some direction: a cylinder, a ball, or the tube of a torus."""

    center: Floats
    axis: Floats | None  # None for a ball
    radius: float
    elements: tuple[Element, ...]
    is_concave: bool
    major: float = 0.0  # the radius of a torus's ring

    def centers(self, picture: Picture) -> Floats:
        """(n, 2) of its circles in a picture; none if that shows it otherwise."""
        center = picture.project(self.center)[None]
        if self.axis is None:
            return center
        if not self.major:
            return center if picture.looks_along(self.axis) else center[:0]
        out = picture.axes[:2] @ cross(picture.axes[2], self.axis) * self.major
        return center + np.array([out, -out]) if picture.looks_across(self.axis) else center[:0]


class Tips(NamedTuple):
    """Where a leader may end."""

    xy: Floats  # (n, 2)
    normal: Floats  # (n, 2) unit, across the line there; zero inside a face
    fitness: float
    center: Floats | None = None  # (n, 2), if they are on circles
    has_outside: bool = False  # the normals point out of the material


@dataclass(frozen=True, eq=False)
class Pointer:
    """A leader to any one of some elements."""

    elements: tuple[Element, ...]
    rings: tuple[Ring, ...] = ()  # it points at the centre of the widest that is seen
    facing: Floats | None = None  # the way to the eye that shows its shape
    is_one_sided: bool = False  # whether it would be misread from the opposite direction
    edge_on: bool = False  # whether it should end on the face's profile
    measures: tuple[Literal["diameter", "radius"], float] | None = None
    near: Floats | None = None  # where the script pointed
    end: Literal["arrow", "datum", "tag"] = "arrow"

    @property
    def count(self) -> int | None:
        """Of its elements; None if they run into each other, so that no count would be clear."""
        own = set(self.elements)
        is_chain = any(isinstance(e, Patch) and not own.isdisjoint(e.neighbours) for e in own)
        return None if is_chain else len(own)

    def fitness(self, picture: Picture) -> float:
        is_behind = self.facing is not None and self.facing @ picture.axes[2] < -0.5
        return min(
            self.tips(picture).fitness, HIDDEN / 2 if self.is_one_sided and is_behind else BEST
        )

    def tips(self, picture: Picture) -> Tips:
        if tips := self._on_rings(picture, seen=True) or (self.edge_on and self._profile(picture)):
            return tips
        if len(ink := self._ink(picture)):
            return self._on_steps(ink, picture)._replace(fitness=self._fitness_of_ink(picture))
        if tips := self._on_rings(picture, seen=False):
            return tips
        xy = picture.holds(picture.project(np.concatenate([e.points for e in self.elements])))
        return Tips(xy, np.zeros_like(xy), HIDDEN * 0.9 if len(xy) else IMPOSSIBLE)

    def _fitness_of_ink(self, picture: Picture) -> float:
        if self.rings or self.edge_on:
            return OBLIQUE
        if self.facing is not None:
            return BEST if picture.looks_along(self.facing) else OBLIQUE
        return FAIR if picture.view.is_pictorial else BEST

    def _on_steps(self, steps: Floats, picture: Picture) -> Tips:
        """The middle of each, two more points of the longer ones, and where the script pointed."""
        chords = steps[:, 1] - steps[:, 0]
        long = np.flatnonzero(length(chords) >= length(chords).max() / 2)
        row = np.concatenate([np.arange(len(steps)), long, long])
        share = np.repeat([0.5, 0.2, 0.8], [len(steps), len(long), len(long)])
        if self.near is not None:
            offsets = picture.project(self.near) - steps[:, 0]
            nearest = (dot(offsets, unit(chords)) / length(chords).clip(1e-300)).clip(0.1, 0.9)
            best = length(offsets - nearest[:, None] * chords).argmin()
            row, share = np.append(best, row), np.append(nearest[best], share)
        xy = steps[row, 0] + share[:, None] * chords[row]
        return Tips(xy, left_of(unit(chords)[row]), BEST)

    def _ink(self, picture: Picture) -> Floats:
        found = [picture.ink_of(e for e in self.elements if isinstance(e, Patch))]
        for element in self.elements:
            if not isinstance(element, Patch):
                xy = picture.project(element.points)
                steps = np.stack([xy[:-1], xy[1:]] if isinstance(element, Edge) else [xy, xy], 1)
                found.append(steps[picture.is_inked(steps.mean(axis=1))])
        return np.concatenate(found)

    def _profile(self, picture: Picture) -> Tips | None:
        """On the faces that are seen edge-on, with normals that point out of the material."""
        found = []
        for patch in self.elements:
            if isinstance(patch, Patch) and len(steps := _edge_on(patch, picture)):
                xy, normal, *_ = self._on_steps(steps, picture)
                out = picture.axes[:2] @ patch.axis
                if patch.has_axis:
                    offsets = xy - picture.project(patch.center)
                    out = (offsets - np.outer(offsets @ out, out)) * (-1 if patch.is_concave else 1)
                found.append((xy, normal * np.copysign(1, dot(normal, out))[:, None]))
        if not found:
            return None
        xy, normal = map(np.concatenate, zip(*found, strict=True))
        return Tips(xy, normal, BEST, has_outside=True)

    def _on_rings(self, picture: Picture, *, seen: bool) -> Tips | None:
        found: dict[tuple[float, ...], tuple[Floats, Floats, Floats]] = {}
        for ring in sorted(self.rings, key=lambda ring: -ring.radius):
            for center in ring.centers(picture):
                if (key := tuple(center.round(6))) in found:
                    continue
                if seen:
                    xy = picture.ink_of(ring.elements).mean(axis=1)
                else:
                    xy = picture.holds(picture.project(ring.elements[0].points))
                reach = min(2 * picture.tolerance + ring.radius / 100, ring.radius / 10)
                out = unit((xy - center)[np.abs(length(xy - center) - ring.radius) <= reach])
                if len(out):
                    is_inward = ring.is_concave and self.measures and self.measures[0] == "radius"
                    normal = -out if is_inward else out
                    found[key] = (
                        center + ring.radius * out,
                        normal,
                        np.broadcast_to(center, out.shape),
                    )
        if not found:
            return None
        xy, normal, centers = map(np.concatenate, zip(*found.values(), strict=True))
        return Tips(xy, normal, BEST if seen else HIDDEN, centers)


@dataclass(frozen=True, eq=False)
class Girth:
    """A diameter: across its sides where they are seen, or else by a leader to its circle."""

    pointer: Pointer
    axes: tuple[Floats, ...]  # for each of the pointer's rings, the (2, 3) ends of its axis
    prefers_side: bool

    def fitness(self, picture: Picture) -> float:
        if self.side_on(picture) is not None:
            return BEST if self.prefers_side else FAIR
        fitness = self.pointer.fitness(picture)
        return min(fitness, FAIR) if self.prefers_side else fitness

    def side_on(self, picture: Picture) -> tuple[Floats, Floats] | None:
        """The unit vector along an axis in the picture, and the points seen on its two sides."""
        for ring, ends in zip(self.pointer.rings, self.axes, strict=True):
            if ring.axis is None or not picture.looks_across(ring.axis):
                continue
            along, base = picture.axes[:2] @ ring.axis, picture.project(ends[0])
            ink = picture.ink_of(ring.elements)
            if isinstance(ring.elements[0], Patch):
                xy = running_along(ink, along).reshape(-1, 2)
            else:  # a circular edge
                xy = ink.reshape(-1, 2)[np.abs((ink - base) @ along).ravel() <= picture.tolerance]
            xy = xy[
                np.abs(np.abs(cross_2d(along, xy - base)) - ring.radius) <= 2 * picture.tolerance
            ]
            sides = base + np.outer([-ring.radius, ring.radius], left_of(along))
            if len(xy) and len(picture.holds(sides + (xy[0] - base) @ along * along)) == 2:
                heights = (xy - base) @ along
                return along, sides[:, None] + np.outer([heights.min(), heights.max()], along)
        return None


@dataclass(frozen=True, eq=False)
class Wedge:
    """An angle between two rays from one apex."""

    apex: Floats
    rays: Floats  # (2, 3) unit
    drawn: Floats  # (2, 2) how far along each ray the model has a line of its own
    elements: tuple[tuple[Element, ...], ...]  # of each leg that is no mere direction
    cone: Patch | None = None  # whose two sides the rays are, from wherever it is seen
    is_radial: bool = False  # the rays are centre lines, out from an axis

    def fitness(self, picture: Picture) -> float:
        if self.cone is not None:
            is_true = picture.looks_across(self.cone.axis)
        else:
            is_true = picture.looks_along(unit(cross(*self.rays)))
        apex, rays = self.legs(picture)
        reach = [
            apex + np.outer(np.linspace(own[0], own[1], 9), ray)
            for own, ray in zip(self.drawn, rays, strict=True)
        ]
        if not is_true or not all(len(picture.holds(xy)) for xy in reach[: len(self.elements)]):
            return IMPOSSIBLE
        return BEST if all(len(picture.ink_of(own)) for own in self.elements) else HIDDEN

    def legs(self, picture: Picture) -> tuple[Floats, Floats]:
        rays = self.rays
        if self.cone is not None:
            out = np.outer([1, -1], cross(picture.axes[2], self.cone.axis))
            rays = rays.mean(axis=0) + out * length(rays[1] - rays[0]) / 2
        return picture.project(self.apex), rays @ picture.axes[:2].T


Figure = Span | Ordinates | Pointer | Girth | Wedge


def running_along(steps: Floats, direction: Floats) -> Floats:
    return steps[np.abs(cross_2d(_ways(steps), unit(direction))) < _ALONG]


def _edge_on(patch: Patch, picture: Picture) -> Floats:
    """Those of a face's lines that are its outline or its section."""
    ink = picture.ink_of([patch])
    if patch.form is Form.CYLINDER and picture.looks_along(patch.axis):
        return ink
    if patch.form in (Form.FREE, Form.SPHERE) or not picture.looks_across(patch.axis):
        return ink[:0]
    if patch.form is Form.PLANE:
        return ink
    along = picture.axes[:2] @ patch.axis
    ink = ink[np.abs(_ways(ink) @ along) >= _ALONG]  # and not its circles
    offsets = ink.mean(axis=1) - picture.project(patch.center)
    radii = patch.radius_at(patch.center) + patch.slope * (offsets @ along)
    is_outermost = np.abs(np.abs(cross_2d(along, offsets)) - radii) <= 2 * picture.tolerance
    return ink if patch.form is Form.TORUS else ink[np.flatnonzero(is_outermost)]


def _ways(steps: Floats) -> Floats:
    return unit(steps[:, 1] - steps[:, 0])
