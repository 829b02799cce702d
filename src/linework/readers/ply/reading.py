"""PLY: polygons, strips and edges over a table of vertices."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from linework.arrays import Floats, Rows
from linework.errors import LineworkError
from linework.readers.content import read_bytes
from linework.readers.mesh import bodies
from linework.readers.mesh.bodies import Group
from linework.readers.mesh.polygons import triangulate
from linework.readers.mesh.rows import check_points
from linework.readers.options import ReadOptions
from linework.readers.ply.elements import AGAIN, Column, Element, read_elements
from linework.scene import Node

RESTART = -1  # ends one strip, and begins the next


def read(path: Path, options: ReadOptions) -> list[Node]:
    elements = read_elements(read_bytes(path, options), path)
    if "vertex" not in elements:
        raise LineworkError(f"{path}: it has no vertex; {AGAIN}")
    vertices = elements["vertex"]
    points = np.column_stack([_scalars(vertices, axis, path).values for axis in "xyz"])
    check_points(points, vertices.fault)
    points = bodies.in_world(points.astype(np.float64), options)

    triangles = [np.empty((0, 3), np.int64)]
    if "face" in elements:
        triangles.append(_faces(elements["face"], points, path, options))
    if "tristrips" in elements:
        triangles.append(_strips(elements["tristrips"], len(points), path))
    options.limits.check("triangles", sum(map(len, triangles)), path)
    group = Group(color=_color(elements.get("face")) or _color(vertices))
    nodes = bodies.surface_nodes(points, np.concatenate(triangles), group, options)
    if edges := elements.get("edge"):
        ends = [_indices(edges, _scalars(edges, f"vertex{n}", path), len(points)) for n in (1, 2)]
        nodes += bodies.wire_nodes(points, np.column_stack(ends), group)
    if not elements.keys() & {"face", "tristrips", "edge"}:
        raise LineworkError(
            f"{path}: this is a point cloud, with no faces; make a mesh of it first"
        )
    return nodes


def _faces(faces: Element, points: Floats, path: Path, options: ReadOptions) -> Rows:
    column = _vertex_lists(faces, path)
    if (column.sizes < 3).any():
        raise faces.fault(int((column.sizes < 3).argmax()), f"it has under 3 vertices; {AGAIN}")
    options.limits.check("triangles", int((column.sizes - 2).sum()), path)
    return triangulate(points, _indices(faces, column, len(points)), column.sizes, path)[0]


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
    channels = [
        element.columns[name] for name in ("red", "green", "blue") if name in element.columns
    ]
    if len(channels) < 3 or any(channel.size_type for channel in channels):
        return None
    full = {"f": 1, "d": 1, "H": 65535}.get(channels[0].type, 255)
    with np.errstate(all="ignore"):
        return bodies.hex_color(float(np.median(channel.values)) / full for channel in channels)
