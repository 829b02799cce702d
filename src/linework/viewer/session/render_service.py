"""All the viewer's calls to the renderer. They run on one worker thread, not the window's."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from linework import readers, writers
from linework.drawing.drawing import Drawing
from linework.pipeline.renderer import Renderer
from linework.viewer.gl.fills import FacetBorders
from linework.viewer.session.frame import Frame, Request
from linework.viewer.space import Point, Vector, as_vector


@dataclass(frozen=True)
class PickedFace:
    body: str
    face: int
    normal: Vector


class RenderService:
    def __init__(self) -> None:
        self._prepared: tuple[Request, Renderer] | None = None
        self._frame: Frame | None = None  # what the renderer drew last, unless that was an export

    def draw(self, request: Request) -> Frame:
        drawing, renderer = self._render(request)
        boxes = renderer.scene.body_bounds(request.draw_options.time, request.draw_options.explode)
        frame = Frame(request, drawing, boxes, renderer.backend, dict(renderer.timings))
        # Made here, so that the window's thread finds them ready.
        _ = frame.lines, frame.has_fills and frame.borders
        self._frame = frame
        return frame

    def pick(self, request: Request, xy: Point) -> PickedFace | None:
        """The face at a point of that request's page."""
        bodies = self._latest(request).drawing.body_list
        if (found := self._renderer(request).pick(xy)) is None:
            return None
        row, face, normal = found
        return PickedFace(bodies[row].id, int(face), as_vector(normal))

    def outline(self, request: Request, picked: PickedFace) -> FacetBorders:
        """The borders of all that is seen of a face."""
        frame = self._latest(request)
        facets, row = frame.drawing.facet_arrays, self._renderer(request).scene.row(picked.body)
        return frame.borders.of(np.logical_and(facets.body == row, facets.face == picked.face))

    def export(self, request: Request, path: Path) -> None:
        writers.save(self._latest(request).drawing, path, **request.loaded.page_options)

    def save(self, request: Request, path: Path) -> None:
        scene, options = self._renderer(request).scene, request.draw_options.render_options
        readers.save_scene(scene, path, request.pose.camera(), **options)

    def _latest(self, request: Request) -> Frame:
        frame = self._frame
        return frame if frame is not None and frame.request == request else self.draw(request)

    def _render(self, request: Request) -> tuple[Drawing, Renderer]:
        self._frame = None
        renderer = self._renderer(request)
        drawing = renderer.render(request.pose.camera(), **request.draw_options.render_options)
        return drawing, renderer

    def _renderer(self, request: Request) -> Renderer:
        loaded, draw_options = request.loaded, request.draw_options
        last, renderer = self._prepared or (None, None)
        if (
            not last
            or not renderer
            or (last.loaded, last.draw_options.omitted) != (loaded, draw_options.omitted)
        ):
            renderer = Renderer(draw_options.shown_scene(loaded.scene), backend=loaded.backend)
            renderer.timed = True
            last = None
        if not last or last.draw_options.moves != draw_options.moves:
            self._frame = None
            draw_options.place(renderer.scene, loaded.scene)
        self._prepared = request, renderer
        return renderer
