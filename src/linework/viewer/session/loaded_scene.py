"""A loaded scene, with what its files and the command line say about drawing it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.scene import Camera, Scene
from linework.scene.extents import Extents
from linework.viewer.session.draw_options import DrawOptions


@dataclass(frozen=True, eq=False)
class LoadedScene:
    scene: Scene
    camera: Camera = field(default_factory=Camera)
    draw_options: DrawOptions = field(default_factory=DrawOptions)
    page_options: Mapping[str, Any] = field(default_factory=dict)
    backend: str = "auto"

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(body.id for body in self.scene.bodies)

    @cached_property
    def size(self) -> float:
        """The diagonal of its box, in millimetres."""
        return float(np.linalg.norm(np.ptp(self.scene.bounds(), axis=0))) or 1.0

    def corners(self, draw_options: DrawOptions, axes: Floats, bodies: Collection[str]) -> Floats:
        """(n, 3): the corners of a tight box along `axes` around each of these bodies."""
        whole = self.scene.subset(self.ids)
        draw_options.place(whole, self.scene)
        turn = np.eye(4)
        turn[:3, :3] = axes
        boxes = self._extents.boxes(turn @ whole.matrices(draw_options.time, draw_options.explode))
        boxes = boxes[:, :, [whole.row(body) for body in bodies]]
        sides = np.array(list(product((0, 1), repeat=3)))
        corners: Floats = boxes[sides, range(3)].transpose(0, 2, 1).reshape(-1, 3) @ axes
        return corners

    @cached_property
    def _extents(self) -> Extents:
        return Extents([body.shape for body in self.scene.bodies])


Progress = Callable[[str, float | None], None]
Opener = Callable[[Sequence[Path], Progress], LoadedScene]
