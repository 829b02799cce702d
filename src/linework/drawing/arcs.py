"""Which segments are parts of circles or ellipses on the page.

An arc only describes its segment: no point or endpoint moves. Here an *ellipse* is a row of five
numbers: the centre's x and y, the major and the minor radius, and the major axis's angle.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, Floats, Ints, changes, gather, owners, runs
from linework.drawing.arrays import NAME, LineType, SegmentArrays
from linework.drawing.fitting import fit_conics

if TYPE_CHECKING:
    from linework.scene import Viewpoint

# For the NAMEs of n lines, (n, 3, 3): the circle or ellipse that the B-rep knows, or NaN.
Conics = Callable[[NDArray[np.void]], Floats]
# The same for silhouettes, given a point of each; and which of them the B-rep knows exactly.
SilhouetteConics = Callable[[NDArray[np.void], Floats], tuple[Floats, Bools]]

# How far a segment may lie from its arc, in tolerances. A curve known from the B-rep is one off
# its chords, and merging may have moved those by another. A fitted curve has to earn its place.
KNOWN_REACH = 2.0
FITTED_REACH = 1.0
# A detail much smaller than the tolerance is within it of any curve. So a fit must also come
# within this share of its radius: a chord of 0.25 rad, the coarsest there is, is 0.008 off.
FITTED_SHARE = 0.02
# The end of a clipped line lies on a chord and not on the curve, so it only settles ties.
CLIPPED_END_WEIGHT = 1e-6
# Radii that differ by less than this share are one circle's, seen within 0.25° of its axis.
ROUND = 1e-5
# An ellipse thinner than this share of its length is a circle seen edge-on: a straight line.
EDGE_ON = 1e-4


@dataclass(frozen=True)
class Arc:
    """Part of a circle or an ellipse on the page. Angles are in degrees, anticlockwise.

    Its points are `center + (a cos t, b sin t)` turned by `rotation`, where `a, b = radii` and `t`
    runs from `start` to `start + sweep`, in the segment's direction.
    """

    kind: str  # "circle" or "ellipse"
    center: tuple[float, float]
    radii: tuple[float, float]
    rotation: float
    start: float
    sweep: float


@dataclass(frozen=True, eq=False)
class ArcArrays:
    """The arc of each segment, in radians. A sweep of zero says that it has none."""

    ellipse: Floats  # (n, 5)
    start: Floats  # (n,)
    sweep: Floats  # (n,) negative where the segment runs clockwise

    @classmethod
    def none(cls, count: int) -> ArcArrays:
        return cls(np.zeros((count, 5)), np.zeros(count), np.zeros(count))

    @classmethod
    def from_dicts(cls, records: Sequence[Mapping[str, Any] | None]) -> ArcArrays:
        arcs = cls.none(len(records))
        for row, record in enumerate(records):
            if record is not None:
                (x, y), (a, b) = record["center"], record["radii"]
                arcs.ellipse[row] = x, y, a, b, math.radians(record["rotation"])
                arcs.start[row] = math.radians(record["start"])
                arcs.sweep[row] = math.radians(record["sweep"])
        return arcs

    @property
    def found(self) -> Bools:
        return np.asarray(self.sweep != 0)

    def arc(self, row: int) -> Arc | None:
        if self.sweep[row] == 0:
            return None
        x, y, a, b, rotation = self.ellipse[row].tolist()
        angles = map(_degrees, (rotation, self.start[row], self.sweep[row]))
        return Arc("circle" if a == b else "ellipse", (x, y), (a, b), *angles)

    def to_dicts(self) -> list[dict[str, Any] | None]:
        return [
            {**vars(arc), "center": list(arc.center), "radii": list(arc.radii)} if arc else None
            for arc in map(self.arc, range(len(self.sweep)))
        ]


def _degrees(angle: float) -> float:
    # Twelve places drop only the noise of the conversion, so a drawing read back is the same.
    return round(math.degrees(angle), 12) + 0.0


def no_conics(lines: NDArray[np.void]) -> Floats:
    """The `Conics` of a drawing that has no model."""
    return np.full((len(lines), 3, 3), np.nan)


def find_arcs(
    segments: SegmentArrays,
    viewpoint: Viewpoint,
    tolerance: float,
    conics_of: Conics,
    silhouettes_of: SilhouetteConics | None = None,
) -> ArcArrays:
    """Ask the B-rep first, then fit each edge in space, then each segment on the page."""
    arcs = ArcArrays.none(len(segments.kind))
    rows: Ints = np.flatnonzero(segments.is_curved)
    if not len(rows):
        return arcs
    reach = tolerance * _magnification(viewpoint, segments)

    conics = conics_of(segments.line[rows])
    is_known = ~np.isnan(conics[:, 0, 0])
    if silhouettes_of:
        own = np.flatnonzero(segments.line["type"][rows] == LineType.SILHOUETTE)
        middle = (segments.start[rows[own]] + segments.start[rows[own] + 1] - 1) // 2
        conics[own], is_known[own] = silhouettes_of(segments.line[rows[own]], segments.xyz[middle])
    _accept(arcs, segments, rows, _project(viewpoint, conics), reach, fitted=False)

    rows = rows[~is_known]
    for in_space, circles in (True, True), (True, False), (False, True), (False, False):
        rows = rows[arcs.sweep[rows] == 0]
        tried, conics = _fit(segments, rows, in_space=in_space, circles=circles)
        ellipse = _project(viewpoint, conics) if in_space else _principal(conics[:, :, :2])
        _accept(arcs, segments, tried, ellipse, reach, fitted=True)
    return arcs


def points_at(ellipse: Floats, t: Floats) -> Floats:
    """The point of each ellipse at its angle `t`."""
    x, y, a, b, rotation = ellipse.T
    cos, sin, u, v = np.cos(rotation), np.sin(rotation), a * np.cos(t), b * np.sin(t)
    return np.stack([x + cos * u - sin * v, y + sin * u + cos * v], axis=1)


def measure(ellipse: Floats, xy: Floats, start: Ints) -> tuple[Floats, Floats]:
    """The start and the sweep of polylines that each follow an ellipse."""
    return _angles(*_on_unit_circle(ellipse, xy, owners(start)), start)[:2]


def misfit(ellipse: Floats, xy: Floats, start: Ints) -> Floats:
    """How far each polyline's inner points lie from its ellipse. Its ends may be on chords."""
    owner = owners(start)
    distance = _distance(*_on_unit_circle(ellipse, xy, owner), ellipse[owner])
    distance[start[:-1]] = distance[start[1:] - 1] = 0
    return np.maximum.reduceat(distance, start[:-1])


