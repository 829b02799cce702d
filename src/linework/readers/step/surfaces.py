"""The surfaces of faces."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, Rows, owners
from linework.errors import LineworkError
from linework.geometry import Cone, Cylinder, NurbsSurface, Plane, Sphere, Surface, Torus
from linework.geometry.packed import FORMS, Packed
from linework.geometry.swept import extruded, offset, revolved
from linework.geometry.vectors import TURN, cross, dot, length
from linework.readers.step import geometry
from linework.readers.step.curves import ENDLESS_CONICS, read_curves, read_trims, spans_of
from linework.readers.step.findings import Findings, Readers, read_by_kind
from linework.readers.step.part21 import File

# For some faces: which of them each point along their edges belongs to, and those points.
Outlines = Callable[[Rows], tuple[Rows, Floats]]

WRAPPERS = {"RECTANGULAR_TRIMMED_SURFACE": (0, 5, 6)}
_SPLINES = (
    "B_SPLINE_SURFACE",
    "B_SPLINE_SURFACE_WITH_KNOTS",
    "QUASI_UNIFORM_SURFACE",
    "UNIFORM_SURFACE",
    "BEZIER_SURFACE",
)
_SWEPT = "SURFACE_OF_LINEAR_EXTRUSION", "SURFACE_OF_REVOLUTION"
_MOST_OFFSETS = 8  # of one another


def read_surfaces(
    file: File,
    entities: Ints,
    units: Floats,
    outlines: Outlines,
    findings: Findings,
    depth: int = 0,
) -> tuple[Packed, Bools]:
    """The surface of each face, and whether its normal is opposed to that of the file's."""
    entities, is_opposed = geometry.unwrapped(file, entities, WRAPPERS)
    readers: Readers = [
        (("PLANE",), partial(_analytic, Plane, 0)),
        (("CYLINDRICAL_SURFACE",), partial(_analytic, Cylinder, 1)),
        (("CONICAL_SURFACE",), partial(_analytic, Cone, 2)),
        (("SPHERICAL_SURFACE",), partial(_analytic, Sphere, 1)),
        (("TOROIDAL_SURFACE", "DEGENERATE_TOROIDAL_SURFACE"), partial(_analytic, Torus, 2)),
        (_SPLINES, _splines),
    ]
    surfaces, is_other = read_by_kind(file, entities, units, readers, findings)
    degenerate = np.where(file.are(entities, "DEGENERATE_TOROIDAL_SURFACE"), entities, NONE)
    is_lemon = (degenerate != NONE) & ~file.are_true(file.field(degenerate, 4))
    surfaces, is_turned = _on_their_faces(surfaces, outlines, is_lemon)
    is_opposed ^= is_turned

    is_swept, is_offset = file.are(entities, *_SWEPT), file.are(entities, "OFFSET_SURFACE")
    findings.note_unread(file, entities[is_other & ~is_swept & ~is_offset & (entities != NONE)])
    if len(faces := np.flatnonzero(is_swept)):
        swept, is_turned = _swept(file, entities[faces], units[faces], outlines(faces), findings)
        surfaces, is_opposed[faces] = surfaces.replaced(faces, swept), is_opposed[faces] ^ is_turned
    if len(faces := np.flatnonzero(is_offset)):
        rows = entities[faces]
        if depth > _MOST_OFFSETS:
            file.refuse(rows[0], "an entity is defined by itself", "export the file again")
        bases, is_turned = read_surfaces(
            file,
            file.need(rows, 1),
            units[faces],
            lambda own: outlines(faces[own]),
            findings,
            depth + 1,
        )
        distances = file.numbers(file.field(rows, 2)) * units[faces, 0] * np.where(is_turned, -1, 1)
        shared = cache(offset)
        makers = (
            base and partial(shared, base, own) for base, own in zip(bases, distances, strict=True)
        )
        moved = _made(file, rows, makers, findings)
        surfaces, is_opposed[faces] = surfaces.replaced(faces, moved), is_opposed[faces] ^ is_turned
    return surfaces, is_opposed


def _analytic(
    form: type, count: int, file: File, rows: Rows, units: Floats
) -> tuple[Packed, Bools]:
    origin, *axes = geometry.frames(file, file.need(rows, 1))
    sizes = [file.numbers(file.field(rows, 2 + n)) * units[:, 0] for n in range(count)]
    is_sound = file.field_counts(rows) == 2 + count + file.are(rows, "DEGENERATE_TOROIDAL_SURFACE")
    if form is Cone:
        sizes[1] = file.numbers(file.field(rows, 3)) * units[:, 1]
        is_sound &= np.abs(sizes[1]) < TURN / 4
    elif sizes:
        is_sound &= sizes[-1] > 0
    packed = Packed.of_columns(form, origin * units[:, :1], *axes, *sizes)
    return packed, is_sound


