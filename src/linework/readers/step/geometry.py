"""Points, directions, placements and B-spline bases: what curves and surfaces are made of."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, Rows, owners, spread, starts
from linework.geometry.vectors import cross, dot, length, unit
from linework.readers.cad.text import NOT_FINITE, TOO_MANY_NUMBERS
from linework.readers.step.part21 import File

_HUGE = 1e100  # some systems write infinity as 2e100
_MOST_DEGREE = 64  # OpenCascade's is 25
_MOST_WRAPPERS = 16  # curves or surfaces that each only point to the next


class Frames(NamedTuple):
    origin: Floats
    x_axis: Floats
    y_axis: Floats

    def matrices(self) -> Floats:
        matrices = np.tile(np.eye(4), (len(self.origin), 1, 1))
        matrices[:, :3] = np.stack([*self[1:], cross(*self[1:]), self.origin], axis=2)
        return matrices


def coordinates(file: File, entities: Ints) -> tuple[Floats, Bools, Bools]:
    """Of points or directions; and which have too many numbers, and which a bad one."""
    start, values = file.items(file.field(entities, 1))
    counts, numbers = np.diff(start), file.numbers(values)
    if (counts == 3).all():
        rows = numbers.reshape(-1, 3)
    else:
        rows, (owner, place) = np.zeros((len(entities), 3)), spread(counts)
        rows[owner[place < 3], place[place < 3]] = numbers[place < 3]
    return rows, counts > 3, np.asarray(~(np.abs(rows) < _HUGE).all(axis=1))


def points(file: File, entities: Ints) -> Floats:
    """(n, 3) of points or directions that are drawn. Any other entity gives NaN."""
    is_known = file.are(entities, "CARTESIAN_POINT", "DIRECTION")
    rows, *flaws = coordinates(
        file, np.where(is_known, entities, NONE) if not is_known.all() else entities
    )
    for is_flawed, words in zip(flaws, (TOO_MANY_NUMBERS, NOT_FINITE), strict=True):
        if is_flawed.any():
            file.refuse(entities[is_flawed].min(), *words)
    rows[~is_known] = np.nan
    return rows


def unused_flaws(file: File) -> list[str]:
    """Once all that is drawn has been read without an error."""
    entities = file.all("CARTESIAN_POINT", "DIRECTION")
    found = zip(coordinates(file, entities)[1:], (TOO_MANY_NUMBERS, NOT_FINITE), strict=True)
    return [
        f"line {file.line_of(entities[is_flawed][0])}: {problem}; no face or edge uses it, so it "
        "is passed over"
        for is_flawed, (problem, _) in found
        if is_flawed.any()
    ]


def frames(file: File, placements: Ints) -> Frames:
    """Of AXIS2_PLACEMENT_3D, or of AXIS1_PLACEMENT with any x axis. The origins are not scaled."""
    origin, z_axis, x_axis = (points(file, file.need(placements, place)) for place in (1, 2, 3))
    is_flat = file.are(placements, "AXIS2_PLACEMENT_2D")
    x_axis[is_flat], z_axis[is_flat] = z_axis[is_flat], np.nan
    z_axis = unit(np.where(length(z_axis)[:, None] > 0, z_axis, [0.0, 0, 1]))
    x_axis = unit(np.nan_to_num(x_axis))
    for default in (None, [1, 0, 0], [0, 0, 1]):  # where none is given, or it lies along z
        if default is not None:
            x_axis[length(x_axis) < 1e-9] = default
        x_axis = x_axis - z_axis * dot(x_axis, z_axis)[:, None]
    x_axis = unit(x_axis)
    return Frames(origin, x_axis, cross(z_axis, x_axis))


def unwrapped(
    file: File, entities: Ints, wrappers: Mapping[str, tuple[int, ...]]
) -> tuple[Rows, Bools]:
    """Each entity's basis, and whether that runs the other way.

    For each kind of wrapper, `wrappers` has the place of its basis and then those of its senses,
    among the fields after its name.
    """
    entities, is_opposed = np.array(entities, np.intp), np.zeros(len(entities), bool)
    for _ in range(_MOST_WRAPPERS):
        if not len(pending := np.flatnonzero(file.are(entities, *wrappers))):
            return entities, is_opposed
        for kind, (basis, *senses) in wrappers.items():
            rows = pending[file.are(entities[pending], kind)]
            for sense in senses:
                is_opposed[rows] ^= ~file.are_true(file.own_field(entities[rows], kind, sense, 1))
            entities[rows] = file.needed(file.own_field(entities[rows], kind, basis, 1))
    file.refuse(entities[pending[0]], "an entity is defined by itself", "export the file again")


class Knots(NamedTuple):
    degree: Ints
    counts: Ints
    values: Floats  # of them all
    is_sound: Bools


def knots(
    file: File, splines: Ints, count: Ints, written: Floats, given: tuple[Ints, Ints]
) -> Knots:
    """Along one parameter of B-splines with `count` control points.

    `written` are their degrees, and `given` the lists of multiplicities and of distinct knots,
    where their kind has any.
    """
    (start, first_list), (own_start, second_list) = map(file.items, given)
    repeats, distinct, owner = file.numbers(first_list), file.numbers(second_list), owners(start)
    total = np.bincount(owner, np.abs(repeats), len(splines))
    if (is_absurd := (written > _MOST_DEGREE) | (total > 2 * (count + _MOST_DEGREE))).any():
        file.refuse(
            splines[is_absurd][0],
            "a B-spline's degree or count of knots is absurd",
            "export it again",
        )
    is_sound = (written >= 1) & (written < count)
    degree = np.where(is_sound, written, 1).astype(int)
    is_listed = file.are(splines, *file.kinds_ending("_WITH_KNOTS"))
    is_whole = (total == count + degree + 1) & (np.diff(start) == np.diff(own_start))
    is_whole &= np.bincount(owner, (repeats < 0) | (repeats % 1 != 0), len(splines)) == 0
    is_sound &= is_whole | ~is_listed

    counts = count + degree + 1
    spline, place = spread(counts)
    order, spans = place - degree[spline], (count - degree)[spline]
    values = np.select(
        [
            file.are(splines, f"{kind}_CURVE", f"{kind}_SURFACE")[spline]
            for kind in ("UNIFORM", "BEZIER")
        ],
        [order, np.ceil(order.clip(0, spans) / degree[spline])],
        order.clip(0, spans),
    ).astype(float)
    is_taken = is_listed & is_sound
    values[is_taken[spline]] = distinct[is_taken[owners(own_start)]].repeat(
        repeats[is_taken[owner]].astype(int)
    )

    first = starts(counts)[:-1]
    descends = ~(np.diff(values, prepend=0) >= 0) & (place > 0) | ~(np.abs(values) < _HUGE)
    is_sound &= np.bincount(spline, descends, len(splines)) == 0
    return Knots(
        degree, counts, values, is_sound & (values[first + degree] < values[first + count])
    )


def weights(file: File, start: Ints, given: tuple[Ints, Ints]) -> tuple[Floats, Bools]:
    """One for each control point of some B-splines; and which of those have sound ones."""
    counts, numbers = np.diff(given[0]), file.numbers(given[1])
    is_given, owner = counts == np.diff(start), owners(start)
    values = np.ones(start[-1])
    values[is_given[owner]] = numbers[is_given[owners(given[0])]]
    is_positive = np.bincount(owner, ~((values > 0) & (values < _HUGE)), len(counts)) == 0
    return values, is_positive & (is_given | (counts == 0))
