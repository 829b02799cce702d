"""The text of endpoint keys and of line and face names: made from row numbers, and parsed back.

A body's id holds no `.`, `:` or `#` (a scene escapes them), so every name splits in one way only.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from linework.drawing.arrays import EndpointArrays, Event, LineType

Name = tuple[int, int, int, int, int]  # one NAME record
NO_NAME: Name = (-1, 0, -1, -1, -1)

PREFIX = {
    Event.CORNER: "c",
    Event.FACE_INTERSECTION: "fi",
    Event.OCCLUSION: "oc",
    Event.NEAR_PLANE: "np",
    Event.WINDOW: "wn",
    Event.CROSSING: "ex",
    Event.JUNCTION: "jn",
    Event.LINE_END: "se",
    Event.LOOP: "lp",
}
KIND = PREFIX | {Event.CORNER: "corner"}
_EVENT = {prefix: event for event, prefix in PREFIX.items()}
_LINE = re.compile(r"([^.]*)\.(?:e(\d+)|s(\d+)|f(\d+)\+([^.]*)\.f(\d+))")


def line_name(ids: Sequence[str], name: Name) -> str:
    """`BODY.eN`, `BODY.sN` or `FACE_A+FACE_B`."""
    body, line_type, number, _, _ = name
    if line_type == LineType.INTERSECTION:
        return "+".join(face_pair(ids, name))
    return f"{ids[body]}.{'e' if line_type == LineType.EDGE else 's'}{number}"


def face_name(ids: Sequence[str], name: Name) -> str:
    return f"{ids[name[0]]}.f{name[2]}"


def face_pair(ids: Sequence[str], name: Name) -> tuple[str, str]:
    """The two faces of an intersection line."""
    return face_name(ids, name), f"{ids[name[3]]}.f{name[4]}"


def endpoint_keys(ids: Sequence[str], endpoints: EndpointArrays) -> list[str]:
    """Each endpoint's key. One that would repeat gets `#2`, `#3`, in order along its line."""
    columns = (endpoints.event, endpoints.line, endpoints.other, endpoints.is_last)
    keys = [_stem(ids, *row) for row in zip(*(c.tolist() for c in columns), strict=True)]
    seen: Counter[str] = Counter()
    for row in _numbering_order(endpoints).tolist():
        stem = keys[row]
        seen[stem] += 1
        if seen[stem] > 1:
            keys[row] = f"{stem}#{seen[stem]}"
    return keys


def _numbering_order(endpoints: EndpointArrays) -> NDArray[np.intp]:
    # The visible graph is numbered first, so that asking for hidden lines changes none of its keys.
    # Ties go by place, since the order of the rows is no part of a drawing's identity.
    is_hidden = np.arange(len(endpoints.event)) >= endpoints.visible_count
    return np.lexsort((endpoints.xy[:, 1], endpoints.xy[:, 0], endpoints.along, is_hidden))


def _stem(ids: Sequence[str], event: Event, line: Name, other: Name, is_last: bool) -> str:
    which_end, which_way = ("end", "exit") if is_last else ("start", "enter")
    parts: tuple[str, ...]
    match event:
        case Event.CORNER:
            parts = ids[other[0]], str(other[2])
        case Event.FACE_INTERSECTION:
            parts = *face_pair(ids, line), which_end
        case Event.OCCLUSION:
            parts = line_name(ids, line), face_name(ids, other), which_way
        case Event.NEAR_PLANE | Event.WINDOW:
            parts = line_name(ids, line), which_way
        case Event.CROSSING | Event.JUNCTION:
            parts = line_name(ids, line), line_name(ids, other)
        case Event.LINE_END:
            parts = line_name(ids, line), which_end
        case Event.LOOP:
            parts = (line_name(ids, line),)
    return ":".join((PREFIX[event], *parts))


def parse_line(rows: Mapping[str, int], text: str) -> Name:
    """The inverse of `line_name`; `rows` gives each body's row by its id."""
    found = _LINE.fullmatch(text)
    if not found:
        raise ValueError(f"{text!r} is not the name of a line")
    body, edge, silhouette, face, other_body, other_face = found.groups()
    if edge is not None:
        return rows[body], LineType.EDGE, int(edge), -1, -1
    if silhouette is not None:
        return rows[body], LineType.SILHOUETTE, int(silhouette), -1, -1
    return rows[body], LineType.INTERSECTION, int(face), rows[other_body], int(other_face)


def parse_face(rows: Mapping[str, int], text: str) -> Name:
    body, _, number = text.partition(".f")
    if not number.isdecimal():
        raise ValueError(f"{text!r} is not the name of a face")
    return rows[body], 0, int(number), -1, -1


def parse_key(rows: Mapping[str, int], key: str) -> tuple[Event, Name, Name, bool, int]:
    """A key's event, line, other name, `is_last`, and its number among the keys that repeat."""
    stem, _, repeat = key.partition("#")
    line, other, last = NO_NAME, NO_NAME, ""
    prefix, *parts = stem.split(":")
    match prefix, parts:
        case "c", [body, vertex]:
            other = rows[body], 0, int(vertex), -1, -1
        case "fi", [first, second, last]:
            line = parse_line(rows, f"{first}+{second}")
        case "oc", [first, second, last]:
            line, other = parse_line(rows, first), parse_face(rows, second)
        case "ex" | "jn", [first, second]:
            line, other = parse_line(rows, first), parse_line(rows, second)
        case "np" | "wn" | "se", [first, last]:
            line = parse_line(rows, first)
        case "lp", [first]:
            line = parse_line(rows, first)
        case _:
            raise ValueError(f"{key!r} is not the key of an endpoint")
    return _EVENT[prefix], line, other, last in ("end", "exit"), int(repeat or 1)


def describe(ids: Sequence[str], event: Event, line: Name, other: Name, is_last: bool) -> str:
    """What made an endpoint, as a sentence."""
    if event == Event.CORNER:
        return f"Vertex {other[2]} of {ids[other[0]]}."
    subject = _in_words(ids, line)
    match event:
        case Event.FACE_INTERSECTION:
            rest = f"{'ends' if is_last else 'starts'} on the border of one of them"
        case Event.OCCLUSION:
            motion = "comes out from behind" if is_last else "goes behind"
            rest = f"{motion} face {face_name(ids, other)}"
        case Event.NEAR_PLANE:
            rest = "is cut by the near plane"
        case Event.WINDOW:
            rest = "is cut by the border of the window"
        case Event.CROSSING:
            rest = f"crosses {_in_words(ids, other)}"
        case Event.JUNCTION:
            rest = f"meets {_in_words(ids, other)}"
        case Event.LINE_END:
            rest = "ends" if is_last else "starts"
        case Event.LOOP:
            rest = "is a closed loop, which starts and ends here"
    return f"{subject[0].upper()}{subject[1:]} {rest}."


def _in_words(ids: Sequence[str], line: Name) -> str:
    if line[1] == LineType.EDGE:
        return f"edge {line_name(ids, line)}"
    if line[1] == LineType.SILHOUETTE:
        return f"the silhouette of face {face_name(ids, line)}"
    return "the intersection of faces {} and {}".format(*face_pair(ids, line))
