"""STL, binary or text: loose triangles, with no units."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.readers.content import decode_text, plain_text, read_bytes
from linework.readers.mesh.bodies import Group, grouped_nodes, hex_color, in_world
from linework.readers.mesh.groups import is_closed, join_groups
from linework.readers.mesh.rows import TextRows, check_points, long_enough, pass_over
from linework.readers.options import ReadOptions
from linework.scene import Node

TITLE = 80  # bytes
HEADER = TITLE + 4  # with the count of triangles
TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
STRETCH = 2**22  # bytes of text taken at once, which bounds the memory for its lines

# Line breaks mean nothing in STL, but they end a name, and what a vertex takes for its own.
_VERTEX = re.compile(
    rb"vertex([-+.0-9e \t]*+(?=\n\s*+[a-z])"  # the usual layout, which this finds twice as fast
    rb"|(?:\s*+[-+.\d]\S*+|[ \t]++(?!vertex|end)\S++)*+)"
)
_KEYWORD = re.compile(rb"vertex|endfacet")
_OPENING = re.compile(
    rb"(?:^[ \t]*solid|\bsolid(?=[^\n]*?endfacet))(.*?)(?=$|\sfacet\s+(?:normal|outer)|\sendsolid)",
    re.M,
)
_CLOSING = re.compile(rb"end[ \t]*solid(?:(?![^\n]*?endfacet)[^\n]*)?")
_TEXT_START = re.compile(rb"\s*solid.*?facet\s+normal.*?outer\s+loop\s+vertex", re.I | re.S)


def read(path: Path, options: ReadOptions) -> list[Node]:
    data = read_bytes(path, options)
    if _is_text(data):
        data = plain_text(data)
        corners, solids = _read_text(data, path, options)
    else:
        corners, solids = _read_binary(data, path, options)
    del data  # building the bodies needs the memory
    triangles = np.arange(len(corners), dtype=np.int64).reshape(-1, 3)
    labels = np.repeat(np.arange(len(solids)), [count for _, count in solids])
    labels = join_groups(corners, triangles, labels)
    groups = [group for group, _ in solids]
    return grouped_nodes(in_world(corners, options), triangles, labels, groups, options)


def _declared_size(data: bytes) -> int:
    return HEADER + TRIANGLE.itemsize * int.from_bytes(data[TITLE:HEADER], "little")


def _is_text(data: bytes) -> bool:
    """Binary files too may begin with "solid", but their counts and numbers have zero bytes."""
    head = plain_text(data[:1024])
    return len(data) != _declared_size(data) and (
        b"\0" not in head or bool(_TEXT_START.match(head))
    )


def _is_closed(corners: Floats) -> bool:
    triangles = np.arange(len(corners), dtype=np.int64).reshape(-1, 3)
    return bool(np.isfinite(corners).all()) and is_closed(corners, triangles)


def _read_binary(
    data: bytes, path: Path, options: ReadOptions
) -> tuple[Floats, list[tuple[Group, int]]]:
    count = int.from_bytes(data[TITLE:HEADER], "little")
    present, spare = divmod(max(0, len(data) - HEADER), TRIANGLE.itemsize)
    is_padded = present >= count and not data[_declared_size(data) :].strip(b"\0\r\n\x1a ")
    if count == 0 and not spare:  # a writer that could not go back to fill in the count
        count = present
    is_miscounted = present != count and not is_padded
    stored = min(count, present) if count and is_padded else present
    options.limits.check("triangles", stored, path)
    corners = np.frombuffer(memoryview(data)[HEADER:], TRIANGLE, stored)["corners"].reshape(-1, 3)
    if is_miscounted:
        found = f"holds {present:,}" if count < present else f"has room for {present:,}"
        cause = "the file is cut short" if spare and count > present else "the file is damaged"
        flaw = LineworkError(
            f"{path}, byte {TITLE}: it declares {count:,} triangles, but {found}; "
            f"{cause} or is not STL, so export or download it again"
        )
        if spare or count > options.limits.triangles or not _is_closed(corners):
            raise flaw
        pass_over(flaw, "those leave no gap, so the count is passed over")
    check_points(corners, lambda row, why: LineworkError(f"{path}, triangle {row // 3}: {why}"))
    stated = re.search(rb"COLOR=(...)", data[:TITLE], re.DOTALL)
    color = hex_color(channel / 255 for channel in stated[1]) if stated else None
    return corners.astype(np.float64), [(Group(color=color), stored)]


def _read_text(
    data: bytes, path: Path, options: ReadOptions
) -> tuple[Floats, list[tuple[Group, int]]]:
    text = data.lower()
    corners, solids = [], []
    for name, start, end in _solids(text, path):
        options.limits.check("triangles", text.count(b"endfacet", start, end), path)
        if end < len(text):
            points = _corners(text, start, end, path)
        else:
            points = _unended_corners(text, start, path)
        corners.append(points)
        solids.append((Group(decode_text(data[name]).strip().rstrip("\0")), len(points) // 3))
    return np.concatenate(corners), solids


def _corners(text: bytes, start: int, end: int, path: Path) -> Floats:
    """Three for each facet of a solid."""
    batches = [rows.points() for rows in _vertices(text, start, end, path)]
    points = np.concatenate([np.empty((0, 3)), *batches])
    if len(points) == 3 * text.count(b"endfacet", start, end):
        return points

    def fault(facet: int, message: str) -> LineworkError:
        ends = (word.start() for word in _KEYWORD.finditer(text, start) if word[0] != b"vertex")
        place = f"{path}, line {_line(text, next(islice(ends, facet, None), end))}"
        return LineworkError(f"{place}: {message}")

    is_end = np.array(_KEYWORD.findall(text, start, end)) != b"vertex"
    sizes = np.diff(np.flatnonzero(is_end), prepend=-1) - 1
    for facet in np.flatnonzero(sizes > 3)[:1].tolist():
        raise fault(facet, f"the facet has {sizes[facet]} vertices, not 3; export it again")
    if not is_end[-1]:
        raise LineworkError(f"{path}, line {_line(text, end)}: a facet has no endfacet; add one")
    return points[np.repeat(long_enough(sizes, 3, "facet", fault), sizes)]


def _unended_corners(text: bytes, start: int, path: Path) -> Floats:
    """Those of a last solid that has no endsolid. It counts as whole if it is closed."""
    flaw = LineworkError(
        f"{path}, line {_line(text, len(text.rstrip()))}: it ends with no endsolid; "
        "add that line if the file is whole, or else export or download it again"
    )
    end = max(start, text.rfind(b"endfacet") + len(b"endfacet"))
    if not b"endsolid".startswith(text[end:].strip()):
        raise LineworkError(
            f"{path}, line {_line(text, len(text.rstrip()))}: it ends within a facet; "
            "the file is cut short, so export or download it again"
        )
    points = _corners(text, start, end, path)
    if not _is_closed(points):
        raise flaw
    pass_over(flaw, "its facets leave no gap, so they are drawn")
    return points


def _vertices(text: bytes, start: int, end: int, path: Path) -> Iterator[TextRows]:
    def line_of(first: int, row: int) -> int:
        return _line(text, next(islice(_VERTEX.finditer(text, first), row, None)).start())

    while start < end:
        stop = text.find(b"endfacet", start + STRETCH, end)
        stop = end if stop < 0 else stop
        rows = [row.replace(b"\n", b" ") for row in _VERTEX.findall(text, start, stop)]
        yield TextRows(path, rows, partial(line_of, start))
        start = stop


def _solids(text: bytes, path: Path) -> list[tuple[slice, int, int]]:
    """Where each solid's name is, and where its facets start and end."""
    solids = []
    after = 0  # the last solid's end
    while opening := _OPENING.search(text, after):
        _check_between(text, after, opening.start(), path)
        closing = _CLOSING.search(text, opening.end())
        end, after = closing.span() if closing else (len(text), len(text))
        solids.append((slice(*opening.span(1)), opening.end(), end))
    if not solids:
        raise LineworkError(
            f"{path}, line 1: this text is not STL, which begins with 'solid'; export it again"
        )
    _check_between(text, after, len(text), path)
    return solids


def _check_between(text: bytes, start: int, end: int, path: Path) -> None:
    if stray := _KEYWORD.search(text, start, end):
        raise LineworkError(
            f"{path}, line {_line(text, stray.start())}: this facet is in no solid; "
            "put the line 'solid' before it, and 'endsolid' after"
        )


def _line(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1
