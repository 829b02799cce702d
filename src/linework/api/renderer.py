"""The renderer that users get: the pipeline's, making drawings that can be saved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from linework.api.drawing import Drawing
from linework.assembly.apart import Apart
from linework.errors import warn_of_idle
from linework.pipeline import renderer as pipeline
from linework.pipeline.backend_choice import backend_for
from linework.scene import Camera, Scene, Section
from linework.scene.settings import Settings, assembly_keywords, idle_section, render_keywords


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
            disassemble: float | Apart | None = None,
            trails: bool = False,
            balloons: bool = False,
            pull: Mapping[str, Any] | None = None,
            whole: str | Iterable[str] | None = None,
        ) -> Drawing: ...


def draw_once(scene: Scene, camera: Camera, settings: Settings) -> Drawing:
    keywords = render_keywords(scene, camera, settings) | assembly_keywords(settings)
    warn_of_idle(idle_section(scene, keywords))
    return Renderer(scene, backend=backend_for(scene, settings, 1)).render(camera, **keywords)
