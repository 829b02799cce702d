"""Centre marks on the circles of a view, and centre lines between the sides of its cylinders."""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import Bools, Floats, owners
from linework.brep.features.forms import LEAN, OUT_OF_ROUND
from linework.drawing.drawing import Drawing
from linework.geometry.vectors import length
from linework.sheets.cylinders import Cylinders

OVERSHOOT = 2.0  # mm on paper beyond the feature
SMALLEST_RADIUS = 0.5  # mm on paper; a mark would blot out a smaller hole
SHORTEST = 0.5  # mm on paper; a shorter remnant between other lines is dropped
ONE_LINE = 0.05  # mm on paper between two lines that no pen could tell apart
# A circle gets a mark when this much of it is drawn; a cylinder a line when this much of each side.
LEAST_SWEEP = math.pi / 2
LEAST_SIDE = 0.2


def center_lines(drawing: Drawing, cylinders: Cylinders, scale: float) -> Floats:
    """(n, 2, 2) on paper, about the view's origin. They may overlap."""
    sides, circles = _straight_steps(drawing) * scale, _circles(drawing)
    circles[:, :3] *= scale
    lines = []
    reach = 2 * drawing.tolerance * scale
    if (section := drawing.section) is not None:  # a cylinder that is cut away gets no line
        beyond = (cylinders.ends - section.point) @ section.normal / math.hypot(*section.normal)
        cylinders = cylinders.take(beyond.min(axis=1) < cylinders.radius)
    seen, whole = (
        drawing.viewpoint.project(xyz) * scale for xyz in (cylinders.ends, cylinders.line)
    )
    depth = length(cylinders.ends[:, 1] - cylinders.ends[:, 0]) * scale
    for ends, line, radius, full, is_bar in zip(
        seen, whole, cylinders.radius * scale, depth, cylinders.is_bar, strict=True
    ):
        if radius < SMALLEST_RADIUS:
            continue
        shown, near = math.dist(*ends), min(max(reach, OUT_OF_ROUND * radius), radius / 4)
        if shown <= LEAN * full:
            is_same = np.abs(circles[:, :3] - (*ends[0], radius)).max(axis=1) <= near
            if circles[is_same, 3].sum() >= (0 if is_bar and is_same.any() else LEAST_SWEEP):
                arms = np.eye(2) * (radius + min(OVERSHOOT, radius))
                lines += [np.array([ends[0] - arm, ends[0] + arm]) for arm in arms]
            continue
        along = (ends[1] - ends[0]) / shown
        drawn = (_spans(sides, ends[0], along, side, near) for side in (-radius, radius))
        shares = [np.ptp(spans.clip(0, shown), axis=1).sum() / shown for spans in drawn]
        if (max if is_bar else min)(shares) >= LEAST_SIDE:  # a bar may have a flat
            lines.append(line + np.outer([-OVERSHOOT, OVERSHOOT], along))
    return np.array(lines).reshape(-1, 2, 2)


def _straight_steps(drawing: Drawing) -> Floats:
    steps = []
    for segments, arcs in (
        (drawing.visible_arrays, drawing.visible_arcs),
        (drawing.hidden_arrays, drawing.hidden_arcs),
    ):
        if segments is not None and arcs is not None:
            owner = owners(segments.start)
            rows = np.flatnonzero((owner[:-1] == owner[1:]) & ~arcs.found[owner[1:]])
            steps.append(np.stack([segments.xy[rows], segments.xy[rows + 1]], axis=1))
    return np.concatenate(steps)


def _circles(drawing: Drawing) -> Floats:
    """Rows of x, y, radius and the angle drawn."""
    rows = []
    for arcs in filter(None, (drawing.visible_arcs, drawing.hidden_arcs)):
        is_circle = arcs.found & (arcs.ellipse[:, 2] == arcs.ellipse[:, 3])
        rows.append(np.column_stack([arcs.ellipse[:, :3], np.abs(arcs.sweep)])[is_circle])
    return np.concatenate(rows)


def _is_on(lines: Floats, base: Floats, along: Floats, offset: float, near: float) -> Bools:
    across = (lines[..., 1] - base[1]) * along[0] - (lines[..., 0] - base[0]) * along[1]
    miss = np.abs(across - offset)
    return np.asarray((miss[:, 0] <= near) & (miss[:, 1] <= near))


def _spans(lines: Floats, base: Floats, along: Floats, offset: float, near: float) -> Floats:
    """The spans, along an axis, of the lines that run parallel to it at `offset`."""
    return np.sort((lines[_is_on(lines, base, along, offset, near)] - base) @ along, axis=1)


def without_overlaps(lines: Floats, ink: Floats) -> Floats:
    """Merge collinear lines, and remove the stretches that lie on `ink`."""
    laid = []
    lines = lines[np.argsort(-length(lines[:, 1] - lines[:, 0]), kind="stable")]
    while len(lines):
        base, along = lines[0, 0], (lines[0, 1] - lines[0, 0]) / math.dist(*lines[0])
        wanted, taken = (_spans(some, base, along, 0, ONE_LINE) for some in (lines, ink))
        lines = lines[~_is_on(lines, base, along, 0, ONE_LINE)]
        cuts = np.unique(np.concatenate([wanted, taken]))
        middle = (cuts[:-1, None] + cuts[1:, None]) / 2
        is_wanted, is_taken = (
            ((spans[:, 0] < middle) & (middle < spans[:, 1])).any(axis=1)
            for spans in (wanted, taken)
        )
        switches = np.diff(is_wanted & ~is_taken, prepend=False, append=False)
        spans = cuts[switches].reshape(-1, 2)
        laid += [base + np.outer(span, along) for span in spans if span[1] - span[0] >= SHORTEST]
    return np.array(laid).reshape(-1, 2, 2)
