"""Puts a picture on the screen with OpenGL."""

from __future__ import annotations

import moderngl
import numpy as np
from numpy.typing import NDArray

from linework.viewer.programs import load_program, set_uniforms
from linework.viewer.theme import DASHES, HATCH, Color

QUAD = np.array([0, 1, 2, 2, 1, 3], np.uint32)
PREMULTIPLIED = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA


class Canvas:
    """Keeps the paper and the ink in textures, so that a tooltip or a panel redraws neither."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int], density: float) -> None:
        self.size, self.density = size, density
        self._context = context
        self._stroke = load_program(context, "stroke")
        self._page = load_program(context, "page")
        self._corners = context.buffer(reserve=4, dynamic=True)
        self._indices = context.buffer(QUAD, dynamic=True)
        layout = (self._corners, "4f 4f1 f f", "in_ends", "in_color", "in_width", "in_dash")
        self._quads = context.vertex_array(self._stroke, [layout], self._indices)
        self._triangle = context.vertex_array(self._page, [])
        self._make_layers()

    def resize(self, size: tuple[int, int], density: float) -> bool:
        """Says whether that has wiped the layers."""
        if (size, density) == (self.size, self.density):
            return False
        self.size, self.density = size, density
        for layer in (self._ink_target, self._ink, self._paper):
            layer.release()
        self._make_layers()
        return True

    def _make_layers(self) -> None:
        self._paper = self._context.texture(self.size, 4)
        self._ink = self._context.texture(self.size, 4)
        self._ink_target = self._context.framebuffer([self._ink])
        dashes, hatch = (tuple(self.density * x for x in pair) for pair in (DASHES, HATCH))
        set_uniforms(self._stroke, window=self.size, density=self.density, dashes=dashes)
        set_uniforms(self._page, paper=0, ink=1, last_row=self.size[1] - 1, hatch=hatch)

    def set_paper(self, pixels: NDArray[np.uint8]) -> None:
        self._paper.write(pixels)

    def clear_paper(self, color: Color) -> None:
        self._paper.write(bytes((*color[:3], 0)) * (self.size[0] * self.size[1]))

    def set_ink(self, lines: NDArray[np.void], marks: NDArray[np.void]) -> None:
        self._ink_target.use()
        self._ink_target.clear()
        # The round ends of a curve's links overlap. Blending would bead it; the maximum does not.
        self._context.blend_equation = moderngl.MAX, moderngl.MAX
        self._draw(lines)
        self._context.blend_equation = moderngl.FUNC_ADD, moderngl.FUNC_ADD
        self._draw(marks)

    def show(self, highlights: NDArray[np.void], hatch_color: Color) -> None:
        screen = self._context.screen
        screen.use()
        screen.viewport = screen.scissor = (0, 0, *self.size)
        self._context.disable(moderngl.BLEND)
        self._paper.use(0)
        self._ink.use(1)
        set_uniforms(self._page, hatch_color=tuple(x / 255 for x in hatch_color[:3]))
        self._triangle.render(vertices=3)
        self._draw(highlights)

    def _draw(self, strokes: NDArray[np.void]) -> None:
        if not len(strokes):
            return
        if self._indices.size < len(strokes) * QUAD.nbytes:
            indices = 4 * np.arange(2 * len(strokes), dtype=np.uint32)[:, None] + QUAD
            self._indices.orphan(indices.nbytes)
            self._indices.write(indices)
        # Four copies of each link, since a software rasteriser pays dearly for each instance.
        corners = np.repeat(strokes.view(np.uint8).reshape(len(strokes), -1), 4, axis=0)
        self._corners.orphan(corners.nbytes)
        self._corners.write(corners)
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = PREMULTIPLIED
        self._quads.render(vertices=len(strokes) * len(QUAD))
