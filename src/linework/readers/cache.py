"""Models that are slow to read, kept on disk between runs.

An entry is one file with a checksum, put in place by an atomic rename. So concurrent runs need no
lock, and a damaged or missing entry is only a cache miss. It holds JSON and plain numbers, never
code.
"""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
import struct
import sys
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.errors import LineworkError
from linework.files import write_atomically

MAX_BYTES = 2**30

_MAGIC = b"linework"
_PREFIX = struct.Struct("<8sII")  # magic, checksum of all that follows, length of the JSON
_ALIGNMENT = 16
# Entries, and what a killed writer left. Nothing else in the folder is ours to delete.
_OURS = re.compile(r"([0-9a-f]{64}|\.linework-[0-9a-f]+)\.model")


@dataclass(frozen=True)
class Bundle:
    """Anything that JSON can hold, and groups of named arrays."""

    facts: dict[str, Any]
    groups: list[dict[str, NDArray[Any]]]

    def to_bytes(self) -> bytes:
        blocks: list[bytes] = []
        layouts, offset = [], 0
        for group in self.groups:
            layout = {}
            for name, array in group.items():
                layout[name] = array.dtype.str, array.shape, offset
                blocks.append(_padded(array.tobytes()))
                offset += len(blocks[-1])
            layouts.append(layout)
        header = _padded(json.dumps([self.facts, layouts]).encode())
        body = b"".join([header, *blocks])
        return _PREFIX.pack(_MAGIC, zlib.crc32(body, len(header)), len(header)) + body

    @classmethod
    def from_bytes(cls, data: bytes) -> Bundle:
        """The arrays are read-only views of `data`. Raises ValueError if that is damaged."""
        magic, checksum, length = _PREFIX.unpack_from(data.ljust(_PREFIX.size))
        body = memoryview(data)[_PREFIX.size :]
        if not body or magic != _MAGIC or checksum != zlib.crc32(body, length):
            raise ValueError("the data is damaged")
        facts, layouts = json.loads(bytes(body[:length]))
        groups = [
            {
                name: np.frombuffer(body, dtype, math.prod(shape), length + offset).reshape(shape)
                for name, (dtype, shape, offset) in layout.items()
            }
            for layout in layouts
        ]
        return cls(facts, groups)


def folder() -> Path:
    """`LINEWORK_CACHE_DIR`, or else the place where this system keeps a user's caches."""
    if chosen := os.environ.get("LINEWORK_CACHE_DIR"):
        return Path(chosen)
    home = Path(os.path.expanduser("~"))
    usual = {
        "win32": os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local",
        "darwin": home / "Library" / "Caches",
    }.get(sys.platform, home / ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual) / "linework"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def key_of(content: bytes, *settings: object) -> str:
    """The name of the entry for this content, read with these settings."""
    return digest(repr((digest(content), settings)).encode())


def fetch(key: str) -> Bundle | None:
    path = _entry(key)
    try:
        bundle = Bundle.from_bytes(path.read_bytes())
    except (OSError, ValueError):
        return None
    with suppress(OSError):
        os.utime(path)  # the least recently used go first
    return bundle


def store(key: str, data: bytes) -> None:
    """Keep a bundle's bytes if they can be kept: a full or read-only disk only costs time."""
    if len(data) <= MAX_BYTES:
        with suppress(OSError, LineworkError):
            _make_room(len(data))
            write_atomically(_entry(key), data)


def _entry(key: str) -> Path:
    return folder() / "models" / f"{key}.model"


def _make_room(needed: int) -> None:
    entries = []
    for path in (folder() / "models").glob("*.model"):
        if _OURS.fullmatch(path.name):
            with suppress(OSError):  # another run may be making room too
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
    for _, size, path in sorted(entries, reverse=True):
        needed += size
        if needed > MAX_BYTES:
            with suppress(OSError):
                path.unlink()


def _padded(data: bytes) -> bytes:
    return data + b" " * (-len(data) % _ALIGNMENT)
