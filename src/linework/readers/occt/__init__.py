"""STEP, IGES and BREP, read and meshed by OpenCascade.

This module, `text`, `brep_text`, `items` and `process` run in linework's own process and never
import OCP. The others run in the child that `process` starts, from `worker` on.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache as once
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from linework.errors import LineworkError
from linework.readers import cache
from linework.readers.cache import Bundle
from linework.readers.content import read_bytes
from linework.readers.occt.items import to_nodes
from linework.readers.occt.text import Format, find_sibling
from linework.readers.options import ReadOptions
from linework.scene import Node

__all__ = ["read", "read_shapes"]


def read(path: Path, options: ReadOptions) -> list[Node]:
    """The top-level nodes of a file, from the cache if it has been read this way before."""
    return _converted(path, read_bytes(path, options), options)


def read_shapes(
    path: Path, shapes: Sequence[tuple[str, bytes]], options: ReadOptions
) -> list[Node | None]:
    """A node for each named BREP that a file holds, or None if there is nothing to draw in it.

    The node has the shape's location, and the shape as its only child.
    """
    if not shapes:
        return []
    groups = [{"brep": np.frombuffer(content, np.uint8)} for _, content in shapes]
    content = Bundle({"names": [name for name, _ in shapes]}, groups).to_bytes()
    nodes = {node.name: node for node in _converted(path, content, options, "BREPS")}
    return [nodes.get(str(number)) for number in range(len(shapes))]


def _converted(
    path: Path, content: bytes, options: ReadOptions, kind: Format | None = None
) -> list[Node]:
    settings = options.tolerance, options.crease, options.invisible
    key = cache.key_of(content, *settings, _code(), _opencascade(path))
    bundle = cache.fetch(key) if options.cache else None
    if bundle is None or not _siblings_unchanged(bundle, path, options):
        from linework.readers.occt.process import convert

        data = convert(path, content, options, kind)
        bundle = Bundle.from_bytes(data)
        if _siblings_unchanged(bundle, path, options) and options.cache and bundle.facts["whole"]:
            cache.store(key, data)
    return to_nodes(bundle, path, options)


def _siblings_unchanged(bundle: Bundle, path: Path, options: ReadOptions) -> bool:
    """Whether the files that a bundle refers to are unchanged. Also records them as sources."""
    paths = [path]
    for owner, reference, digest in bundle.facts["siblings"]:
        sibling = find_sibling(paths[owner], reference, options)
        if digest != (cache.digest(read_bytes(sibling, options)) if sibling.exists() else None):
            return False
        paths.append(sibling)
    return True


def _opencascade(path: Path) -> tuple[str, float]:
    """What tells one installation of OCP from another, found without importing it."""
    spec = find_spec("OCP")
    if spec is None or spec.origin is None:
        raise LineworkError(
            f"{path}: reading STEP, IGES, BREP and FCStd needs OpenCascade; "
            "install it with: pip install 'linework[step]'"
        )
    return spec.origin, os.path.getmtime(spec.origin)


@once
def _code() -> str:
    """A digest of the code that makes entries: unlike a version number, it is never out of date."""
    return cache.digest(b"".join(map(Path.read_bytes, _sources())))


def _sources() -> list[Path]:
    package = Path(__file__).parents[2]
    folders = ("readers/occt", "brep", "geometry")
    files = [file for folder in folders for file in sorted((package / folder).rglob("*.py"))]
    return [*files, package / "arrays.py", Path(cache.__file__)]
