"""`linework.draw` and `linework.view`, which load, set up and render in one call."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from linework.api.drawing import Drawing
from linework.errors import LineworkError, warn_of_idle
from linework.readers import load
from linework.scene import Camera, Scene, Section, merge_options
from linework.scene.settings import Settings, chosen_bodies, idle_settings, render_keywords
from linework.scene.values import suggestion

if TYPE_CHECKING:
    from linework.assembly.bill import Item


def draw(
    *models: object,
    view: str | None = None,
    direction: Sequence[float] | None = None,
    eye: Sequence[float] | None = None,
    target: Sequence[float] | None = None,
    up: Sequence[float] | None = None,
    near: float | None = None,
    perspective: float | bool | None = None,
    window: Sequence[float] | None = None,
    camera: Camera | None = None,
    only: str | Iterable[str] | None = None,
    skip: str | Iterable[str] | None = None,
    hidden: bool | None = None,
    facets: bool | None = None,
    tangent: bool | None = None,
    wires: bool | None = None,
    section: str | Section | None = None,
    uncut: str | Iterable[str] | None = None,
    time: float | None = None,
    explode: float | None = None,
    disassemble: float | None = None,
    trails: bool | None = None,
    balloons: bool | None = None,
    pull: Mapping[str, Any] | None = None,
    whole: str | Iterable[str] | None = None,
    backend: str | None = None,
    **load_options: Any,
) -> Drawing:
    """Draw one view of a scene, or of anything that `load` takes.

    The keywords are the options of `linework draw`, with `direction` for `--from`; any others go
    to `load`. One that is left out comes from the scene file's [camera] table, or else has the
    command's default. For many views of one scene, a `Renderer` is faster.

    >>> import linework as lw
    >>> from linework import brep
    >>> drawing = lw.draw(brep.cylinder(10, 30), view="front", section="y=0")
    >>> [facet.section for facet in drawing.facets]
    [True]
    """
    from linework.api.renderer import draw_once

    given = {
        **{"view": view, "direction": direction, "eye": eye, "target": target, "up": up},
        **{"near": near, "perspective": perspective, "window": window, "camera": camera},
        **{"only": only, "skip": skip, "section": section, "uncut": uncut},
        **{"hidden": hidden, "facets": facets, "tangent": tangent, "wires": wires},
        **{"time": time, "explode": explode, "backend": backend},
        **{"disassemble": disassemble, "trails": trails, "balloons": balloons},
        **{"pull": pull, "whole": whole},
    }
    return draw_once(*_set_up(scene_of(models, load_options), given))


def view(*models: object, output: str | os.PathLike[str] | None = None, **options: Any) -> None:
    """Open the interactive window, and return when it is closed.

    Takes what `draw` takes. The key E writes the current view to `output`.
    """
    from linework import viewer
    from linework.assembly.dismantler import taken_apart

    given = {key: options.pop(key, None) for key in _keywords_of(draw)}
    scene, camera, settings = _set_up(scene_of(models, options), given)
    warn_of_idle(
        (f"--{key}", "the window has none") for key in ("trails", "balloons") if given[key]
    )
    viewer.view(
        taken_apart(scene, camera, settings),
        camera=camera,
        output=output,
        backend=settings.get("backend") or "auto",
        **render_keywords(scene, camera, settings),
    )


def parts(*models: object, whole: str | Iterable[str] | None = None, **options: Any) -> list[Item]:
    """The parts list of a scene, or of anything that `load` takes, the largest part first.

    The other keywords are `only`, `skip` and those of `load`.

    >>> import linework as lw
    >>> from linework import brep
    >>> [item[:4] for item in lw.parts(brep.box(4, 3, 2), brep.box(2, 4, 3))]
    [(1, 2, 'body 0', (4.0, 3.0, 2.0))]
    """
    from linework.assembly.dismantler import Dismantler

    given = {key: options.pop(key, None) for key in ("only", "skip")} | {"whole": whole}
    scene = scene_of(models, options)
    settings = merge_options(scene.camera, given)
    return Dismantler(chosen_bodies(scene, settings)).assembly(0, settings.get("whole")).bill.items


def scene_of(models: Sequence[object], load_options: Mapping[str, Any]) -> Scene:
    is_loaded = any(isinstance(model, Scene) for model in models)
    if is_loaded and len(models) > 1:
        raise LineworkError(
            "a loaded scene is drawn alone; give options by name, as in view='iso' or "
            "camera=camera, and further models to load()"
        )
    for key in load_options:
        if key not in _keywords_of(load):
            raise _unknown_option(key)
        if is_loaded:
            raise LineworkError(f"the scene is loaded already; give {key}= to load() instead")
    return cast(Scene, models[0]) if is_loaded else load(*models, **load_options)


def _unknown_option(key: str) -> LineworkError:
    from linework.page.options import parse_options

    if key in _keywords_of(parse_options):
        return LineworkError(f"{key}= is an option of the page; give it to the drawing's save()")
    cure = suggestion(key, _keywords_of(draw) + _keywords_of(load))
    return LineworkError(f"there is no option {key!r}; {cure}")


def _keywords_of(function: Callable[..., object]) -> list[str]:
    return list(function.__kwdefaults__ or ())


def _set_up(scene: Scene, given: dict[str, Any]) -> tuple[Scene, Camera, Settings]:
    camera = given.pop("camera")
    given["from"] = given.pop("direction")
    aim = ("view", "from", "eye", "target", "up", "near", "perspective", "window")
    if not isinstance(camera, Camera | None):
        raise LineworkError(f"camera= takes a Camera, not {camera!r}; for a name, use view=")
    if camera is not None and any(given[key] is not None for key in aim):
        raise LineworkError("camera= sets the whole view; put the other view options in the Camera")
    settings = merge_options(scene.camera, given)
    scene = chosen_bodies(scene, settings)
    warn_of_idle(idle_settings(scene, given, settings))
    return scene, camera or Camera.from_options(settings), settings
