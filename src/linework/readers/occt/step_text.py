"""What OpenCascade would misread in a STEP file's text, mended where that is harmless."""

from __future__ import annotations

import re
from pathlib import Path

from linework.errors import LineworkError
from linework.readers.cad.text import NOT_FINITE, STEP_END, TOO_MANY_NUMBERS, line_at

_TEXT = rb"'(?:[^']|'')*'"
STRING_OR_COMMENT = re.compile(_TEXT + rb"|/\*.*?\*/", re.DOTALL)
_VECTOR = rb"((?:CARTESIAN_POINT|DIRECTION)\s*\(\s*" + _TEXT + rb"\s*,\s*\()"
# OpenCascade takes the first three numbers of a point, whatever they are, and says nothing.
_MISREAD = (
    (
        re.compile(_VECTOR + rb"((?:[^,()]*,){3}[^()]*)"),
        *TOO_MANY_NUMBERS,
    ),
    (
        re.compile(_VECTOR + rb"([^()]*?(?i:nan|inf|#ind|E\+?0*[1-9]\d\d)[^()]*)"),
        *NOT_FINITE,
    ),
)
_DEFINITION = re.compile(rb"#(\d+)\s*=")
_ENTITY = re.compile(_DEFINITION.pattern + rb"([^;]*)")
_REPRESENTATION = re.compile(rb"\s*\w*SHAPE_REPRESENTATION\s*\([^(]*\(([^()]+)\)")
_REFERENCE = re.compile(rb"#(\d+)")


def mended(text: bytes, path: Path) -> tuple[bytes, list[str]]:
    """The file without its harmless flaws, and a note of each kind. Any other is an error."""
    notes = []
    for pattern, problem, cure in _MISREAD:
        if flawed := list(pattern.finditer(text)):
            drawn = _drawn_entities(text)
            for found in flawed:
                owner = _DEFINITION.match(text, text.rfind(b"#", 0, found.start()))
                if owner is None or int(owner[1]) in drawn:
                    line = line_at(text, found.start())
                    raise LineworkError(f"{path}, line {line}: {problem}; {cure}")
            line = line_at(text, flawed[0].start())
            notes.append(f"line {line}: {problem}; no face or edge uses it, so it is passed over")
            text = pattern.sub(lambda v: v[1] + b"1.,0.,0." + b"\n" * v[2].count(b"\n"), text)
    if STEP_END not in text:
        notes.append(f"it lacks its last line, {STEP_END.decode()}")
        text += b"\n" + STEP_END + b";\n"
    return text, notes


def with_hidden_layer(text: bytes) -> bytes:
    """OpenCascade misses a hidden shape representation, so put its items on a hidden layer."""
    if b"INVISIBILITY" not in text:
        return text
    entities = _entities(text)
    marks = (rest for rest in entities.values() if rest.lstrip().startswith(b"INVISIBILITY"))
    hidden = (entities.get(int(n), b"") for rest in marks for n in _REFERENCE.findall(rest))
    items = b",".join(found[1] for found in map(_REPRESENTATION.match, hidden) if found)
    if not items:
        return text
    layer = max(entities) + 1
    head, end, tail = text.rpartition(b"ENDSEC")
    head += b"#%d=PRESENTATION_LAYER_ASSIGNMENT('','',(%b));" % (layer, items.replace(b"\n", b""))
    return head + b"#%d=INVISIBILITY((#%d));" % (layer + 1, layer) + end + tail


def _entities(text: bytes) -> dict[int, bytes]:
    """What follows each entity's number, with its strings emptied."""
    bare = STRING_OR_COMMENT.sub(lambda found: b"''" if found[0][:1] == b"'" else b"", text)
    return {int(number): rest for number, rest in _ENTITY.findall(bare)}


def _drawn_entities(text: bytes) -> set[int]:
    """The numbers of the entities that the file's shapes are made of, and placed by."""
    entities = _entities(text)
    pending = [n for n, rest in entities.items() if b"SHAPE_" in rest and b"REPRESENTATION" in rest]
    drawn = set(pending)
    while pending:
        user = entities[pending.pop()]
        is_collection = re.match(rb"\s*(GEOMETRIC_(CURVE_)?SET|\w*SHAPE_REPRESENTATION)\b", user)
        for number in (set(map(int, _REFERENCE.findall(user))) - drawn) & entities.keys():
            # A point that stands alone is not drawn.
            if not (is_collection and b"CARTESIAN_POINT" in entities[number]):
                drawn.add(number)
                pending.append(number)
    return drawn
