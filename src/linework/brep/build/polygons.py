"""A profile's loops as polygons, with all its arcs divided at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints, floats, next_in_ring, owners, spread, starts
from linework.geometry import Circle
from linework.geometry.curves import cos_sin
from linework.geometry.vectors import TURN, cross_2d, unit


class ProfileEdge(NamedTuple):
    start: Floats
    end: Floats
    arc: Circle | None = None  # in 2D, with the profile's own axes
    span: tuple[float, float] = (0.0, 1.0)  # the arc's angles at the start and the end

    def reversed(self) -> ProfileEdge:
        return ProfileEdge(self.end, self.start, self.arc, self.span[::-1])


Loop = list[ProfileEdge]


class Polygons(NamedTuple):
    points: Floats  # (p, 2) of each edge in turn, without its last
    edge_start: Ints
    loop_start: Ints

    @property
    def chords(self) -> Ints:
        """(p, 2) from each point to the next."""
        return np.column_stack([np.arange(len(self.points)), next_in_ring(self.loop_start)])

    def areas(self) -> Floats:
        """Of each loop; positive if it is anticlockwise."""
        spokes = self.points - self.points[self.loop_start[owners(self.loop_start)]]
        return np.add.reduceat(cross_2d(*spokes[self.chords.T]), self.loop_start[:-1]) / 2


class Edges:
    """Those of some loops, as arrays. A straight one has a radius of 0."""

    def __init__(self, loops: Sequence[Loop]) -> None:
        edges = [edge for loop in loops for edge in loop]
        self.loop_start = starts([len(loop) for loop in loops])
        self.start = floats([edge.start for edge in edges])
        self.end = self.start[next_in_ring(self.loop_start)]
        self.centre = floats([edge.arc.centre if edge.arc else edge.start for edge in edges])
        self.radius = floats([edge.arc.radius if edge.arc else 0 for edge in edges])
        self.span = floats([edge.span for edge in edges])
        self.descends = self.span[:, 1] < self.span[:, 0]

    def on_arcs(self, edge: Ints, angle: Floats) -> Floats:
        return self.centre[edge] + self.radius[edge, None] * np.stack(cos_sin(angle), axis=-1)

    def normals(self, edge: Ints, points: Floats) -> Floats:
        """To the right of these edges, at a point of each."""
        outward = (points - self.centre[edge]) * np.where(self.descends[edge, None], -1, 1)
        right = (self.end - self.start)[edge, ::-1] * (1, -1)
        return unit(np.where(self.radius[edge, None] > 0, outward, right))

    def divided(self, steps: Ints | int, margin: float = 0.5) -> Polygons:
        """At the multiples of a turn over `steps` that lie `margin` steps or more within an arc."""
        steps = np.broadcast_to(steps, len(self.radius))
        low, high = np.sort(self.span, axis=1).T * steps / TURN
        first, last = np.floor(low + margin) + 1, np.ceil(high - margin) - 1
        # An arc is never a single chord, which a straight edge beside it might also be.
        counts = 1 + np.maximum(last - first + 1, 1).astype(np.intp) * (self.radius > 0)
        edge, place = spread(counts)
        marks = np.where(self.descends[edge], last[edge] - place + 1, first[edge] + place - 1)
        middles = self.span.mean(axis=1)
        angles = np.where((last < first)[edge], middles[edge], marks / steps[edge] * TURN)
        points, edge_start = self.on_arcs(edge, angles), starts(counts)
        points[edge_start[:-1]] = self.start
        return Polygons(points, edge_start, edge_start[self.loop_start])
