"""Finds the damage in a STEP file that OpenCascade would pass over, and the files that it names."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from OCP.STEPConstruct import STEPConstruct_ExternRefs

from linework.errors import LineworkError
from linework.readers.occt.kernel import Native

_TEXT = rb"'(?:[^']|'')*'"
_STRING_OR_COMMENT = re.compile(_TEXT + rb"|/\*.*?\*/", re.DOTALL)
_VECTOR = rb"(?:CARTESIAN_POINT|DIRECTION)\s*\(\s*" + _TEXT + rb"\s*,\s*\("
# OpenCascade takes the first three numbers of a point, whatever they are, and says nothing.
_MISREAD = (
    (
        re.compile(_VECTOR + rb"(?:[^,()]*,){3}"),
        "a point has more than three numbers, as when a decimal comma is used; "
        "export it with decimal points",
    ),
    (
        re.compile(_VECTOR + rb"[^()]*?(?i:nan|inf|E\+?0*[1-9]\d\d)"),
        "a coordinate is not a finite number; repair the model and export it again",
    ),
)
_SYNTAX = re.compile(r"Line (\d+): (.*)")
_UNRESOLVED = re.compile(r"Unresolved Reference, Ent\.Id\.(#\d+).*\(Id\.(#\d+)\)")
_GEOMETRY = ("StepGeom_", "StepShape_")


def check_numbers(text: bytes, path: Path) -> None:
    for pattern, problem in _MISREAD:
        if found := pattern.search(text):
            raise LineworkError(f"{path}, line {_line_at(text, found.start())}: {problem}")


def parser_complaint(reader: Native, text: bytes) -> str | None:
    """The first thing that the parser skipped, with its line."""
    model = reader.Reader().StepModel()
    if model is None or not model.GlobalCheck(True).NbFails():
        return None
    complaint: str = model.GlobalCheck(True).CFail(1)
    if found := _SYNTAX.search(complaint):
        return f"line {max(int(found[1]) - 1, 1)}: {found[2]}"  # it counts one too many
    if found := _UNRESOLVED.search(complaint):
        user = re.search(found[1].encode() + rb"\s*=", text)
        line = _line_at(text, user.start() if user else 0)
        return f"line {line}: {found[1]} uses {found[2]}, which is not in the file"
    return complaint


def damaged_geometry(reader: Native) -> list[str]:
    """The types of the geometric entities that could not be read. Flawed styles are common."""
    model = reader.Reader().StepModel()
    damaged = []
    for number in filter(model.IsErrorEntity, range(1, model.NbEntities() + 1)):
        kind, check = model.Value(number).DynamicType().Name(), model.Check(number, True)
        faults = (check.CFail(n + 1) for n in range(check.NbFails()))
        if kind.startswith(_GEOMETRY) and any("(name)" not in fault for fault in faults):
            damaged.append(kind.partition("_")[2])
    return damaged


def references(reader: Native) -> list[str]:
    """The names of the files that a transfer would open."""
    found = STEPConstruct_ExternRefs(reader.Reader().WS())
    found.LoadExternRefs()
    names = (found.FileName(number + 1) for number in range(found.NbExternRefs()))
    return list(dict.fromkeys(filter(None, names)))


def requoted(text: bytes, replacements: Mapping[str, str]) -> bytes:
    """The file with each of these strings replaced, wherever it stands."""
    quoted = {old.encode(): f"'{new}'".encode() for old, new in replacements.items()}

    def replaced(found: re.Match[bytes]) -> bytes:
        string = found[0][1:-1].replace(b"\n", b"")
        return quoted.get(string) or quoted.get(string.replace(b"''", b"'")) or found[0]

    return _STRING_OR_COMMENT.sub(replaced, text)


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


_ESCAPE = re.compile(
    r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X4\\((?:[0-9A-F]{8})+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)"
    r"|(?<=.)\\\\|''"
)


def _line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1
