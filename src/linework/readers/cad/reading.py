"""Takes a CAD file from the cache, or else gives it to a reader."""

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
from linework.readers.cad.items import to_nodes
from linework.readers.cad.siblings import are_unchanged
from linework.readers.cad.text import Format, clean
from linework.readers.content import read_bytes
from linework.readers.options import ReadOptions
from linework.scene import Node

_INSTALL = "install it with: pip install 'linework[step]'"


def read(path: Path, options: ReadOptions) -> list[Node]:
    """The top-level nodes of a file, from the cache if it has been read this way before."""
    return _nodes(path, read_bytes(path, options), options)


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
    nodes = {node.name: node for node in _nodes(path, content, options, "BREPS")}
    return [nodes.get(str(number)) for number in range(len(shapes))]


def _nodes(
    path: Path, content: bytes, options: ReadOptions, kind: Format | None = None
) -> list[Node]:
    key = bundle = None
    if options.cache:
        settings = options.tolerance, options.crease, options.invisible, options.reader
        key = cache.key_of(content, *settings, _code(), _opencascade())
        bundle = cache.fetch(key)
    if bundle is None or not are_unchanged(bundle.facts["siblings"], path, options):
        kind, content = (kind, content) if kind else clean(content, path)
        convert = _step if kind == "STEP" else _by_opencascade
        bundle = convert(path, content, options, kind)
        if are_unchanged(bundle.facts["siblings"], path, options) and key and bundle.facts["whole"]:
            cache.store(key, bundle.to_bytes())
    return to_nodes(bundle, path, options)


def _by_opencascade(path: Path, text: bytes, options: ReadOptions, kind: Format) -> Bundle:
    if not _opencascade():
        what = "--reader opencascade" if kind == "STEP" else "reading IGES, BREP and FCStd"
        raise LineworkError(f"{path}: {what} needs OpenCascade; {_INSTALL}")
    from linework.readers.occt.process import convert

    return Bundle.from_bytes(convert(path, text, options, kind))


def _step(path: Path, text: bytes, options: ReadOptions, kind: Format) -> Bundle:
    from linework.readers.step.model import StepModel, unit_of
    from linework.readers.step.part21 import DamageError

    def by_opencascade(*notices: str) -> Bundle:
        bundle = _by_opencascade(path, text, options, kind)
        bundle.facts["warnings"][:0] = notices
        return bundle

    if options.reader == "opencascade":
        bundle = by_opencascade()
        bundle.facts["unit"] = unit_of(path, text)
        return bundle
    may_hand_over = options.reader == "auto" and _opencascade()
    try:
        model = StepModel(path, text, options)
    except RecursionError:
        raise LineworkError(f"{path}: it is nested too deeply to follow; flatten it") from None
    except DamageError as error:
        if not may_hand_over:
            raise
        try:
            return by_opencascade(f"OpenCascade read it, since linework's reader says: {error}")
        except LineworkError:
            raise error from None

    if unread := ", ".join(list(model.findings.unread)[:3]):
        if may_hand_over:
            bundle = by_opencascade(f"OpenCascade read it, since linework cannot read its {unread}")
            bundle.facts["unit"] = model.unit
            return bundle
        cure = "use --reader auto" if _opencascade() else _INSTALL
        notice = f"linework cannot read its {unread}, so something is missing"
        model.assembly.warnings.append(f"{notice}. OpenCascade may: {cure}")
    if not may_hand_over or model.is_as_opencascade():
        return model.bundle()

    # Programs may count on OpenCascade's numbers. But they cannot on faces that it gets wrong.
    bundle = by_opencascade()
    if model.is_sounder_than(bundle):
        if bundle.facts["is_sound"]:
            model.assembly.warnings.append(
                "OpenCascade finds faces of another size in it. linework's are drawn; "
                "compare them with --reader opencascade"
            )
        return model.bundle()
    bundle.facts["unit"] = model.unit
    return bundle


def _opencascade() -> tuple[str, float] | None:
    """What tells one installation of OCP from another, found without importing it."""
    spec = find_spec("OCP")
    return (spec.origin, os.path.getmtime(spec.origin)) if spec and spec.origin else None


@once
def _code() -> str:
    """A digest of the code that makes entries: unlike a version number, it is never out of date."""
    return cache.digest(b"".join(map(Path.read_bytes, _sources())))


def _sources() -> list[Path]:
    package = Path(__file__).parents[2]
    files = [package / "arrays.py", Path(cache.__file__)]
    for folder in ("readers/cad", "readers/occt", "readers/step", "brep", "geometry", "compute"):
        for place, folders, names in os.walk(package / folder):
            folders[:] = sorted(name for name in folders if not name.startswith("_"))
            files += [Path(place, name) for name in sorted(names)]
    return files
