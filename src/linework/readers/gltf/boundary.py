"""One solid's faces, loops and edges, with every oriented reference applied."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.topology.tables import Trace
from linework.geometry import Curve, Surface

# Steps along an edge, for checks. An even number, so that every other point is a coarser sample.
STEPS = 32
# As a share of a solid's size: a gap larger than this is a fault, and not rounding.
MISFIT = 1e-2


@dataclass(eq=False)
class Vertex:
    point: Floats


@dataclass(eq=False)
class Edge:
    start: Vertex
    end: Vertex
    curve: Curve | None = None  # None is straight
    span: tuple[float, float] = (0.0, 1.0)  # the curve's parameter at the start and at the end

    @cached_property
    def samples(self) -> Floats:
        """(STEPS + 1, 3), from start to end."""
        if self.curve is None:
            return np.linspace(self.start.point, self.end.point, STEPS + 1)
        return self.curve.evaluate(np.linspace(*self.span, STEPS + 1))


class Use(NamedTuple):
    """An edge as one loop walks it."""

    edge: Edge
    forward: bool
    trace: Trace | None = None

    @property
    def tail(self) -> Vertex:
        return self.edge.start if self.forward else self.edge.end

    @property
    def head(self) -> Vertex:
        return self.edge.end if self.forward else self.edge.start

    @property
    def samples(self) -> Floats:
        """(STEPS, 3), up to but without the head."""
        return self.edge.samples[:-1] if self.forward else self.edge.samples[:0:-1]

    def reversed(self) -> Use:
        return self._replace(forward=not self.forward)


@dataclass(eq=False)
class Loop:
    uses: list[Use]  # with the face on the left, seen from outside

    @property
    def samples(self) -> Floats:
        return np.concatenate([use.samples for use in self.uses])

    def reverse(self) -> None:
        self.uses = [use.reversed() for use in self.uses[::-1]]


@dataclass(eq=False)
class Face:
    surface: Surface
    reversed: bool  # outward is minus the surface's normal
    loops: list[Loop]
    place: str  # in the document
    is_surface_reversed: bool  # as the face itself says, whatever its shell says of it

    def turn_over(self) -> None:
        """Keep the region, and swap inside and outside."""
        self.reversed = not self.reversed
        for loop in self.loops:
            loop.reverse()


Shell = list[Face]


@dataclass(eq=False)
class Boundary:
    shells: list[Shell]
    box: Floats  # (2, 3) around the edges, or the surfaces where there are no edges
    repaired: set[Face] = field(default_factory=set)
