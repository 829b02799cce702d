"""A glTF or GLB file: its JSON, and its buffers as they are needed."""

from __future__ import annotations

import base64
import json
import re
import struct
import warnings
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from linework.errors import LineworkError, LineworkWarning
from linework.readers.content import decode_text, read_bytes
from linework.readers.gltf.values import EXPORT_AGAIN, GltfError, Value
from linework.readers.options import ReadOptions
from linework.readers.references import resolve_reference

BREP = "KITTYCAD_boundary_representation"
DRACO = "KHR_draco_mesh_compression"
INSTANCING = "EXT_mesh_gpu_instancing"
VISIBILITY = "KHR_node_visibility"
MESHOPT = ("KHR_meshopt_compression", "EXT_meshopt_compression")
UNDERSTOOD = (BREP, DRACO, *MESHOPT, INSTANCING, VISIBILITY, "KHR_mesh_quantization")
# Extensions that are about looks, sound or behaviour change no line.
HARMLESS = re.compile(
    r"[A-Z0-9]+_(materials?|textures?|lights?|techniques?|audio|animation|interactivity|xmp)(_|$)"
)

GLB_MAGIC, JSON_CHUNK, BINARY_CHUNK = b"glTF", b"JSON", b"BIN\0"
GLB_HEADER = struct.Struct("<4sII")  # magic, version, length of the file
CHUNK_HEADER = struct.Struct("<I4s")  # length, type
PADDING = 3  # bytes that round a length up, which some writers count but do not write

GET_AGAIN = "export or download the file again"
USE_VERSION_2 = "export it as glTF 2.0"


class GltfDocument:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        data = memoryview(read_bytes(path, options))
        text, self._binary = _chunks(data) if data[:4] == GLB_MAGIC else (data, None)
        self.root = Value(_parse(decode_text(bytes(text)).rstrip("\0\x1a "), path))
        self._buffers: dict[int, memoryview] = {}
        self._decoded: dict[str, memoryview] = {}  # compressed views, by their place
        self._unpacked = 0
        self._check_readable()

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.path}: {message}", LineworkWarning, stacklevel=2)

    def reserve(self, size: int, owner: Value) -> None:
        """Count bytes about to be unpacked. A small file can name the same data many times."""
        self._unpacked += size
        self.options.limits.check("unpacked", self._unpacked, f"{self.path}, {owner.place}")

    def view_bytes(self, view: Value) -> memoryview:
        """The bytes of a buffer view."""
        for packing in filter(None, (view["extensions"][name] for name in MESHOPT)):
            if view.place not in self._decoded:
                self._decoded[view.place] = self._decode(packing)
            return self._decoded[view.place]
        return self._stored_bytes(view)

    def _decode(self, packing: Value) -> memoryview:
        import meshopt

        count, stride = packing["count"].count(), packing["byteStride"].count()
        self.reserve(count * stride, packing)
        layout = count, stride, packing["mode"].text(), packing["filter"].text("NONE")
        data = self._stored_bytes(packing)
        try:
            return memoryview(meshopt.decode_gltf_buffer(data, *layout).tobytes())
        except (ValueError, RuntimeError) as error:
            raise packing.error(f"cannot be decoded ({error})", GET_AGAIN) from None

    def _stored_bytes(self, view: Value) -> memoryview:
        buffers = self.root["buffers"]
        index = view["buffer"].index_in(buffers)
        if index not in self._buffers:
            self._buffers[index] = self._load(buffers.item(index), is_first=index == 0)
        data = self._buffers[index]
        start = view["byteOffset"].count(0)
        end = start + view["byteLength"].count()
        if end > len(data):
            raise view.error(f"ends at byte {end:,}, but its buffer has {len(data):,}", GET_AGAIN)
        return data[start:end]

    def _load(self, buffer: Value, *, is_first: bool) -> memoryview:
        uri = buffer["uri"]
        if not uri and is_first and self._binary is not None:
            return self._binary
        text = uri.text()
        if text[:5].lower() == "data:":
            return memoryview(_embedded(text, uri))
        # Some exporters leave a percent sign in a file's name unescaped.
        for name in (unquote(text), text):
            path = resolve_reference(self.path, name, self.options)
            if path in self.options.sources:
                data = read_bytes(path, self.options)
                self.reserve(len(data), buffer)
                if data.startswith(b"version https://git-lfs"):
                    raise uri.error(f"names {name!r}, a Git LFS pointer", "run `git lfs pull`")
                if len(data) + PADDING < buffer["byteLength"].count(0):
                    raise uri.error(f"names {name!r}, which is cut short", GET_AGAIN)
                return memoryview(data)
        raise uri.error(f"names {unquote(text)!r}, which is missing", "put it beside this file")

    def _check_readable(self) -> None:
        if not isinstance(self.root.raw, dict) or not self.root["asset"]:
            raise GltfError("this JSON", "is not glTF, as it has no `asset`", USE_VERSION_2)
        version = self.root["asset"]["version"]
        if str(version.required().raw).partition(".")[0] != "2":
            raise version.error(f"is {version.raw!r}, which linework cannot read", USE_VERSION_2)
        for extension in self.root["extensionsRequired"]:
            name = extension.text()
            if name not in UNDERSTOOD and not HARMLESS.match(name):
                cure = "export the file without that extension"
                raise extension.error(f"is {name!r}, which linework cannot read", cure)


