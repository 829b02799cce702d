"""A part's edges as links: steps that know the true curve and the faces beside them."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, Floats, Ints, running_sums, spread, starts
from linework.brep.tessellation import EdgeKind, Profile, Tessellation
from linework.drawing.arrays import Kind
from linework.geometry.vectors import cross, dot, length, unit
from linework.pipeline.kernels import PROGRAM, Records, numbers, records
from linework.pipeline.model.batch import Batch
from linework.pipeline.model.sides import Sides
from linework.pipeline.tolerances import GIVE_WAY

SEAM = PROGRAM.constants["SEAM"]
CONCAVE = -0.05  # the sine of a fold that is four times what still counts as tangent
_KINDS = np.array([SEAM if kind == EdgeKind.SEAM else Kind[kind.name] for kind in EdgeKind])


class Steps:
    """The steps of all edges, from each point of their polylines to the next."""

    def __init__(self, mesh: Tessellation, sides: Sides) -> None:
        counts = np.maximum(np.diff(mesh.edge_start) - 1, 0)
        self.edge, place = spread(counts)
        self.first = starts(counts)[self.edge]  # the first and last step of the same edge
        self.last = self.first + counts[self.edge] - 1
        row = mesh.edge_start[self.edge] + place
        self.points: Ints = mesh.edge_points[np.stack([row, row + 1], axis=1)]
        self.sides = sides.along(self.points[:, 0], self.points[:, 1])
        self.kind = _KINDS[mesh.edge_kind[self.edge]]
        self.is_smooth = self.kind >= Kind.TANGENT


def make_links(batch: Batch, steps: Steps, triangles: Records, patches: Records) -> Records:
    """All but their `mesh_error`, which needs the faces' errors."""
    mesh, part = batch.mesh, batch.edge_part[steps.edge]
    tolerance = batch.tolerance[part]
    ends = mesh.points[steps.points]
    chord = ends[:, 1] - ends[:, 0]
    normal, face = _beside(steps, triangles, patches)
    is_curved = mesh.edge_is_curved[steps.edge]
    row = np.arange(len(chord))
    is_end = np.stack([row == steps.first, row == steps.last], axis=1)
    links = records(
        "Link",
        len(row),
        t=_stretches(steps, length(chord)),
        normal=normal.reshape(-1, 4, 3),
        number=steps.edge,
        face=face,
        surface=_surfaces(mesh, steps, face),
        vertex=np.where(is_end, mesh.edge_vertices[steps.edge], NONE),
        kind=steps.kind,
        is_curved=is_curved,
        is_concave=(dot(cross(normal[:, 0], normal[:, 1]), unit(chord)[:, None]) < CONCAVE).all(1),
    )
    numbers(links["curve"], "end")[:] = ends - batch.centre[part, None]
    if not is_curved.any():
        return links

    bulge, error = _estimated_bulges(steps, chord, normal)
    arcs = np.flatnonzero(is_curved & ~np.isnan(mesh.edge_conic[steps.edge, 0, 0]))
    bulge[arcs], error[arcs], links["curve"]["roundness"][arcs] = _arc_bulges(
        mesh.edge_conic[steps.edge[arcs]], ends[arcs]
    )
    # The mesher kept its tolerance, so an estimate beyond that is misled by a kink.
    sag = length(bulge)
    numbers(links["curve"], "bulge")[:] = (
        bulge * (is_curved * tolerance / np.maximum(sag, tolerance))[:, None]
    )
    links["error"] = np.minimum(error, tolerance) * is_curved
    radius = dot(chord, chord) / np.maximum(8 * sag, np.finfo(np.float32).tiny)
    gives_way = is_curved & (steps.kind != Kind.SECTION)  # a cut face is kept, however thin
    links["allowance"] = np.minimum(GIVE_WAY * radius, tolerance) * gives_way
    return links


def _beside(steps: Steps, triangles: Records, patches: Records) -> tuple[Floats, Ints]:
    """Normals by (step, left or right, end), zero where there is no face, and the faces."""
    normal, face = np.zeros((len(steps.edge), 2, 2, 3)), np.full((len(steps.edge), 2), NONE)
    corners = numbers(patches, "normal")
    for hand in (0, 1):
        rows = np.flatnonzero(steps.sides[:, hand] >= 0)
        triangle, side = np.divmod(steps.sides[rows, hand], 3)
        normal[rows, hand, hand] = corners[triangle, side]
        normal[rows, hand, 1 - hand] = corners[triangle, (side + 1) % 3]
        face[rows, hand] = triangles["face"][triangle]
    return normal, face


def _surfaces(mesh: Tessellation, steps: Steps, face: Ints) -> Ints:
    """Across a smooth edge both faces use one surface, so their silhouettes meet to the bit."""
    is_exact = np.append(mesh.face_surface["profile"] != Profile.UNKNOWN, False)
    surface = np.where(is_exact[face], face, NONE)
    return np.where(steps.is_smooth[:, None], surface.max(axis=1, keepdims=True), surface)


def _arc_bulges(conics: Floats, ends: Floats) -> tuple[Floats, Floats, Floats]:
    """Bulges, errors and roundness, worked out on the unit circle whose image the conic is."""
    centre, axes = conics[:, :1], conics[:, 1:]
    across = axes.transpose(0, 2, 1)
    on_circle = unit((ends - centre) @ across @ np.linalg.inv(axes @ across))
    middle = on_circle.mean(axis=1)
    bulge = ((unit(middle) - middle)[:, None] @ axes)[:, 0]
    misfit = length(on_circle @ axes + centre - ends).max(axis=1)
    return bulge, misfit, (1 - length(middle)) / 2


def _estimated_bulges(steps: Steps, chord: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """From the curvature at a step's two ends. Their difference bounds the error."""
    size, heading = length(chord), unit(chord)
    row = np.arange(len(size))
    later = np.minimum(row + 1, steps.last)
    at_end = (heading[later] - heading) / np.maximum(size + size[later], np.finfo(float).tiny)[
        :, None
    ]
    # The first and the last step have one inner end, and borrow the next one along.
    first = np.clip(row - 1, steps.first, np.maximum(steps.last - 2, steps.first))
    second = np.clip(first + 1, steps.first, np.maximum(steps.last - 1, steps.first))
    start, end = (at_end[rows] * -(size[:, None] ** 2 / 4) for rows in (first, second))
    bulge = (start + end) / 2
    bulge -= heading * dot(bulge, heading)[:, None]
    is_outer = (row == steps.first) | (row == steps.last)
    error = length(end - start) * np.where(is_outer, 1, 0.25)

    # An edge of one or two steps shows no change of curvature, but its faces' normals show a sag.
    has_normals = np.all(normal.any(axis=3), axis=2)
    sag = np.abs(dot(normal[:, :, 1] - normal[:, :, 0], chord[:, None]) * has_normals).max(1) / 8
    error = np.where(first == second, np.maximum(sag, length(bulge)), error)
    return bulge, error + length(bulge) ** 2 * 8 / np.maximum(size, np.finfo(float).tiny)


def _stretches(steps: Steps, size: Floats) -> Floats:
    place = np.arange(len(size)) - steps.first
    run = running_sums(size, place)
    total = run[steps.last]
    covered = np.stack([np.where(place > 0, np.roll(run, 1), 0), run], axis=1)
    stretches: Floats = covered / np.where(total > 0, total, 1)[:, None]
    return stretches
