"""Paths of straight steps and arcs, many at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Bools, Floats, Ints, gather, owners, spread, starts
from linework.drawing.arcs import points_at
from linework.geometry.vectors import length

# The columns of `Paths.arc`. The first five are an ellipse, as in drawing/arcs.py.
CENTER, ELLIPSE = slice(0, 2), slice(0, 5)
MAJOR, MINOR, ROTATION, START, SWEEP = range(2, 7)
COLUMNS = 7

# mm on paper between a flattened arc and the true one: a fifth of a plotter's step.
FLATNESS = 0.005
# rad: the longest chord of a flattened arc, so that the smallest circles stay round.
LONGEST_CHORD = 0.25
# Rounding can put a quarter arc slightly over its angle, which must not split it in two.
ANGLE_SLACK = 1e-3


@dataclass(frozen=True, eq=False)
class Paths:
    """Path n has the points start[n]:start[n + 1], two at least. A closed one repeats its first."""

    start: Ints  # (n + 1,)
    xy: Floats  # (p, 2)
    arc: Floats  # (p, 7) the step that arrives at each point; straight where its sweep is zero

    @classmethod
    def straight(cls, start: Ints, xy: Floats) -> Paths:
        return cls(start, xy, np.zeros((len(xy), COLUMNS)))

    @classmethod
    def polylines(cls, lines: Sequence[ArrayLike]) -> Paths:
        points = [np.asarray(line, float) for line in lines]
        start = starts(np.array([len(line) for line in points], int))
        return cls.straight(start, np.concatenate([np.empty((0, 2)), *points]))

    @classmethod
    def lines(cls, ends: Floats) -> Paths:
        """One straight step each, from (n, 2, 2) ends."""
        return cls.straight(2 * np.arange(len(ends) + 1), ends.reshape(-1, 2))

    @classmethod
    def circle(
        cls, center: ArrayLike, radius: float, start: float = 0.0, sweep: float = math.tau
    ) -> Paths:
        arc = np.array([[0.0] * COLUMNS, [*np.asarray(center), radius, radius, 0, start, sweep]])
        ends = points_at(arc[[1, 1], ELLIPSE], np.array([start, start + sweep % math.tau]))
        return cls(np.array([0, 2]), ends, arc)

    @classmethod
    def join(cls, parts: Sequence[Paths]) -> Paths:
        return cls(
            starts(np.concatenate([np.diff(part.start) for part in parts])),
            np.concatenate([part.xy for part in parts]),
            np.concatenate([part.arc for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def ends(self) -> Floats:
        """(n, 2, 2) the first and the last point of each."""
        return np.stack([self.xy[self.start[:-1]], self.xy[self.start[1:] - 1]], axis=1)

    @property
    def closed(self) -> Bools:
        ends = self.ends
        return np.asarray((ends[:, 0] == ends[:, 1]).all(axis=1))

    @property
    def is_whole_ellipse(self) -> Bools:
        sweep = np.abs(self.arc[self.start[:-1] + 1, SWEEP])
        return np.asarray(self.closed & (np.diff(self.start) == 2) & (sweep > math.pi))

    def placed(self, scale: float, shift: ArrayLike) -> Paths:
        """Scaled about the origin, then moved."""
        arc = self.arc.copy()
        arc[:, :ROTATION] *= scale
        arc[:, CENTER] += np.asarray(shift)
        return Paths(self.start, self.xy * scale + np.asarray(shift), arc)

    def take(self, rows: Ints, reverse: Bools | None = None) -> Paths:
        """These paths, in this order, some of them backward."""
        start, points = gather(self.start, rows)
        if reverse is None:
            return Paths(start, self.xy[points], self.arc[points])
        owner = owners(start)
        backward = reverse[owner]
        mirror = self.start[rows] + self.start[rows + 1] - 1
        points = np.where(backward, mirror[owner] - points, points)
        # Backward, the step that arrives at a point is the one that used to leave it.
        arc = self.arc.take(points + backward, axis=0, mode="clip")
        arc[:, START] += backward * arc[:, SWEEP]
        arc[:, SWEEP] *= np.where(backward, -1, 1)
        arc[start[:-1], SWEEP] = 0
        return Paths(start, self.xy[points], arc)

    def split(self, longest: float | Floats) -> Paths:
        """With each arc cut into equal ones that sweep no more than `longest`."""
        return self._split(longest)[0]

    def flattened(self, which: Bools | None = None) -> Paths:
        """With all arcs, or those that arrive at the marked points, turned into chords."""
        chosen = self.arc[:, SWEEP] != 0
        if which is not None:
            chosen &= which
        if not chosen.any():
            return self
        longest = np.full(len(chosen), np.inf)
        longest[chosen] = np.minimum(np.sqrt(8 * FLATNESS / self.arc[chosen, MAJOR]), LONGEST_CHORD)
        paths, point = self._split(longest)
        paths.arc[chosen[point], SWEEP] = 0
        return paths

    def _split(self, longest: float | Floats) -> tuple[Paths, Ints]:
        """Also gives, for each new point, the old one that ends its step."""
        sweep = np.abs(self.arc[:, SWEEP])
        counts = np.maximum(np.ceil(sweep / longest - ANGLE_SLACK), 1).astype(int)
        point, part = spread(counts)
        xy, arc = self.xy[point], self.arc[point]
        arc[:, SWEEP] /= counts[point]
        arc[:, START] += part * arc[:, SWEEP]
        new = part < counts[point] - 1
        xy[new] = points_at(arc[new, ELLIPSE], arc[new, START] + arc[new, SWEEP])
        return Paths(starts(counts)[self.start], xy, arc), point

    def arc_length(self) -> Floats:
        """The running length at each point, along chords, not counting the jumps between paths."""
        steps = np.zeros(len(self.xy))
        steps[1:] = length(np.diff(self.xy, axis=0))
        steps[self.start[:-1]] = 0
        return np.cumsum(steps)

    def lengths(self) -> Floats:
        flat = self.flattened()
        arc_length = flat.arc_length()
        return np.asarray(arc_length[flat.start[1:] - 1] - arc_length[flat.start[:-1]])

    def stretches(self, path: Ints, span: Floats) -> Paths:
        """The parts of straight paths between (m, 2) distances from their first points."""
        arc_length = self.arc_length()
        first, last = self.start[path], self.start[path + 1] - 1
        at = span + arc_length[first, None]
        before = np.clip(np.searchsorted(arc_length, at[:, 0], "right") - 1, first, last - 1)
        after = np.clip(np.searchsorted(arc_length, at[:, 1], "left"), before + 1, last)
        owner, place = spread(after - before + 1)
        start, xy = starts(after - before + 1), self.xy[before[owner] + place]
        for rows, step, distance in zip(
            (start[:-1], start[1:] - 1), (before, after - 1), at.T, strict=True
        ):
            length = np.maximum(arc_length[step + 1] - arc_length[step], np.finfo(float).tiny)
            share = (np.clip(distance - arc_length[step], 0, length) / length)[:, None]
            xy[rows] = self.xy[step] * (1 - share) + self.xy[step + 1] * share
        return Paths.straight(start, xy)
