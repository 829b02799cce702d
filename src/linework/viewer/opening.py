"""Opens the viewer, for `linework.view` and for the `view` command."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from linework import readers, writers
from linework.errors import LineworkError
from linework.scene import Camera, Scene
from linework.scene.settings import chosen_bodies, render_keywords
from linework.viewer.session.draw_options import DrawOptions
from linework.viewer.session.loaded_scene import LoadedScene, Opener, Progress


def view(
    scene: Scene,
    *,
    camera: Camera | None = None,
    output: str | os.PathLike[str] | None = None,
    backend: str = "auto",
    **render_options: Any,
) -> None:
    """Show a scene until the window is closed. The scene itself is left as it is.

    `render_options` are those of `Renderer.render`. The key E writes the drawing to `output`.
    """
    if output is not None:
        writers.check(output)
    first = with_defaults(scene, backend, camera, render_options)
    unopened = [first]

    def open_model(paths: Sequence[Path], progress: Progress) -> LoadedScene:
        if unopened:
            return unopened.pop()
        if tuple(paths) != scene.origin.models:  # dropped on the window
            dropped = readers.load(*paths, progress=progress)
            return with_defaults(chosen_bodies(dropped, dropped.camera), backend)
        limits = {f"max_{name}": most for name, most in asdict(scene.limits).items()}
        again = readers.load(*paths, progress=progress, **scene.origin.options, **limits)
        return replace(first, scene=_as_arranged(again, scene))

    show(open_model, scene.origin.models, None if output is None else Path(output))


def with_defaults(
    scene: Scene,
    backend: str = "auto",
    camera: Camera | None = None,
    render_options: dict[str, Any] | None = None,
) -> LoadedScene:
    """What is not given comes from the scene's [camera] table."""
    camera = camera or Camera.from_options(scene.camera)
    options = render_keywords(scene, camera, scene.camera) | (render_options or {})
    return LoadedScene(scene, camera, DrawOptions(**options), backend=backend)


def _as_arranged(again: Scene, scene: Scene) -> Scene:
    """A scene that was loaded anew, with the bodies that the caller left out or moved."""
    omitted = set(scene.omitted)
    asked_for = (body for body in scene.bodies if body.is_invisible)
    arranged = again.subset(b.id for b in (*again.bodies, *asked_for) if b.id not in omitted)
    moves = arranged.moves | scene.moves
    arranged.reset_moves()
    for body in arranged.bodies:
        if body.id in moves:
            arranged.move(body.id, moves[body.id])
    return arranged


def show(opener: Opener, paths: Sequence[Path], output: Path | None) -> None:
    try:
        from linework.viewer.app import App
    except ImportError as error:  # glfw raises this where its library or X11's is missing
        raise LineworkError(
            f"a window cannot be opened here: {error}. "
            "To write a drawing without one, use `linework draw MODEL -o drawing.svg`."
        ) from error
    App(opener, paths, output).run()
