"""Checks each path that a model file refers to: sibling parts, buffers, materials."""

from __future__ import annotations

import os
import re
from pathlib import Path, PureWindowsPath

from linework.errors import LineworkError
from linework.readers.options import ReadOptions

# A URL's scheme has two letters or more, unlike a drive letter. Two slashes begin a network share.
_NETWORK = re.compile(r"\s*([a-z][a-z0-9+.-]+:/|//)", re.IGNORECASE)


def resolve_reference(owner: Path, reference: str, options: ReadOptions) -> Path:
    """The path that `reference` means inside the file `owner`. It need not exist."""
    text = reference.replace("\\", "/")
    if _NETWORK.match(text):
        raise LineworkError(
            f"{owner}: it refers to {reference!r}, but linework follows no network address or "
            "URL; put a copy beside the file, and refer to it by name"
        )
    if "\0" in text or not text.strip():
        raise LineworkError(f"{owner}: {reference!r} is not a file's name; export the file again")

    path = owner.parent / text
    if not options.allow_outside:
        # Real paths, so that a symbolic link is no way out.
        is_inside = Path(os.path.realpath(path)).is_relative_to(os.path.realpath(owner.parent))
        if not is_inside or (PureWindowsPath(text).drive and not Path(text).is_absolute()):
            raise LineworkError(
                f"{owner}: it refers to {reference!r}, which is outside its folder; "
                "if you trust the file, pass --allow-outside (allow_outside=True in Python)"
            )
    if os.path.exists(path) and not os.path.isfile(path):
        raise LineworkError(f"{owner}: {reference!r} is not a plain file; correct the reference")
    if os.path.exists(path):
        options.sources.append(path)
    return path
