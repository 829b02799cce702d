"""CAD files as text: which format one is in, whether it is whole, and the files that it names."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath
from typing import Literal

from linework.errors import LineworkError
from linework.readers.content import decode_text, plain_text
from linework.readers.options import ReadOptions
from linework.readers.references import resolve_reference

Format = Literal["STEP", "IGES", "BREP", "BREPS"]  # the last is a `Bundle` of BREP files

STEP_END = b"END-ISO-10303-21"

# What can be wrong with a STEP point, and its cure.
TOO_MANY_NUMBERS = (
    "a point has more than three numbers, as when a decimal comma is used",
    "export it with decimal points",
)
NOT_FINITE = "a coordinate is huge, or not a finite number", "repair the model and export it again"

_HEAD = 4096  # bytes within which each format has said what it is
_CARD = 80  # columns of an IGES line
_STEP_DATA_END = re.compile(rb"ENDSEC;\s*\Z")
_BINARY_BREP = re.compile(rb"\s*Open CASCADE Topology V\d")
_TEXT_BREP = re.compile(rb"^CASCADE Topology V\d", re.MULTILINE)
_IGES_START = re.compile(rb"^.{72}[SG][ 0]{6}1", re.MULTILINE)
_IGES_END = re.compile(rb"S *\d+G *\d+D *\d+P *(\d+) *T *\d+\s*\Z")
_CARDS = re.compile(rb"(?:.{80}\n)*+.{80}\s*")
_IGES_DATA = re.compile(rb"^(.{64}).{8}([DP])([ \d]{6}\d)\s*?$", re.MULTILINE)
_DECIMAL_COMMA = re.compile(rb"\d,(,|\d{6})")
_COMMAS_FOR_POINTS = re.compile(rb"(?:-?\d+,,){4}")  # "1.,0.,0.,4.,", in a file that mixes both
_BREP_END = re.compile(rb"\n\s*[-+ie]1 \d+\s*(\s0\s*)?\Z")
_ESCAPE = re.compile(
    r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X4\\((?:[0-9A-F]{8})+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)"
    r"|\\\\|''"
)


def clean(content: bytes, path: Path) -> tuple[Format, bytes]:
    """A file's format, judged by its content, and that content as OpenCascade needs it."""
    if _BINARY_BREP.match(content):
        return "BREP", content
    text = plain_text(content)
    head = text[:_HEAD]
    if b"ISO-10303-21" in head:
        # The header and the data are each a section. With both closed, no entity is missing.
        is_whole = STEP_END in text or (text.count(b"ENDSEC;") > 1 and _STEP_DATA_END.search(text))
        _require_whole(bool(is_whole), "the end of its data", text, path)
        # Part 21 allows UTF-8 alone, but many systems write their own code page.
        return "STEP", text if text.isascii() else decode_text(text).encode()
    if _TEXT_BREP.search(head):
        from linework.readers.cad.brep_text import find_damage  # slow to import

        _require_whole(bool(_BREP_END.search(text[-_CARD:])), "its root shape", text, path)
        if damage := find_damage(text):
            raise LineworkError(f"{path}, line {line_at(text, damage[0])}: {damage[1]}")
        return "BREP", text
    if _IGES_START.search(head):
        # IGES has fixed columns, so each character must take one byte. Undo any conversion to
        # UTF-8.
        cards = text if _CARDS.fullmatch(text) else decode_text(text).encode("cp1252", "replace")
        _check_iges(cards, path)
        return "IGES", cards
    raise LineworkError(
        f"{path}, line 1: this does not begin as a STEP, IGES or BREP file does; "
        "give it the suffix of its real format, or export it again"
    )


def is_binary_brep(content: bytes) -> bool:
    return bool(_BINARY_BREP.match(content))


def unescaped(string: str) -> str:
    """A string of Part 21 as plain text. Many systems write a path's backslashes singly."""

    def decoded(found: re.Match[str]) -> str:
        wide, wider, byte, shifted = found.groups()
        if wide or wider:
            return bytes.fromhex(wide or wider).decode(
                "utf-16-be" if wide else "utf-32-be", "replace"
            )
        return chr(int(byte, 16)) if byte else chr(ord(shifted) + 128) if shifted else found[0][0]

    return _ESCAPE.sub(decoded, string)


def find_sibling(owner: Path, reference: str, options: ReadOptions) -> Path:
    """The file that an assembly means by a reference. It need not exist.

    Assemblies often keep the paths and the letter case of the machine that wrote them, so a file
    of that name beside the assembly is used where the path itself cannot be.
    """
    name = PureWindowsPath(reference).name.casefold()
    try:
        path = resolve_reference(owner, reference, options)
    except LineworkError:
        if (beside := _beside(owner, name, options)) is None:
            raise
        return beside
    return path if path.exists() else _beside(owner, name, options) or path


def _beside(owner: Path, name: str, options: ReadOptions) -> Path | None:
    for other in sorted(owner.parent.iterdir()):
        if other.name.casefold() in (name, f"{name}.gz") and other.name != owner.name:
            return resolve_reference(owner, other.name, options)
    return None


def _check_iges(text: bytes, path: Path) -> None:
    """Entities point at each other by line number, so a lost line would misplace all after it."""
    end = _IGES_END.search(text.rstrip()[-2 * _CARD :])
    _require_whole(bool(end), "its terminate line", text, path)
    counts, has_point, comma = {b"D": 0, b"P": 0}, False, None
    for card in _IGES_DATA.finditer(text):
        numbers, section, number = card.groups()
        counts[section] += 1
        if number.lstrip(b" 0") != b"%d" % counts[section]:
            raise LineworkError(
                f"{path}, line {line_at(text, card.start())}: the line before it is missing or "
                "damaged; export the file again"
            )
        if section == b"P" and _COMMAS_FOR_POINTS.search(numbers):
            comma, has_point = card, False
            break
        if section == b"P" and not has_point:
            has_point = b"." in numbers
            comma = comma or (card if _DECIMAL_COMMA.search(numbers) else None)
    if comma and not has_point:
        raise LineworkError(
            f"{path}, line {line_at(text, comma.start())}: its numbers have a decimal comma; "
            "export it with decimal points"
        )
    _require_whole(bool(end and int(end[1]) <= counts[b"P"]), "its last entity", text, path)


def line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def _require_whole(is_whole: bool, ending: str, text: bytes, path: Path) -> None:
    if not is_whole:
        line = line_at(text, len(text.rstrip()))
        raise LineworkError(
            f"{path}, line {line}: the file is cut short, before {ending}; "
            "export or download it again"
        )
