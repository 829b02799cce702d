"""Finds the damage in a STEP file that OpenCascade would pass over, and the files that it names."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from OCP.STEPConstruct import STEPConstruct_ExternRefs

from linework.errors import LineworkError
from linework.readers.occt.kernel import Native
from linework.readers.occt.text import line_at, unescaped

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
_GEOMETRY = re.compile(r"Step(Geom|Shape)_(?!.*Representation).*")  # those also hold annotations


def check_numbers(text: bytes, path: Path) -> None:
    for pattern, problem in _MISREAD:
        if found := pattern.search(text):
            raise LineworkError(f"{path}, line {line_at(text, found.start())}: {problem}")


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
        line = line_at(text, user.start() if user else 0)
        return f"line {line}: {found[1]} uses {found[2]}, which is not in the file"
    return complaint


def damaged_geometry(reader: Native) -> list[str]:
    """The types of the geometric entities that could not be read. Flawed styles are common."""
    model = reader.Reader().StepModel()
    damaged = []
    for number in filter(model.IsErrorEntity, range(1, model.NbEntities() + 1)):
        kind, check = model.Value(number).DynamicType().Name(), model.Check(number, True)
        faults = (check.CFail(n + 1) for n in range(check.NbFails()))
        if _GEOMETRY.fullmatch(kind) and any("(name)" not in fault for fault in faults):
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

    def replaced(found: re.Match[bytes]) -> bytes:
        string = found[0][1:-1].replace(b"\n", b"").decode()
        new = replacements.get(unescaped(string)) or replacements.get(string)
        return f"'{new}'".encode() if new else found[0]

    return _STRING_OR_COMMENT.sub(replaced, text)
