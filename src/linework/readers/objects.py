"""Models that are already in memory: CadQuery, build123d, OCP and trimesh objects.

They are recognised by their classes' modules, so that none of these libraries is ever imported
for the sake of another.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.errors import LineworkError
from linework.readers.mesh.bodies import (
    Group,
    hex_color,
    in_world,
    surface_nodes,
    under,
    wire_nodes,
)
from linework.readers.options import ReadOptions
from linework.scene import Node


def read(source: object, options: ReadOptions) -> list[Node]:
    """The top-level nodes of an object, which is left as it was."""
    where = f"the {type(source).__name__} object"
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "trimesh" in libraries:
        nodes = _from_trimesh(source, where, options)
    elif libraries & {"cadquery", "build123d", "OCP"}:
        from linework.readers.occt.live import read_object

        nodes = read_object(source, where, options)
    else:
        raise LineworkError(
            f"{where} is not a model; give a path, or a CadQuery, build123d, OCP or trimesh object"
        )
    if not nodes:
        raise LineworkError(f"{where} has nothing to draw in it; give one with faces or edges")
    return nodes


def _from_trimesh(source: Any, where: str, options: ReadOptions) -> list[Node]:
    if not hasattr(source, "graph"):
        return _geometry_nodes(source, where, options)
    parts = {
        name: _geometry_nodes(geometry, f"{where}, {name!r}", options)
        for name, geometry in source.geometry.items()
    }
    # The parts are already in the world's units and axes, so their placements must be too.
    to_world = np.eye(4)
    to_world[:3, :3] = in_world(np.eye(3), options).T
    nodes = []
    for name in source.graph.nodes_geometry:
        matrix, geometry = source.graph[name]
        for node in under(str(name), parts.get(geometry, [])):
            node.matrix = to_world @ matrix @ np.linalg.inv(to_world)
            nodes.append(node)
    return nodes


def _geometry_nodes(geometry: Any, where: str, options: ReadOptions) -> list[Node]:
    """The bodies of a mesh or of a path. A cloud of points has none."""
    if hasattr(geometry, "entities"):
        lines = [entity.discrete(geometry.vertices) for entity in geometry.entities]
        pieces = [np.stack([line[:-1], line[1:]], axis=1) for line in lines if len(line) > 1]
        if not pieces:
            return []
        ends = _points(
            np.concatenate(pieces).reshape(-1, geometry.vertices.shape[1]), where, options
        )
        return wire_nodes(ends, np.arange(len(ends)).reshape(-1, 2), Group())
    if not hasattr(geometry, "faces") or not len(geometry.faces):
        return []
    points, triangles = np.array(geometry.vertices, float), np.array(geometry.faces)
    options.limits.check("triangles", len(triangles), where)
    if triangles.min() < 0 or triangles.max() >= len(points):
        raise LineworkError(f"{where}: a face uses a vertex that is not there; repair the mesh")
    used, corners = np.unique(triangles, return_inverse=True)
    points, triangles = _points(points[used], where, options), corners.reshape(-1, 3)
    return surface_nodes(points, triangles, Group(color=_color(geometry.visual)), options)


def _points(vertices: Any, where: str, options: ReadOptions) -> NDArray[np.float64]:
    points = np.array(vertices, float)
    if not np.isfinite(points).all():
        raise LineworkError(f"{where}: a vertex is not a finite number; repair the mesh")
    return in_world(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), options)


def _color(visual: Any) -> str | None:
    if visual is None or not visual.defined:
        return None
    channels = getattr(visual, "material", visual).main_color
    return hex_color(np.asarray(channels[:3]) / 255)
