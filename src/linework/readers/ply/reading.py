"""PLY: polygons, strips and edges over a table of vertices."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from linework.arrays import Rows
from linework.errors import LineworkError
from linework.readers.content import read_bytes
from linework.readers.mesh import bodies
from linework.readers.mesh.bodies import Group
from linework.readers.mesh.colors import median_color
from linework.readers.mesh.polygons import triangulate
from linework.readers.mesh.rows import long_enough, used_points
from linework.readers.options import ReadOptions
from linework.readers.ply.elements import AGAIN, Column, Element, read_elements
from linework.scene import Node

RESTART = -1  # ends one strip, and begins the next


def read(path: Path, options: ReadOptions) -> list[Node]:
    elements = read_elements(read_bytes(path, options), path)
    if "vertex" not in elements:
        raise LineworkError(f"{path}: it has no vertex; {AGAIN}")
    vertices = elements["vertex"]
    if not elements.keys() & {"face", "tristrips", "edge"}:
        raise LineworkError(
            f"{path}: this is a point cloud, with no faces; make a mesh of it first"
        )
    points = np.column_stack([_scalars(vertices, axis, path).values for axis in "xyz"])

    corners, sizes = np.empty(0, np.int64), np.empty(0, np.intp)
    strips, pairs = np.empty((0, 3), np.int64), np.empty((0, 2), np.int64)
    if faces := elements.get("face"):
        corners, sizes = _faces(faces, len(points), path)
    if "tristrips" in elements:
        strips = _strips(elements["tristrips"], len(points), path)
    if edges := elements.get("edge"):
        ends = [_indices(edges, _scalars(edges, f"vertex{n}", path), len(points)) for n in (1, 2)]
        pairs = np.column_stack(ends)
    options.limits.check("triangles", int((sizes - 2).sum()) + len(strips), path)
    used = np.concatenate([corners, strips.ravel(), pairs.ravel()])
    points = bodies.in_world(used_points(points, used, vertices.fault), options)

    triangles = np.concatenate([triangulate(points, corners, sizes, path)[0], strips])
    group = Group(color=_color(faces) or _color(vertices))
    surfaces = bodies.surface_nodes(points, triangles, group, options)
    return surfaces + bodies.wire_nodes(points, pairs, group)


def _faces(faces: Element, count: int, path: Path) -> tuple[Rows, Rows]:
    """The vertices of all faces, end to end, and how many each has."""
    column = _vertex_lists(faces, path)
    is_kept = long_enough(column.sizes, 3, "face", faces.fault)
    return _indices(faces, column, count)[np.repeat(is_kept, column.sizes)], column.sizes[is_kept]


def _strips(strips: Element, count: int, path: Path) -> Rows:
    column = _vertex_lists(strips, path)
    indices = np.insert(_indices(strips, column, count, RESTART), np.cumsum(column.sizes), RESTART)
    position = np.arange(len(indices))
    along = position - np.maximum.accumulate(np.where(indices == RESTART, position, -1)) - 1
    last = position[along >= 2]
    flip = along[last] % 2  # every other triangle of a strip runs the other way
    return np.column_stack([indices[last - 2 + flip], indices[last - 1 - flip], indices[last]])


def _scalars(element: Element, name: str, path: Path) -> Column:
    if name not in element.columns or element.columns[name].size_type:
        raise LineworkError(f"{path}: the header gives a {element.name} no {name}; {AGAIN}")
    return element.columns[name]


def _vertex_lists(element: Element, path: Path) -> Column:
    column = element.columns.get("vertex_indices") or element.columns.get("vertex_index")
    if column is None or not column.size_type:
        raise LineworkError(f"{path}: the header gives a {element.name} no vertex_indices; {AGAIN}")
    return column


def _indices(element: Element, column: Column, count: int, lowest: int = 0) -> Rows:
    values = column.values
    with np.errstate(invalid="ignore"):
        is_sound = (values >= lowest) & (values < count) & (values == np.floor(values))
    if not is_sound.all():
        bad = int(is_sound.argmin())
        row = np.searchsorted(np.cumsum(column.sizes), bad, "right") if column.size_type else bad
        message = f"it uses vertex {values[bad]:.10g}, but they go from 0 to {count - 1}; {AGAIN}"
        raise element.fault(int(row), message)
    return values.astype(np.int64)


def _color(element: Element | None) -> str | None:
    """A body has one colour: the median."""
    if element is None:
        return None
    for prefix in ("", "diffuse_"):
        found = (element.columns.get(prefix + name) for name in ("red", "green", "blue"))
        channels = [column for column in found if column and not column.size_type]
        if len(channels) == 3:
            full = {"f": None, "d": None, "H": 65535}.get(channels[0].type, 255)
            return median_color(np.column_stack([channel.values for channel in channels]), full)
    return None
