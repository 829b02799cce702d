"""Cutting what is on a page down to a strip or a disc. Arcs stay arcs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from linework.arrays import Floats, Ints, changes, owners, runs, spread, starts
from linework.drawing.arcs import points_at
from linework.geometry.vectors import left_of, length
from linework.page.page import Fill, Page
from linework.page.paths import ELLIPSE, MAJOR, START, SWEEP, Paths

# A step is sampled this often along the size of a border, and an arc along each turn of its own.
# A shorter stretch between two crossings only grazes the border, and may be missed.
SAMPLES, MOST_SAMPLES = 48, 4096
HALVINGS = 44  # of the interval that holds a crossing

Outside = Callable[[Floats], Floats]  # above zero at the points that are cut away


@dataclass(frozen=True, eq=False)
class Region:
    """What lies between two parallel lines, and within a circle. Either may be missing."""

    normal: Floats | None = None  # (2,) unit, across the strip
    strip: tuple[float, float] = (-np.inf, np.inf)
    center: Floats | None = None
    radius: float = np.inf

    def placed(self, scale: float, shift: Floats) -> Region:
        step = 0.0 if self.normal is None else float(self.normal @ shift)
        low, high = (end * scale + step for end in self.strip)
        center = None if self.center is None else self.center * scale + shift
        return Region(self.normal, (low, high), center, self.radius * scale)

    @property
    def window(self) -> Floats:
        """Of a disc: a little wider, so that nothing that the window cuts is seen."""
        assert self.center is not None
        return np.concatenate([self.center - 1.1 * self.radius, self.center + 1.1 * self.radius])

    def holds(self, xy: Floats) -> Floats:
        """Those of the points that lie in it."""
        for outside, _ in self._borders():
            xy = xy[outside(xy) <= 0]
        return xy

    def clipped(self, paths: Paths) -> tuple[Paths, Ints]:
        """What is left of the paths, and the row that each piece is from."""
        rows: Ints = np.arange(len(paths))
        for outside, size in self._borders():
            paths, kept = _clipped(paths, outside, size)
            rows = rows[kept]
        return paths, rows

    def crop(self, page: Page) -> None:
        if any(self._borders()):
            page.strokes = [item.redrawn(*self.clipped(item.paths)) for item in page.strokes]
            page.fills = [fill for fill in map(self._cropped, page.fills) if len(fill.rings)]

    def _borders(self) -> Iterator[tuple[Outside, float]]:
        normal, center, (low, high) = self.normal, self.center, self.strip
        if normal is not None:
            yield (lambda xy: low - xy @ normal), np.inf
            yield (lambda xy: xy @ normal - high), np.inf
        if center is not None:
            yield (lambda xy: length(xy - center) - self.radius), 2 * self.radius

    def _cropped(self, fill: Fill) -> Fill:
        """Ring by ring: a point of the region stays inside as many as it was."""
        xy = fill.rings.xy
        window = shapely.box(*xy.min(axis=0), *xy.max(axis=0))
        if self.center is not None:
            window &= shapely.Point(self.center).buffer(self.radius, quad_segs=SAMPLES)
        if self.normal is not None:
            far = 2 * float(length(xy).max())
            along = far * left_of(self.normal)
            low, high = np.outer(np.clip(self.strip, -far, far), self.normal)
            window &= shapely.Polygon([low - along, low + along, high + along, high - along])
        whole = shapely.polygons(shapely.linearrings(xy, indices=owners(fill.rings.start)))
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(whole) & window))
        rings = shapely.get_rings(parts[shapely.area(parts) > 0])
        return replace(fill, rings=Paths.polylines([ring.coords for ring in rings]))


def _clipped(paths: Paths, outside: Outside, size: float) -> tuple[Paths, Ints]:
    """Each step is named by the point that it arrives at, and runs from t = 0 to 1."""
    steps = np.delete(np.arange(len(paths.xy)), paths.start[:-1])
    if not len(steps):
        return paths, steps
    sweep = np.abs(paths.arc[steps, SWEEP])
    lengths = np.maximum(
        length(paths.xy[steps] - paths.xy[steps - 1]), sweep * paths.arc[steps, MAJOR]
    )
    counts = np.ceil(SAMPLES * np.maximum(lengths / size, sweep / (2 * np.pi))).clip(
        1, MOST_SAMPLES
    )
    row, place = spread(counts.astype(int) + 1)
    step, t = steps[row], place / counts[row]
    is_in = outside(_at(paths, step, t)) <= 0

    # Runs of samples that are inside, and then their true ends.
    bounds = runs(changes(step, is_in))
    first, last = (rows[is_in[bounds[:-1]]] for rows in (bounds[:-1], bounds[1:] - 1))
    span = np.column_stack([t[first], t[last]])
    for end, (rows, way) in enumerate(((first, -1), (last, 1))):
        is_cut = span[:, end] != end
        own, inner, outer = step[rows[is_cut]], t[rows[is_cut]], t[rows[is_cut] + way]
        for _ in range(HALVINGS if is_cut.any() else 0):
            middle = (inner + outer) / 2
            is_inner = outside(_at(paths, own, middle)) <= 0
            inner, outer = np.where(is_inner, middle, inner), np.where(is_inner, outer, middle)
        span[is_cut, end] = inner
    is_long = span[:, 1] - span[:, 0] > 2.0 ** (4 - HALVINGS)
    step, span = step[first][is_long], span[is_long]

    is_first = np.ones(len(step), bool)
    is_first[1:] = (step[1:] != step[:-1] + 1) | (span[:-1, 1] < 1) | (span[1:, 0] > 0)
    heads = np.flatnonzero(is_first)
    arc = paths.arc[step]
    arc[:, START] += span[:, 0] * arc[:, SWEEP]
    arc[:, SWEEP] *= span[:, 1] - span[:, 0]
    xy = np.insert(_at(paths, step, span[:, 1]), heads, _at(paths, step[heads], span[heads, 0]), 0)
    start = starts(np.diff(runs(is_first)) + 1)
    return Paths(start, xy, np.insert(arc, heads, 0, axis=0)), owners(paths.start)[step[heads]]


def _at(paths: Paths, step: Ints, t: Floats) -> Floats:
    """A step's own ends come out to the bit, so that a closed path stays closed."""
    xy = paths.xy[step - 1] * (1 - t[:, None]) + paths.xy[step] * t[:, None]
    is_bent = (paths.arc[step, SWEEP] != 0) & (t > 0) & (t < 1)
    arc = paths.arc[step[is_bent]]
    xy[is_bent] = points_at(arc[:, ELLIPSE], arc[:, START] + t[is_bent] * arc[:, SWEEP])
    return xy