def _splines(file: File, splines: Rows, units: Floats) -> tuple[Packed, Bools]:
    *degrees, grid = (file.own_field(splines, "B_SPLINE_SURFACE", n, 1) for n in range(3))
    lists = [file.own_field(splines, "B_SPLINE_SURFACE_WITH_KNOTS", n, 8) for n in range(4)]
    row_start, rows = file.items(grid)
    point_start, values = file.items(rows)
    start, m = point_start[row_start], np.diff(row_start)
    n = np.diff(start) // np.maximum(m, 1)
    is_ragged = np.bincount(owners(row_start), np.diff(point_start) != n.repeat(m), len(m)) > 0
    u, v = (
        geometry.knots(file, splines, count, file.numbers(degrees[k]), (lists[k], lists[k + 2]))
        for k, count in enumerate((m, n))
    )
    given = file.own_field(splines, "RATIONAL_B_SPLINE_SURFACE", 0, 8) * ~file.are_simple(splines)
    row_start, rows = file.items(given)
    weight_start, numbers = file.items(rows)
    weights, is_sound = geometry.weights(file, start, (weight_start[row_start], numbers))
    points = geometry.points(file, file.needed(values)) * units[owners(start), :1]
    counts = np.diff(start)
    packed = Packed.of_lists(
        NurbsSurface,
        np.column_stack([m, n, u.degree, v.degree]),
        *((own.counts, own.values) for own in (u, v)),
        *((3 * counts, points), (counts, weights)),
    )
    return packed, is_sound & u.is_sound & v.is_sound & ~is_ragged


def _on_their_faces(surfaces: Packed, outlines: Outlines, is_lemon: Bools) -> tuple[Packed, Bools]:
    """STEP's cones and tori go on beyond their axes, where ours end. Takes each face's own side.

    A torus's far side is a lemon. Its normal points inward, unless the file says that it is one.
    """
    is_opposed = np.zeros(len(surfaces), bool)
    if not len(faces := np.flatnonzero(surfaces.are(Cone, Torus))):
        return surfaces, is_opposed
    records, is_cone = surfaces.numbers(0, 12)[faces], surfaces.are(Cone)[faces]
    owner, points = outlines(faces)
    form, origin, x_axis, y_axis, radius, second = np.split(records, [1, 4, 7, 10, 11], axis=1)
    form, radius, second = form[:, 0], radius[:, 0], second[:, 0]
    offset, axis = points - origin[owner], cross(x_axis, y_axis)[owner]
    z, r = dot(offset, axis), length(cross(offset, axis))

    def misses(side: int) -> Floats:
        own, other = radius[owner], second[owner]
        on_cone = r - side * (own + z * np.tan(other * is_cone[owner]))
        gap = np.where(is_cone[owner], on_cone, np.hypot(r - side * own, z) - other)
        return np.bincount(owner, np.abs(gap), len(faces)).astype(float)

    is_beyond = (
        (misses(-1) < misses(1) / 2)
        | (~is_cone & (radius <= -second))
        | (is_lemon[faces] & (radius > 0))
    )
    is_beyond &= is_cone | (radius < second)
    radius[is_beyond] *= -1
    second[is_beyond & is_cone] *= -1
    is_opposed[faces] = is_beyond & ~is_cone & ~is_lemon[faces]
    form[is_cone & (second == 0)] = FORMS.index(Cylinder)
    widths = 12 - (form == FORMS.index(Cylinder))
    start = np.append(0, np.cumsum(widths)).astype(np.int32)
    own = Packed(
        np.arange(len(faces), dtype=np.int32), start, records[np.arange(12) < widths[:, None]]
    )
    return surfaces.replaced(faces, own), is_opposed


def _swept(
    file: File, rows: Rows, units: Floats, outlines: tuple[Rows, Floats], findings: Findings
) -> tuple[Packed, Bools]:
    bases, is_opposed, _, spans, ends = read_trims(file, file.need(rows, 1), units)
    findings.lacks("swept parabolas or hyperbolas", is_endless := file.are(bases, *ENDLESS_CONICS))
    bases[is_endless] = NONE
    curves = read_curves(file, bases, units, np.zeros((len(rows), 2, 3)), findings)
    by_ends = np.flatnonzero(np.isfinite(ends).all(axis=(1, 2)))
    spans[by_ends] = spans_of(curves.take(by_ends), ends[by_ends] * units[by_ends, :1, None])
    is_revolved, sweeps = file.are(rows, "SURFACE_OF_REVOLUTION"), file.need(rows, 2)
    origins, *axes = geometry.frames(file, np.where(is_revolved, sweeps, NONE))
    origins, axis = origins * units[:, :1], cross(*axes)
    direction = geometry.points(file, file.need(np.where(is_revolved, NONE, sweeps), 1))
    owner, points = outlines
    clouds = np.split(points, np.searchsorted(owner, np.arange(1, len(rows))))

    def maker(n: int) -> Callable[[], Surface]:
        if is_revolved[n]:
            return partial(revolved, curves[n], origins[n], axis[n], clouds[n], spans[n])
        return partial(extruded, curves[n], direction[n], clouds[n])

    makers = (curve and maker(n) for n, curve in enumerate(curves))
    return _made(file, rows, makers, findings), is_opposed


def _made(
    file: File, rows: Rows, makers: Iterable[Callable[[], Surface] | None], findings: Findings
) -> Packed:
    """Few files have many of these surfaces, so they are made one by one."""
    surfaces: list[Surface | None] = []
    for row, make in zip(rows.tolist(), makers, strict=True):
        try:
            with np.errstate(all="ignore"):
                surfaces.append(make() if make else None)
        except (LineworkError, ValueError):
            findings.malformed.append(file.kind_of(row))
            surfaces.append(None)
    return Packed.of(surfaces)
