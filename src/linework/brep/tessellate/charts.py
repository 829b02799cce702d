"""Charts: a surface's (u, v) rescaled so that one unit is the longest step within the tolerance.

A Delaunay triangulation of the chart therefore has triangles that suit the curvature: long where
the surface is straight, and even where it bends both ways.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats, Ints, floats, owners, starts
from linework.brep.tessellate.curves import MARGIN, STRETCH, circle_steps, require_room
from linework.brep.tessellate.rings import Ring, all_places
from linework.brep.tolerances import MAX_TURN
from linework.geometry import NurbsSurface, Sphere, Surface, Torus
from linework.geometry.revolved import Revolved
from linework.geometry.vectors import ROUNDING, TURN, angle_between, dot, length, signed_area

# The chart's extent along a direction in which the surface is straight. Squashing it makes each
# Delaunay triangle span as little of the curved direction as it can, which gives full-length
# strips.
SQUASH = 1e-2

# In grid steps: a grid point nearer than this to the border is left out, as it would make a sliver.
CLEARANCE = 0.35

# In grid steps: a border this near to a grid line is on it, to the precision of a file's digits.
ALIGNED = 1e-4

# Points on the row next to a sphere's pole: the multiple of four nearest above 2 pi.
POLE_FAN = 8


@dataclass(frozen=True)
class Axis:
    """One parameter's grid lines and their places on the chart, linear between and beyond."""

    values: Floats
    places: Floats
    closed: bool = False

    @classmethod
    def even(cls, values: Floats, *, closed: bool = False) -> Axis:
        if len(values) == 2 and not closed:
            return cls(values, floats([0, SQUASH]))
        return cls(values, np.arange(len(values), dtype=np.float64), closed)

    @property
    def period(self) -> float:
        return float(self.places[-1] - self.places[0]) if self.closed else 0.0

    def place(self, values: Floats) -> Floats:
        return _continued(values, self.values, self.places)

    def value(self, places: Floats) -> Floats:
        return _continued(places, self.places, self.values)

    def line(self, places: Floats) -> Floats:
        """The number of the grid line at each place, with a fraction between lines."""
        return _continued(places, self.places, np.arange(len(self.places), dtype=np.float64))

    def line_place(self, lines: Ints) -> Floats:
        return _continued(floats(lines), np.arange(len(self.places), dtype=np.float64), self.places)


@dataclass(frozen=True)
class Chart:
    u: Axis
    v: Axis
    converges: bool = False  # the meridians draw together as cos v, as on a sphere

    @property
    def periods(self) -> Floats:
        """(2,), with 0 for a direction that is not closed."""
        return floats([self.u.period, self.v.period])

    @property
    def is_ruled(self) -> bool:
        return min(len(self.u.values), len(self.v.values)) == 2

    def place(self, uv: Floats) -> Floats:
        return np.stack([self.u.place(uv[:, 0]), self.v.place(uv[:, 1])], axis=1)

    def parameters(self, xy: Floats) -> Floats:
        return np.stack([self.u.value(xy[:, 0]), self.v.value(xy[:, 1])], axis=1)

    def steps(self, path: Floats) -> Floats:
        """How many steps each piece of a path on the chart is long."""
        across = np.abs(np.diff(path[:, 0])) * self._thinning((path[1:, 1] + path[:-1, 1]) / 2)
        along = np.diff(self.v.line(path[:, 1]) if self.converges else path[:, 1])
        return np.maximum(across, np.abs(along))

    def cells(self, xy: Floats) -> float:
        """About how many grid cells the points' bounding box covers."""
        return float(max(1, np.ptp(xy[:, 0])) * max(1, np.ptp(self.v.line(xy[:, 1]))))

    def grid(self, borders: list[Floats]) -> Floats:
        """The grid points in the borders' bounding box that keep clear of the borders."""
        if self.is_ruled:
            return np.empty((0, 2))
        x, y, clearance = np.concatenate([self._densified(path) for path in borders], axis=1)
        line = self.v.line(y)
        rows = np.arange(math.floor(line.min()), math.ceil(line.max()) + 1)
        y = self.v.line_place(rows)
        pitch = np.ones(len(rows))
        if self.converges:
            pitch = self.u.period / (4 * np.ceil(self.u.period * self._thinning(y) / 4 - ROUNDING))
        first = np.floor(x.min() / pitch).astype(int)
        start = starts(np.ceil(x.max() / pitch).astype(int) - first + 1)

        row = np.round(line).astype(int) - rows[0]
        column = np.round(x / pitch[row]).astype(int)
        near = np.maximum(np.abs(line - rows[row]), np.abs(x / pitch[row] - column)) < clearance
        clear = np.ones(start[-1], dtype=bool)
        clear[(start[row] + column - first[row])[near]] = False
        row = owners(start)
        column = np.arange(len(row)) - start[row] + first[row]
        return floats(np.stack([column * pitch[row], y[row]], axis=1)[clear])

    def _thinning(self, y: Floats) -> Floats:
        """The share of the grid's columns kept at these heights: fewer toward a sphere's poles."""
        if not self.converges:
            return np.ones_like(y)
        return np.maximum(np.cos(self.v.value(y)), POLE_FAN / self.u.period)

    def _densified(self, path: Floats) -> Floats:
        """Rows x, y and clearance, sampled densely enough to find each grid point near the path."""
        # Beside a horizontal border whose points lie on the grid's columns, even a narrow row of
        # cells makes no tilted slivers, so it needs less clearance.
        off_column = np.abs(path[:, 0] - np.round(path[:, 0]))
        askew = np.abs(np.diff(path[:, 1])) + off_column[1:] + off_column[:-1]
        fits = (askew < ALIGNED) & (not self.converges)
        start = starts(np.ceil(self.steps(path) * 2 / CLEARANCE).astype(int) + 1)
        at = np.interp(np.arange(start[-1]), start, np.arange(len(path)))
        x, y = (np.interp(at, np.arange(len(path)), part) for part in path.T)
        return floats([x, y, np.where(fits, STRETCH - 1, CLEARANCE)[owners(start)]])


