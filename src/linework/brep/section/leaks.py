"""Which shells get a cap: the closed ones, and those that only leak through small holes."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Rows, components, first_rows, pair_sides
from linework.brep.from_mesh.shells import volumes
from linework.brep.section.clip import joined, sides_of
from linework.brep.tessellation import Tessellation
from linework.geometry.vectors import cross, length


def closed_triangles(tessellation: Tessellation) -> Bools:
    """The triangles of the shells that hold a definite volume.

    The area of a shell's holes, times its diagonal, bounds how much its volume depends on the way
    they are closed. That exceeds the volume itself for a sheet, a bowl, or a tube of any length.
    """
    points, triangles = tessellation.points, tessellation.triangles
    pairing = pair_sides(triangles)
    border = pairing.first[pairing.uses == 1]
    if not len(border):
        return np.ones(len(triangles), bool)
    shell = joined(triangles)  # so a fin does not open the solid that it stands on
    count = int(shell.max()) + 1
    ends = sides_of(triangles)[border]
    hole, holes = components(len(points), *ends.T)
    tail, head = points[ends.T] - points[first_rows(hole, holes)[hole[ends[:, 0]]]]
    leak = np.bincount(shell[border // 3], length(cross(tail, head)) / 2, count)
    low, high = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
    for corner in triangles.T:
        np.minimum.at(low, shell, points[corner])
        np.maximum.at(high, shell, points[corner])
    holds = leak * length(high - low) < np.abs(volumes(points, triangles, shell, count))
    holds[np.setdiff1d(np.arange(count), shell[border // 3])] = True
    return np.asarray(holds[shell])


def bridge_gaps(points: Floats, outline: Rows) -> tuple[Rows, Rows]:
    """The (n, 2) sides that close an outline which runs into holes, and the side before each."""
    surplus = np.bincount(outline[:, 1], minlength=len(points))
    surplus -= np.bincount(outline[:, 0], minlength=len(points))
    stops, starts = (
        np.repeat(rows, np.abs(surplus[rows]))
        for rows in (np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0))
    )
    bridges = np.empty((len(stops), 2), np.intp)
    for row, stop in enumerate(stops):
        nearest = length(points[starts] - points[stop]).argmin()
        bridges[row], starts = (stop, starts[nearest]), np.delete(starts, nearest)
    return bridges, first_rows(outline[:, 1], len(points))[stops].astype(np.intp)
