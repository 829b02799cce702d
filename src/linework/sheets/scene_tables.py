"""A sheet in a scene file: reading `[sheet]` and its tables, and writing a draft of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from linework.brep.features.elements import Corner, Edge, Patch
from linework.errors import LineworkError
from linework.page.lettering import one_line
from linework.readers.scene_file.camera_table import KEYS as CAMERA_KEYS
from linework.readers.scene_file.document import checked_table, flag, text
from linework.readers.scene_file.drafts import assignments, document_of, opening
from linework.scene import Scene, values
from linework.sheets.annotations import wanted
from linework.sheets.document import Call, Document
from linework.sheets.references import ANYTHING, Wanted, reference_to
from linework.sheets.script import VERBS, VIEW_VERBS, run


def _choice(*known: str) -> Callable[[Any, str], str]:
    def check(value: Any, what: str) -> str:
        if text(value, what).lower() not in known:
            raise LineworkError(f"there is no {what} {value!r}; {values.suggestion(value, known)}")
        return str(value).lower()

    return check


def _lettering(value: Any, what: str) -> str:
    """A number or a date may be written without quotes."""
    return text(value, what) if isinstance(value, bool | list | dict) else str(value)


def _fields(value: Any, what: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise LineworkError(
            f"{what} must be a table, such as {{ finish = 'anodised' }}, not {value!r}"
        )
    return {str(name): _lettering(own, str(name)) for name, own in value.items()}


_TITLES = ("title", "number", "author", "date", "material", "general", "revision")
_OF_CAMERA = ("hidden", "tangent", "wires", "time", "paper", "scale", "fit", "margin", "landscape")
KEYS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(_TITLES, _lettering),
    "fields": _fields,
    "standard": _choice("iso", "asme"),
    "projection": _choice("first", "third"),
    **dict.fromkeys(("inches", "centers", "auto"), flag),
    **{key: CAMERA_KEYS[key] for key in _OF_CAMERA},
}


class SheetTables:
    """Those of the scene file that a scene was loaded from, if it was."""

    def __init__(self, scene: Scene) -> None:
        self._file = document_of(scene)
        self._tables: Mapping[str, Any] = {}
        self.settings: dict[str, Any] = {}
        if self._file is not None:
            with self._file.at("sheet"):
                self._tables = checked_table(
                    self._file.tables.get("sheet", {}), "[sheet]", (*KEYS, *VERBS)
                )
            for key in self._tables.keys() & KEYS:
                with self._file.at("sheet", key):
                    self.settings[key] = KEYS[key](self._tables[key], key)

    def apply(self, document: Document) -> None:
        """Views come before annotations, and a parent before the views that are derived from it."""
        if self._file is None:
            return
        calls = []
        for verb in VERBS:
            tables = self._tables.get(verb, [])
            with self._file.at("sheet", verb):
                if not isinstance(tables, list) or not all(isinstance(own, dict) for own in tables):
                    raise LineworkError(
                        f"begin each {verb} with [[sheet.{verb}]], in double brackets"
                    )
            calls += [(index, Call(verb, table)) for index, table in enumerate(tables)]

        def is_waiting(row: int) -> bool:
            parent = calls[row][1].keywords.get("parent")
            return isinstance(parent, str) and parent not in document.views

        while calls:
            views = (row for row, (_, call) in enumerate(calls) if call.verb in VIEW_VERBS)
            index, call = calls.pop(min(views, key=is_waiting, default=0))
            with self._file.at(f"sheet.{call.verb}", index=index):
                run(document, call)


def draft(document: Document, path: Path) -> str:
    """A scene file that refers to the model, and makes this sheet."""
    head = {
        key: document.settings[key] for key in KEYS if key in document.settings and key != "auto"
    }
    of_camera: dict[str, Any] = {
        key: document.settings[key] for key in ("whole", "pull") if key in document.settings
    }
    lines = [opening(document.studio.scene, path, of_camera), "[sheet]", *assignments(head)]
    for call in sorted(document.calls, key=lambda call: VERBS.index(call.verb)):
        usable, says = _usable(document, call.verb), one_line(call.says)
        lines += ["", f"[[sheet.{call.verb}]]" + f"  # {says}" * bool(says)]
        lines += assignments(
            {key: _plain(document, own, usable) for key, own in call.keywords.items()}
        )
    return "\n".join([*lines, ""])


def _usable(document: Document, verb: str) -> Wanted:
    studio = document.studio
    if verb in ("diameter", "radius"):
        return wanted.circles(studio, arcs=verb == "radius")
    own = {
        "hole": wanted.holes,
        "hole_table": wanted.holes,
        "pocket": wanted.pockets,
        "chamfer": wanted.chamfers,
    }
    return ANYTHING if verb == "note" else own.get(verb, wanted.measurable)(studio)


def _plain(document: Document, value: Any, usable: Wanted) -> Any:
    if isinstance(value, Patch | Edge | Corner):
        return reference_to(document.studio, value, usable)
    if isinstance(value, Mapping):
        inner = wanted.pockets(document.studio) if "pocket" in value else usable
        return {key: _plain(document, own, inner) for key, own in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(document, own, usable) for own in value]
    return value.item() + 0.0 if isinstance(value, np.floating) else value
