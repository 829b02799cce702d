"""A scene at one moment, as parts and their rigid placements. Sections are cut here."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from linework.brep.tessellation import Tessellation
from linework.compute import Device
from linework.drawing.arrays import LineType
from linework.pipeline.flatten import Model
from linework.pipeline.intersections import Intersections
from linework.pipeline.kernels import Floats, Records
from linework.pipeline.part import Part, Stretch, part_of
from linework.scene import Scene, Section

RIGID = 1e-5  # a matrix that changes lengths by less is a rotation, stored in 32-bit floats


@dataclass(frozen=True)
class Stage:
    model: Model
    intersections: Intersections
    placements: Floats  # (n, 4, 4) from each body's part to the world
    bounds: Floats  # of the whole scene, uncut

    def conics(self, names: Records) -> Floats:
        """(n, 3, 3) in the world, for the named lines that are circles or ellipses; else NaN."""
        conics = np.full((len(names), 3, 3), np.nan)
        is_edge = names["type"] == LineType.EDGE
        body = names["body"][is_edge]
        local = self.model.conics(body, names["number"][is_edge])
        placed = local @ self.placements[body, :3, :3].transpose(0, 2, 1)
        placed[:, 0] += self.placements[body, :3, 3]
        conics[is_edge] = placed
        return conics


class Stager:
    """Redoes only what has changed since the last call."""

    def __init__(self, device: Device, scene: Scene) -> None:
        self._device, self._scene = device, scene
        self._stage: Stage | None = None
        self._seen: tuple[Floats, Floats, Section | None] | None = None
        self._cuts: WeakKeyDictionary[Tessellation, dict[bytes, Tessellation | None]]
        self._cuts = WeakKeyDictionary()

    def stage(self, time: float, explode: float, section: Section | None) -> Stage:
        # The scene returns the same arrays for as long as no body is moved or modified.
        matrices, bounds = self._scene.matrices(time, explode), self._scene.bounds(time, explode)
        last, seen = self._stage, self._seen
        if last and seen and seen[0] is matrices and seen[1] is bounds and seen[2] == section:
            return last

        meshes = [body.shape.tessellation() for body in self._scene.bodies]
        if section is not None:
            meshes = self._cut(meshes, matrices, section, time, explode)
        parts = _parts(meshes, matrices)
        placements = matrices @ np.array([part.to_payload for part in parts])
        if last and last.model.parts == parts:
            model, intersections = last.model, last.intersections
        else:
            model = Model(self._device, parts, placements)
            intersections = Intersections(model)
        self._stage = Stage(model, intersections, placements, bounds)
        self._seen = matrices, bounds, section
        return self._stage

    def _cut(
        self,
        meshes: list[Tessellation],
        matrices: Floats,
        section: Section,
        time: float,
        explode: float,
    ) -> list[Tessellation]:
        from linework.pipeline.section import cut

        normal = np.array(section.normal) / np.linalg.norm(section.normal)
        boxes = self._scene.body_bounds(time, explode) - section.point
        is_spared = (boxes * normal).max(axis=1).sum(axis=1) < 0
        is_uncut = self._scene.matching(section.uncut) if section.uncut else None
        earlier, self._cuts = self._cuts, WeakKeyDictionary()
        remains = list(meshes)
        for row in np.flatnonzero(~is_spared).tolist():
            mesh, linear, shift = meshes[row], matrices[row, :3, :3], matrices[row, :3, 3]
            point, facing = np.linalg.solve(linear, section.point - shift), normal @ linear
            if is_uncut is not None and is_uncut[row]:
                # It stays whole, unless it would float in front of the cut.
                if not len(mesh.points) or (mesh.points @ facing).min() >= point @ facing:
                    remains[row] = _NOTHING
                continue
            key = point.tobytes() + facing.tobytes()
            cuts = self._cuts.setdefault(mesh, {})
            if key not in cuts:
                known = earlier.get(mesh, {})
                cuts[key] = (
                    known[key]
                    if key in known
                    else cut(mesh, point, facing / np.linalg.norm(facing))
                )
            remains[row] = cuts[key] or _NOTHING
        return remains


def _parts(meshes: list[Tessellation], matrices: Floats) -> list[Part]:
    linear = matrices[:, :3, :3]
    squares = linear.transpose(0, 2, 1) @ linear
    is_mirrored = np.linalg.det(linear) < 0
    is_rigid = (np.abs(squares - np.eye(3)).max(axis=(1, 2)) < RIGID) & ~is_mirrored
    stretches: list[Stretch | None] = [None] * len(meshes)
    rows = np.flatnonzero(~is_rigid)
    for row, stretch in zip(rows, _stretches(squares[rows], is_mirrored[rows]), strict=True):
        stretches[row] = tuple(stretch)
    return list(map(part_of, meshes, stretches))


def _stretches(squares: Floats, is_mirrored: NDArray[np.bool_]) -> list[list[float]]:
    """What is left of each map without its rotation, rounded so that like bodies share a part."""
    stretch = np.linalg.cholesky(squares).transpose(0, 2, 1).copy()
    step = RIGID * 2.0 ** np.round(np.log2(np.diagonal(stretch, axis1=1, axis2=2)))[:, :, None] / 8
    stretch = np.round(stretch / step) * step + 0.0
    stretch[is_mirrored, 0] *= -1
    rows: list[list[float]] = stretch.reshape(-1, 9).tolist()
    return rows


_NOTHING = Tessellation(
    points=np.zeros((0, 3)),
    triangles=np.zeros((0, 3), np.int32),
    triangle_face=np.zeros(0, np.int32),
    normals=None,
    face_is_cap=np.zeros(0, np.bool_),
    edge_start=np.zeros(1, np.int32),
    edge_points=np.zeros(0, np.int32),
    edge_kind=np.zeros(0, np.uint8),
    edge_vertices=np.zeros((0, 2), np.int32),
    edge_is_curved=np.zeros(0, np.bool_),
    edge_conic=np.zeros((0, 3, 3)),
    tolerance=0.0,
)