def _distance(u: Floats, v: Floats, ellipse: Floats) -> Floats:
    """From each point to its ellipse, toward the centre."""
    radius = np.maximum(np.sqrt(u * u + v * v), np.finfo(float).eps)
    reach = np.sqrt((ellipse[:, 2] * u) ** 2 + (ellipse[:, 3] * v) ** 2)
    return np.asarray(np.abs(1 - 1 / radius) * reach)


def _on_unit_circle(ellipse: Floats, xy: Floats, owner: Ints) -> tuple[Floats, Floats]:
    x, y, a, b, rotation = ellipse.T
    cos, sin = np.cos(rotation)[owner], np.sin(rotation)[owner]
    dx, dy = xy[:, 0] - x[owner], xy[:, 1] - y[owner]
    return (cos * dx + sin * dy) / a[owner], (cos * dy - sin * dx) / b[owner]


def _angles(u: Floats, v: Floats, start: Ints) -> tuple[Floats, Floats, Floats]:
    """Of each polyline: its first angle, its sweep, and how far it runs the other way."""
    first = start[:-1]
    turn = np.zeros(len(u))
    turn[1:] = np.arctan2(u[:-1] * v[1:] - v[:-1] * u[1:], u[:-1] * u[1:] + v[:-1] * v[1:])
    turn[first] = 0
    sweep = np.add.reduceat(turn, first)
    backward = (np.add.reduceat(np.abs(turn), first) - np.abs(sweep)) / 2
    return np.arctan2(v[first], u[first]), sweep, backward


def _accept(
    arcs: ArcArrays,
    segments: SegmentArrays,
    rows: Ints,
    ellipse: Floats,
    tolerance: Floats,
    *,
    fitted: bool,
) -> None:
    """Give these segments their ellipses, where they do follow them."""
    usable = ellipse[:, 3] > EDGE_ON * ellipse[:, 2]
    rows, ellipse = rows[usable], ellipse[usable]
    if not len(rows):
        return
    start, points = gather(segments.start, rows)
    owner, first = owners(start), start[:-1]
    u, v = _on_unit_circle(ellipse, segments.xy[points], owner)

    def miss(u: Floats, v: Floats) -> Floats:
        return np.maximum.reduceat(_distance(u, v, ellipse[owner]), first)

    worst, reach = miss(u, v), KNOWN_REACH * tolerance[rows]
    if fitted:
        before = np.arange(len(u)) - 1
        before[first] = first
        worst = np.maximum(worst, miss((u + u[before]) / 2, (v + v[before]) / 2))
        reach = np.minimum(FITTED_REACH * tolerance[rows], FITTED_SHARE * ellipse[:, 2])
    begin, sweep, backward = _angles(u, v, start)
    good = (worst <= reach) & (backward * ellipse[:, 2] <= reach)
    closed = (segments.ends[rows, 0] == segments.ends[rows, 1]) & (np.abs(sweep) > math.pi)
    sweep[closed] = np.copysign(math.tau, sweep[closed])
    arcs.ellipse[rows[good]] = ellipse[good]
    arcs.start[rows[good]] = begin[good]
    arcs.sweep[rows[good]] = sweep[good]


