"""What is measured: model files, and a suite of scenes that needs none."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework import brep
from linework.readers import load
from linework.scene import Body, Scene
from linework.scene.motion import Motion
from linework.scene.transforms import Matrix, placement

# From the target toward the eye. The last was drawn at random, once, so that runs compare.
VIEWS = {"iso": (1.0, -1.0, 1.0), "front": (0.0, -1.0, 0.0), "random": (-0.537, 0.712, 0.452)}

PLATE_THICKNESS, HOLE_PITCH, HOLE_RADIUS = 6.0, 10.0, 3.5  # mm


@dataclass(frozen=True)
class Layout:
    """Copies of one simple part, which OpenCascade can build as well."""

    part: str  # "box", "torus" or "plate"
    sizes: tuple[float, ...]
    placements: list[Matrix]
    tolerance: float | None = None
    spins: NDArray[np.float64] | None = None  # (n, 3) degrees a second


def dense(holes: int) -> Layout:
    """One plate, drilled in a square pattern."""
    return Layout("plate", (math.isqrt(holes),), [placement()], tolerance=0.001)


def instances(count: int) -> Layout:
    """A field of rings of over a thousand triangles each, turned at random."""
    turns = np.random.default_rng(0).uniform(0, 360, (count, 3))
    side = math.ceil(math.sqrt(count))
    spots = [(27 * (i % side), 27 * (i // side), 0) for i in range(count)]
    placements = [placement(rotate=turn, at=spot) for turn, spot in zip(turns, spots, strict=True)]
    return Layout("torus", (10, 3), placements, tolerance=0.1)


def moving(count: int) -> Layout:
    """Spinning boxes, so close that each passes through a few others."""
    random = np.random.default_rng(0)
    turns, spins = random.uniform(-90, 90, (2, count, 3))
    spots = random.uniform(0, 12 * count ** (1 / 3), (count, 3))
    placements = [placement(rotate=turn, at=spot) for turn, spot in zip(turns, spots, strict=True)]
    return Layout("box", (14, 9, 5), placements, spins=spins)


def bars(count: int) -> Layout:
    """The worst case: n bars above n others, so that the drawing grows as n squared."""
    offsets = 8 * (np.arange(count) - (count - 1) / 2)
    below = [placement(at=(0, offset, 0)) for offset in offsets]
    above = [placement(rotate=(0, 0, 90), at=(offset, 0, 3)) for offset in offsets]
    return Layout("box", (8 * count + 8, 2, 1), below + above)


def cube(count: int) -> Layout:
    """The cost of a frame with next to nothing in it."""
    return Layout("box", (10, 10, 10), [placement(at=(20 * i, 0, 0)) for i in range(count)])


SUITE: dict[Callable[[int], Layout], tuple[int, ...]] = {
    cube: (1,),
    dense: (9, 64, 256),
    instances: (16, 144, 1024),
    moving: (10, 100, 1000),
    bars: (10, 50, 200),
}
_FAMILIES = {family.__name__: family for family in SUITE}


@dataclass(frozen=True)
class Case:
    """A file, or a family of the suite at one size. Plain values, to pass between processes."""

    source: str
    size: int | None = None
    options: dict[str, Any] = field(default_factory=dict)  # for `linework.load`
    only: list[str] = field(default_factory=list)
    skip: list[str] = field(default_factory=list)
    copies: int = 1

    @property
    def name(self) -> str:
        name = Path(self.source).name if self.size is None else f"{self.source}-{self.size}"
        return name if self.copies == 1 else f"{self.copies} of {name}"

    def layout(self) -> Layout | None:
        return None if self.size is None else _FAMILIES[self.source](self.size)

    def scene(self) -> Scene:
        if layout := self.layout():
            scene = _scene_of(layout)
        else:
            scene = load(self.source, **self.options).select(self.only, self.skip)
        return scene if self.copies == 1 else _side_by_side(scene, self.copies)


def suite(*, smallest: bool = False) -> list[Case]:
    return [
        Case(family.__name__, size)
        for family, sizes in SUITE.items()
        for size in (sizes[:1] if smallest else sizes)
    ]


def hole_centres(side: int) -> list[tuple[float, float]]:
    """The holes of a square plate that reaches from the origin to `side` pitches."""
    steps = [HOLE_PITCH * (i + 0.5) for i in range(side)]
    return [(x, y) for x in steps for y in steps]


def _plate(side: int, tolerance: float | None) -> brep.Shape:
    width, r = HOLE_PITCH * side, HOLE_RADIUS
    outline = width * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    holes = [[[x + r, y, 1], [x - r, y, 1]] for x, y in hole_centres(side)]
    return brep.extrude(outline, PLATE_THICKNESS, holes=holes, tolerance=tolerance)


def _scene_of(layout: Layout) -> Scene:
    builders: dict[str, Callable[..., brep.Shape]]
    builders = {"box": brep.box, "torus": brep.torus, "plate": _plate}
    shape = builders[layout.part](*layout.sizes, tolerance=layout.tolerance)
    bodies = []
    for i, matrix in enumerate(layout.placements):
        motions = () if layout.spins is None else (Motion(matrix, (*layout.spins[i],), (0, 0, 0)),)
        bodies.append(Body(str(i), str(i), shape, placement=matrix, motions=motions))
    return Scene(bodies)


def _side_by_side(scene: Scene, copies: int) -> Scene:
    """Instances of the whole scene, standing in rows, a tenth of their size apart."""
    low, high = scene.bounds()
    columns = math.ceil(math.sqrt(copies))
    bodies = []
    for copy in range(copies):
        shift = placement(at=1.1 * (high - low) * (copy % columns, copy // columns, 0))
        bodies += [replace(body.moved(shift), id=f"{copy}/{body.id}") for body in scene.bodies]
    return Scene(bodies, limits=scene.limits)
