"""Takes one scene apart for many views, and keeps what it can from one to the next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.assembly import Assembly
from linework.assembly.disassembly import Disassembly
from linework.scene import Camera, Scene
from linework.scene.pulls import parse_pulls
from linework.scene.settings import Settings, fraction_of


class Dismantler:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._assembly: tuple[Floats, tuple[str, ...], Assembly] | None = None
        self._disassembly: tuple[object, Disassembly] | None = None

    def assembly(self, time: float, whole: str | Iterable[str] | None) -> Assembly:
        # The scene returns the same array for as long as no body is moved or modified.
        bounds, last = self._scene.bounds(time), self._assembly
        is_list = isinstance(whole, Iterable) and not isinstance(whole, str)
        globs: tuple[Any, ...] = () if whole is None else (*whole,) if is_list else (whole,)
        if last is None or last[0] is not bounds or last[1] != globs:
            last = self._assembly = bounds, globs, Assembly(self._scene, time, globs)
        return last[2]

    def disassembly(
        self, camera: Camera, time: float, whole: str | Iterable[str] | None, pull: Any
    ) -> Disassembly:
        """With the distances that suit this camera. It warns of parts that are locked in."""
        assembly = self.assembly(time, whole)
        plan = assembly.plan(parse_pulls(pull))
        moves = list(plan.root.every_move())
        assembly.warn_of_locked(
            (move.group.parts for move in moves if move.force),
            [plan.root.base, *(move.group.base for move in moves if not move.pull)],
        )
        direction = camera.resolve(self._scene.bounds(time)).direction
        key = plan, direction.tobytes()
        if not (self._disassembly and self._disassembly[0] == key):
            self._disassembly = key, Disassembly(assembly, plan, direction)
        return self._disassembly[1]

    def items(self, time: float, whole: str | Iterable[str] | None) -> Ints:
        """For each body, its number in the parts list; 0 if it has only lines."""
        assembly = self.assembly(time, whole)
        return np.take(np.append(assembly.bill.item + 1, 0), assembly.part_of_body)


def taken_apart(scene: Scene, camera: Camera, settings: Settings) -> Scene:
    """A copy whose bodies are moved as `disassemble` says, for what can only show moves."""
    if not (fraction := fraction_of(settings.get("disassemble"))):
        return scene
    given = settings.get("time") or 0.0, settings.get("whole"), settings.get("pull")
    offsets = Dismantler(scene).disassembly(camera, *given).at(fraction).offsets
    apart = scene.subset(body.id for body in scene.bodies)
    apart.camera.pop("disassemble", None)
    for body, offset in zip(scene.bodies, offsets, strict=True):
        if offset.any():
            apart.move(body.id, np.block([[np.eye(3), offset[:, None]], [np.eye(4)[3]]]))
    return apart
