"""The model options that change nothing in what was read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from linework.brep import Shape
from linework.errors import Idle
from linework.readers.content import format_suffix
from linework.readers.formats import SCENE_SUFFIX, UNITLESS
from linework.scene import Body


def idle_model_options(
    given: Mapping[str, Any], sources: Sequence[object], bodies: Sequence[Body]
) -> Iterator[Idle]:
    """`sources` are all the files and objects that the bodies came from."""
    yield from idle_frame_options(given, sources)
    if given.get("invisible") and all(map(_hides_nothing, sources)):
        yield "--invisible", "no file is of a format that can hide a body"
    if given.get("reader") not in (None, "auto") and not any(map(_is_step, sources)):
        yield "--reader", "no file is STEP"
    if given.get("crease") is not None and not any(body.shape.model.is_mesh for body in bodies):
        yield "--crease", "no body is a plain mesh"
    if given.get("tolerance") is not None and all(body.shape.model.is_mesh for body in bodies):
        yield "--tolerance", "every body is a plain mesh, which is drawn as it is"


def idle_frame_options(given: Mapping[str, Any], sources: Sequence[object]) -> Iterator[Idle]:
    if any(map(_is_unitless, sources)):
        return
    only = "it is only for mesh formats such as STL and OBJ, which do not state"
    if given.get("units") is not None:
        yield "--units", f"{only} their unit; to resize a body, give it a scale in a scene file"
    if given.get("y_up"):
        yield "--y-up", f"{only} their axes; to turn the view, give --up 0,1,0"


def _is_step(source: object) -> bool:
    return isinstance(source, Path) and format_suffix(source) in (".step", ".stp", ".p21")


def _hides_nothing(source: object) -> bool:
    if isinstance(source, Path):
        return format_suffix(source) in (SCENE_SUFFIX, ".brep", ".brp", *UNITLESS)
    return isinstance(source, Shape) or _is_unitless(source)


def _is_unitless(source: object) -> bool:
    if isinstance(source, Path):
        return format_suffix(source) in UNITLESS
    return any(kind.__module__.startswith("trimesh") for kind in type(source).__mro__)