def _chunks(data: memoryview) -> tuple[memoryview, memoryview | None]:
    """The JSON and the binary chunk of a GLB file."""
    if len(data) < GLB_HEADER.size:
        raise GltfError("the GLB header", "is cut short", GET_AGAIN)
    _, version, length = GLB_HEADER.unpack_from(data)
    if version != 2:
        raise GltfError("the GLB header", f"says version {version}", USE_VERSION_2)

    chunks: dict[bytes, memoryview] = {}
    start = GLB_HEADER.size
    while start + CHUNK_HEADER.size <= min(length, len(data)) and BINARY_CHUNK not in chunks:
        size, kind = CHUNK_HEADER.unpack_from(data, start)
        if start + CHUNK_HEADER.size + size > len(data) + PADDING:
            if length <= len(data):
                raise GltfError(
                    f"the chunk at byte {start:,}", "is longer than the file", GET_AGAIN
                )
            break
        start += CHUNK_HEADER.size + size
        chunks.setdefault(kind, data[start - size : start])
    # The binary chunk is the last that matters. With that whole, only the stated length is wrong.
    if length > len(data) + PADDING and BINARY_CHUNK not in chunks:
        raise GltfError("the file", f"is cut short at byte {len(data):,} of {length:,}", GET_AGAIN)
    if JSON_CHUNK not in chunks:
        raise GltfError("the file", "has no JSON chunk", GET_AGAIN)
    return chunks[JSON_CHUNK], chunks.get(BINARY_CHUNK)


def _parse(text: str, path: Path) -> object:
    try:
        return json.loads(text, parse_int=_integer)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        problem = "is cut short" if is_cut else f"is not valid ({error.msg.lower()})"
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise LineworkError(f"{place}: the JSON {problem}; {GET_AGAIN}") from None
    except RecursionError:
        raise GltfError("the JSON", "is nested too deeply", EXPORT_AGAIN) from None


def _integer(token: str) -> int | float:
    """Keeps the sign of `-0`, which is a reversed reference in one form of the B-rep extension."""
    return float(token) if token == "-0" or len(token) > len(str(2**53)) else int(token)


def _embedded(text: str, uri: Value) -> bytes:
    header, _, payload = text.partition(",")
    data = unquote_to_bytes(payload)
    if not header.lower().endswith(";base64"):
        return data
    data = b"".join(data.split()).rstrip(b"=")
    try:
        return base64.b64decode(data + b"=" * (-len(data) % 4), altchars=b"-_", validate=True)
    except ValueError:
        raise uri.error("is not valid base64", GET_AGAIN) from None
