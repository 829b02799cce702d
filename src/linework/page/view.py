"""A drawing with its place on a page, and what that page is for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from linework.drawing.drawing import Drawing
from linework.page.options import PageOptions
from linework.page.palette import Palette


@dataclass(frozen=True)
class Medium:
    """What a page has to know of the format that it will be written in."""

    names_edges: bool = False  # a stroke can say which edges it came from
    is_picture: bool = False  # it has pixels, and no true size
    needs_pen: bool = False  # it can hold only what a plotter can draw
    is_cad: bool = False  # it is model space at 1:1, with no paper, and its reader lays the hatch

    def is_plotted(self, options: PageOptions) -> bool:
        return options.plotter or self.needs_pen

    def palette(self, options: PageOptions, drawing: Drawing) -> Palette:
        """One that knows which fills and background the lines will lie on."""
        if self.is_plotted(options):
            return Palette(replace(options, background=None, body_fill={}), drawing.body_list)
        options = replace(options, background=None) if self.is_cad else options
        return Palette(options, drawing.body_list, with_facets=drawing.with_facets)


@dataclass(frozen=True)
class View:
    """A drawing with its place on a page."""

    drawing: Drawing
    scale: float
    origin: tuple[float, float]  # where the drawing's own origin is on paper
    options: PageOptions
    palette: Palette
    medium: Medium
    # The angle and the pitch of each body's hatch, as they are chosen. Views of one sheet share it.
    hatches: dict[int, tuple[float, float]] = field(default_factory=dict)

    @property
    def with_edges(self) -> bool:
        """Whether the format can say where a stroke came from."""
        return self.medium.names_edges

    @property
    def by_body(self) -> bool:
        """Whether a stroke has to stop where its body does."""
        if self.medium.is_plotted(self.options):
            return self.options.pens != "kind"
        return self.with_edges
