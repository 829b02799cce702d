"""From a set of views to a page."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.drawing.drawing import Drawing
from linework.errors import LineworkError
from linework.geometry.vectors import length
from linework.page.compose import draw_view
from linework.page.dashes import DASH_DOT
from linework.page.extent import outer_points
from linework.page.lettering import one_line, short
from linework.page.options import PageOptions, parse_options
from linework.page.page import Page
from linework.page.paper import PAPERS, largest_scale, named_paper, scale_name, standard_scales
from linework.page.paths import Paths
from linework.page.view import Medium, View
from linework.sheets.centers import ONE_LINE, OVERSHOOT, center_lines
from linework.sheets.cylinders import LEAN, Cylinders
from linework.sheets.frame import draw_frame, title_block
from linework.sheets.layout import arrange
from linework.sheets.notes import Notes

DEFAULT_PAPER = "A3"
SMALLEST_FRAME = 80.0  # mm each way, for a title block that can be read
FIT_STEP = 0.95  # between the scales that --fit tries
# Stop trying scales this many times below the largest. The annotations then take all the room, and
# they do not shrink.
MOST_SHRINKING = 100
SHORTEST_DASHED = 15.0  # mm; a shorter centre line has no room for its pattern, and is solid
SECTION_LETTER = "A"


@dataclass(frozen=True, eq=False)
class Sheet:
    """Parallel views with one target: "front", "top", "side", and maybe "iso" and "section"."""

    views: Mapping[str, Drawing]
    cylinders: Cylinders | None = None  # those that get centre lines
    first_angle: bool = True
    dimensions: bool = True
    title: str = ""
    number: str = ""
    author: str = ""
    date: str = ""

    @cached_property
    def points(self) -> dict[str, Floats]:
        found = {name: outer_points(drawing) for name, drawing in self.views.items()}
        return {name: points if len(points) else np.zeros((1, 2)) for name, points in found.items()}

    @property
    def toward(self) -> tuple[int, int]:
        """On which side of the front view the side view goes, and on which the top view."""
        from_right = 1 if self.views["side"].viewpoint.direction[0] > 0 else -1
        return (-from_right, -1) if self.first_angle else (from_right, 1)


def sheet_options(**page_options: Any) -> PageOptions:
    """Paper with a name lies on its side, unless told."""
    if named_paper(page_options.setdefault("paper", DEFAULT_PAPER)):
        page_options.setdefault("landscape", True)
    return parse_options(**page_options)


def compose(sheet: Sheet, options: PageOptions, medium: Medium) -> Page:
    paper = options.paper or PAPERS[DEFAULT_PAPER]
    frame = np.array([(0, 0), paper]) + np.array([[options.margin], [-options.margin]])
    scale, notes, traces, origins = _lay_out(sheet, options, frame)
    front = sheet.views["front"]
    page = Page(paper, scale, (0, 0), front.tolerance * scale, front.body_list)
    page.title, page.background = one_line(sheet.title), options.background
    palette = medium.palette(options, front)

    for name, drawing in sheet.views.items():
        x, y = origins[name].tolist()
        draw_view(page, View(drawing, scale, (x, y), options, palette, medium))
        notes[name].draw_on(page, palette, origins[name])
        lines = traces.get(name, np.empty((0, 2, 2)))
        if name != "iso" and sheet.cylinders is not None:
            lines = center_lines(drawing, sheet.cylinders, scale, lines)
        is_long = length(lines[:, 1] - lines[:, 0]) >= SHORTEST_DASHED
        page.strokes += [
            palette.strokes("center", Paths.lines(lines[is_long] + (x, y)), DASH_DOT),
            palette.strokes("center", Paths.lines(lines[~is_long] + (x, y))),
        ]

    fields = {"title": sheet.title, "number": sheet.number, "drawn by": sheet.author}
    fields |= {"date": sheet.date, "scale": scale_name(scale), "units": "mm"}
    fields["paper"] = options.paper_name
    draw_frame(page, palette, frame, fields, sheet.first_angle)
    return page


def _lay_out(
    sheet: Sheet, options: PageOptions, frame: Floats
) -> tuple[float, dict[str, Notes], dict[str, Floats], dict[str, Floats]]:
    """The largest scale that fits; and each view's notes, cutting line and origin."""
    width, height = frame[1] - frame[0]
    paper = f"{width + 2 * options.margin:g} x {height + 2 * options.margin:g} mm paper"
    if min(width, height) >= SMALLEST_FRAME:
        for scale in _scales(sheet, options, (width, height)):
            notes, traces = _annotate(sheet, scale)
            boxes = {name: found.box for name, found in notes.items()}
            origins = arrange(boxes, sheet.toward, _in_line(sheet), frame, title_block(frame))
            if origins is None:
                continue
            if options.scale not in (None, scale):
                raise LineworkError(
                    f"at {scale_name(options.scale or 1)} the views do not fit on {paper}; "
                    f"use --scale {scale_name(scale)} or a larger --paper"
                )
            return scale, notes, traces, origins
    raise LineworkError(f"there is no room for a sheet on {paper}; use a larger --paper")


