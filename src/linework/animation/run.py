"""Draws every frame on one page at one scale, and hands it to each output."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from linework.animation.outputs import open_output, paths_of
from linework.animation.timeline import Timeline
from linework.assembly.apart import Apart
from linework.assembly.dismantler import Dismantler
from linework.errors import LineworkWarning
from linework.files import protect_inputs
from linework.meters import OpenMeter, no_meter
from linework.page.options import page_keywords
from linework.pipeline.backend_choice import backend_for
from linework.pipeline.renderer import Renderer
from linework.scene import Camera, Scene
from linework.scene.settings import Settings, fraction_of, render_keywords


def animate(
    scene: Scene,
    paths: Sequence[str],
    settings: Settings,
    *,
    frames: int,
    fps: float,
    turntable: bool = False,
    duration: float | None = None,
    explode_from: float = 0.0,
    meter: OpenMeter = no_meter,
) -> None:
    """`paths` must have passed `check_output`. `settings` give the camera, the lines and the page.

    Their `time` is that of the first frame, and their `explode` or `disassemble` that of the last.
    """
    protect_inputs((file for path in paths for file in paths_of(path, frames)), scene.sources)
    camera = Camera.from_options(settings)
    keywords = render_keywords(scene, camera, settings)
    start, keywords["trails"] = keywords.pop("time"), bool(settings.get("trails"))
    timeline = Timeline(
        scene,
        camera,
        frames=frames,
        turntable=turntable,
        times=(start, start + (frames / fps if duration is None else duration)),
        explodes=(explode_from, keywords.pop("explode")),
        apart=_disassembly(scene, camera, start, settings),
    )
    if timeline.is_still:
        cure = "add --turntable, --explode or --disassemble, or give a body a spin or a velocity"
        warnings.warn(f"nothing moves; {cure}", LineworkWarning, stacklevel=1)

    renderer = Renderer(scene, backend=backend_for(scene, settings, frames))
    with meter("Measuring", frames) as measuring:
        extent = timeline.extent(renderer, keywords, measuring.advance)
    page = page_keywords(settings) | {"extent": extent}
    with ExitStack() as stack, meter("Drawing", frames) as writing:
        hold = bool(settings.get("strict"))  # a warning in a late frame must leave no early one
        outputs = [stack.enter_context(open_output(path, fps, page, hold=hold)) for path in paths]
        for frame, drawing in enumerate(timeline.drawings(renderer, keywords)):
            for write in outputs:
                write(frame, drawing)
            writing.advance()


def _disassembly(
    scene: Scene, camera: Camera, time: float, settings: Settings
) -> Callable[[float], Apart] | None:
    """From the share of the film that is over. The distances suit the first frame's camera."""
    if not (fraction := fraction_of(settings.get("disassemble"))):
        return None
    given = settings.get("whole"), settings.get("pull")
    disassembly = Dismantler(scene).disassembly(camera, time, *given)
    return lambda progress: disassembly.at(progress * fraction)
