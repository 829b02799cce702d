"""Puts a picture on the screen with OpenGL.

Blank paper and the panels' background are filled with glClear. A shader over the whole window would
take a software rasteriser as long as all the lines.
"""

from __future__ import annotations

import moderngl
import numpy as np
from numpy.typing import NDArray

from linework.viewer.gl.programs import load_program, set_uniforms
from linework.viewer.space import Viewport
from linework.viewer.theme import DASHES, Color, Theme

CORNERS = 3  # of the triangle that holds a link


class StrokeBuffer:
    """Strokes that stay on the graphics card until they are replaced."""

    def __init__(self, context: moderngl.Context, program: moderngl.Program) -> None:
        self._corners = context.buffer(reserve=4, dynamic=True)
        layout = (self._corners, "4f 4f1 f f", "in_ends", "in_color", "in_width", "in_dash")
        self._triangles = context.vertex_array(program, [layout])
        self._count = 0

    def set(self, strokes: NDArray[np.void]) -> None:
        self._count = len(strokes)
        if self._count:
            # Repeat each link for its three corners, since instancing is slow in a software
            # rasteriser.
            corners = np.repeat(strokes.view(np.uint8).reshape(self._count, -1), CORNERS, axis=0)
            self._corners.orphan(corners.nbytes)
            self._corners.write(corners)

    def draw(self) -> None:
        if self._count:
            self._triangles.render(vertices=CORNERS * self._count)


class Canvas:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._program = load_program(context, "stroke")
        self.lines, self.marks, self.highlights = (
            StrokeBuffer(context, self._program) for _ in range(3)
        )
        self._paper: tuple[moderngl.Texture, moderngl.Framebuffer] | None = None

    def set_paper(self, pixels: NDArray[np.uint8] | None) -> None:
        """What lies under the ink, bottom row first, or None if the paper is blank."""
        size = None if pixels is None else (pixels.shape[1], pixels.shape[0])
        if self._paper and self._paper[0].size != size:
            for part in self._paper:
                part.release()
            self._paper = None
        if size and not self._paper:
            texture = self._context.texture(size, 4)
            self._paper = texture, self._context.framebuffer([texture])
        if self._paper:
            self._paper[0].write(pixels)

    def draw(self, theme: Theme, viewport: Viewport, size: tuple[int, int], density: float) -> None:
        context, screen, (width, height) = self._context, self._context.screen, size
        screen.use()
        screen.viewport = screen.scissor = 0, 0, width, height
        if self._paper:
            context.copy_framebuffer(screen, self._paper[1])
            self._paper[0].use(0)
        else:
            screen.clear(color=_shares(theme.paper))

        dashes = tuple(density * length for length in DASHES)
        set_uniforms(self._program, window=size, density=density, dashes=dashes)
        context.enable(moderngl.BLEND)
        context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        # The round ends of a curve's links overlap. Blending them would bead the curve, so each
        # pixel keeps its strongest stroke: the darkest, or on dark paper the lightest.
        strongest = moderngl.MIN if theme.ink < theme.paper else moderngl.MAX
        context.blend_equation = strongest, strongest
        set_uniforms(self._program, ground=_shares(theme.paper), is_filled=bool(self._paper))
        self.lines.draw()
        context.blend_equation = moderngl.FUNC_ADD, moderngl.FUNC_ADD
        set_uniforms(self._program, ground=(0, 0, 0, 0), is_filled=False)
        self.marks.draw()
        self.highlights.draw()

        left, bottom = (round(density * length) for length in (viewport.left, viewport.height))
        for side in (0, 0, left, height), (0, 0, width, max(height - bottom, 0)):
            screen.clear(color=_shares(theme.panel), viewport=side)


def _shares(color: Color) -> tuple[float, float, float, float]:
    red, green, blue, alpha = (channel / 255 for channel in color)
    return red, green, blue, alpha
