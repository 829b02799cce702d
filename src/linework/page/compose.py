"""From a drawing to a page."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

import numpy as np

from linework.drawing.drawing import Drawing
from linework.drawing.marks import Balloons
from linework.errors import LineworkError, LineworkWarning
from linework.page import areas
from linework.page.dashes import DASHED
from linework.page.extent import extent_of, outer_points
from linework.page.ink import ink
from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.paper import (
    FIT_SLACK,
    MM_PER_INCH,
    PAPERS,
    Extent,
    Size,
    largest_scale,
    scale_name,
    standard_scales,
)
from linework.page.paths import Paths
from linework.page.view import Medium, View

# mm: a PNG with no paper size is laid out as a page this long. At 1600 pixels, a visible line is
# then three pixels wide.
PICTURE_SIDE = 270.0
# mm: its shorter side at least, so that the margins do not take all of a banner.
NARROWEST_PICTURE = 100.0
# mm: a lone line with no margin still needs a page.
SMALLEST_SIDE = 1.0
# mm: no roll of paper or film is longer.
LONGEST_PAGE = 100_000.0
# Degrees. The widest lenses that keep lines straight see less; beyond it, the middle is a speck.
WIDEST_VIEW = 140.0
# How much larger a drawing would have to be on turned paper, for that to be worth a warning.
WORTH_TURNING = 1.2
MOST_REFITS = 20  # three are usual; more means that the balloons alone fill the paper


def compose(drawing: Drawing, options: PageOptions, medium: Medium) -> Page:
    """The drawing in the middle of its page."""
    extent = options.extent or extent_of(drawing)
    balloons = drawing.marks.balloons
    if balloons is not None and len(balloons.item) and not options.extent:
        extent = _with_room_for_balloons(extent, drawing, balloons, options, medium)
    size, scale = _size_and_scale(extent, options, medium.is_picture)
    x0, y0, x1, y1 = extent
    if fault := _why_absurd(drawing, extent, size, medium):
        if options.paper is None and options.scale is None and max(size) > max(PAPERS["A0"]):
            scale = next(standard_scales(max(PAPERS["A0"]) / max(size)))
            size, scale = _size_and_scale(extent, replace(options, scale=scale), medium.is_picture)
            fault = f"the scale is {scale_name(scale)}, since {fault}"
        warnings.warn(fault, LineworkWarning, stacklevel=2)
    if options.fit and options.may_turn and not medium.is_cad:
        _suggest_turning(extent, size, scale, options.margin)
    origin = (size[0] - scale * (x0 + x1)) / 2, (size[1] - scale * (y0 + y1)) / 2
    page = Page(size, scale, origin, drawing.tolerance * scale, drawing.body_list)
    page.background = options.background
    view = View(drawing, scale, origin, options, medium.palette(options, drawing), medium)
    draw_view(page, view)
    if balloons is not None and len(balloons.item):
        from linework.page.balloons import draw_balloons, ring

        tips = balloons.xy * scale + origin
        centers = ring(outer_points(drawing) * scale, balloons.xy * scale) + origin
        draw_balloons(page, view.palette, balloons.item, tips, centers)
    return page


def draw_view(page: Page, view: View) -> None:
    if view.drawing.with_facets or view.palette.has_fills:
        page.fills += areas.fills(view)
    if view.options.shade:
        page.strokes += areas.shading(view)
    if view.drawing.section is not None:
        areas.draw_section_hatch(page, view)
    page.strokes += ink(view)
    if (trails := view.drawing.marks.trails) is not None:
        lines = Paths.lines(trails.xy).placed(view.scale, view.origin)
        page.strokes.append(view.palette.strokes("trails", lines, DASHED))


def _with_room_for_balloons(
    extent: Extent, drawing: Drawing, balloons: Balloons, options: PageOptions, medium: Medium
) -> Extent:
    """Their size on paper is fixed, so the room that they take lowers the scale, and then grows."""
    from linework.page.balloons import RADIUS, ring

    box, points = np.reshape(extent, (2, 2)), outer_points(drawing)
    for _ in range(MOST_REFITS):
        scale = _size_and_scale(extent, options, medium.is_picture)[1]
        centers = ring(points * scale, balloons.xy * scale)
        low, high = (centers.min(axis=0) - RADIUS) / scale, (centers.max(axis=0) + RADIUS) / scale
        if (low >= box[0]).all() and (high <= box[1]).all():
            break
        spare = RADIUS / 4 / scale  # or the scale would only ever come closer
        box = np.array([np.minimum(box[0], low - spare), np.maximum(box[1], high + spare)])
        extent = tuple(box.ravel().tolist())
    return extent


def _size_and_scale(extent: Extent, options: PageOptions, is_picture: bool) -> tuple[Size, float]:
    paper, scale, fit, margin = options.paper, options.scale, options.fit, options.margin
    if is_picture and paper is None and scale is None and (options.size or not options.dpi):
        # A picture has no true size, so the drawing fills it.
        pixels = options.size or (1,)
        pixel = max(PICTURE_SIDE / max(pixels), NARROWEST_PICTURE / min(pixels))
        pixel = MM_PER_INCH / options.dpi if options.dpi else pixel
        paper, fit = (pixel * pixels[0], pixel * pixels[-1]), True
        if len(pixels) == 1:
            scale = _finite(largest_scale(extent, paper, margin))
            paper = None

    x0, y0, x1, y1 = extent
    if paper is None:
        scale = scale or 1.0
        width, height = (max(s * scale + 2 * margin, SMALLEST_SIDE) for s in (x1 - x0, y1 - y0))
        return (width, height), scale
    largest = largest_scale(extent, paper, margin)
    standard = next(standard_scales(_finite(largest)))
    if scale is None:
        return paper, _finite(largest) if fit else standard
    if scale > largest * FIT_SLACK:
        raise LineworkError(
            f"at {scale_name(scale)} the drawing is {(x1 - x0) * scale:.4g} x "
            f"{(y1 - y0) * scale:.4g} mm, too large for {paper[0]:g} x {paper[1]:g} mm paper with "
            f"a {margin:g} mm margin; use --scale {scale_name(standard)} or a larger --paper"
        )
    return paper, scale


def _why_absurd(drawing: Drawing, extent: Extent, size: Size, medium: Medium) -> str | None:
    viewpoint = drawing.viewpoint
    if viewpoint.distance is not None and viewpoint.window is None:
        x0, y0, x1, y1 = (math.atan2(side, viewpoint.distance) for side in extent)
        off_axis = math.degrees(max(-x0, -y0, x1, y1))
        if 2 * off_axis > WIDEST_VIEW:
            return (
                f"the picture reaches {off_axis:.0f} degrees from the line of sight; "
                "frame it with --eye and --perspective 70, or with --window"
            )
    if max(size) > LONGEST_PAGE and not medium.is_cad:
        return f"the page comes to {max(size) / 1000:,.0f} m; give a --paper, or a smaller --scale"
    return None


def _suggest_turning(extent: Extent, paper: Size, scale: float, margin: float) -> None:
    gain = _finite(largest_scale(extent, (paper[1], paper[0]), margin)) / scale
    if gain >= WORTH_TURNING:
        warnings.warn(
            f"the drawing would be {gain - 1:.0%} larger with --landscape; "
            "--portrait keeps the paper upright",
            LineworkWarning,
            stacklevel=3,
        )


def _finite(scale: float) -> float:
    """An empty drawing fits at any scale."""
    return scale if math.isfinite(scale) else 1.0
