"""The camera and the moment of each frame."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.geometry.vectors import rotation_matrix
from linework.scene import Camera, Scene

if TYPE_CHECKING:
    from linework.assembly.apart import Apart
    from linework.drawing.drawing import Drawing
    from linework.pipeline.renderer import Renderer

MOST_FRAMES = 1_000_000  # eleven hours of film


class Timeline:
    """The camera, time and explode factor of each frame.

    Time and the turntable stop one step short of their end, so that the animation loops. The
    explode factor and a disassembly reach their ends in the last frame.
    """

    def __init__(
        self,
        scene: Scene,
        camera: Camera,
        *,
        frames: int,
        turntable: bool,
        times: tuple[float, float],
        explodes: tuple[float, float],
        apart: Callable[[float], Apart] | None = None,
    ) -> None:
        self._frames, self._turntable, self._scene, self._apart = frames, turntable, scene, apart
        self._times = times = times if scene.is_moving else (times[0], times[0])
        self._explodes = explodes
        self.is_still = not turntable and times[0] == times[1] and explodes[0] == explodes[1]
        self.is_still &= apart is None

        # The camera is fitted once, to all that will be seen, so that it does not chase the bodies.
        everything = _enclosing(map(self._bounds, range(frames)))
        self._camera, self._start = camera, camera.resolve(everything)

    def drawings(self, renderer: Renderer, keywords: Mapping[str, Any]) -> Iterator[Drawing]:
        for frame in range(self._frames):
            yield renderer.render(self._camera_at(frame), **keywords, **self._moment(frame))

    def extent(
        self, renderer: Renderer, keywords: Mapping[str, Any], on_frame: Callable[[], None]
    ) -> tuple[float, ...] | None:
        """The rectangle that holds every frame; None if there is no ink.

        Every frame is rendered for this and then discarded. Rendering twice costs little compared
        with writing, and keeping the drawings would let memory grow with their number.
        """

        def bounds() -> Iterator[Floats]:
            for drawing in self.drawings(renderer, {**keywords, "hidden": False, "facets": False}):
                on_frame()
                if drawing.endpoints:
                    yield drawing.bounds

        if self._start.window:
            return self._start.window
        return tuple(_enclosing(bounds()).ravel().tolist()) or None

    def _moment(self, frame: int) -> dict[str, Any]:
        (start, end), (closed, opened) = self._times, self._explodes
        progress = frame / (self._frames - 1) if self._frames > 1 else 1.0
        return {
            "time": start + (end - start) * frame / self._frames,
            "explode": closed + (opened - closed) * progress,
            "disassemble": self._apart(progress) if self._apart else None,
        }

    def _bounds(self, frame: int) -> Floats:
        moment = self._moment(frame)
        if not (apart := moment.pop("disassemble")):
            return self._scene.bounds(**moment)
        boxes = self._scene.body_bounds(**moment) + apart.offsets[:, None]
        return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])

    def _camera_at(self, frame: int) -> Camera:
        start, given = self._start, self._camera
        # The camera goes clockwise, so that the scene seems to turn as a positive spin would.
        turn = _rotation(given.up or (0, 0, 1), -frame / self._frames if self._turntable else 0)
        up, target = turn @ start.up, start.target
        if start.eye is None:
            direction = turn @ np.array(given.direction)
            return Camera(direction, up=up, target=target, window=start.window)
        eye = target + turn @ (start.eye - target)
        return Camera(eye=eye, up=up, target=target, near=start.near, window=start.window)


def _rotation(axis: ArrayLike, turns: float) -> Floats:
    """Exact at quarter turns, where rounding would split an edge-on face into two lines."""
    cos, sin = math.cos(math.tau * turns), math.sin(math.tau * turns)
    if (4 * turns) % 1 == 0:
        cos, sin = round(cos), round(sin)
    return rotation_matrix(np.divide(axis, np.linalg.norm(axis)), cos, sin)


def _enclosing(boxes: Iterable[Floats]) -> Floats:
    """The box around some boxes, each (2, n); an empty array for none."""
    whole: Floats = np.empty(0)
    for box in boxes:
        if whole.size:
            whole = np.array([np.minimum(whole[0], box[0]), np.maximum(whole[1], box[1])])
        else:
            whole = box
    return whole
