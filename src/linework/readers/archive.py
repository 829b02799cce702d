"""Formats that are zip archives by nature: 3MF and FreeCAD."""

from __future__ import annotations

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers import expat

from linework.errors import LineworkError
from linework.readers.content import read_bytes
from linework.readers.options import ReadOptions

AGAIN = "export the file again"

# What zipfile raises for a damaged archive, an encrypted one, or an unknown compression.
_ZIP_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError),
)


class Archive:
    """Names are looked up in the archive alone, in any letter case, so none can lead out of it."""

    def __init__(self, path: Path, options: ReadOptions, kind: str) -> None:
        self.path, self._limits = path, options.limits
        self.content = read_bytes(path, options)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(self.content))
        except _ZIP_FAULTS:
            raise LineworkError(
                f"{path}: this is not a whole zip archive, as {kind} must be; "
                "export or download it again"
            ) from None
        self._entries = {plain(entry.filename): entry for entry in self._zip.infolist()}
        self._unpacked = 0

    def __contains__(self, name: str) -> bool:
        return plain(name) in self._entries

    def place(self, name: str) -> str:
        """An entry, as a message names it."""
        return f"{self.path}, {self._entries[plain(name)].filename}"

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """An entry, counted against the limit. zipfile never reads past its stated size."""
        if name not in self:
            raise LineworkError(f"{self.path}: the archive has no {name!r}; {AGAIN}")
        entry = self._entries[plain(name)]
        self._unpacked += entry.file_size
        self._limits.check("unpacked", self._unpacked, self.path)
        try:
            with self._zip.open(entry) as stream:
                yield stream
        except _ZIP_FAULTS as error:
            message = f"{self.place(name)}: cannot be unpacked ({error}); {AGAIN}"
            raise LineworkError(message) from None

    def read(self, name: str) -> bytes:
        with self.open(name) as stream:
            return stream.read()

    def xml(self, name: str) -> ElementTree.Element:
        """An entry's tree of tags and attributes, without its text."""
        builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
        parser.EntityDeclHandler = _refuse_entity
        content = self.read(name)
        try:
            parser.Parse(content, True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            place = f"{self.place(name)}, line {parser.CurrentLineNumber}"
            reason = str(error).partition(": line")[0]
            raise LineworkError(f"{place}: the XML is broken ({reason}); {AGAIN}") from None
        return builder.close()


def plain(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares an entity")  # which could name other files, or expand without end
