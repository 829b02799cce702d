"""Which writer takes which suffix. Every format but JSON is written from a page.

A format's libraries are imported only when it is asked for.
"""

from __future__ import annotations

import json
import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from linework.drawing.drawing import Drawing
from linework.drawing.to_json import to_dict
from linework.errors import LineworkError
from linework.files import protect_inputs, write_atomically
from linework.page.compose import compose
from linework.page.finishing import finished
from linework.page.options import PageOptions, parse_options
from linework.page.page import Page
from linework.page.view import Medium

if TYPE_CHECKING:
    from PIL.Image import Image

# Each is written by the module of its name, with `encode(page, options) -> bytes`.
MEDIA = {
    ".svg": Medium(names_edges=True),
    ".dxf": Medium(is_cad=True),
    ".pdf": Medium(),
    ".png": Medium(is_picture=True),
    ".hpgl": Medium(needs_pen=True),
}
SUFFIXES = (".svg", ".json", ".dxf", ".pdf", ".png", ".hpgl")

_DUMP = json.JSONEncoder(separators=(",", ":")).encode


def save(drawing: Drawing, path: str | os.PathLike[str], **page_options: Any) -> None:
    """Write the format that the suffix names. A failure leaves an existing file as it was."""
    suffix, path = check(path), os.path.expanduser(path)
    protect_inputs([path], drawing._sources)
    write_atomically(path, encode(drawing, suffix, **page_options))


def check(path: str | os.PathLike[str], **page_options: Any) -> str:
    """Refuse a bad suffix or option before any work is done. Returns the suffix."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise LineworkError(f"{path!r} is not a path; give one such as 'drawing.svg'")
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in SUFFIXES:
        raise LineworkError(
            f"{os.fspath(path)}: cannot write a drawing of this kind; "
            f"end the name with one of {' '.join(SUFFIXES)}"
        )
    parse_options(**page_options)
    return suffix


def encode(drawing: Drawing, suffix: str, **page_options: Any) -> bytes:
    """The bytes of a file with this suffix. The same drawing and options give the same bytes."""
    suffix = check(f"drawing.{suffix.removeprefix('.')}")
    options = parse_options(**page_options)
    if suffix == ".json":
        return _json(to_dict(drawing)).encode() + b"\n"
    return encode_page(compose(drawing, options, MEDIA[suffix]), suffix, options)


def to_image(drawing: Drawing, **page_options: Any) -> Image:
    """The picture that a .png file would hold."""
    from linework.writers import png

    options, medium = parse_options(**page_options), MEDIA[".png"]
    return png.image(finished(compose(drawing, options, medium), medium, options), options)


def _json(value: Any, depth: int = 2) -> str:
    """Record by record: one call for a large drawing would keep Ctrl-C waiting for seconds."""
    if depth and isinstance(value, dict):
        return "{" + ",".join(f"{_DUMP(k)}:{_json(v, depth - 1)}" for k, v in value.items()) + "}"
    if depth and isinstance(value, list):
        return "[" + ",".join(map(_DUMP, value)) + "]"
    return _DUMP(value)


def encode_page(page: Page, suffix: str, options: PageOptions) -> bytes:
    writer = import_module(f"linework.writers{suffix}")
    data: bytes = writer.encode(finished(page, MEDIA[suffix], options), options)
    return data
