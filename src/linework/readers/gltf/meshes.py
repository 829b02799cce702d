"""A mesh's primitives as bodies."""

from __future__ import annotations

import numpy as np

from linework.brep import Builder, Shape, from_triangles, split_components
from linework.geometry.vectors import Floats, Ints, cross, length
from linework.readers.gltf.primitives import Patch
from linework.readers.options import ReadOptions
from linework.scene import Node


def mesh_bodies(patches: list[Patch], options: ReadOptions, tolerance: float | None) -> list[Node]:
    """Primitives are welded, since exporters split one solid by material or by face."""
    bodies = []
    surfaces = [patch for patch in patches if patch.cells.shape[1] == 3]
    if surfaces and _areas(*_joined(surfaces)).any():
        parts = split_components(*_joined(surfaces))
        for part, color in zip(parts, _colors(surfaces, parts), strict=True):
            shape = from_triangles(*part, crease=options.crease, tolerance=tolerance)
            bodies.append(Node(shape=shape, color=color))
    lines = [patch for patch in patches if patch.cells.shape[1] == 2]
    if lines and (wires := _wires(*_joined(lines))) is not None:
        bodies.append(Node(shape=wires, color=lines[0].color))
    return bodies


def _joined(patches: list[Patch]) -> tuple[Floats, Ints]:
    starts = np.cumsum([0, *(len(patch.points) for patch in patches[:-1])])
    cells = [patch.cells + start for patch, start in zip(patches, starts, strict=True)]
    return np.concatenate([patch.points for patch in patches]), np.concatenate(cells)


def _areas(points: Floats, triangles: Ints) -> Floats:
    a, b, c = (points[corner] for corner in triangles.T)
    return length(cross(b - a, c - a)) / 2


def _colors(patches: list[Patch], parts: list[tuple[Floats, Ints]]) -> list[str | None]:
    """For each part, the colour that covers the most of it."""
    colors = list(dict.fromkeys(patch.color for patch in patches))
    if len(colors) == 1:
        return colors * len(parts)
    from scipy.spatial import KDTree

    points, triangles = _joined(patches)
    paint = np.repeat([colors.index(p.color) for p in patches], [len(p.cells) for p in patches])
    centres = KDTree(points[triangles].mean(axis=1))
    found = []
    for points, triangles in parts:
        _, source = centres.query(points[triangles].mean(axis=1))
        found.append(colors[np.bincount(paint[source], _areas(points, triangles)).argmax()])
    return found


def _wires(points: Floats, lines: Ints) -> Shape | None:
    points, welded = np.unique(points[lines.ravel()], axis=0, return_inverse=True)
    lines = np.unique(np.sort(welded.reshape(-1, 2), axis=1), axis=0)
    lines = lines[lines[:, 0] != lines[:, 1]]
    if not len(lines):
        return None
    builder = Builder()
    for point in points:
        builder.vertex(point)
    for first, last in lines.tolist():
        builder.edge(first, last)
    return builder.build()
