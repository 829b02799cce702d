"""From a drawing to a page."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from linework.errors import LineworkError
from linework.writers import areas
from linework.writers.extent import extent_of
from linework.writers.ink import ink
from linework.writers.options import PageOptions
from linework.writers.page import Page
from linework.writers.palette import Palette
from linework.writers.paper import (
    FIT_SLACK,
    MM_PER_INCH,
    Extent,
    Size,
    largest_scale,
    scale_name,
    standard_scales,
)

if TYPE_CHECKING:
    from linework.drawing.drawing import Drawing

# mm: the longer side of the page that a picture with no physical size stands for. At 1600 pixels
# a visible line is then three wide.
PICTURE_SIDE = 270.0
# mm: its shorter side at least, so that the margins do not take all of a banner.
NARROWEST_PICTURE = 100.0
# mm: a lone line with no margin still needs a page.
SMALLEST_SIDE = 1.0


@dataclass(frozen=True)
class View:
    """A drawing with its place on a page."""

    drawing: Drawing
    scale: float
    origin: tuple[float, float]  # where the drawing's own origin is on paper
    options: PageOptions
    palette: Palette
    suffix: str

    @property
    def with_edges(self) -> bool:
        """Whether the format can say where a stroke came from."""
        return self.suffix == ".svg"

    @property
    def by_body(self) -> bool:
        """Whether a stroke has to stop where its body does."""
        if self.options.plotter or self.suffix == ".hpgl":
            return self.options.pens != "kind"
        return self.with_edges

    def draw_on(self, page: Page) -> None:
        if self.drawing.with_facets or self.options.body_fill:
            page.fills += areas.fills(self)
        if self.options.shade:
            page.strokes += areas.shading(self)
        if self.drawing.section is not None:
            page.strokes += areas.section_hatch(self)
        page.strokes += ink(self)


def compose(drawing: Drawing, options: PageOptions, suffix: str) -> Page:
    """The drawing in the middle of its page."""
    x0, y0, x1, y1 = options.extent or extent_of(drawing)
    size, scale = _size_and_scale((x0, y0, x1, y1), options, is_picture=suffix == ".png")
    origin = (size[0] - scale * (x0 + x1)) / 2, (size[1] - scale * (y0 + y1)) / 2
    page = Page(size, scale, origin, drawing.tolerance * scale, drawing.body_list)
    page.background = options.background
    View(drawing, scale, origin, options, Palette(options, page.bodies), suffix).draw_on(page)
    return page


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
