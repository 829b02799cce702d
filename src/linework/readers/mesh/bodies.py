"""From a file's triangles and lines to its bodies."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from linework import brep
from linework.errors import LineworkError
from linework.readers.options import ReadOptions, millimetres_in
from linework.scene import Node

Points = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Group:
    """What a file says of some of its triangles."""

    name: str = ""
    color: str | None = None


def in_world(points: Points, options: ReadOptions) -> Points:
    """In millimetres with Z up, for the formats that state neither units nor an up axis."""
    if options.units is not None:
        points = points * millimetres_in(options.units)
    return points[:, [0, 2, 1]] * (1, -1, 1) if options.y_up else points


def hex_color(channels: Iterable[float]) -> str:
    """From red, green and blue between 0 and 1."""
    return "#" + "".join(f"{round(255 * min(1.0, max(0.0, c))):02x}" for c in channels)


def surface_nodes(
    points: Points, triangles: Indices, group: Group, options: ReadOptions
) -> list[Node]:
    """A body for each connected piece, under the group's name."""
    try:
        pieces = brep.split_components(*_only_used(points, triangles))
    except LineworkError:  # the readers have checked all else, so no triangle has any area
        return []
    shapes = [brep.from_triangles(*piece, crease=options.crease) for piece in pieces]
    return under(group.name, [Node(shape=shape, color=group.color) for shape in shapes])


def grouped_nodes(
    points: Points,
    triangles: Indices,
    labels: NDArray[np.intp],
    groups: Sequence[Group],
    options: ReadOptions,
) -> list[Node]:
    """Like `surface_nodes`, where each triangle has the number of its group in `labels`.

    Some files give each part a group, and some each face. So a closed group stands alone, even
    where it touches another, and open groups that share a border are one, named as the largest.
    """
    if not len(triangles):
        return []
    if (labels == labels[0]).all():
        return surface_nodes(points, triangles, groups[labels[0]], options)
    nodes = []
    for rows in rows_by_value(_joined(points, triangles, labels)[labels]):
        present, sizes = np.unique(labels[rows], return_counts=True)
        nodes += surface_nodes(points, triangles[rows], groups[present[sizes.argmax()]], options)
    return nodes


def wire_nodes(points: Points, pairs: Indices, group: Group) -> list[Node]:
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
    """`nodes` gathered under a name, with no level that has nothing to add."""
    if not name or not nodes:
        return nodes
    return [replace(nodes[0], name=name) if len(nodes) == 1 else Node(name, children=nodes)]


def rows_by_value(values: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The rows that hold each distinct value, the least first."""
    order = np.argsort(values, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order])) + 1) if len(order) else []


def _only_used(points: Points, triangles: Indices) -> tuple[Points, Indices]:
    """So that the work for one part of a large file does not grow with the file."""
    if len(points) <= triangles.size:
        return points, triangles
    used, renumbered = np.unique(triangles, return_inverse=True)
    return points[used], renumbered.reshape(-1, 3)


def _joined(points: Points, triangles: Indices, labels: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each label, a number that it shares with those that continue its surface."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    points, triangles = _only_used(points, triangles)
    order = np.lexsort(points.T)
    place = np.empty(len(points), np.int64)
    place[order] = np.cumsum(np.diff(points[order], axis=0, prepend=np.inf).any(axis=1))
    start, end = place[triangles].ravel(), place[triangles[:, [1, 2, 0]]].ravel()
    side = (np.minimum(start, end) * (len(points) + 1) + np.maximum(start, end))[start != end]
    label = np.repeat(labels, 3)[start != end]

    # A side lies on a group's border if the group uses it an odd number of times.
    order = np.lexsort((label, side))
    side, label = side[order], label[order]
    runs = np.flatnonzero(np.diff(side, prepend=-1) | np.diff(label, prepend=-1))
    border = runs[np.diff(runs, append=len(side)) % 2 == 1]
    meets = side[border[1:]] == side[border[:-1]]
    pairs = label[border[1:][meets]], label[border[:-1][meets]]
    links = coo_array((np.ones(meets.sum()), pairs), shape=(labels.max() + 1,) * 2)
    return np.asarray(connected_components(links, directed=False)[1], np.intp)
