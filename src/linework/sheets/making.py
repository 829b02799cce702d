"""From a scene and settings to a sheet: the same steps for Python, the command and a batch."""

from __future__ import annotations

from pathlib import Path

from linework.errors import LineworkError, warn_of_idle
from linework.page.options import page_keywords
from linework.readers.formats import model_name
from linework.scene import Scene, merge_options
from linework.scene.settings import Settings
from linework.sheets.auto.auto import dimensioned
from linework.sheets.document import Document
from linework.sheets.frame import FIXED
from linework.sheets.scene_tables import KEYS, SheetTables
from linework.sheets.standard import OF_PICTORIAL, add_section, add_standard_views
from linework.sheets.studio import Studio
from linework.sheets.style import Style

# What a scene's [camera] table says about these is meant for its one view, not for a sheet.
NOT_FROM_SCENE = (
    *("scale", "paper", "landscape", "fit", "margin", "section", "facets", "explode"),
    *OF_PICTORIAL,
)
_FIELDS = {"material": "material", "general": "general tolerance", "revision": "revision"}


def begin(scene: Scene, given: Settings) -> tuple[Document, Settings]:
    """The sheet with what its scene file puts on it, and all settings in force.

    Those that are `given` win over the file's `[sheet]`, and that over its `[camera]`.
    """
    tables = SheetTables(scene)
    camera = {key: value for key, value in scene.camera.items() if key not in NOT_FROM_SCENE}
    checked = {
        key: KEYS[key](value, key) if key in KEYS and value is not None else value
        for key, value in given.items()
    }
    settings = merge_options(camera | tables.settings, checked)
    settings["fields"] = tables.settings.get("fields", {}) | (checked.get("fields") or {})
    if not settings["fields"]:
        del settings["fields"]
    is_asme = settings.get("standard") == "asme"
    first_angle = settings.get("projection", "third" if is_asme else "first") == "first"
    style = Style(is_asme, bool(settings.get("inches")), first_angle)
    names = (model_name(Path(model)) for model in scene.origin.models)
    settings.setdefault("title", ", ".join(names))

    own = {key: settings[key] for key in (*KEYS, "whole", "pull") if key in settings}
    own |= page_keywords(settings)
    document = Document(Studio(scene, settings), style, own, _title_block(settings))
    document.options()  # so that a fault in them is named now
    tables.apply(document)
    return document, settings


def make(scene: Scene, given: Settings) -> Document:
    """With what `auto` and the command's flags add, or the standard views if there are none."""
    document, settings = begin(scene, given)
    if not settings.get("auto") and not document.views:
        add_standard_views(document, settings)
        return document
    reason = (
        "--auto chooses the views" if settings.get("auto") else "the scene file gives the views"
    )
    flags = {"side": "--side", "explode": "--explode", "dimensions": "--no-dimensions"}
    flags |= {key: f"--{key}" for key in OF_PICTORIAL}
    flags |= {} if settings.get("auto") else {"iso": "--no-iso"}
    warn_of_idle((flag, reason) for key, flag in flags.items() if settings.get(key) is not None)
    if settings.get("auto"):
        document = dimensioned(document, with_iso=settings.get("iso") is not False)
    add_section(document, settings)
    return document


def _title_block(settings: Settings) -> dict[str, str]:
    fields = {key: settings.get(key, "") for key in ("title", "number", "date")}
    fields["drawn by"] = settings.get("author", "")
    fields |= {name: settings[key] for key, name in _FIELDS.items() if key in settings}
    for name, value in settings.get("fields", {}).items():
        if name.lower() in (*FIXED, *fields):
            raise LineworkError(
                f"the title block has a field {name!r} already; give yours another name"
            )
        fields[name] = value
    return fields
