"""What is drawn inside facets: fills, the hatch of a section, and shading."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import count

import numpy as np

from linework.arrays import Bools, Floats, Ints, changes, gather, groups, owners, spread, starts
from linework.drawing.arrays import FacetArrays
from linework.geometry.vectors import left_of, length
from linework.page import halos
from linework.page.borders import facet_of_sides
from linework.page.layers import FACETS
from linework.page.page import Fill, Page, Ruling, Strokes
from linework.page.paths import FLATNESS, Paths
from linework.page.view import View

# mm between hatch lines: each step is plainly different, and the finest is four line widths.
PITCHES = (3.0, 2.0, 1.4, 1.0)
# The pitch is chosen to put this many lines across a cut's mean thickness, if one is fine enough.
LINES_ACROSS = 2.5
# Where the first line lies, in pitches. Irrational, so that none falls on an edge at 45°.
PHASE = (math.sqrt(5) - 1) / 2
# Lines across one area, at most. Only a page of many metres would have more.
MOST_LINES = 5000
# Toward the light, in the view's axes: from above, the left and the front.
LIGHT = np.array([-0.45, 0.7, 0.55]) / math.hypot(0.45, 0.7, 0.55)
# A facet stays white if the cosine between its normal and the light is above this. Below it, the
# pitch of shading runs through SHADE_PITCH (mm) as the facet turns away.
WHITE_ABOVE = 0.8
SHADE_PITCH = (3.0, 0.6)


def fills(view: View) -> list[Fill]:
    """One fill a body, so that no seam shows between its facets."""
    facets = view.drawing.facet_arrays
    return [
        Fill(FACETS, _rings(view, facets.body == body)[0], view.palette.fill(body), body)
        for body in np.unique(facets.body).tolist()
        if view.drawing.with_facets or view.palette.has_own_fill(body)
    ]


def draw_section_hatch(page: Page, view: View) -> None:
    facets = view.drawing.facet_arrays
    if not facets.is_section.any():
        return
    rings, facet = _rings(view, facets.is_section)
    bodies, area = np.unique(facets.body[facet], return_inverse=True)
    angle, pitch = _patterns(rings, area, bodies.tolist(), view.hatches)
    clear = _clearances(view, facets.is_section)
    # A plotter needs the strokes, and a reader's own hatch would leave no halo.
    if not view.medium.is_cad or view.options.plotter or clear.any():
        page.strokes.append(_hatched(view, "hatch", rings, clear, area, bodies, angle, pitch))
        return
    width, color = view.palette.looks(["hatch"], np.zeros(len(bodies), int), bodies)
    pitch = _bounded(pitch, rings)
    for row, own in enumerate(groups(area, len(bodies))):
        ruling = Ruling(angle[row], pitch[row], PHASE, width[row])
        page.fills.append(Fill("hatch", rings.take(own), int(color[row]), bodies[row], ruling))


def shading(view: View) -> list[Strokes]:
    facets, axes = view.drawing.facet_arrays, view.drawing.viewpoint.axes
    lit = np.einsum("ij,kj,k->i", facets.normal, axes, LIGHT)
    chosen = (lit < WHITE_ABOVE) & ~facets.is_section  # NaN, on a curved face, is not chosen.
    if not chosen.any():
        return []
    rings, facet = _rings(view, chosen)
    rows, area = np.unique(facet, return_inverse=True)
    darkness = 1 - np.maximum(lit[rows], 0) / WHITE_ABOVE
    density = (1 - darkness) / SHADE_PITCH[0] + darkness / SHADE_PITCH[1]
    # Lines run down the slope of their face, and along X on a level one.
    normal = facets.normal[rows]
    slope = np.array([0, 0, 1]) - normal * normal[:, 2:]
    slope[length(slope) < math.radians(1)] = 1, 0, 0
    x, y = np.einsum("ij,kj->ki", slope, axes[:2])
    angle, pitch = np.arctan2(y, x).round(6) % math.pi, (1 / density).round(3)
    clear = _clearances(view, chosen)
    return [_hatched(view, "shading", rings, clear, area, facets.body[rows], angle, pitch)]


def _rings(view: View, chosen: Bools) -> tuple[Paths, Ints]:
    """The rings of these facets on paper, and the facet of each."""
    facets: FacetArrays = view.drawing.facet_arrays
    rows = np.flatnonzero(chosen)
    ring_start, rings = gather(facets.ring, rows)
    counts = facets.start[rings + 1] - facets.start[rings]
    ring, place = spread(counts + 1)
    xy = facets.xy[facets.start[rings][ring] + place % counts[ring]] * view.scale + view.origin
    return Paths.straight(starts(counts + 1), xy), rows[owners(ring_start)]


def _clearances(view: View, chosen: Bools) -> Floats:
    """For each side of these facets' rings, how far from it their hatch stops, on paper."""
    is_chosen = chosen[facet_of_sides(view.drawing.facet_arrays)]
    if not view.options.halo:
        return np.zeros(np.count_nonzero(is_chosen))
    width = view.palette.width("outline" if view.options.outline else "visible")
    in_front = halos.sides_in_front(view.drawing)[is_chosen]
    return np.where(in_front, view.options.halo + width / 2, 0.0)


