"""Finds the damage in a text BREP file, whose reader in OpenCascade checks nothing.

That reader takes one number after another. At a word that is not a number it stops or hangs, and
after a lost line it goes on with every value in the wrong place.
"""

from __future__ import annotations

import re

from linework.readers.mesh.rows import not_a_number

_NUMBER = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SECTIONS = (
    b"Locations|Curve2ds|Curves|Polygon3D|PolygonOnTriangulations|Surfaces|Triangulations|TShapes"
)
_KINDS = b"Ve|Ed|Wi|Fa|Sh|So|CS|Co"
_CONTINUITY = b"C[0-3N]|G[12]"  # written against the number before it
_WORDS = re.compile(
    rb"(?:\s*+(?:%b(?:%b)?|[ie]\d+|[*p]|%b|%b|%b)(?!\S))*+\s*+"
    % (_NUMBER, _CONTINUITY, _CONTINUITY, _KINDS, _SECTIONS)
)
_AGAIN = "has lost a line or is damaged; export the file again"
_WORD = re.compile(rb"\S+")
_HEADER = re.compile(rb"CASCADE Topology V\d[^\n]*")
_TABLE = re.compile(rb"\b(Curve2ds|Curves|Surfaces)\s+(\d+)([^A-DF-Z]*)")
_SHAPE_COUNT = re.compile(rb"TShapes\s+(\d+)")
# A shape: its kind and geometry, its seven flags, and its parts with their locations.
_SHAPE = re.compile(
    rb"\s*(?:Ve(?:\s+\S+){4}\s*\n(?:\S[^\n*]*\n\s*)*?0\s+0"
    rb"|Ed\s+\S+(?:\s+[01]){3}\s*\n(?:[^\n*]*+\n)*?0"
    rb"|Fa\s+[01](?:\s+\S+){3}(?:\s+2\s+\d+)?|Wi|Sh|So|CS|Co)"
    rb"\s+[01]{7}\s(?:\s*[-+ie]\d+\s+\d+)*+\s*\*"
)
# How many numbers follow each type of line, conic and elementary surface.
_SIZES = {
    b"Curve2ds": {1: 4, 2: 7, 3: 8, 4: 7, 5: 8},
    b"Curves": {1: 6, 2: 13, 3: 14, 4: 13, 5: 14},
    b"Surfaces": {1: 12, 2: 13, 3: 14, 4: 13, 5: 14},
}


def find_damage(text: bytes) -> tuple[int, str] | None:
    """The position of the first fault, and what is wrong there."""
    header = _HEADER.search(text)
    words = _WORDS.match(text, header.end() if header else 0)
    if words and (stray := _WORD.match(text, words.end())):
        return stray.start(), not_a_number(stray[0].decode("latin-1"), float)
    for table in _TABLE.finditer(text):
        if not _is_whole(table[1], int(table[2]), table[3].split()):
            return table.start(1), f"the table of {table[1].decode()} that begins here {_AGAIN}"
    count = _SHAPE_COUNT.search(text)
    position = count.end() if count else 0
    for _ in range(int(count[1]) if count else 1):
        if not (shape := _SHAPE.match(text, position)):
            word = _WORD.search(text, position)
            return word.start() if word else position, f"the shape that begins here {_AGAIN}"
        position = shape.end()
    return None


def _is_whole(table: bytes, count: int, words: list[bytes]) -> bool:
    position = 0
    try:
        for _ in range(count):
            position = _end_of(table, words, position)
    except (LookupError, ValueError, RecursionError):
        return False
    return position == len(words)


def _end_of(table: bytes, words: list[bytes], start: int) -> int:
    """Where the curve or the surface that begins at `start` ends."""
    kind, at = int(words[start]), start + 1
    if kind in _SIZES[table]:
        return at + _SIZES[table][kind]
    width = 2 if table == b"Curve2ds" else 3
    match table == b"Surfaces", kind:
        case False, 6:  # Bezier
            rational, degree = map(int, words[at : at + 2])
            return at + 2 + (degree + 1) * (width + rational)
        case False, 7:  # B-spline
            rational, _, _, poles, knots = map(int, words[at : at + 5])
            return at + 5 + poles * (width + rational) + 2 * knots
        case False, 8:  # trimmed
            return _end_of(table, words, at + 2)
        case False, 9:  # offset, in space along a direction
            return _end_of(table, words, at + (1 if width == 2 else 4))
        case True, 6 | 7:  # extruded, revolved
            return _end_of(b"Curves", words, at + (3 if kind == 6 else 6))
        case True, 8:  # Bezier
            u_rational, v_rational, m, n = map(int, words[at : at + 4])
            return at + 4 + (m + 1) * (n + 1) * (3 + (u_rational | v_rational))
        case True, 9:  # B-spline
            u_rational, v_rational, *_, m, n, u_knots, v_knots = map(int, words[at : at + 10])
            return at + 10 + m * n * (3 + (u_rational | v_rational)) + 2 * (u_knots + v_knots)
        case True, 10 | 11:  # trimmed, offset
            return _end_of(table, words, at + (4 if kind == 10 else 1))
    raise ValueError(kind)
