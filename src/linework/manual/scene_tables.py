"""A manual in a scene file: reading `[manual]` and its steps, and writing a draft of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from linework.errors import LineworkError
from linework.manual.script import StepTable
from linework.readers.scene_file.camera_table import KEYS as CAMERA_KEYS
from linework.readers.scene_file.document import checked_table, text
from linework.readers.scene_file.drafts import assignments, document_of, opening
from linework.scene import Scene

KEYS: dict[str, Callable[[Any, str], Any]] = {
    "title": text,
    "background": text,
    **{key: CAMERA_KEYS[key] for key in ("paper", "landscape", "margin")},
}
_HINT = "# A step may also have `insets`, `up`, `direction` and `distance`."


class ManualTables:
    """Those of the scene file that a scene was loaded from, if it was."""

    def __init__(self, scene: Scene) -> None:
        self._file = file = document_of(scene)
        self.settings: dict[str, Any] = {}
        self.steps: list[Any] = []
        if file is None:
            return
        with file.at("manual"):
            table = checked_table(file.tables.get("manual", {}), "[manual]", (*KEYS, "step"))
        for key in table.keys() & KEYS:
            with file.at("manual", key):
                self.settings[key] = KEYS[key](table[key], key)
        self.steps = table.get("step", [])
        with file.at("manual", "step"):
            if not isinstance(self.steps, list):
                raise LineworkError("begin each step with [[manual.step]], in double brackets")

    def at_step(self, index: int) -> AbstractContextManager[None]:
        assert self._file is not None
        return self._file.at("manual.step", index=index, label=f"step {index + 1}")


def draft(scene: Scene, settings: Mapping[str, Any], steps: Sequence[StepTable], path: Path) -> str:
    """A scene file that refers to the model, and makes this manual."""
    of_camera = {
        key: settings[key] for key in ("whole", "pull", "time", "tangent") if key in settings
    }
    head = {key: settings[key] for key in KEYS if key in settings}
    lines = [opening(scene, path, of_camera), "[manual]", *assignments(head), "", _HINT]
    for number, step in enumerate(steps, 1):
        lines += ["", f"[[manual.step]]  # {number}", *assignments(step)]
    return "\n".join([*lines, ""])
