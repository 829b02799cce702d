"""The parts of an assembly, placed in the world, as the kernels read them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from linework.arrays import Bools, Floats, Ints, starts
from linework.assembly.forms import Form
from linework.assembly.parts import Part
from linework.compute.host_only import HostKernels
from linework.geometry.vectors import diagonal, length
from linework.scene import Scene

SAMPLES = (512, 2048)  # the fewest and the most of one form, which has two for each triangle
SAME_MAP = 1e-5  # as in the renderer: the noise of matrices that were stored in 32-bit floats


class Solids:
    """Arrays have a row for each part."""

    def __init__(self, scene: Scene, matrices: Floats, parts: Sequence[Part]) -> None:
        self.forms: list[Form] = []
        numbers: dict[Hashable, int] = {}
        form, placements = [], []
        for part in parts:
            meshes = [scene.bodies[row].shape.tessellation() for row in part.bodies]
            placements.append(_rigid_part(matrices[part.bodies[0]]))
            maps = np.linalg.inv(placements[-1]) @ matrices[list(part.bodies)]
            key = (*meshes, (np.rint(maps / SAME_MAP) + 0.0).tobytes())
            form.append(numbers.setdefault(key, len(numbers)))
            if form[-1] == len(self.forms):
                self.forms.append(Form(meshes, maps))
        self.form: Ints = np.array(form, np.int32)
        self.placements: Floats = np.reshape(placements, (-1, 4, 4))
        self._turns = self.placements[:, :3, :3].transpose(0, 2, 1)  # for vectors as rows

        self.error: Floats = self._of_forms([own.error for own in self.forms])
        self.area: Floats = self._of_forms([own.area for own in self.forms])
        self.kernels = HostKernels(Path(__file__).parent)

    def __len__(self) -> int:
        return len(self.form)

    @cached_property
    def frames(self) -> Floats:
        """(n, 3, 3)"""
        return np.asarray(self._of_forms([own.frame for own in self.forms]) @ self._turns)

    @cached_property
    def is_round(self) -> Bools:
        """If so, the first row of its frame is its axis."""
        return np.asarray(self._of_forms([own.axis is not None for own in self.forms]))

    @cached_property
    def sides(self) -> Floats:
        """(n, 3) of the box along its frame."""
        return np.asarray(self._of_forms([own.box[1] - own.box[0] for own in self.forms]))

    @cached_property
    def size(self) -> Floats:
        return length(self.sides)

    @cached_property
    def bulk(self) -> Floats:
        """The largest face of its box, by which a long rod is a small thing."""
        return np.asarray(np.sort(self.sides, axis=1)[:, 1:].prod(axis=1))

    @cached_property
    def center(self) -> Floats:
        return self._in_world([own.center[None] for own in self.forms])[:, 0]

    @cached_property
    def centroid(self) -> Floats:
        return self._in_world([own.centroid[None] for own in self.forms])[:, 0]

    @cached_property
    def corners(self) -> Floats:
        """(n, 8, 3) of the box along its frame."""
        return self._in_world([np.array([*product(*own.box.T)]) @ own.frame for own in self.forms])

    @cached_property
    def extremes(self) -> Floats:
        """(n, k, 3) points that nearly span its convex hull."""
        return self._in_world([own.extremes for own in self.forms])

    @cached_property
    def diagonal(self) -> float:
        return diagonal(self.extremes.reshape(-1, 3))

    def directions(self, part: int) -> Floats:
        """Those of its faces, and the rest of its frame."""
        own = self.forms[self.form[part]]
        return np.asarray(np.concatenate([own.directions, own.frame]) @ self._turns[part])

    def samples(self, part: int) -> Floats:
        """Points all over its surface."""
        own = self._tables["forms"][self.form[part]]
        rows = self._tables["samples"][own["first_sample"] :][: own["sample_count"]]
        points = rows.view(float).reshape(len(rows), -1)[:, :3]
        return np.asarray(points @ self._turns[part] + self.placements[part, :3, 3])

    def launch(self, name: str, count: int, *arguments: Any) -> None:
        self.kernels.launch(name, count, self._struct, *arguments)

    def records(self, name: str, count: int, **fields: Any) -> Any:
        """An array of a kernel's struct. A field of vectors takes an array of numbers."""
        rows = self.kernels.zeros(count, name)
        for key, value in fields.items():
            if rows.dtype[key].base.names:
                value = np.ascontiguousarray(value, float).view(rows.dtype[key].base)
                value = value.reshape(-1, *rows.dtype[key].shape)
            rows[key] = value
        return rows

    @cached_property
    def _struct(self) -> Any:
        maps = np.hstack([self.placements[:, :3, :3].reshape(-1, 9), self.placements[:, :3, 3]])
        return self.kernels.struct("Solids", form=self.form, placements=maps, **self._tables)

    @cached_property
    def _tables(self) -> dict[str, Any]:
        kernels = self.kernels
        points = np.concatenate([own.points for own in self.forms])
        first_point = starts([len(own.points) for own in self.forms])
        triangles = np.concatenate(
            [own.triangles + first for own, first in zip(self.forms, first_point, strict=False)]
        ).astype(np.int32)
        counts = np.array([len(own.triangles) for own in self.forms])
        sampled = np.clip(2 * counts, *SAMPLES) * [own.area > 0 for own in self.forms]
        forms = self.records(
            "Form",
            len(counts),
            first_triangle=starts(counts)[:-1],
            triangle_count=counts,
            first_node=2 * starts(counts)[:-1],
            first_sample=starts(sampled)[:-1],
            sample_count=sampled,
            error=[own.error for own in self.forms],
        )
        nodes = kernels.zeros(2 * len(triangles), "BoxNode")
        samples = kernels.zeros(sampled.sum(), "Sample")
        kernels.launch("build_trees", len(forms), points, triangles, forms, nodes)
        kernels.launch("sample_forms", len(forms), points, triangles, forms, samples)
        tables = {"points": points, "triangles": triangles, "nodes": nodes}
        return tables | {"samples": samples, "forms": forms}

    def _of_forms(self, values: Sequence[Any]) -> Any:
        return np.array(values)[self.form]

    def _in_world(self, points: Sequence[Floats]) -> Floats:
        return np.asarray(self._of_forms(points) @ self._turns + self.placements[:, None, :3, 3])


def _rigid_part(matrix: Floats) -> Floats:
    """What is left, a stretch or a mirror, is the same for instances that differ by a rotation."""
    turn, stretch = np.linalg.qr(matrix[:3, :3])
    turn = turn * np.where(np.diagonal(stretch) < 0, -1, 1)
    turn[:, 0] *= np.sign(np.linalg.det(turn))
    rigid = matrix.copy()
    rigid[:3, :3] = turn
    return rigid
