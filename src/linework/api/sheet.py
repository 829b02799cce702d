"""The sheet that users get."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from linework.api.functions import scene_of
from linework.errors import LineworkError
from linework.files import protect_inputs, write_together
from linework.page.options import parse_options
from linework.readers import load
from linework.scene import merge_options
from linework.scene.settings import chosen_bodies
from linework.scene.values import suggestion
from linework.sheets import making
from linework.sheets.auto.auto import dimensioned
from linework.sheets.document import Document
from linework.sheets.references import near as near
from linework.sheets.scene_tables import KEYS
from linework.sheets.script import Script
from linework.sheets.standard import add_standard_views
from linework.writers import sheets as writer


class Sheet(Script):
    """A shop drawing of a scene, or of anything that `load` takes.

    Its keywords are those of a scene file's `[sheet]` table, the options of a page, and those of
    `load`; docs/sheets.md lists them. With no view, it has the front, top, side and isometric ones.

    >>> import linework as lw
    >>> from linework import brep
    >>> sheet = lw.Sheet(brep.cylinder(5, 30), paper="A4", title="Pin", material="1.4301")
    >>> front = sheet.view("front")
    >>> sheet.diameter(lw.near(5, 0, 0), tolerance="h6")
    >>> sheet.auto()
    []
    >>> [note["text"] for note in sheet.to_dict()["pages"][0]["annotations"]]
    ['Ø10 h6', '30']
    >>> sheet.save("pin.pdf", "pin.dxf")
    """

    def __init__(
        self, *models: object, fields: Mapping[str, str] | None = None, **options: Any
    ) -> None:
        reading = list(load.__kwdefaults__ or ())
        known = [
            *KEYS,
            "only",
            "skip",
            "pull",
            "whole",
            "backend",
            *(parse_options.__kwdefaults__ or ()),
            *reading,
        ]
        for key in options:
            if key not in known:
                raise LineworkError(f"a sheet has no option {key!r}; {suggestion(key, known)}")
        scene = scene_of(models, {key: options.pop(key) for key in reading if key in options})
        scene = chosen_bodies(scene, merge_options(scene.camera, options))
        document, settings = making.begin(scene, options | {"fields": fields})
        super().__init__(document)
        if settings.get("auto"):
            self.auto()

    def auto(self, *, iso: bool = True) -> list[str]:
        """Add the views and the dimensions that the part still needs.

        Returns the ids of the faces that it left undimensioned, and warns if there are any.
        """
        self._document = dimensioned(self._document, with_iso=iso)
        return list(self._document.undimensioned or ())

    def to_dict(self, **page_options: Any) -> dict[str, Any]:
        """The sheet as the JSON format `linework.sheet/1` holds it."""
        return writer.to_dict(self._whole(), **page_options)

    def save(self, *paths: str | os.PathLike[str], **page_options: Any) -> None:
        """Write .pdf, .dxf, .svg, .png, .hpgl or .json files: all of them, or none."""
        if not paths:
            raise LineworkError("save needs a path; give one such as 'part.pdf'")
        for path in paths:
            writer.check(path, **page_options)
        names = [os.path.expanduser(os.fsdecode(path)) for path in paths]
        files = writer.files(self._whole(), names, **page_options)
        protect_inputs(files, self._document.studio.scene.sources)
        write_together(files)

    def _repr_svg_(self) -> str:
        """What a notebook shows."""
        return writer.files(self._whole(), ["sheet.svg"], background="white")["sheet.svg"].decode()

    def _whole(self) -> Document:
        if self._document.views:
            return self._document
        document = self._document.copy()
        add_standard_views(document, {})
        return document
