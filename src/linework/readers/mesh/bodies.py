"""From a file's triangles and lines to its bodies."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from linework import brep
from linework.arrays import Floats, Rows
from linework.brep.build.meshes import bodies_of
from linework.readers.options import ReadOptions, millimetres_in
from linework.scene import Node


@dataclass(frozen=True)
class Group:
    """The name and colour that a file gives to some of its triangles."""

    name: str = ""
    color: str | None = None


def in_world(points: Floats, options: ReadOptions) -> Floats:
    """In millimetres with Z up, for the formats that state neither units nor an up axis."""
    if options.units is not None:
        points = points * millimetres_in(options.units)
    return points[:, [0, 2, 1]] * (1, -1, 1) if options.y_up else points


def hex_color(channels: Iterable[float]) -> str:
    """From red, green and blue between 0 and 1."""
    return "#" + "".join(f"{round(255 * min(1.0, max(0.0, c))):02x}" for c in channels)


def surface_nodes(
    points: Floats, triangles: Rows, group: Group, options: ReadOptions
) -> list[Node]:
    """A body for each connected piece, under the group's name."""
    return grouped_nodes(points, triangles, np.zeros(len(triangles), np.intp), [group], options)


def grouped_nodes(
    points: Floats,
    triangles: Rows,
    labels: NDArray[np.intp],
    groups: Sequence[Group],
    options: ReadOptions,
) -> list[Node]:
    """The bodies of each group in turn. `labels` holds each triangle's row of `groups`."""
    found = nodes_by_label(points, triangles, labels, groups, options)
    return [node for nodes in found.values() for node in nodes]


def nodes_by_label(
    points: Floats, triangles: Rows, labels: Rows, groups: Sequence[Group], options: ReadOptions
) -> dict[int, list[Node]]:
    """The same for each label that has any, the least first."""
    nodes = {}
    bodies = bodies_of(points, triangles, labels, crease=options.crease)
    for label, own in groupby(bodies, itemgetter(0)):
        group = groups[label]
        nodes[label] = under(group.name, [Node(shape=shape, color=group.color) for _, shape in own])
    return nodes


def wire_nodes(points: Floats, pairs: Rows, group: Group) -> list[Node]:
    """One body of free edges, each between a pair of points."""
    places, ends = np.unique(points[pairs].reshape(-1, 3), axis=0, return_inverse=True)
    ends = ends.reshape(-1, 2)
    used, ends = np.unique(ends[ends[:, 0] != ends[:, 1]], return_inverse=True)
    if not len(used):
        return []
    builder = brep.Builder()
    for place in places[used]:
        builder.vertex(place)
    for start, end in ends.reshape(-1, 2).tolist():
        builder.edge(start, end)
    return [Node(group.name, builder.build(), color=group.color)]


def under(name: str, nodes: list[Node]) -> list[Node]:
    """`nodes` under a name: a lone node is renamed, and several get a parent."""
    if not name or not nodes:
        return nodes
    return [replace(nodes[0], name=name) if len(nodes) == 1 else Node(name, children=nodes)]


def rows_by_value(values: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The rows that hold each distinct value, the least first."""
    order = np.argsort(values, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order])) + 1) if len(order) else []