def _sides(rings: Paths, area: Ints) -> tuple[Floats, Floats, Ints]:
    """Each side's two ends, and its area."""
    rows = np.delete(np.arange(len(rings.xy)), rings.start[1:] - 1)
    return rings.xy[rows], rings.xy[rows + 1], area[owners(rings.start)[rows]]


def _patterns(
    rings: Paths, area: Ints, bodies: list[int], chosen: dict[int, tuple[float, float]]
) -> tuple[Floats, Floats]:
    """An angle and a pitch for each body's area: finer if thin, and unlike its neighbours'."""
    a, b, owner = _sides(rings, area)
    size = np.abs(np.bincount(owner, a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])) / 2
    thickness = 2 * size / np.bincount(owner, length(b - a))
    # The graph is planar, so neighbours share their points exactly.
    at_point = defaultdict(set)
    for point, row in zip(map(tuple, a.tolist()), owner.tolist(), strict=True):
        at_point[point].add(row)
    neighbours: dict[int, set[int]] = defaultdict(set)
    for rows in {frozenset(rows) for rows in at_point.values()}:
        for row in rows:
            neighbours[row] |= rows

    for row in np.argsort(-size.round(6), kind="stable").tolist():
        wanted = max(thickness[row] / LINES_ACROSS, PITCHES[-1])
        pitches = sorted(PITCHES, key=lambda pitch: abs(math.log(pitch / wanted)))
        taken = {chosen[bodies[other]] for other in neighbours[row] if bodies[other] in chosen}
        # Prefer the angle that the fewest neighbours have: it tells them apart best.
        angles = sorted((45.0, 135.0), key=[angle for angle, _ in taken].count)
        choices = ((an, p + extra) for extra in count(0, 3) for p in pitches for an in angles)
        chosen.setdefault(bodies[row], next(choice for choice in choices if choice not in taken))
    angle, pitch = np.array([chosen[body] for body in bodies]).T
    return np.radians(angle), pitch


def _bounded(pitch: Floats, rings: Paths) -> Floats:
    return np.asarray(np.maximum(pitch, np.ptp(rings.xy, axis=0).max() / MOST_LINES))


def _hatched(
    view: View,
    layer: str,
    rings: Paths,
    clearance: Floats,
    area: Ints,
    body: Ints,
    angle: Floats,
    pitch: Floats,
) -> Strokes:
    """Parallel lines inside each area, which has one angle, pitch and body."""
    a, b, owner = _sides(rings, area)
    pitch = _bounded(pitch, rings)
    along = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    across = left_of(along)
    xa, xb = ((end * along[owner]).sum(axis=1) for end in (a, b))
    ya, yb = ((end * across[owner]).sum(axis=1) / pitch[owner] - PHASE for end in (a, b))

    # A side includes its lower end but not its upper, so a line crosses an even number of sides.
    low, high = (np.ceil(y).astype(np.int64) for y in (np.minimum(ya, yb), np.maximum(ya, yb)))
    side, place = spread(high - low)
    line, owner = low[side] + place, owner[side]
    x = xa[side] + (xb - xa)[side] * (line - ya[side]) / (yb - ya)[side]
    order = np.lexsort([x, line, owner, body[owner]])
    sine = np.abs(yb - ya)[side] * pitch[owner] / length(b - a)[side]
    gap = halos.along_line(clearance[side], sine)[order].reshape(-1, 2)
    x, line, owner = x[order].reshape(-1, 2) + gap * (1, -1), line[order][::2], owner[order][::2]

    # Strokes that abut, at the border between two facets of one area, are one.
    is_first = changes(owner, line)
    is_first[1:] |= x[1:, 0] - x[:-1, 1] > FLATNESS
    x = np.stack([x[is_first, 0], x[np.roll(is_first, -1), 1]], axis=1)
    is_long = x[:, 1] - x[:, 0] > FLATNESS
    x, line, owner = x[is_long], line[is_first][is_long], owner[is_first][is_long]

    base = across[owner] * ((line + PHASE) * pitch[owner])[:, None]
    paths = Paths.lines(base[:, None] + x[:, :, None] * along[owner, None])
    width, color = view.palette.looks([layer], np.zeros(len(owner), int), body[owner])
    return Strokes(layer, paths, width, color, body[owner])
