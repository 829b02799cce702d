"""The [camera] table: defaults for the options of the command line, under their names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from linework.errors import LineworkError
from linework.readers.options import ReadOptions
from linework.readers.scene_file.document import SceneDocument, checked_table, flag, text, texts
from linework.scene import Camera, Section, values
from linework.scene.camera import field_of_view, rectangle
from linework.scene.pulls import parse_pulls
from linework.scene.settings import fraction_of


def _section(value: Any, what: str) -> str:
    Section.parse(text(value, what))
    return str(value)


def _scale(value: Any, what: str) -> str:
    return value if isinstance(value, str) else repr(values.positive(value, what))


def _pulls(value: Any, what: str) -> dict[str, Any]:
    parse_pulls(value, what)
    return dict(value)


def _backend(value: Any, what: str) -> str:
    known = ("auto", "cuda", "cpu")
    if text(value, what) not in known:
        raise LineworkError(f"there is no back end {value!r}; {values.suggestion(value, known)}")
    return str(value)


KEYS: dict[str, Callable[[Any, str], Any]] = {
    "view": text,
    "from": values.direction,
    "up": values.direction,
    "target": values.vector,
    "eye": values.vector,
    "near": values.positive,
    "perspective": lambda value, _: field_of_view(value),
    "window": lambda value, _: rectangle(value),
    "only": texts,
    "skip": texts,
    "hidden": flag,
    "tangent": flag,
    "wires": flag,
    "facets": flag,
    "section": _section,
    "uncut": texts,
    "time": values.number,
    "explode": values.number,
    "disassemble": lambda value, _: fraction_of(value),
    "trails": flag,
    "balloons": flag,
    "pull": _pulls,
    "whole": texts,
    "tolerance": values.positive,
    "crease": values.number,
    "units": text,
    "y_up": flag,
    "invisible": flag,
    "reader": text,
    "scale": _scale,
    "paper": text,
    "fit": flag,
    "margin": values.number,
    "landscape": flag,
    "plotter": flag,
    "backend": _backend,
}

# How the command line and `Camera` spell some of them.
_SYNONYMS = {"direction": "from", "y-up": "y_up"}
_OPPOSITES = {f"no{dash}{key}": key for key in ("tangent", "wires") for dash in "-_"}


def read_camera(document: SceneDocument) -> dict[str, Any]:
    with document.at("camera"):
        known = (*KEYS, *_SYNONYMS, *_OPPOSITES)
        table = checked_table(document.tables.get("camera", {}), "[camera]", known)
    camera: dict[str, Any] = {}
    for spelling, value in table.items():
        with document.at("camera", spelling):
            key = _SYNONYMS.get(spelling) or _OPPOSITES.get(spelling, spelling)
            if key in camera:
                raise LineworkError(f"{spelling} sets {key} a second time; remove one of them")
            value = KEYS[key](value, spelling)
            camera[key] = not value if spelling in _OPPOSITES else value
            ReadOptions().choose({key: value})
    with document.at("camera"):
        Camera.from_options(camera)
    return {key: value for key, value in camera.items() if value is not None}