def _scales(sheet: Sheet, options: PageOptions, room: tuple[float, float]) -> Iterator[float]:
    front, side, top = (np.ptp(sheet.points[name], axis=0) for name in ("front", "side", "top"))
    largest = largest_scale((0, 0, front[0] + side[0], front[1] + top[1]), room, 0)
    largest = largest if math.isfinite(largest) else 1.0
    if options.scale is not None:
        yield options.scale
    fitting = (float(f"{largest * FIT_STEP**n:.3g}") for n in count())
    for scale in fitting if options.fit else standard_scales(largest):
        if scale < largest / MOST_SHRINKING:
            return
        yield scale


def _in_line(sheet: Sheet) -> list[tuple[str, int]]:
    """The views that have the page's x (0) or y (1) in common with the section."""
    axes = {name: drawing.viewpoint.axes for name, drawing in sheet.views.items()}
    return [
        (name, axis)
        for name in ("front", "side", "top")
        for axis in (0, 1)
        if "section" in axes and np.allclose(axes[name][axis], axes["section"][axis])
    ]


def _annotate(sheet: Sheet, scale: float) -> tuple[dict[str, Notes], dict[str, Floats]]:
    notes, traces = {}, {}
    for name, points in sheet.points.items():
        box = np.array([points.min(axis=0), points.max(axis=0)]) * scale
        notes[name] = Notes(box + np.array([[-OVERSHOOT], [OVERSHOOT]]))

    if "section" in sheet.views and (plane := sheet.views["section"].section) is not None:
        notes["section"].caption(f"{SECTION_LETTER}-{SECTION_LETTER}")
        sight = -sheet.views["section"].viewpoint.direction
        for name in "top", "front", "side":
            viewpoint = sheet.views[name].viewpoint
            if abs(sight @ viewpoint.direction) < LEAN:  # The plane is seen edge-on.
                point, arrow = viewpoint.project(plane.point) * scale, viewpoint.axes[:2] @ sight
                traces[name] = notes[name].cutting_plane(point, arrow, SECTION_LETTER)[None]
                break

    if sheet.dimensions:
        right, up = sheet.toward
        # Each dimension lies between two views and is drawn on one. Its value is the larger of
        # their two sizes, since only one of them may show the true extreme of a curve.
        for name, axis, side, other in (
            ("front", 0, up, sheet.points["top"][:, 0]),
            ("front", 1, right, sheet.points["side"][:, 1]),
            ("side", 0, up, sheet.points["top"][:, 1]),
        ):
            size = max(np.ptp(sheet.points[name][:, axis]), np.ptp(other))
            if size * scale > ONE_LINE or size > sheet.views[name].tolerance:
                notes[name].dimension(sheet.points[name] * scale, axis, side, _figure(size))
    return notes, traces


def _figure(size: float) -> str:
    """To a hundredth of a mm, or to three figures if that is finer."""
    return short(size, max(2, 2 - math.floor(math.log10(size))))
