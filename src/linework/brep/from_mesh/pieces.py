"""Many meshes in one set of arrays, so that a small one costs no NumPy calls of its own."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linework.arrays import (
    Floats,
    Index,
    Ints,
    compacted,
    first_equal,
    index,
    list_boxes,
    owners,
    starts,
)
from linework.brep.tessellation import SURFACE, Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.geometry.vectors import length


class Pieces(NamedTuple):
    """Points and triangles are in the order of their pieces, which share none."""

    points: Floats
    triangles: Ints
    piece: Ints  # (p,) of each point

    @classmethod
    def of(cls, points: Floats, triangles: Ints, label: Ints | None = None) -> Pieces:
        """Each label's triangles as a piece, in their order. All points must be in use."""
        if label is None or not label.any():
            return cls(points, triangles, np.zeros(len(points), np.int32))
        order = np.argsort(label, kind="stable")
        keys = label[order, None].astype(np.int64) << 32 | triangles[order]
        keys, rows = np.unique(keys, return_inverse=True)
        return cls(points[keys & 0xFFFFFFFF], index(rows).reshape(-1, 3), index(keys >> 32))

    @property
    def triangle_piece(self) -> Ints:
        return self.piece[self.triangles[:, 0]]

    def compacted(self) -> Pieces:
        """Without the points that no triangle uses."""
        rows, triangles = compacted(np.arange(len(self.points)), self.triangles)
        return Pieces(self.points[rows], triangles, self.piece[rows])

    def welded(self) -> Pieces:
        """With the points of a piece merged where their coordinates are exactly equal."""
        first = first_equal(*self.points.T, self.piece)
        return self._replace(triangles=first[self.triangles]).compacted()

    def diagonals(self) -> Floats:
        low, high = list_boxes(self.points, starts(np.bincount(self.piece)))
        return length(high - low)

    def apart(self) -> list[tuple[Floats, Index]]:
        """The points and triangles of each."""
        count = self.piece[-1] + 1
        points, triangles = _Lists(self.piece, count), _Lists(self.triangle_piece, count)
        return list(
            zip(points.cut(self.points), triangles.cut(self.triangles, points), strict=True)
        )


def meshes_apart(mesh: Tessellation, pieces: Pieces, count: int) -> list[Tessellation]:
    """A tessellation for each piece of a plain mesh, as if it had been made alone."""
    edge_piece = pieces.piece[mesh.edge_points[mesh.edge_start[:-1]]]
    face_piece = np.empty(len(mesh.face_is_cap), np.int32)
    face_piece[mesh.triangle_face] = pieces.triangle_piece
    vertex_piece = np.empty(mesh.edge_vertices.max(initial=-1) + 1, np.int32)
    vertex_piece[mesh.edge_vertices] = edge_piece[:, None]
    points, triangles, faces, edges, vertices, edge_points = (
        _Lists(piece, count)
        for piece in (
            *(pieces.piece, pieces.triangle_piece, face_piece, edge_piece, vertex_piece),
            pieces.piece[mesh.edge_points],
        )
    )
    # Each piece has one more start than edges.
    ends = _Lists(owners(edges.start + np.arange(count + 1)), count)
    edge_start = mesh.edge_start[np.arange(len(ends.piece)) - ends.piece]
    tolerances = np.zeros(count)
    tolerances[: pieces.piece[-1] + 1] = DEFAULT_TOLERANCE * pieces.diagonals()
    return list(
        map(
            Tessellation,
            points.cut(mesh.points),
            triangles.cut(mesh.triangles, points),
            triangles.cut(mesh.triangle_face, faces),
            [None] * count,
            faces.cut(mesh.face_is_cap),
            ends.cut(edge_start, edge_points),
            edge_points.cut(mesh.edge_points, points),
            edges.cut(mesh.edge_kind),
            edges.cut(mesh.edge_vertices, vertices),
            edges.cut(mesh.edge_is_curved),
            edges.cut(mesh.edge_conic),
            tolerances.tolist(),
            faces.cut(np.zeros(len(face_piece), SURFACE)),
        )
    )


class _Lists:
    """Rows that are in the order of their pieces."""

    def __init__(self, piece: Ints, count: int) -> None:
        self.piece, self.start = piece, starts(np.bincount(piece, minlength=count))

    def cut(self, values: NDArray[Any], rows_of: _Lists | None = None) -> list[NDArray[Any]]:
        """Each piece's values. If they are `rows_of` other lists, they count from its first."""
        if rows_of is not None:
            values = index((values.T - rows_of.start[self.piece]).T.copy())
        return [values[low:high] for low, high in pairwise(self.start.tolist())]
