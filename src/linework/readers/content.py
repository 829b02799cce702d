"""A file's bytes and text, however they were packed and encoded."""

from __future__ import annotations

import codecs
import gzip
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from linework.errors import LineworkError
from linework.readers.options import ReadOptions
from linework.scene.values import suggestion

GZIP = b"\x1f\x8b\x08"
ZIP = b"PK\x03\x04"
ARCHIVES = (".3mf", ".fcstd")  # formats that are zipped by nature
CHUNK = 2**24  # bytes unpacked between two checks of the limit
HEAD = 1024  # bytes that tell what a file is

# UTF-32's marks come first, since one begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WEB_PAGE = re.compile(
    r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body)", re.I | re.S
)


def format_suffix(path: Path) -> str:
    """The suffix that names the format: `.step` for `PART.STEP.gz`."""
    name = path.name.lower().removesuffix(".gz")
    suffix = name[name.rfind(".") :] if "." in name else ""
    return ".stp" if suffix == ".stpz" else suffix


def check_file(path: Path) -> None:
    """Refuse what cannot be a model in any format."""
    with _reading(path):
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise LineworkError(f"{path}: this is {kind}; name a model's file")
        with path.open("rb") as file:
            head = file.read(HEAD)
    text = decode_text(head).lstrip()
    if not text and len(head) < HEAD:
        raise LineworkError(f"{path}: the file is empty; export or download it again")
    if text.startswith("version https://git-lfs"):
        raise LineworkError(f"{path}: this is a Git LFS pointer, not the model; run `git lfs pull`")
    if _WEB_PAGE.match(text):
        raise LineworkError(f"{path}: this is a web page, not a model; download the raw file")


def read_bytes(path: Path, options: ReadOptions) -> bytes:
    """The file's content, unpacked if it is gzipped or zipped, whatever its name."""
    with _reading(path), path.open("rb") as file:
        head = file.read(len(ZIP))
        file.seek(0)
        if head == ZIP and format_suffix(path) not in ARCHIVES:
            return _only_entry(file, options, path)
        if not head.startswith(GZIP):
            return file.read()
        with gzip.open(file) as stream:
            return _read_within_limit(stream, options, path)


def decode_text(data: bytes) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    if encoding := _wide_encoding(data):
        return data.decode(encoding, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def plain_text(data: bytes) -> bytes:
    """The same text with ASCII in single bytes, no byte-order mark, and lines ended by LF."""
    if _wide_encoding(data):
        data = decode_text(data).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:16:2], data[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _only_entry(file: IO[bytes], options: ReadOptions, path: Path) -> bytes:
    """Some CAD systems write .stpZ as a zip archive of one file, and others with gzip."""
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(file) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if len(entries) != 1:
                raise LineworkError(
                    f"{path}: this is a zip archive of {len(entries)} files; "
                    "unpack it or, if it is 3MF or FCStd, give it that suffix"
                )
            # zipfile stops at an entry's stated size, so that size can be trusted.
            options.limits.check("unpacked", entries[0].file_size, path)
            return archive.read(entries[0])
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
        raise LineworkError(f"{path}: cannot be unzipped ({error}); get it again") from None


def _read_within_limit(
    stream: IO[bytes] | BufferedIOBase, options: ReadOptions, path: Path
) -> bytes:
    # Measure in a first pass and read in a second, so that a zip bomb takes no memory.
    size = 0
    while chunk := stream.read(CHUNK):
        size += len(chunk)
        options.limits.check("unpacked", size, path)
    stream.seek(0)
    return stream.read()


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise LineworkError(f"{path}: there is no such file; {_nearest_file(path)}") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise LineworkError(
            f"{path}: the gzip data is cut short or damaged; get it again"
        ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise LineworkError(f"{path}: cannot be read ({reason}); check the path") from None


def _nearest_file(path: Path) -> str:
    try:
        cure = suggestion(path.name, [other.name for other in path.parent.iterdir()])
    except OSError:
        cure = ""
    return cure if cure.endswith("?") else "check the path"
