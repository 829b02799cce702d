"""The other files in which a STEP assembly keeps its parts."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from linework.errors import LineworkError
from linework.readers import cache
from linework.readers.cad.text import clean, find_sibling
from linework.readers.content import check_file, format_suffix, read_bytes
from linework.readers.options import ReadOptions

# The number of the file that has the reference (0 for the first), its text, and a digest.
Record = tuple[int, str, str | None]


class Sibling(NamedTuple):
    path: Path
    real: Path  # the same for all its names
    number: int
    text: bytes | None  # only when it is first met, and if it can be used


class Siblings:
    """Opens each file once, and keeps what the cache needs to see whether it has changed."""

    def __init__(self, options: ReadOptions, warnings: list[str]) -> None:
        self._options, self._warnings = options, warnings
        self._digests: dict[Path, str | None] = {}
        self.records: list[Record] = []

    def open(self, owner: Path, number: int, reference: str, chain: tuple[Path, ...]) -> Sibling:
        """`chain` has the real paths of the owner and of the files that led to it."""
        path = find_sibling(owner, reference, self._options)
        if (real := path.resolve()) in chain:
            raise LineworkError(f"{owner}: {reference!r} contains itself; break the cycle")
        self._options.limits.check("depth", len(chain) + 1, path)
        text = None
        if real not in self._digests:
            content = read_bytes(path, self._options) if path.exists() else None
            self._digests[real] = None if content is None else cache.digest(content)
            text = self._text(owner, reference, path, content)
        self.records.append((number, reference, self._digests[real]))
        return Sibling(path, real, len(self.records), text)

    def _text(self, owner: Path, reference: str, path: Path, content: bytes | None) -> bytes | None:
        if content is None:
            self._warnings.append(
                f"the file {reference!r} that it refers to is missing, and is left out; "
                "put it in the same folder"
            )
            return None
        if format_suffix(path) not in (".step", ".stp", ".p21") and b"ISO-10303-21" not in content:
            self._warnings.append(f"{reference!r} is not STEP, and is left out")
            return None
        self._options.report(f"Reading {path.name}")
        check_file(path)
        kind, text = clean(content, path)
        if kind != "STEP":
            raise LineworkError(f"{owner}: {reference!r} is not STEP; export it as that")
        return text


def are_unchanged(records: list[Record], path: Path, options: ReadOptions) -> bool:
    """Whether the files are as they were. Also records them as sources."""
    paths = [path]
    for owner, reference, digest in records:
        sibling = find_sibling(paths[owner], reference, options)
        if digest != (cache.digest(read_bytes(sibling, options)) if sibling.exists() else None):
            return False
        paths.append(sibling)
    return True
