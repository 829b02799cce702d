"""From a drawing to a page."""

from __future__ import annotations

import math

from linework.drawing.drawing import Drawing
from linework.errors import LineworkError
from linework.page import areas
from linework.page.extent import extent_of
from linework.page.ink import ink
from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.palette import Palette
from linework.page.paper import (
    FIT_SLACK,
    MM_PER_INCH,
    Extent,
    Size,
    largest_scale,
    scale_name,
    standard_scales,
)
from linework.page.view import Medium, View

# mm: a PNG with no paper size is laid out as a page this long. At 1600 pixels, a visible line is
# then three pixels wide.
PICTURE_SIDE = 270.0
# mm: its shorter side at least, so that the margins do not take all of a banner.
NARROWEST_PICTURE = 100.0
# mm: a lone line with no margin still needs a page.
SMALLEST_SIDE = 1.0


def compose(drawing: Drawing, options: PageOptions, medium: Medium) -> Page:
    """The drawing in the middle of its page."""
    x0, y0, x1, y1 = options.extent or extent_of(drawing)
    size, scale = _size_and_scale((x0, y0, x1, y1), options, medium.is_picture)
    origin = (size[0] - scale * (x0 + x1)) / 2, (size[1] - scale * (y0 + y1)) / 2
    page = Page(size, scale, origin, drawing.tolerance * scale, drawing.body_list)
    page.background = options.background
    draw_view(page, View(drawing, scale, origin, options, Palette(options, page.bodies), medium))
    return page


def draw_view(page: Page, view: View) -> None:
    if view.drawing.with_facets or view.options.body_fill:
        page.fills += areas.fills(view)
    if view.options.shade:
        page.strokes += areas.shading(view)
    if view.drawing.section is not None:
        page.strokes += areas.section_hatch(view)
    page.strokes += ink(view)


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


def _finite(scale: float) -> float:
    """An empty drawing fits at any scale."""
    return scale if math.isfinite(scale) else 1.0
