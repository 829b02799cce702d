"""The renderer that users get: the pipeline's, making drawings that can be saved."""

from __future__ import annotations

from typing import TYPE_CHECKING

from linework.api.drawing import Drawing
from linework.errors import warn_of_idle
from linework.pipeline import renderer as pipeline
from linework.pipeline.backend_choice import backend_for
from linework.scene import Camera, Scene, Section
from linework.scene.settings import Settings, idle_section, render_keywords


class Renderer(pipeline.Renderer):
    __doc__ = pipeline.Renderer.__doc__
    _drawing_type = Drawing

    if TYPE_CHECKING:  # only the type of the result differs

        def render(
            self,
            camera: Camera | None = None,
            *,
            hidden: bool = False,
            facets: bool = False,
            tangent: bool = True,
            wires: bool = True,
            section: Section | None = None,
            time: float = 0.0,
            explode: float = 0.0,
        ) -> Drawing: ...


def draw_once(scene: Scene, camera: Camera, settings: Settings) -> Drawing:
    keywords = render_keywords(scene, camera, settings)
    warn_of_idle(idle_section(scene, keywords))
    return Renderer(scene, backend=backend_for(scene, settings, 1)).render(camera, **keywords)
