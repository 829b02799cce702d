"""The document around the nodes, and its two containers."""

from __future__ import annotations

import base64
import json
import os
import struct
import warnings
from pathlib import Path

from linework.errors import LineworkError, LineworkWarning
from linework.files import write_atomically
from linework.scene import Scene
from linework.writers.gltf.geometry import Json
from linework.writers.gltf.nodes import BREP, NodeWriter, has_brep

LARGEST_GLB = 2**32 - 1  # its length is stored in 32 bits


def check_suffix(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".gltf", ".glb"):
        raise LineworkError(
            f"{os.fspath(path)}: a model is written as .gltf or .glb; use one of those suffixes, "
            "or `linework draw` for a drawing"
        )


def save_model(
    scene: Scene,
    path: str | os.PathLike[str],
    *,
    meshes: bool = True,
    time: float = 0.0,
    explode: float = 0.0,
) -> None:
    """Write one self-contained file. Without `meshes`, only what has no B-rep gets a mesh."""
    check_suffix(path)
    plain = [body.id for body in scene.bodies if not has_brep(body.shape.model)]
    if plain and not meshes:
        warnings.warn(
            f"{os.fspath(path)}: meshes were kept for the bodies that have no B-rep "
            f"({len(plain)}, such as {plain[0]!r})",
            LineworkWarning,
            stacklevel=2,
        )
    writer = NodeWriter(with_meshes=meshes)
    writer.add_scene(scene, time=time, explode=explode)
    document, buffer = _document(writer, meshes), bytes(writer.meshes.buffer)
    if Path(path).suffix.lower() == ".glb":
        write_atomically(path, _glb(document, buffer, path))
    else:
        if buffer:
            uri = "data:application/octet-stream;base64," + base64.b64encode(buffer).decode()
            document["buffers"][0]["uri"] = uri
        write_atomically(path, _json(document) + b"\n")


def _document(writer: NodeWriter, meshes: bool) -> Json:
    document: Json = {"asset": {"version": "2.0", "generator": "linework"}}
    if writer.brep:
        document["extensionsUsed"] = [BREP]
        if not meshes:
            document["extensionsRequired"] = [BREP]
    document |= {"scene": 0, "scenes": [{"nodes": writer.roots}], **writer.tables}
    if writer.brep:
        document["extensions"] = {BREP: dict(writer.brep)}
    if writer.meshes.buffer:
        document["buffers"] = [{"byteLength": len(writer.meshes.buffer)}]
    return document


def _json(document: Json) -> bytes:
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def _glb(document: Json, buffer: bytes, path: str | os.PathLike[str]) -> bytes:
    text = _json(document)
    chunks = {b"JSON": text + b" " * (-len(text) % 4)} | ({b"BIN\0": buffer} if buffer else {})
    size = 12 + sum(8 + len(chunk) for chunk in chunks.values())
    if size > LARGEST_GLB:
        raise LineworkError(
            f"{os.fspath(path)}: a GLB file holds at most 4 GB; write .gltf instead"
        )
    pieces = [struct.pack("<4sII", b"glTF", 2, size)]
    for kind, chunk in chunks.items():
        pieces += [struct.pack("<I4s", len(chunk), kind), chunk]
    return b"".join(pieces)
