"""A scene at one moment, as parts and their rigid placements."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Ints, Rows, groups
from linework.compute import Buffer
from linework.errors import LineworkError
from linework.pipeline.intersections.own_lines import inherit_soundness
from linework.pipeline.intersections.pairs import Intersections
from linework.pipeline.kernels import Records, numbers
from linework.pipeline.model.copies import originals_of
from linework.pipeline.model.flatten import FlatModel
from linework.pipeline.model.part import NOTHING, Stretch, parts_of
from linework.pipeline.tolerances import MERGE, diagonal_of
from linework.pipeline.workspace import Workspace
from linework.scene import Scene, Section

if TYPE_CHECKING:
    from linework.pipeline.model.section import Cuts

FLATTEST = 1e-12  # the squared volume between a matrix's unit columns, below which it is flat
RIGID = 1e-5  # a matrix that changes lengths by less is a rotation, stored in 32-bit floats


@dataclass(frozen=True)
class Stage:
    model: FlatModel
    intersections: Intersections
    placements: Floats  # (n, 4, 4) from each body's part to the world
    bounds: Floats  # of the whole scene, uncut
    originals: Rows  # for each body, the one that is drawn for it: itself, unless it is a copy

    def intersecting_bodies(self) -> list[tuple[int, int]]:
        """In order. A copy passes through whatever its original does."""
        copies = [rows.tolist() for rows in groups(self.originals, len(self.originals))]
        pairs = (product(copies[a], copies[b]) for a, b in self.intersections.body_pairs())
        return sorted({(min(a, b), max(a, b)) for a, b in chain(*pairs) if a != b})

    def placed_faces(self, body: Ints, face: Ints) -> tuple[Records, Records]:
        """The Face and the Surface of model.cuh, in the world."""
        faces, surfaces = self.model.faces(body, face)
        for key, shift in ("origin", self.placements[body, :3, 3]), ("axis", 0.0):
            vectors = numbers(surfaces, key)
            vectors[:] = np.einsum("nij,nj->ni", self.placements[body, :3, :3], vectors) + shift
        return faces, surfaces


def compute_intersections(stage: Stage) -> Buffer:
    """Phase 1. The CutLinks of model.cuh, in the order of their names."""
    return stage.intersections.update(stage.placements, MERGE * diagonal_of(stage.bounds))


class Stager:
    """Redoes only what has changed since the last call."""

    def __init__(self, workspace: Workspace, scene: Scene) -> None:
        self._workspace, self._scene = workspace, scene
        self._stage: Stage | None = None
        self._seen: tuple[Floats, Floats, object] | None = None
        self._cuts: Cuts = {}

    def stage(
        self, time: float, explode: float, section: Section | None, offsets: Floats | None = None
    ) -> Stage:
        """`offsets` move each body further, (n, 3)."""
        # The scene returns the same arrays for as long as no body is moved or modified.
        matrices, bounds = self._scene.matrices(time, explode), self._scene.bounds(time, explode)
        last, seen = self._stage, self._seen
        now = matrices, bounds, (section, None if offsets is None else offsets.tobytes())
        if last and seen and seen[0] is matrices and seen[1] is bounds and seen[2] == now[2]:
            return last

        meshes = wholes = [body.shape.tessellation() for body in self._scene.bodies]
        boxes = self._scene.body_bounds(time, explode)
        if offsets is not None:
            matrices, boxes = matrices.copy(), boxes + offsets[:, None]
            matrices[:, :3, 3] += offsets
            bounds = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
        stretches = _stretches_of(self._scene, matrices)
        if section is not None:
            from linework.pipeline.model.section import cut_bodies

            meshes, self._cuts = cut_bodies(
                self._scene, wholes, matrices, boxes, section, self._cuts
            )
        originals = originals_of(meshes, matrices, boxes)
        for row in np.flatnonzero(originals != np.arange(len(meshes))).tolist():
            meshes[row] = wholes[row] = NOTHING
        parts = parts_of(meshes, stretches)
        if section is not None:
            for part, whole in zip(parts, parts_of(wholes, stretches), strict=True):
                inherit_soundness(part, whole)
        placements = matrices @ np.array([part.to_payload for part in parts])
        if last and last.model.parts == parts:
            model, intersections = last.model, last.intersections
        else:
            model = FlatModel(self._workspace.device, parts, placements)
            intersections = Intersections(self._workspace, model)
        self._stage = Stage(model, intersections, placements, bounds, originals)
        self._seen = now
        return self._stage


def _stretches_of(scene: Scene, matrices: Floats) -> list[Stretch | None]:
    linear = matrices[:, :3, :3]
    squares = linear.transpose(0, 2, 1) @ linear
    volume = np.linalg.det(linear)
    is_flat = volume**2 <= FLATTEST * np.diagonal(squares, axis1=1, axis2=2).prod(axis=1)
    if is_flat.any():
        body = scene.bodies[is_flat.argmax()].id
        raise LineworkError(f"{body} is squashed flat by its transform; give it some thickness")
    is_mirrored = volume < 0
    is_rigid = (np.abs(squares - np.eye(3)).max(axis=(1, 2)) < RIGID) & ~is_mirrored
    stretches: list[Stretch | None] = [None] * len(matrices)
    rows = np.flatnonzero(~is_rigid)
    for row, stretch in zip(rows, _stretches(squares[rows], is_mirrored[rows]), strict=True):
        stretches[row] = tuple(stretch)
    return stretches


def _stretches(squares: Floats, is_mirrored: NDArray[np.bool_]) -> list[list[float]]:
    """What is left of each map without its rotation, rounded so that like bodies share a part."""
    stretch = np.linalg.cholesky(squares).transpose(0, 2, 1).copy()
    step = RIGID * 2.0 ** np.round(np.log2(np.diagonal(stretch, axis1=1, axis2=2)))[:, :, None] / 8
    stretch = np.round(stretch / step) * step + 0.0
    stretch[is_mirrored, 0] *= -1
    rows: list[list[float]] = stretch.reshape(-1, 9).tolist()
    return rows
