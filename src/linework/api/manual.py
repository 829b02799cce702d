"""The manual that users get."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

from linework.api.functions import scene_of
from linework.errors import LineworkError
from linework.files import protect_inputs, write_together
from linework.manual import manual
from linework.readers import load
from linework.scene import merge_options
from linework.scene.settings import chosen_bodies
from linework.scene.values import suggestion
from linework.writers import manuals as writer

_OPTIONS = (
    "title",
    "pull",
    "whole",
    "only",
    "skip",
    "tangent",
    "time",
    "backend",
    *manual.PAGE_KEYS,
)


class Manual:
    """The assembly manual of a scene, or of anything that `load` takes.

    Its keywords are the options of `linework manual`; docs/assemblies.md lists them. `steps` are
    tables as in a scene file. Without any, they are worked out from the model.

    >>> import linework as lw
    >>> from linework import brep
    >>> pin = brep.cylinder(2, 30)
    >>> manual = lw.Manual(brep.box(40, 30, 10), pin, title="Peg")
    >>> steps = manual.steps
    >>> steps[0]["text"] = "Press the pin in."
    >>> lw.Manual(brep.box(40, 30, 10), pin, steps=steps).save("peg.pdf", "step-{step}.svg")
    """

    def __init__(
        self, *models: object, steps: Sequence[Mapping[str, Any]] | None = None, **options: Any
    ) -> None:
        reading = list(load.__kwdefaults__ or ())
        for key in options.keys() - {*_OPTIONS, *reading}:
            cure = suggestion(key, [*_OPTIONS, *reading])
            raise LineworkError(f"a manual has no option {key!r}; {cure}")
        scene = scene_of(models, {key: options.pop(key) for key in reading if key in options})
        scene = chosen_bodies(scene, merge_options(scene.camera, options))
        self._manual = manual.Manual(scene, options, steps)

    @property
    def steps(self) -> list[dict[str, Any]]:
        """A copy, with the text and the camera that were chosen, to edit for a new manual."""
        return self._manual.tables()

    def save(self, *paths: str | os.PathLike[str], **page_options: Any) -> None:
        """Write a .pdf, or .svg or .png files with {step} or {page} in their name: all, or none."""
        if not paths:
            raise LineworkError("save needs a path; give one such as 'manual.pdf'")
        for path in paths:
            writer.check(path)
        names = [os.path.expanduser(os.fsdecode(path)) for path in paths]
        files = writer.files(self._manual, names, **page_options)
        protect_inputs(files, self._manual.assembly.scene.sources)
        write_together(files)
