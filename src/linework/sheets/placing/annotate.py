"""All that goes around one view, in the order in which a drafter would add it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Circle
from linework.page.clip import Region
from linework.page.paths import START, SWEEP, Paths
from linework.sheets.annotations.annotation import Annotation, Thread
from linework.sheets.annotations.figures import (
    Girth,
    Ordinates,
    Pointer,
    Span,
    Wedge,
    running_along,
)
from linework.sheets.pictures import Picture
from linework.sheets.placing import marks
from linework.sheets.placing.angles import place_wedge
from linework.sheets.placing.board import Board, left_of
from linework.sheets.placing.centers import OVERSHOOT, center_lines, without_overlaps
from linework.sheets.placing.leaders import place_pointer
from linework.sheets.placing.linear import place_stretch, stretch_of, with_sides
from linework.sheets.placing.ordinates import place_ordinates
from linework.sheets.style import LARGE_LETTER, LETTER, Style
from linework.sheets.views import View

# Whatever order a script has, so that a scene file, which keeps none, gives the same sheet.
KINDS = (
    "tag",
    "datum",
    "distance",
    "ordinate",
    "angle",
    "hole",
    "diameter",
    "slot",
    "pocket",
    "chamfer",
    "radius",
    "control",
    "finish",
    "note",
)


class Contents(NamedTuple):
    """What a view has on it, and what all views of its sheet have."""

    annotations: tuple[Annotation, ...]
    children: tuple[View, ...]
    caption: str
    centers: bool
    symmetries: tuple[tuple[float, ...], ...]  # planes, each as its normal and a point
    threaded: tuple[Annotation, ...]  # those of any view that have threads


def annotated(picture: Picture, scale: float, style: Style, contents: Contents) -> Board:
    board = Board(picture, scale, style)
    lines = [np.empty((0, 2, 2))]
    for child in contents.children:
        if child.kind == "section" and child.trace is not None:
            lines.append(marks.cutting_line(board, child, child.trace))
        elif child.trace is not None:
            marks.viewing_arrow(board, child, child.trace)
    _center_lines(board, contents, np.concatenate(lines))
    for child in contents.children:
        if child.circle is not None:
            marks.detail_circle(board, child, child.circle.center, child.circle.radius)

    annotations = sorted(contents.annotations, key=lambda own: KINDS.index(own.kind))
    taken = [
        place_ordinates(board, a, a.figure) for a in annotations if isinstance(a.figure, Ordinates)
    ]
    found = {annotation: stretch_of(board, annotation) for annotation in annotations}
    stretches = with_sides(board, [own for own in found.values() if own], taken)
    overall = [
        own for own in stretches if isinstance(f := own.annotation.figure, Span) and f.is_overall
    ]
    inner = sorted((own for own in stretches if own not in overall), key=lambda own: own.side != 0)
    for row, stretch in enumerate(inner):
        place_stretch(board, stretch, inner[row + 1 :] + overall)
    for annotation in annotations:
        if isinstance(annotation.figure, Wedge):
            place_wedge(board, annotation, annotation.figure)
    for row, stretch in enumerate(overall):
        place_stretch(board, stretch, overall[row + 1 :])
    for annotation in annotations:
        figure = (
            annotation.figure.pointer if isinstance(annotation.figure, Girth) else annotation.figure
        )
        if isinstance(figure, Pointer) and not found[annotation]:
            place_pointer(board, annotation, figure)
    if contents.caption:
        marks.caption(
            board, contents.caption, LETTER if picture.view.is_pictorial else LARGE_LETTER
        )
    return board


def _center_lines(board: Board, contents: Contents, traces: Floats) -> None:
    picture, scale, view = board.picture, board.scale, board.picture.view
    lines = [traces]
    if not view.is_pictorial:
        for thread in (own for annotation in contents.threaded for own in annotation.threads):
            _thread(board, thread)
        for circle in (own for annotation in contents.annotations for own in annotation.circles):
            _bolt_circle(board, circle)
        lines += [_mirror_line(board, *np.reshape(plane, (2, 3))) for plane in contents.symmetries]
        axes = [_axes_of(board, annotation) for annotation in contents.annotations]
        # An arc's centre may lie outside the part, and the rows of dimensions begin beyond it.
        board.outline = np.concatenate([board.outline, *(own.mean(axis=1) for own in axes)])
        lines += axes
        if view.is_half and (region := view.cuts[0].region).normal is not None:
            border = next(end for end in region.strip if math.isfinite(end))
            point = picture.studio.target + border * region.normal @ picture.axes[:2]
            lines.append(_mirror_line(board, region.normal @ picture.axes[:2], point))
        for drawing, region in picture.layers if contents.centers else ():
            cylinders = picture.studio.cylinders(view.explode)
            lines.append(
                _within(region.placed(scale, np.zeros(2)), center_lines(drawing, cylinders, scale))
            )
    disc = Region(center=view.cuts[0].region.center, radius=view.cuts[0].region.radius).placed(
        scale, np.zeros(2)
    )
    board.center_lines = without_overlaps(
        _within(disc, np.concatenate(lines)), picture.steps * scale
    )
    board.thin = [disc.clipped(paths)[0] for paths in board.thin]
    board.center_circles = [disc.clipped(paths)[0] for paths in board.center_circles]
    board.avoid_lightly(board.center_lines)


def _within(region: Region, lines: Floats) -> Floats:
    return region.clipped(Paths.lines(lines))[0].ends


def _mirror_line(board: Board, normal: Floats, point: Floats) -> Floats:
    if not board.picture.looks_across(normal):
        return np.empty((0, 2, 2))
    along, xy = left_of(board.picture.axes[:2] @ normal), board.at(point)
    reach = np.array([-board.reach(-along) - OVERSHOOT, board.reach(along) + OVERSHOOT])
    return np.asarray(xy + np.outer(reach - xy @ along, along))[None]


def _axes_of(board: Board, annotation: Annotation) -> Floats:
    """What is measured to an axis has that drawn: a cross at a slot's or an arc's centre."""
    figure, lines = annotation.figure, [np.empty((0, 2, 2))]
    stations = (
        figure.ends
        if isinstance(figure, Span)
        else figure.stations
        if isinstance(figure, Ordinates)
        else ()
    )
    for station in stations:
        if station.axis is not None:
            a, b = board.at(station.axis)
            if (size := math.dist(a, b)) > OVERSHOOT / 10:
                lines.append(
                    np.array([[a - (b - a) * OVERSHOOT / size, b + (b - a) * OVERSHOOT / size]])
                )
            else:
                lines.append(
                    a + np.multiply.outer(np.eye(2), [-OVERSHOOT, OVERSHOOT]).swapaxes(1, 2) * 0.75
                )
    return np.concatenate(lines)


def _bolt_circle(board: Board, circle: Circle) -> None:
    if board.picture.looks_along(circle.axis):
        board.center_circles.append(
            Paths.circle(*board.at(circle.center), circle.radius * board.scale)
        )
        board.cover(board.center_circles[-1].flattened().xy)


def _thread(board: Board, thread: Thread) -> None:
    """Three quarters of a thin circle from its end, and two thin lines from its side."""
    picture, radius = board.picture, thread.radius * board.scale
    axis, ink = thread.patches[0].axis, picture.ink_of(thread.patches)
    ends = board.at(thread.ends)
    if picture.looks_along(axis) and len(ink):
        begin, sweep = math.radians(80), math.radians(290)
        arc = Paths.circle(*ends[0], radius)
        arc.arc[1, [START, SWEEP]] = begin, sweep
        arc.xy[:] = ends[0] + radius * np.array(
            [(math.cos(t), math.sin(t)) for t in (begin, begin + sweep)]
        )
        board.thin.append(arc)
    elif picture.looks_across(axis) and len(running_along(ink, along := picture.axes[:2] @ axis)):
        board.thin.append(Paths.lines(ends + np.outer([-radius, radius], left_of(along))[:, None]))
