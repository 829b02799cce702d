"""Wavefront OBJ: polygons and lines, in objects and groups."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

from linework.arrays import Floats, Rows
from linework.errors import LineworkError, LineworkWarning
from linework.readers.content import decode_text, plain_text, read_bytes
from linework.readers.mesh import bodies
from linework.readers.mesh.bodies import Group
from linework.readers.mesh.groups import is_closed, join_groups
from linework.readers.mesh.polygons import triangulate
from linework.readers.mesh.rows import TextRows, long_enough
from linework.readers.obj.materials import read_colors
from linework.readers.options import ReadOptions
from linework.scene import Node

VERTEX_WIDTHS = (3, 4, 6, 7)  # a weight or a colour may follow x, y and z
# For telling a truncated file. Exporters leave at most STRAY_SHARE of the vertices unused. A file
# smaller than HANDWRITTEN may have been typed, and is not judged.
HANDWRITTEN = 100  # triangles
STRAY_SHARE = 0.01  # of the vertices
FREE_FORM = (b"curv", b"surf")

_SPACES = bytes.maketrans(b"\t\v\f", b"   ")
_COMMENT = re.compile(rb"#[^\n]*")
_ALL_BUT_VERTICES = re.compile(rb"/[-+/0-9]*|#[^\n]*")  # of "f 1/2/3 ..."
_CONTINUED = re.compile(rb"^[ \t]*[vfl][ \t](?:[^\n#]*\\[ \t]*\n)+[^\n]*", re.MULTILINE)
# Such as "v1 2 3" or "v,1,2,3". To pass over one vertex would renumber all that follow.
_MANGLED = re.compile(rb"[^a-z#]*[vfl]([^a-z]\S*)?")


class _Statements:
    """The file's lines by keyword. Line numbers tell which object, group and material apply."""

    def __init__(self, path: Path, text: bytes) -> None:
        self.path = path
        self.unended = text[text.rfind(b"\n") + 1 :].strip()  # a last line with no line end
        self._found: dict[bytes, tuple[list[bytes], list[int]]] = defaultdict(lambda: ([], []))
        self.line_count = text.count(b"\n") + 1
        if b"\\" in text:
            text = _CONTINUED.sub(_on_one_line, text)
        for number, line in enumerate(text.translate(_SPACES).split(b"\n"), 1):
            keyword, _, rest = line.lstrip().partition(b" ")
            texts, lines = self._found[keyword.lower()]
            texts.append(rest)
            lines.append(number)
        for keyword in self._found:
            if len(keyword) > 1 and _MANGLED.fullmatch(keyword):
                word = decode_text(keyword[:40])
                message = f"{word!r} is no statement; write v, f or l, and then a space"
                raise self.rows(keyword).fault(0, message)

    def rows(self, keyword: bytes) -> TextRows:
        texts, lines = self._found.get(keyword, ([], []))
        return TextRows(self.path, texts, lines.__getitem__)

    def lines(self, keyword: bytes) -> Rows:
        return np.array(self._found[keyword][1], np.intp)

    def names(self, keyword: bytes) -> list[str]:
        """An empty name for what comes before the first such statement, then the name of each."""
        return ["", *(decode_text(text).strip() for text in self.rows(keyword).texts)]

    def latest(self, keyword: bytes, lines: Rows) -> Rows:
        """How many such statements come before each of `lines`."""
        return np.searchsorted(self.lines(keyword), lines)


def read(path: Path, options: ReadOptions) -> list[Node]:
    statements = _Statements(path, plain_text(read_bytes(path, options)))
    corners, sizes, face_lines = _elements(statements, b"f", "face", 3)
    stops, lengths, wire_lines = _elements(statements, b"l", "line", 2)
    options.limits.check("triangles", int((sizes - 2).sum()), path)
    vertices = statements.rows(b"v")
    _check_content(statements, len(vertices.texts), has_elements=len(sizes) + len(lengths) > 0)
    points = vertices.used_points(np.append(corners, stops), VERTEX_WIDTHS, _COMMENT)
    points = bodies.in_world(points, options)
    triangles, face = triangulate(points, corners, sizes, path)
    _check_ending(statements, points, triangles, stops)

    wire = np.repeat(np.arange(len(lengths)), lengths)
    continues = wire[1:] == wire[:-1]
    pairs = np.column_stack([stops[:-1], stops[1:]])[continues]

    # Triangles and then pairs, so that both are sorted into objects and groups at once.
    lines = np.concatenate([face_lines[face], wire_lines[wire[1:][continues]]])
    labels, groups, owners = _groups(statements, lines, options)
    labels[: len(triangles)] = join_groups(points, triangles, labels[: len(triangles)], owners)
    objects, names = owners[labels], statements.names(b"o")
    del statements  # building the bodies needs the memory
    nodes = []
    surfaces = bodies.nodes_by_label(points, triangles, labels[: len(triangles)], groups, options)
    for rows in bodies.rows_by_value(objects):
        solid, free = rows[rows < len(triangles)], rows[rows >= len(triangles)]
        parts = [node for label in np.unique(labels[solid]) for node in surfaces.get(label, [])]
        for alike in bodies.rows_by_value(labels[free]):
            group = groups[labels[free[alike[0]]]]
            parts += bodies.wire_nodes(points, pairs[free[alike] - len(triangles)], group)
        nodes += bodies.under(names[objects[rows[0]]], parts)
    return nodes


