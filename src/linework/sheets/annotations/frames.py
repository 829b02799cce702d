"""Datum letters, feature control frames and finish marks, as a script writes them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from linework.errors import LineworkError
from linework.readers.scene_file.document import text, texts
from linework.scene import values
from linework.sheets import labels
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.labels import Label
from linework.sheets.symbols import CONTROLS, MODIFIERS

_DATUM = re.compile(r"[A-Z]{1,3}\d?")
_OF_FORM = ("straightness", "flatness", "circularity", "cylindricity")
_ZONE = re.compile(r"(S?Ø)?(\d+\.?\d*|\.\d+)[ⓂⓁ]?")


def datum_letter(letter: object) -> str:
    if not _DATUM.fullmatch(text(letter, "a datum")):
        raise LineworkError(f"{letter!r} is not a datum's name; give a capital letter")
    return str(letter)


def finish_label(roughness: object) -> Label:
    """A number is Ra."""
    if isinstance(roughness, str):
        return labels.finish_mark(roughness)
    return labels.finish_mark(f"Ra {values.positive(roughness, 'finish'):g}")


def control_label(frames: object) -> Label:
    """Of one frame or a stack of them."""
    given = texts(list(frames) if isinstance(frames, tuple) else frames, "control")
    if not given:
        raise LineworkError("control is empty; give a frame such as 'position Ø0.1 A B'")
    return labels.column([labels.framed(_cells(frame)) for frame in given], 0)


def _cells(frame: str) -> list[str]:
    written = re.sub(r"(?i)[⌀ø]|\bdia ?", "Ø", frame)
    for spelling, symbol in MODIFIERS.items():
        written = written.replace(spelling, symbol)
    name, *cells = written.split() or [""]
    if name.lower() not in CONTROLS:
        raise LineworkError(f"there is no control {name!r}; {values.suggestion(name, CONTROLS)}")
    datums = _datums_in(cells[1:])
    if not (cells and _ZONE.fullmatch(cells[0]) and all(map(_DATUM.fullmatch, datums))):
        raise LineworkError(f"{frame!r} is not a control frame; write it as 'position Ø0.1(M) A B'")
    if datums and name.lower() in _OF_FORM:
        raise LineworkError(f"{name} is of a form alone; leave out the datums of {frame!r}")
    return [CONTROLS[name.lower()], *cells]


def _datums_in(cells: Sequence[str]) -> list[str]:
    return [own for cell in cells for own in cell.rstrip("ⓂⓁ").split("-")]


def datum_faults(annotations: Sequence[Annotation]) -> Iterator[str]:
    """Letters that name two things, and those that a frame cites and nothing has."""
    named: dict[str, set[frozenset[str]]] = defaultdict(set)
    cited: set[str] = set()
    for own in annotations:
        if letter := own.labels[0].text if own.kind == "datum" else own.datum:
            named[letter].add(frozenset(own.of))
        frames = own.labels[0].text if own.kind == "control" else own.values.get("control", "")
        for frame in frames.splitlines():
            cited.update(_datums_in(frame.split("|")[2:]))
    for letter in sorted(letter for letter, things in named.items() if len(things) > 1):
        yield f"the datum {letter} names several things; give each its own letter"
    for letter in sorted(cited - named.keys()):
        yield f"a control frame cites the datum {letter}, which the sheet lacks; add it"
