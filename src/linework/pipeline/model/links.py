"""A part's edges as links: straight steps that know the true curve and the faces beside them."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints, spread, starts
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.drawing.arrays import Kind
from linework.pipeline.kernels import Records, numbers, records
from linework.pipeline.model.sides import Sides

CONCAVE = -0.05  # the sine of a fold that is clearly no rounding of a tangent one
SHALLOW = 0.01  # the squared sine below which two faces are taken to be tangent
_KINDS = np.array([Kind[kind.name] if kind != EdgeKind.SEAM else -1 for kind in EdgeKind])


class Steps:
    """The steps of all edges but seams, which are never drawn as edges."""

    def __init__(self, mesh: Tessellation, sides: Sides) -> None:
        counts = np.maximum(np.diff(mesh.edge_start) - 1, 0) * (mesh.edge_kind != EdgeKind.SEAM)
        self.edge, place = spread(counts)
        self.first = starts(counts)[self.edge]  # the first and last step of the same edge
        self.last = self.first + counts[self.edge] - 1
        row = mesh.edge_start[self.edge] + place
        self.points: Ints = mesh.edge_points[np.stack([row, row + 1], axis=1)]
        self.sides = sides.along(self.points[:, 0], self.points[:, 1])
        self.kind = _KINDS[mesh.edge_kind[self.edge]]


def make_links(
    mesh: Tessellation, steps: Steps, points: Floats, triangles: Records, patches: Records
) -> Records:
    ends = points[steps.points]
    chord = ends[:, 1] - ends[:, 0]
    length = np.linalg.norm(chord, axis=1)
    heading = chord / np.maximum(length, np.finfo(float).tiny)[:, None]
    normal, face = _beside(steps, triangles, patches)
    is_curved = mesh.edge_is_curved[steps.edge]

    # An edge of one step shows no curvature, but the normals of its faces do.
    is_regular = np.abs(normal).max(axis=3, initial=0).min(axis=2, keepdims=True) > 0
    turn = (normal[:, :, 1] - normal[:, :, 0]) * is_regular
    sags = np.einsum("nfk,nk->nf", turn, chord) / 8
    sag = np.abs(sags).max(axis=1, initial=0) * is_curved
    bulge = _bulges(steps, heading, length)
    # A section's points lie on triangles, and tell less of its curvature than the normals do.
    is_cut = steps.kind == Kind.SECTION
    bulge[is_cut] = _onto_both(normal[is_cut].mean(axis=2), sags[is_cut])
    size = np.linalg.norm(bulge, axis=1) * is_curved
    bulge *= (is_curved * mesh.tolerance / np.maximum(size, mesh.tolerance or 1))[:, None]
    size = np.minimum(size, mesh.tolerance)
    doubt = np.clip(sag - size, 0, mesh.tolerance)

    fold = np.einsum("nek,nk->ne", np.cross(normal[:, 0], normal[:, 1]), heading)
    row = np.arange(len(length))
    is_end = np.stack([row == steps.first, row == steps.last], axis=1)
    return records(
        "Link",
        len(length),
        end=ends,
        t=_stretches(steps, length),
        normal=normal.reshape(-1, 4, 3),
        bulge=bulge,
        doubt=doubt,
        error=size + doubt,
        number=steps.edge,
        face=face,
        vertex=np.where(is_end, mesh.edge_vertices[steps.edge], -1),
        kind=steps.kind,
        is_curved=is_curved,
        is_concave=(fold < CONCAVE).all(axis=1),
    )


def _beside(steps: Steps, triangles: Records, patches: Records) -> tuple[Floats, Ints]:
    """Normals by (step, left or right, end), zero where there is no face, and the faces."""
    normal, face = np.zeros((len(steps.edge), 2, 2, 3)), np.full((len(steps.edge), 2), -1)
    corners = numbers(patches, "normal")
    for hand in (0, 1):
        rows = np.flatnonzero(steps.sides[:, hand] >= 0)
        triangle, side = np.divmod(steps.sides[rows, hand], 3)
        normal[rows, hand, hand] = corners[triangle, side]
        normal[rows, hand, 1 - hand] = corners[triangle, (side + 1) % 3]
        face[rows, hand] = triangles["face"][triangle]
    return normal, face


def _bulges(steps: Steps, heading: Floats, length: Floats) -> Floats:
    """From the curvature at a step's two ends, which the steps before and after it give."""
    row = np.arange(len(length))
    earlier, later = np.maximum(row - 1, steps.first), np.minimum(row + 1, steps.last)
    span = (length[earlier] + length) * (earlier < row) + (length[later] + length) * (later > row)
    turn = heading[later] - heading[earlier]
    turn -= heading * np.einsum("nk,nk->n", turn, heading)[:, None]
    bulge: Floats = turn * (-(length**2) / 4 / np.where(span > 0, span, 1))[:, None]
    return bulge


def _onto_both(normals: Floats, heights: Floats) -> Floats:
    """The shortest steps that rise by two heights (n, 2) along two normals (n, 2, 3)."""
    cosine = np.einsum("nk,nk->n", normals[:, 0], normals[:, 1])[:, None]
    shares = (heights - cosine * heights[:, ::-1]) / np.maximum(1 - cosine**2, SHALLOW)
    steps: Floats = np.einsum("nf,nfk->nk", shares, normals)
    return steps


def _stretches(steps: Steps, length: Floats) -> Floats:
    run = np.concatenate([[0], np.cumsum(length)])
    start, total = run[steps.first], run[steps.last + 1] - run[steps.first]
    covered = np.stack([run[:-1] - start, run[1:] - start], axis=1)
    stretches: Floats = covered / np.where(total > 0, total, 1)[:, None]
    return stretches
