"""Drawings as files. Every format but JSON is written from one page model, in page.py.

A format's libraries are imported only when it is asked for.
"""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from linework.errors import LineworkError

if TYPE_CHECKING:
    from PIL.Image import Image

    from linework.drawing.drawing import Drawing
    from linework.writers.options import PageOptions
    from linework.writers.page import Page

__all__ = ["SUFFIXES", "check", "encode", "save", "to_image"]

SUFFIXES = (".svg", ".json", ".dxf", ".pdf", ".png", ".hpgl")


def save(drawing: Drawing, path: str | os.PathLike[str], **page_options: Any) -> None:
    """Write the format that the suffix names. A failure leaves an existing file as it was."""
    from linework.files import write_atomically

    suffix = check(path)
    write_atomically(os.path.expanduser(path), encode(drawing, suffix, **page_options))


def check(path: str | os.PathLike[str], **page_options: Any) -> str:
    """Refuse a bad suffix or option before any work is done. Returns the suffix."""
    from linework.writers.options import parse_options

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
    from linework.writers.options import parse_options

    suffix = check(f"drawing.{suffix.removeprefix('.')}")
    options = parse_options(**page_options)
    if suffix == ".json":
        import json

        return json.dumps(drawing.to_dict(), separators=(",", ":")).encode() + b"\n"
    from linework.writers.compose import compose

    return encode_page(compose(drawing, options, suffix), suffix, options)


def to_image(drawing: Drawing, **page_options: Any) -> Image:
    """The picture that a .png file would hold."""
    from linework.writers import png
    from linework.writers.compose import compose
    from linework.writers.options import parse_options

    options = parse_options(**page_options)
    return png.image(_finished(compose(drawing, options, ".png"), ".png", options), options)


def encode_page(page: Page, suffix: str, options: PageOptions) -> bytes:
    writer = import_module(f"linework.writers{suffix}")
    data: bytes = writer.encode(_finished(page, suffix, options), options)
    return data


def _finished(page: Page, suffix: str, options: PageOptions) -> Page:
    if options.min_detail:
        from linework.writers.detail import without_detail

        page = without_detail(page, options.min_detail)
    if options.plotter or suffix == ".hpgl":
        from linework.writers.plotter import for_plotter

        page = for_plotter(page, options)
    return page
