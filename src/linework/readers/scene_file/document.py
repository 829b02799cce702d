"""A scene file's tables, and where in the text a fault lies."""

from __future__ import annotations

import re
import reprlib
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from linework.errors import LineworkError
from linework.readers.content import check_file, decode_text, plain_text, read_bytes
from linework.readers.options import ReadOptions
from linework.scene.values import suggestion

Table = Mapping[str, Any]

_PATH = re.compile(r'(\b(?:file|include)[ \t]*=[ \t]*")((?:[^"\\\n]|\\.)*)')
_BACKSLASH = re.compile(r'\\(\\|"|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})?')
_COMMON_TYPOS = (
    (r"[\u2018-\u201f]", "use straight quotes"),
    (r"[\u2212\u2013]\d", "write a minus as -"),
    (r"\xa0", "replace the no-break spaces by plain ones"),
    (r"\d,\d+\s*($|[,;}])", "write decimals with a point, not a comma"),
    (r"=\s*#", "put the colour in quotes"),
    (r"[^\d]\.\d|\d\.($|\D)", "put a digit on both sides of each decimal point"),
)


class PlacedError(LineworkError):
    """A fault whose message already names its scene file and line."""


class UnknownKeyError(LineworkError):
    def __init__(self, key: str, known: Collection[str]) -> None:
        super().__init__(f"there is no key {key!r}; {suggestion(key, known)}")
        self.key = key


class SceneDocument:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        check_file(path)
        self.path = path
        self.text = _PATH.sub(_forward_slashes, decode_text(plain_text(read_bytes(path, options))))
        try:
            self.tables = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise PlacedError(self._syntax_fault(str(error))) from None

    @contextmanager
    def at(self, table: str, key: str = "", *, index: int = 0, label: str = "") -> Iterator[None]:
        """Put the place of `key`, in the `index`th table of that name, before any error."""
        try:
            yield
        except PlacedError:
            raise
        except LineworkError as error:
            line = self._line(
                table, index, error.key if isinstance(error, UnknownKeyError) else key
            )
            place = filter(None, (str(self.path), line and f"line {line}", label))
            raise PlacedError(f"{', '.join(map(str, place))}: {error}") from error

    def _line(self, table: str, index: int, key: str) -> int:
        """0 if it cannot be told: tomllib keeps no positions, so this searches the text."""
        start = 0
        if table:
            headers = list(re.finditer(rf"^[ \t]*\[+[ \t]*{table}[ \t]*\]", self.text, re.M))
            if index >= len(headers):
                return 0
            start = headers[index].start()
        use = re.compile(rf"""(^|[{{,\[.])[ \t]*["']?({re.escape(key)})["']?[ \t]*[=\].]""", re.M)
        found = use.search(self.text, start) if key else None
        return self.text.count("\n", 0, found.start(2) if found else start) + 1

    def _syntax_fault(self, message: str) -> str:
        lines = self.text.rstrip("\n").split("\n")
        reason, _, position = message.partition(" (at ")
        found = re.match(r"line (\d+)", position)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        usual = "correct it" if found else "the file may be cut short"
        cure = next((cure for typo, cure in _COMMON_TYPOS if re.search(typo, line[:1000])), usual)
        return f"{self.path}, line {number}: {line[:60]!r} is not TOML ({reason}); {cure}"


def checked_table(
    value: Any, what: str, known: Collection[str], required: Collection[str] = ()
) -> Table:
    if not isinstance(value, dict):
        form = ", ".join(f"{key} = ..." for key in required or list(known)[:2])
        raise LineworkError(f"{what} must be a table, {{ {form} }}, not {reprlib.repr(value)}")
    for key in value:
        if key not in known:
            raise UnknownKeyError(key, known)
    for key in required:
        if key not in value:
            raise LineworkError(f"{what} has no {key}; add one")
    return value


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise LineworkError(f"{what} must be text in quotes, not {reprlib.repr(value)}")
    return value


def texts(value: Any, what: str) -> tuple[str, ...]:
    return tuple(text(item, what) for item in (value if isinstance(value, list) else [value]))


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool):
        raise LineworkError(f"{what} must be true or false, not {reprlib.repr(value)}")
    return value


def _forward_slashes(assignment: re.Match[str]) -> str:
    """Turn a path's backslashes into slashes, since TOML would read them as escapes."""
    return assignment[1] + _BACKSLASH.sub(lambda m: m[0] if m[1] else "/", assignment[2])
