"""A view's centre lines, and the thin lines of its threads. Lines are (n, 2, 2) on paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import left_of
from linework.page.clip import Region
from linework.page.paths import Paths
from linework.sheets.annotations.annotation import Annotation, Thread
from linework.sheets.annotations.figures import Ordinates, Span, running_along
from linework.sheets.placing.board import Board
from linework.sheets.placing.centers import OVERSHOOT, center_lines, without_overlaps

CROSS = 1.5  # each arm of the mark at the centre of an arc or a slot
THREAD_ARC = math.radians(80), math.radians(290)  # its start and its sweep


def of_cylinders(board: Board) -> list[Floats]:
    picture = board.picture
    cylinders = picture.studio.cylinders(picture.view.explode)
    return [
        _within(board, region, center_lines(drawing, cylinders, board.scale))
        for drawing, region in picture.layers
    ]


def of_symmetries(board: Board, planes: Sequence[Sequence[float]]) -> list[Floats]:
    """With the line between the two halves of a half section."""
    picture, lines = board.picture, []
    found = [(np.array(plane[:3]), np.array(plane[3:])) for plane in planes]
    if picture.view.is_half and (outside := picture.view.cuts[0].region).normal is not None:
        normal = outside.normal @ picture.axes[:2]
        found.append((normal, picture.studio.target + outside.strip[1] * normal))
    for normal, point in found:
        if picture.looks_across(normal):
            along, xy = left_of(picture.axes[:2] @ normal), board.at(point)
            reach = np.array([-board.reach(-along) - OVERSHOOT, board.reach(along) + OVERSHOOT])
            lines.append(xy + np.outer(reach - xy @ along, along)[None])
    return lines


def of_annotations(board: Board, annotations: Sequence[Annotation]) -> list[Floats]:
    """An axis that is measured to is drawn, and so is a bolt circle."""
    lines = []
    for annotation in annotations:
        for center, axis, radius in annotation.circles:
            if board.picture.looks_along(axis):
                board.center_circles.append(Paths.circle(board.at(center), radius * board.scale))
                board.cover(board.center_circles[-1].flattened().xy)
        figure = annotation.figure
        stations = figure.stations if isinstance(figure, Span | Ordinates) else ()
        for a, b in (board.at(own.axis) for own in stations if own.axis is not None):
            if (size := math.dist(a, b)) > OVERSHOOT / 10:
                lines.append(np.array([[a, b]]) + np.outer([-1, 1], b - a) * OVERSHOOT / size)
            else:
                lines.append(a + CROSS * np.eye(2)[:, None] * np.array([[-1], [1]]))
                # An arc's centre may lie outside the part, and dimensions begin beyond it.
                board.outline = np.vstack([board.outline, a])
    return lines


def add_threads(board: Board, threads: Sequence[Thread]) -> None:
    """Most of a thin circle from a thread's end, and two thin lines from its side."""
    picture = board.picture
    for thread in threads:
        axis, ink = thread.patches[0].axis, picture.ink_of(thread.patches)
        ends, radius = board.at(thread.ends), thread.radius * board.scale
        if picture.looks_along(axis) and len(ink):
            board.thin.append(Paths.circle(ends[0], radius, *THREAD_ARC))
        elif picture.looks_across(axis) and len(running_along(ink, way := picture.axes[:2] @ axis)):
            sides = ends + np.outer([-radius, radius], left_of(way))[:, None]
            board.thin.append(Paths.lines(sides))


def lay(board: Board, lines: Sequence[Floats]) -> None:
    """Each once, off the part's own lines, and within a detail's circle."""
    disc = replace(board.picture.view.cuts[0].region, normal=None)
    whole = _within(board, disc, np.concatenate([np.empty((0, 2, 2)), *lines]))
    board.center_lines = without_overlaps(whole, board.picture.steps * board.scale)
    board.axes.add_lines(board.center_lines)
    board.cover(board.center_lines.reshape(-1, 2))
    disc = disc.placed(board.scale, np.zeros(2))
    board.thin = [disc.clipped(paths)[0] for paths in board.thin]
    board.center_circles = [disc.clipped(paths)[0] for paths in board.center_circles]
    if disc.center is not None:
        board.thin.append(Paths.circle(disc.center, disc.radius))
    for paths in board.thin:
        flat = paths.flattened()
        board.avoid(np.split(flat.xy, flat.start[1:-1])[: len(paths)])


def _within(board: Board, region: Region, lines: Floats) -> Floats:
    return region.placed(board.scale, np.zeros(2)).clipped(Paths.lines(lines))[0].ends
