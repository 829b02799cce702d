"""Which of a file's groups of triangles make up one surface.

Some files give each part a group, and some each face. So a closed group stands alone, even where
it touches another, while open groups that share a border are one.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Rows, components


def join_groups(
    points: NDArray[np.float64],
    triangles: NDArray[np.int64],
    labels: Rows,
    owners: Rows | None = None,
) -> Rows:
    """Relabel the triangles, so that joined groups all take the label of the largest of them.

    `owners` holds each group's object. Groups of two objects are joined only to close a shell.
    """
    if not len(labels) or (labels == labels[0]).all():
        return labels
    sizes = np.bincount(labels)
    side, label = _borders(points, triangles, labels)
    meets = side[1:] == side[:-1]
    one, other = label[1:][meets], label[:-1][meets]
    surface, count = components(len(sizes), one, other)
    if owners is not None:
        is_open = np.zeros(count, np.bool_)
        is_open[surface[label[_odd_runs(side)]]] = True
        stands = (owners[one] == owners[other]) | ~is_open[surface[one]]
        surface, count = components(len(sizes), one[stands], other[stands])
    by_size = np.argsort(-sizes, kind="stable")
    largest = by_size[np.unique(surface[by_size], return_index=True)[1]]
    return largest[surface[labels]]


def is_closed(points: NDArray[np.float64], triangles: NDArray[np.int64]) -> bool:
    """Whether there are triangles, and they leave no border: a sign that none is missing."""
    labels = np.zeros(len(triangles), np.intp)
    return len(triangles) > 0 and not len(_borders(points, triangles, labels)[0])


def _borders(
    points: NDArray[np.float64], triangles: NDArray[np.int64], labels: Rows
) -> tuple[NDArray[np.int64], Rows]:
    """Each group's border sides (used an odd number of times), keyed by position, and its label."""
    order = np.lexsort(points.T)
    place = np.empty(len(points), np.int64)
    place[order] = np.cumsum(np.diff(points[order], axis=0, prepend=np.inf).any(axis=1))
    start, end = place[triangles].ravel(), place[triangles[:, [1, 2, 0]]].ravel()
    side = (np.minimum(start, end) * (len(points) + 1) + np.maximum(start, end))[start != end]
    label = np.repeat(labels, 3)[start != end]
    order = np.lexsort((label, side))
    border = order[_odd_runs(side[order], label[order])]
    return side[border], label[border]


def _odd_runs(*columns: NDArray[np.integer]) -> Rows:
    """Where each run of equal rows starts, if its length is odd. No value is negative."""
    starts = np.flatnonzero(np.diff(columns, prepend=-1).any(axis=0))
    is_odd: NDArray[np.bool_] = np.diff(starts, append=len(columns[0])) % 2 == 1
    return starts[is_odd]
