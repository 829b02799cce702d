"""Saves the viewer's state as a scene file that gives the same drawing."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linework.errors import LineworkError
from linework.files import write_atomically
from linework.readers.content import format_suffix
from linework.readers.formats import SCENE_SUFFIX, model_name
from linework.readers.options import MODEL_OPTIONS, ReadOptions
from linework.readers.scene_file.camera_table import KEYS
from linework.readers.scene_file.document import SceneDocument, checked_table
from linework.readers.scene_file.reading import named_path
from linework.scene import Camera, Scene, Section

if TYPE_CHECKING:
    from tomlkit import TOMLDocument

# Keys of the old [camera] that the saved state replaces, even where it has no value for them.
_REPLACED = (
    *("view", "from", "up", "target", "eye", "near", "perspective", "window"),
    *("only", "skip", "section", "uncut", "time", "explode"),
)


def save_scene(
    scene: Scene,
    path: str | os.PathLike[str],
    camera: Camera,
    *,
    section: Section | None = None,
    time: float = 0.0,
    explode: float = 0.0,
    **options: Any,
) -> None:
    """Save the camera, and which bodies were moved or left out. The models are only referred to.

    A scene that came from one scene file is saved as a copy of it, with its comments, so `path`
    may be that file. `options` are further keys of [camera], such as `hidden`.
    """
    import tomlkit  # slow to import, and only needed here

    path = Path(path)
    if path.suffix.lower() != SCENE_SUFFIX:
        raise LineworkError(f"{path}: a scene file's name ends in {SCENE_SUFFIX}; rename it")
    models = scene.origin.models
    is_copy = len(models) == 1 and format_suffix(models[0]) == SCENE_SUFFIX
    _check_target(path, scene, is_copy)
    document = _copy_of(models[0], path) if is_copy else referring_to(models, path)

    for key in ("hide", "move", "camera"):
        document.pop(key, None)
    if scene.omitted:
        document["hide"] = tomlkit.item(scene.omitted).multiline(True)
    if scene.moves:
        moves = sorted(scene.moves.items())
        document["move"] = {key: tomlkit.item(m.tolist()).multiline(True) for key, m in moves}

    # Another scene's model options would spread to the files beside it.
    replaced: tuple[str, ...] = _REPLACED if is_copy else (*_REPLACED, *MODEL_OPTIONS)
    replaced += ("disassemble",) if explode else ()
    has_invisible = any(body.is_invisible for body in scene.bodies)  # which must be asked for
    table = {
        "only": [body.id for body in scene.bodies] if has_invisible else None,
        **_camera_keys(camera),
        **({} if section is None else {"section": str(section), "uncut": section.uncut or None}),
        "time": float(time) or None,
        "explode": float(explode) or None,
        **{key: value for key, value in scene.camera.items() if key not in replaced},
        **scene.origin.options,
        **checked_table(options, "the options", KEYS),
    }
    document["camera"] = {key: value for key, value in table.items() if value is not None}
    write_atomically(path, tomlkit.dumps(document))


def _camera_keys(camera: Camera) -> Mapping[str, Any]:
    return {"from" if key == "direction" else key: value for key, value in asdict(camera).items()}


def _check_target(path: Path, scene: Scene, is_copy: bool) -> None:
    if not scene.origin.models:
        raise LineworkError(
            f"{path}: a scene file can only refer to files, and this model was made in Python; "
            "export the model, and open that file"
        )
    if not scene.bodies:
        raise LineworkError(f"{path}: every body is hidden, so it would draw nothing; show one")
    needed = set(map(os.path.realpath, scene.sources))
    if is_copy:
        needed.discard(os.path.realpath(scene.origin.models[0]))
    if os.path.realpath(path) in needed:
        raise LineworkError(f"{path}: the scene is made from this file; save under another name")


def _copy_of(source: Path, path: Path) -> TOMLDocument:
    import tomlkit

    original = SceneDocument(source, ReadOptions())
    document = tomlkit.parse(original.text)
    for table, key in [(document, "include"), *((b, "file") for b in document.get("body", []))]:
        if key in table and not str(table[key]).startswith("~/") and not os.path.isabs(table[key]):
            table[key] = _relative(named_path(source, str(table[key])), path)
    return document


def referring_to(models: tuple[Path, ...], path: Path) -> TOMLDocument:
    """Either way the bodies have the ids that `load` gives them."""
    import tomlkit

    document = tomlkit.document()
    if len(models) == 1:
        document["include"] = _relative(models[0], path)
    else:
        document["body"] = [{"name": model_name(m), "file": _relative(m, path)} for m in models]
    return document


def _relative(model: Path, scene: Path) -> str:
    # Between real folders, since ".." after a symbolic link does not lead back.
    target = Path(os.path.realpath(model.parent), model.name)
    try:
        return Path(os.path.relpath(target, os.path.realpath(scene.parent))).as_posix()
    except ValueError:  # on another drive
        return target.as_posix()
