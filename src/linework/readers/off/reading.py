"""OFF, Geomview's format: two counts, then a line for each vertex and for each polygon."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from linework.arrays import Floats, Rows
from linework.errors import LineworkError
from linework.readers.content import plain_text, read_bytes
from linework.readers.mesh import bodies
from linework.readers.mesh.bodies import Group
from linework.readers.mesh.colors import median_color
from linework.readers.mesh.polygons import triangulate
from linework.readers.mesh.rows import TextRows, long_enough, pass_over, table_rows
from linework.readers.options import ReadOptions
from linework.scene import Node

AGAIN = "export or download the file again"
VERTEX_WIDTHS = range(3, 13)  # a normal, a colour and a texture's coordinates may follow x, y and z

_COMMENT = re.compile(rb"(?<!\d\.)#[^\n]*")  # but not 1.#QNAN
# The keyword is optional, and ModelNet's files have no space after it.
_HEADER = re.compile(
    rb"\s*(?:(?:ST)?(?P<colored>C)?(?P<normals>N)?C?OFF)?\s*(?P<vertices>\d{1,18})\s+"
    rb"(?P<faces>\d{1,18})(?:[ \t]+\d+)?(?!\S)",
    re.IGNORECASE,
)
_OTHER_FORM = re.compile(rb"\s*(\w*OFF\s+BINARY|\w*[4n]OFF)")


def read(path: Path, options: ReadOptions) -> list[Node]:
    text = _COMMENT.sub(b"", plain_text(read_bytes(path, options)))
    if _OTHER_FORM.match(text):
        raise LineworkError(f"{path}: only OFF as text, in three dimensions, is read; export that")
    if not (header := _HEADER.match(text)):
        raise LineworkError(
            f"{path}, line 1: this is not OFF, which begins with 'OFF' and its counts; {AGAIN}"
        )
    vertices, faces = _tables(text, header, path)
    corners, sizes, face_colors = _polygons(faces, len(vertices.texts))
    options.limits.check("triangles", int((sizes - 2).sum()), path)
    points = bodies.in_world(vertices.used_points(corners, VERTEX_WIDTHS), options)
    triangles, _ = triangulate(points, corners, sizes, path)
    color = median_color(face_colors)
    if color is None and header["colored"]:
        color = _vertex_color(vertices, 6 if header["normals"] else 3)
    return bodies.surface_nodes(points, triangles, Group(color=color), options)


def _tables(text: bytes, header: re.Match[bytes], path: Path) -> tuple[TextRows, TextRows]:
    """The rows of the vertices, and of the faces."""
    vertices, faces = int(header["vertices"]), int(header["faces"])
    if not faces:
        raise LineworkError(
            f"{path}: this is a point cloud, with no faces; make a mesh of it first"
        )
    texts, lines = table_rows(text, header.end(), [(vertices, [False] * 3), (faces, [True])])
    if len(texts) < vertices + faces:
        raise LineworkError(
            f"{path}, line {max(lines, default=1)}: the file ends here, though it declares "
            f"{vertices:,} vertices and {faces:,} faces; correct that, or {AGAIN}"
        )

    def rows(start: int, end: int | None) -> TextRows:
        return TextRows(path, texts[start:end], lines[start:end].__getitem__)

    if (spare := rows(vertices + faces, None)).texts:
        flaw = spare.fault(0, "there are more rows than the header declares; remove them")
        pass_over(flaw, "they are left out")
    return rows(0, vertices), rows(vertices, vertices + faces)


def _polygons(faces: TextRows, count: int) -> tuple[Rows, Rows, Floats]:
    """The vertices of all faces, how many each has, and (n, 3) the colours that follow any."""
    numbers, widths = faces.numbers(float)
    starts = np.cumsum(widths) - widths
    stated = numbers[starts]
    for row in np.flatnonzero(~((stated >= 0) & (stated < widths) & (stated == stated.round())))[
        :1
    ]:
        message = f"the face has {widths[row] - 1} numbers for {stated[row]:g} vertices; {AGAIN}"
        raise faces.fault(row, message)
    sizes = stated.astype(np.intp)
    colors = numbers[(starts + sizes + 1)[widths - sizes > 3, None] + np.arange(3)]

    is_kept = long_enough(sizes, 3, "face", faces.fault)
    owner = np.repeat(np.arange(len(sizes)), widths)
    column = np.arange(len(numbers)) - starts[owner]
    is_corner = is_kept[owner] & (column > 0) & (column <= sizes[owner])
    corners, owner = numbers[is_corner], owner[is_corner]
    for bad in np.flatnonzero(~np.isin(corners, np.arange(count)))[:1]:
        message = f"it uses vertex {corners[bad]:.10g}, but they go from 0 to {count - 1}; {AGAIN}"
        raise faces.fault(owner[bad], message)
    return corners.astype(np.int64), sizes[is_kept], colors


def _vertex_color(vertices: TextRows, column: int) -> str | None:
    try:
        numbers, widths = vertices.numbers(float)
    except LineworkError:  # in an unused vertex, which has had its warning
        return None
    starts = (np.cumsum(widths) - widths)[widths >= column + 3]
    return median_color(numbers[starts[:, None] + column + np.arange(3)])