def _elements(
    statements: _Statements, keyword: bytes, noun: str, fewest: int
) -> tuple[Rows, Rows, Rows]:
    """The vertices of all faces or lines, counted from 0, how many each has, and its line."""
    rows = statements.rows(keyword)
    written, sizes = rows.numbers(int, _ALL_BUT_VERTICES)
    is_kept = long_enough(sizes, fewest, noun, rows.fault)
    written, sizes = written[np.repeat(is_kept, sizes)], sizes * is_kept
    # A negative index counts back from the last vertex so far.
    so_far = np.repeat(statements.latest(b"v", statements.lines(keyword)), sizes)
    indices = np.where(written < 0, so_far + written, written - 1)
    count = len(statements.rows(b"v").texts)
    for bad in np.flatnonzero((indices < 0) | (indices >= count))[:1]:
        reason = "they count from 1"
        if written[bad]:
            reason = f"there are {count if written[bad] > 0 else so_far[bad]}"
        raise rows.fault(
            np.searchsorted(np.cumsum(sizes), bad, "right"),
            f"the {noun} uses vertex {written[bad]}, but {reason}; export the file again",
        )
    return indices, sizes[is_kept], statements.lines(keyword)[is_kept]


def _groups(
    statements: _Statements, lines: Rows, options: ReadOptions
) -> tuple[Rows, list[Group], Rows]:
    """The group in force at each of `lines`, the groups, and the object that each is in."""
    names, materials = statements.names(b"g"), statements.names(b"usemtl")
    colors = {}
    if any(materials):
        colors = read_colors(statements.path, statements.names(b"mtllib"), options)
    keywords = (b"o", b"g", b"usemtl")
    changes = np.sort(np.concatenate([[0], *map(statements.lines, keywords)]))
    used, stretch = np.unique(np.searchsorted(changes, lines) - 1, return_inverse=True)
    in_force = [statements.latest(keyword, changes[used] + 1).tolist() for keyword in keywords]
    numbers: dict[tuple[int, str, str], int] = {}  # a group may be left and taken up again
    labels = [
        numbers.setdefault((owner, names[group], materials[material]), len(numbers))
        for owner, group, material in zip(*in_force, strict=True)
    ]
    groups = [Group("" if name == "default" else name, colors.get(m)) for _, name, m in numbers]
    owners = np.array([owner for owner, _, _ in numbers], np.intp)
    return np.array(labels, np.intp)[stretch], groups, owners


def _check_content(statements: _Statements, vertices: int, *, has_elements: bool) -> None:
    path = statements.path
    if any(statements.rows(keyword).texts for keyword in FREE_FORM):
        message = f"{path}: OBJ's free-form geometry is not read; export polygons, or STEP"
        if not has_elements:
            raise LineworkError(message)
        warnings.warn(message, LineworkWarning, stacklevel=2)
    if vertices and not has_elements:
        raise LineworkError(
            f"{path}: it has {vertices:,} vertices but no face, like a point cloud; "
            "export it again, as a mesh"
        )
    if not has_elements:
        raise LineworkError(f"{path}: it has no vertex or face, so it is not OBJ; export it again")


def _check_ending(statements: _Statements, points: Floats, triangles: Rows, stops: Rows) -> None:
    """Detect truncation. OBJ has no count or end mark, but a cut file stops within a line.

    Many a whole file lacks its last line end too, so that alone proves nothing.
    """
    keyword, *words = statements.unended.split() or [b""]
    if not keyword.startswith((b"f", b"v")) or len(triangles) < HANDWRITTEN:
        return
    is_face = keyword == b"f"
    if is_face and is_closed(points, triangles):
        return
    place = f"{statements.path}, line {statements.line_count}"
    unused = len(points) - len(np.union1d(triangles, stops))
    has_strays = unused > STRAY_SHARE * len(points)
    is_partial = len(words) < (2 if keyword == b"vt" else 3)
    is_partial |= len({word.rstrip(b"/").count(b"/") for word in words}) > 1
    if is_partial and has_strays:
        raise LineworkError(
            f"{place}: the file stops within this line, and {unused:,} vertices have no face: "
            "it is cut short; get it again or, if it is whole, add a line end"
        )
    if has_strays or is_partial or (is_face and _ends_astray(triangles)):
        sign = f"{unused:,} vertices have no face" if has_strays else "it looks unfinished"
        message = f"{place}: the last line has no line end, and {sign}; see that nothing is missing"
        warnings.warn(message, LineworkWarning, stacklevel=2)


def _ends_astray(triangles: Rows) -> bool:
    """Whether the last corner lands amid unrelated triangles, as an index that lost digits does."""
    *_, last = corners = triangles[-1]
    around = triangles[:-1][(triangles[:-1] == last).any(axis=1)]
    return len(around) > 0 and not np.isin(corners[:2], around).any()


def _on_one_line(statement: re.Match[bytes]) -> bytes:
    """Join a continued statement, and pad with blank lines so that later line numbers hold."""
    return re.sub(rb"\\[ \t]*\n", b" ", statement[0]) + b"\n" * statement[0].count(b"\n")
