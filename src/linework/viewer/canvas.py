"""Puts a picture on the screen with OpenGL.

No shader runs over the whole window, which alone would take a software rasteriser a frame's time:
large areas are cleared or copied.
"""

from __future__ import annotations

import moderngl
import numpy as np
from numpy.typing import NDArray

from linework.viewer.programs import load_program, set_uniforms
from linework.viewer.space import Viewport
from linework.viewer.theme import DASHES, Color, Theme

CORNERS = 3  # of the triangle that holds a link


class Canvas:
    """Keeps the inked page in a texture, so that a tooltip or a panel does not redraw it."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int], density: float) -> None:
        self.size, self.density = size, density
        self._context = context
        self._program = load_program(context, "stroke")
        self._corners = context.buffer(reserve=4, dynamic=True)
        layout = (self._corners, "4f 4f1 f f", "in_ends", "in_color", "in_width", "in_dash")
        self._triangles = context.vertex_array(self._program, [layout])
        self._make_layers()

    def resize(self, size: tuple[int, int], density: float) -> bool:
        """Says whether that has wiped the page."""
        if (size, density) == (self.size, self.density):
            return False
        self.size, self.density = size, density
        for layer in (self._paper_buffer, self._page_buffer, self._paper, self._page):
            layer.release()
        self._make_layers()
        return True

    def _make_layers(self) -> None:
        self._paper, self._page = (self._context.texture(self.size, 4) for _ in range(2))
        self._paper_buffer = self._context.framebuffer([self._paper])
        self._page_buffer = self._context.framebuffer([self._page])
        dashes = tuple(self.density * length for length in DASHES)
        set_uniforms(self._program, window=self.size, density=self.density, dashes=dashes, paper=0)

    def paint(
        self,
        theme: Theme,
        paper: NDArray[np.uint8] | None,
        lines: NDArray[np.void],
        marks: NDArray[np.void],
    ) -> None:
        """`paper` is the pixels under the ink, bottom row first, or None if it is blank."""
        if paper is None:
            self._paper_buffer.clear(color=_shares(theme.paper))
        else:
            self._paper.write(paper)
        self._page_buffer.use()
        self._context.copy_framebuffer(self._page_buffer, self._paper_buffer)
        # The round ends of a curve's links overlap. Blending them would bead the curve, so each
        # pixel keeps its strongest stroke: the darkest, or on dark paper the lightest.
        self._draw(lines, moderngl.MIN if theme.ink < theme.paper else moderngl.MAX)
        self._draw(marks, moderngl.FUNC_ADD)

    def show(self, theme: Theme, viewport: Viewport, highlights: NDArray[np.void]) -> None:
        """The page, and around the viewport the ground of the panels."""
        screen, (width, height) = self._context.screen, self.size
        screen.use()
        screen.viewport = screen.scissor = 0, 0, width, height
        self._context.copy_framebuffer(screen, self._page_buffer)
        self._draw(highlights, moderngl.FUNC_ADD)
        left, bottom = (round(self.density * x) for x in (viewport.left, viewport.height))
        for side in (0, 0, left, height), (0, 0, width, max(height - bottom, 0)):
            screen.clear(color=_shares(theme.panel), viewport=side)

    def _draw(self, strokes: NDArray[np.void], equation: int) -> None:
        if not len(strokes):
            return
        # Copies of each link, since a software rasteriser pays dearly for each instance.
        corners = np.repeat(strokes.view(np.uint8).reshape(len(strokes), -1), CORNERS, axis=0)
        self._corners.orphan(corners.nbytes)
        self._corners.write(corners)
        self._paper.use(0)
        set_uniforms(self._program, is_on_paper=equation != moderngl.FUNC_ADD)
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        self._context.blend_equation = equation, equation
        self._triangles.render(vertices=len(corners))
        self._context.blend_equation = moderngl.FUNC_ADD, moderngl.FUNC_ADD


def _shares(color: Color) -> tuple[float, float, float, float]:
    red, green, blue, alpha = (channel / 255 for channel in color)
    return red, green, blue, alpha
