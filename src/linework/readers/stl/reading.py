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
from linework.readers.mesh.groups import join_groups
from linework.readers.mesh.rows import TextRows, check_points
from linework.readers.options import ReadOptions
from linework.scene import Node

TITLE = 80  # bytes
HEADER = TITLE + 4  # with the count of triangles
TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
STRETCH = 2**22  # bytes of text taken at once, which bounds the memory for its lines

_VERTEX = re.compile(rb"vertex([^\n]*)")
_KEYWORD = re.compile(rb"vertex|endfacet")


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
    sample = 1024
    return len(data) != _declared_size(data) and b"\0" not in plain_text(data[:sample])


def _read_binary(
    data: bytes, path: Path, options: ReadOptions
) -> tuple[Floats, list[tuple[Group, int]]]:
    count = int.from_bytes(data[TITLE:HEADER], "little")
    present, spare = divmod(max(0, len(data) - HEADER), TRIANGLE.itemsize)
    if len(data) < _declared_size(data):
        raise LineworkError(
            f"{path}, byte {TITLE}: it declares {count:,} triangles, but has room for {present:,}; "
            "the file is cut short or is not STL, so export or download it again"
        )
    if count == 0 and not spare:  # a writer that could not go back to fill in the count
        count = present
    if present > count and data[_declared_size(data) :].strip(b"\0\r\n\x1a "):  # not padding
        raise LineworkError(
            f"{path}, byte {TITLE}: it declares {count:,} triangles, but holds {present:,}; "
            "the file is damaged or is not STL, so export or download it again"
        )
    options.limits.check("triangles", count, path)
    corners = np.frombuffer(data, TRIANGLE, count, HEADER)["corners"].reshape(-1, 3)
    check_points(corners, lambda row, why: LineworkError(f"{path}, triangle {row // 3}: {why}"))
    stated = re.search(rb"COLOR=(...)", data[:TITLE], re.DOTALL)
    color = hex_color(channel / 255 for channel in stated[1]) if stated else None
    return corners.astype(np.float64), [(Group(color=color), count)]


def _read_text(
    data: bytes, path: Path, options: ReadOptions
) -> tuple[Floats, list[tuple[Group, int]]]:
    text = data.lower()
    corners, solids = [], []
    for name, start, end in _solids(text, path):
        count = text.count(b"endfacet", start, end)
        options.limits.check("triangles", count, path)
        points = np.concatenate([rows.points() for rows in _vertices(text, start, end, path)])
        if len(points) != 3 * count:
            raise _uneven_facet(text, start, end, path)
        corners.append(points)
        solids.append((Group(decode_text(data[name]).strip()), count))
    return np.concatenate(corners), solids


def _vertices(text: bytes, start: int, end: int, path: Path) -> Iterator[TextRows]:
    def line_of(first: int, row: int) -> int:
        return _line(text, next(islice(_VERTEX.finditer(text, first), row, None)).start())

    while start < end:
        stop = text.find(b"\n", start + STRETCH, end) + 1 or end
        yield TextRows(path, _VERTEX.findall(text, start, stop), partial(line_of, start))
        start = stop


def _solids(text: bytes, path: Path) -> list[tuple[slice, int, int]]:
    """Where each solid's name is, and where its facets start and end."""
    solids = []
    opened: re.Match[bytes] | None = None
    after = 0  # the last solid's end
    for mark in re.finditer(rb"solid([^\n]*)", text):
        before = text[text.rfind(b"\n", 0, mark.start()) + 1 : mark.start()].strip()
        if before == b"" and opened is None:
            _check_between(text, after, mark.start(), path)
            opened = mark
        elif before == b"end" and opened is not None:
            solids.append((slice(*opened.span(1)), opened.end(), mark.start()))
            opened, after = None, mark.end()
    if opened is not None:
        raise LineworkError(
            f"{path}, line {_line(text, len(text.rstrip()))}: it ends with no endsolid; "
            "the file is cut short, so export or download it again"
        )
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


def _uneven_facet(text: bytes, start: int, end: int, path: Path) -> LineworkError:
    count = 0
    for word in _KEYWORD.finditer(text, start, end):
        if word[0] == b"vertex":
            count += 1
        elif count == 3:
            count = 0
        else:
            place = f"{path}, line {_line(text, word.start())}"
            return LineworkError(f"{place}: the facet has {count} vertices, not 3; export it again")
    return LineworkError(f"{path}, line {_line(text, end)}: a facet has no endfacet; add one")


def _line(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1
