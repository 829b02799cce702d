"""A batch job: the drawings wanted of one model, how they are made, and the result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linework import writers
from linework.errors import LineworkError, LineworkWarning, warn_of_idle
from linework.files import temporary_folder
from linework.page.options import page_keywords
from linework.scene import Camera, Scene, merge_options
from linework.scene.settings import (
    Settings,
    assembly_keywords,
    chosen_bodies,
    idle_section,
    idle_settings,
    render_keywords,
)


@dataclass(frozen=True)
class Output:
    path: str
    view: str | None  # None for the view that the other options, or the scene, give


@dataclass(frozen=True)
class Job:
    model: Path
    reading: Mapping[str, Any]  # keywords of `load`
    settings: Settings  # the camera, the lines and the page
    outputs: tuple[Output, ...]
    digest: str  # of the model's file and of all that it refers to
    # The content of those files by path, the model first. None if the worker shares our disk.
    inputs: Mapping[str, bytes] | None = None


@dataclass
class Result:
    files: dict[str, bytes] = field(default_factory=dict)  # by the path of their Output
    messages: list[tuple[str, str]] = field(default_factory=list)  # "error" or "warning", and text

    @classmethod
    def failure(cls, message: str) -> Result:
        return cls(messages=[("error", message)])


def perform(job: Job) -> Result:
    """Draw what can be drawn. A fault in one view does not stop the others."""
    result = Result()
    with _on_disk(job) as (model, copy), warnings.catch_warnings(record=True) as notices:
        if job.settings.get("strict"):
            warnings.simplefilter("error", LineworkWarning)
        with _reported(result):
            _draw(model, job, result)
        result.messages[:0] = [("warning", str(notice.message)) for notice in notices]
    if copy:  # speak of the user's files, not of the copies
        result.messages = [
            (level, text.replace(str(model), str(job.model)).replace(copy, ""))
            for level, text in result.messages
        ]
    result.messages = list(dict.fromkeys(result.messages))
    return result


def _draw(model: Path, job: Job, result: Result) -> None:
    from linework.pipeline.backend_choice import backend_for
    from linework.pipeline.renderer import Renderer
    from linework.readers import load

    whole = load(model, **job.reading)
    if job.settings.get("sheet"):
        _make_sheet(whole, job, result)
        return
    renderer, views = None, dict.fromkeys(output.view for output in job.outputs)
    for view in views:
        with _reported(result):
            given = {**job.settings, "view": view or job.settings.get("view")}
            settings = merge_options(whole.camera, given)
            scene = chosen_bodies(whole, settings)
            warn_of_idle(idle_settings(scene, given, settings))
            renderer = renderer or Renderer(scene, backend=backend_for(scene, settings, len(views)))
            camera = Camera.from_options(settings)
            keywords = render_keywords(scene, camera, settings) | assembly_keywords(settings)
            warn_of_idle(idle_section(scene, keywords))
            drawing = renderer.render(camera, **keywords)
            for path in (output.path for output in job.outputs if output.view == view):
                with _reported(result):
                    suffix = writers.check(path)
                    result.files[path] = writers.encode(drawing, suffix, **page_keywords(settings))


def _make_sheet(whole: Scene, job: Job, result: Result) -> None:
    from linework.sheets.making import make
    from linework.writers import sheets

    settings = merge_options(whole.camera, job.settings)
    scene = chosen_bodies(whole, settings)
    warn_of_idle(idle_settings(scene, job.settings, settings))
    document = make(scene, job.settings)
    for output in job.outputs:
        with _reported(result):
            result.files |= sheets.files(document, [output.path])


@contextmanager
def _reported(result: Result) -> Iterator[None]:
    try:
        yield
    except (LineworkError, LineworkWarning) as error:
        result.messages.append(("error", str(error)))
    except Exception as error:  # a fault of linework's, which still must not end the batch
        cure = "`linework draw` on this model shows where"
        result.messages.append(("error", f"{type(error).__name__}: {error}; {cure}"))


@contextmanager
def _on_disk(job: Job) -> Iterator[tuple[Path, str]]:
    """The model's path on this machine, and the temporary folder it was unpacked to, if any."""
    if job.inputs is None:
        yield job.model, ""
        return
    with temporary_folder() as folder:
        for place, content in job.inputs.items():
            Path(folder, place).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, place).write_bytes(content)
        yield Path(folder, next(iter(job.inputs))), os.fspath(folder)
