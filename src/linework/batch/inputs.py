"""A model's input files, its own and those it refers to: to hash, or to send to a cluster.

They are found by scanning for references, without building the model, under the same rules as in
the readers. A reference that cannot be followed is skipped here; the reader reports it later.
"""

from __future__ import annotations

import hashlib
import json
import os
import posixpath
import re
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from linework.errors import LineworkError
from linework.limits import Limits
from linework.readers.cad import text as step_text
from linework.readers.content import check_file, decode_text, format_suffix, plain_text, read_bytes
from linework.readers.options import ReadOptions
from linework.readers.references import resolve_reference
from linework.readers.scene_file.document import SceneDocument
from linework.readers.scene_file.reading import named_path

_MALFORMED = (
    LineworkError,
    OSError,
    ValueError,
    LookupError,
    TypeError,
    RecursionError,
    struct.error,
)
_GLB_HEAD = struct.Struct("<12xI4x")  # the length of the JSON that follows
_STRING = r"'((?:[^']|'')*)'"
_EXTERNAL = re.compile(
    r"\b(?:DOCUMENT(?:_FILE)?|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT|EXTERNAL_SOURCE)"
    rf"\s*\((?:[^';]++|{_STRING})*+"
)


def inputs_of(model: Path, reading: Mapping[str, Any]) -> list[Path]:
    return _files(model, _options(reading))


def digest_of(inputs: Iterable[Path]) -> str:
    """Changes whenever the content of any of the files does."""
    digests = []
    for path in inputs:
        with suppress(OSError), path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return " ".join(digests)


def pack_inputs(model: Path, reading: Mapping[str, Any]) -> dict[str, bytes]:
    """Each file's content, the model first, by its absolute path made relative to the root."""
    check_file(model)
    options, inputs = _options(reading), {}
    for path in _files(model, options):
        with suppress(OSError):
            inputs[_place(path)] = path.read_bytes()
        if format_suffix(path) == ".toml":
            with suppress(*_MALFORMED):
                inputs[_place(path)] = _with_relative_paths(SceneDocument(path, options)).encode()
    return inputs


def _options(reading: Mapping[str, Any]) -> ReadOptions:
    limits = Limits(unpacked=reading.get("max_unpacked", Limits.unpacked))
    return ReadOptions(allow_outside=reading.get("allow_outside", False), limits=limits)


def _files(model: Path, options: ReadOptions) -> list[Path]:
    found = {_place(model): model} if os.path.isfile(model) else {}
    unread = list(found.values())
    while unread:
        owner = unread.pop()
        with suppress(*_MALFORMED):
            for path in _referred_to(owner, options):
                if os.path.isfile(path) and _place(path) not in found:
                    found[_place(path)] = path
                    unread.append(path)
    return list(found.values())


def _referred_to(owner: Path, options: ReadOptions) -> Iterator[Path]:
    follow = resolve_reference
    match format_suffix(owner):
        case ".toml":
            tables = SceneDocument(owner, options).tables
            yield from (named_path(owner, table[key]) for table, key in _path_keys(tables))
            return
        case ".gltf" | ".glb":
            names = _buffers(read_bytes(owner, options))
        case ".obj":
            names = _material_files(plain_text(read_bytes(owner, options)))
        case ".step" | ".stp" | ".p21":
            names = _external_parts(plain_text(read_bytes(owner, options)))
            follow = step_text.find_sibling
        case ".fcstd":
            from linework.readers.archive import Archive

            links = Archive(owner, options, "FCStd").xml("Document.xml").iter("XLink")
            names = filter(None, (link.get("file") for link in links))
            follow = step_text.find_sibling
        case _:
            return
    for name in dict.fromkeys(names):
        with suppress(*_MALFORMED):
            yield follow(owner, name, options)


def _path_keys(scene: Any) -> list[tuple[Any, str]]:
    """The tables of a scene file that name a file, each with its key."""
    places = [(scene, "include"), *((body, "file") for body in scene.get("body", []))]
    return [(table, key) for table, key in places if key in table]


def _buffers(content: bytes) -> Iterator[str]:
    if content.startswith(b"glTF"):
        content = content[_GLB_HEAD.size :][: _GLB_HEAD.unpack_from(content)[0]]
    for buffer in json.loads(decode_text(content).rstrip("\0 "))["buffers"]:
        if "uri" in buffer and not str(buffer["uri"]).lower().startswith("data:"):
            yield from (unquote(str(buffer["uri"])), str(buffer["uri"]))


def _material_files(text: bytes) -> Iterator[str]:
    for statement in map(decode_text, re.findall(rb"mtllib[ \t]+([^\n]+)", text)):
        yield from (statement.strip().strip('"'), *statement.split())


def _external_parts(text: bytes) -> Iterator[str]:
    if b"DOCUMENT" in text or b"EXTERNAL_" in text:
        for entity in _EXTERNAL.finditer(decode_text(text).replace("\n", "")):
            yield from map(step_text.unescaped, filter(None, re.findall(_STRING, entity[0])))


def _with_relative_paths(scene: SceneDocument) -> str:
    """The scene file's text with its paths made relative, so that they work on the worker."""
    import tomlkit

    document, folder = tomlkit.parse(scene.text), posixpath.dirname(_place(scene.path))
    for table, key in _path_keys(document):
        place = _place(named_path(scene.path, str(table[key])))
        table[key] = posixpath.relpath(f"/{place}", f"/{folder}")
    return document.as_string()


def _place(path: Path) -> str:
    anchor, *parts = Path(os.path.abspath(path)).parts
    return "/".join([*re.findall(r"\w+", anchor), *parts])
