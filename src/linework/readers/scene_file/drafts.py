"""Scene files that hold a sheet or a manual: finding one again, and writing a draft."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from linework.errors import LineworkError
from linework.readers.content import format_suffix
from linework.readers.formats import SCENE_SUFFIX
from linework.readers.options import ReadOptions
from linework.readers.scene_file.document import SceneDocument
from linework.readers.scene_file.saving import referring_to
from linework.scene import Scene


def document_of(scene: Scene) -> SceneDocument | None:
    """The scene file that a scene was loaded from, if it was."""
    models = scene.origin.models
    is_scene_file = len(models) == 1 and format_suffix(models[0]) == SCENE_SUFFIX
    return SceneDocument(models[0], ReadOptions()) if is_scene_file else None


def check_draft(path: Path) -> None:
    if path.suffix.lower() != SCENE_SUFFIX:
        raise LineworkError(f"{path}: a scene file's name ends in {SCENE_SUFFIX}; rename it")
    if os.path.lexists(path):
        raise LineworkError(
            f"{path} exists, and may have your edits; remove it, or give another name"
        )


def opening(scene: Scene, path: Path, camera: Mapping[str, Any]) -> str:
    """What makes a draft load the same bodies again, with further keys of [camera]."""
    import tomlkit

    file = referring_to(scene.origin.models, Path(os.path.abspath(path)))
    if scene.omitted:
        file["hide"] = tomlkit.item(scene.omitted).multiline(True)
    only = {"only": [body.id for body in scene.bodies]} if scene.bodies[0].is_invisible else {}
    if table := {**scene.origin.options, **only, **camera}:
        file["camera"] = table
    return tomlkit.dumps(file)


def assignments(table: Mapping[str, Any]) -> list[str]:
    """Each on one line, but for a long list."""
    import tomlkit

    def written(value: Any) -> str:
        if isinstance(value, Mapping):
            pairs = (f"{tomlkit.key(key).as_string()} = {written(value[key])}" for key in value)
            return f"{{ {', '.join(pairs)} }}"
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(written, value))}]"
        return str(tomlkit.item(value).as_string())

    lines = []
    for key, value in table.items():
        line = f"{key} = {written(value)}"
        if len(line) > 100 and isinstance(value, list):
            line = "\n".join([f"{key} = [", *(f"    {written(own)}," for own in value), "]"])
        lines.append(line)
    return lines