def _fit(
    segments: SegmentArrays, rows: Ints, *, in_space: bool, circles: bool
) -> tuple[Ints, Floats]:
    """The rows that have points enough for a fit to prove something, and their conics."""
    if in_space:
        # All segments of an edge count, so that a short one gets its curve too. Any other line can
        # have several branches, and two straight ones would fit the circle through their ends.
        rows = rows[np.lexsort([segments.line[field][rows] for field in NAME.names or ()])]
        is_edge = segments.line["type"][rows] == LineType.EDGE
        line = runs(changes(segments.line[rows]) | ~is_edge)
    else:
        line = np.arange(len(rows) + 1)
    needed = 4 if circles else 7  # More than would fit any curve.
    enough = np.diff(gather(segments.start, rows)[0][line]) >= needed
    line, kept = gather(line, np.flatnonzero(enough))
    rows = rows[kept]
    if not len(rows):
        return rows, np.empty((0, 3, 3))

    start, points = gather(segments.start, rows)
    weight = np.ones(len(points))
    at_vertex = (segments.vertices[rows] >= 0) & (segments.t[rows] % 1 == 0)
    weight[np.stack([start[:-1], start[1:] - 1], axis=1)[~at_vertex]] = CLIPPED_END_WEIGHT
    xyz = segments.xyz[points] if in_space else np.pad(segments.xy[points], ((0, 0), (0, 1)))
    return rows, fit_conics(xyz, start[line], weight, circles=circles)[owners(line)]


def _magnification(viewpoint: Viewpoint, segments: SegmentArrays) -> Floats:
    """How much perspective enlarges each segment, at most; never less than one."""
    if viewpoint.distance is None:
        return np.ones(len(segments.kind))
    toward_eye = np.einsum("ij,j->i", segments.xyz - viewpoint.target, viewpoint.axes[2])
    nearest = np.maximum(np.maximum.reduceat(toward_eye, segments.start[:-1]), 0)
    return np.asarray(viewpoint.distance / (viewpoint.distance - nearest))


def _project(viewpoint: Viewpoint, conics: Floats) -> Floats:
    """The picture of each conic in space; NaN where it reaches behind the eye."""
    seen = conics.copy()
    seen[:, 0] -= viewpoint.target
    seen = np.einsum("nij,kj->nik", seen, viewpoint.axes)
    if viewpoint.distance is None:
        return _principal(seen[:, :, :2])
    # About the picture of its centre, the conic is (u cos t + v sin t) / (1 + w · (cos t, sin t)).
    with np.errstate(divide="ignore", invalid="ignore"):
        depth = viewpoint.distance - seen[:, :1, 2:]
        flat, w = seen[:, :, :2] * viewpoint.distance / depth, -seen[:, 1:, 2:] / depth
        flat[:, 1:] -= w * flat[:, :1]
        room = 1 - (w * w).sum(axis=1, keepdims=True)
        room[(room <= 0) | (depth <= 0)] = np.nan
        shift = -(w * flat[:, 1:]).sum(axis=1, keepdims=True) / room
        return _principal(np.hstack([flat[:, :1] + shift, flat[:, 1:] / np.sqrt(room), shift]))


def _principal(flat: Floats) -> Floats:
    """Ellipses from a centre followed by vectors whose squares add up to the ellipse's own."""
    x, y = flat[:, 1:, 0], flat[:, 1:, 1]
    xx, yy, xy = (x * x).sum(axis=1), (y * y).sum(axis=1), (x * y).sum(axis=1)
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    is_round = spread <= ROUND * mean
    spread[is_round] = 0
    rotation = np.where(is_round, 0, np.arctan2(2 * xy, xx - yy) / 2)
    major, minor = np.sqrt(mean + spread), np.sqrt(np.maximum(mean - spread, 0))
    return np.column_stack([flat[:, 0], major, minor, rotation])