def chart_of(surface: Surface, rings: list[Ring], tolerance: float, least_steps: int = 0) -> Chart:
    """A chart for the face inside these rings, with at least so many steps around."""
    uv = all_places(rings)
    if isinstance(surface, NurbsSurface):
        return _spline_chart(surface, uv, tolerance)
    assert isinstance(surface, Revolved)
    # Where the surface bends both ways the two sags add up, so each gets half the tolerance.
    if isinstance(surface, Sphere):
        steps = circle_steps(surface.radius, tolerance / 2)
        latitudes = np.arange(-steps // 4, steps // 4 + 1) / steps * TURN
        # Mercator's projection keeps shapes, so that the thinned rows still join evenly.
        places = np.cumsum([0, *1 / np.cos((latitudes[1:] + latitudes[:-1]) / 2)])
        return Chart(_around(steps), Axis(latitudes, places), converges=True)
    if isinstance(surface, Torus):
        widest = surface.radius + surface.tube
        # A face inside an outline may keep far from the outer equator, where v is a whole turn.
        outlined = any(length(r.lap) < TURN / 2 and signed_area(r.at) > 0 for r in rings)
        if outlined and np.ptp(uv[:, 1] // TURN) == 0:
            widest = surface.profile(uv[:, 1])[0].max(initial=tolerance)
        steps = circle_steps(widest, tolerance / 2)
        tube = _around(circle_steps(surface.tube, tolerance / 2))
        closed = surface.periods[1] is not None
        return Chart(_around(max(steps, least_steps)), Axis(tube.values, tube.places, closed))
    heights = np.append(uv[:, 1], [pole.value for pole in surface.poles])
    widest = surface.profile(heights)[0].max(initial=tolerance)
    low, high = (heights.min(), heights.max()) if len(heights) else (0.0, 0.0)
    return Chart(
        _around(max(circle_steps(widest, tolerance), least_steps)),
        Axis.even(floats([low, max(high, low + tolerance)])),
    )


def _around(steps: int) -> Axis:
    return Axis.even(np.arange(steps + 1) / steps * TURN, closed=True)


def _spline_chart(surface: NurbsSurface, uv: Floats, tolerance: float) -> Chart:
    """Space each parameter's lines by the sharpest bend that is found across the face."""
    lines = []
    for axis, breaks in enumerate(surface.breaks):
        if len(uv) and not surface.periods[axis] and not surface.poles and np.ptp(uv[:, axis]):
            breaks = np.unique(np.clip(breaks, uv[:, axis].min(), uv[:, axis].max()))
        lines.append(surface.sample_lines(axis, breaks))
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    points, normals = surface.evaluate(grid), surface.normal(grid)

    budget, needs = MARGIN * tolerance / 2, []
    for axis, tangents in enumerate(surface.derivatives(grid)):
        p, n, t = (np.moveaxis(values, axis, 0) for values in (points, normals, tangents))
        sag = np.abs(dot(n[1:] - n[:-1], p[1:] - p[:-1])) / 8
        # A parameter line that bends within the surface must be followed too, or triangles fold.
        speed = length(t)
        moving = np.minimum(speed[1:], speed[:-1]) > math.sqrt(ROUNDING) * speed.max()
        turn = np.maximum(angle_between(n[1:], n[:-1]), angle_between(t[1:], t[:-1]) * moving)
        turning = np.minimum(turn / MAX_TURN, length(p[1:] - p[:-1]) / tolerance)
        need = np.maximum(np.sqrt(sag / budget), turning).max(axis=1)
        # No stretch may shrink to nothing on the chart, however straight it is.
        share = np.diff(lines[axis]) / np.ptp(lines[axis])
        needs.append(np.maximum(need, share * max(1, need.sum() / 4)))

    twist = np.abs(dot(np.diff(normals, axis=0)[:, 1:], np.diff(points, axis=1)[1:])) / 4
    excess = max(1.0, math.sqrt(np.median(twist / np.outer(*needs)) / budget))
    require_room(2 * needs[0].sum() * needs[1].sum() * excess**2, tolerance)
    axes = []
    for values, need, period in zip(lines, needs, surface.periods, strict=True):
        total = np.cumsum([0, *need]) * excess
        shares = np.linspace(0, total[-1], math.ceil(total[-1] / STRETCH) + 1)
        axes.append(Axis.even(np.interp(shares, total, values), closed=period is not None))
    return Chart(axes[0], axes[1])


def _continued(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """Piecewise linear through (xs, ys), with the same pattern repeated on both sides."""
    laps = np.floor((x - xs[0]) / (xs[-1] - xs[0]))
    return floats(np.interp(x - laps * (xs[-1] - xs[0]), xs, ys) + laps * (ys[-1] - ys[0]))
