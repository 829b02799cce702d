"""Timing linework on one case and one back end."""

from __future__ import annotations

import hashlib
import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from statistics import fmean, geometric_mean, median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.bench.cases import VIEWS, Case
from linework.bench.isolation import Result, peak_bytes
from linework.compute import Device, Timer
from linework.compute.cpu import CpuDevice
from linework.compute.cuda import CudaDevice
from linework.drawing.drawing import Drawing
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.renderer import Renderer
from linework.readers import load
from linework.scene import Camera, Scene
from linework.scene.transforms import placement
from linework.writers import encode

_FEWEST_ROUNDS = 3
_TIME_BUDGET = 5.0  # s, after which a series of frames is cut short
_FRAME_TIME = 1 / 30  # s that a moving scene advances
_NUDGE = 1e-3  # of the scene's diagonal, as in one step of a drag
_TRANSFERS = ("upload", "write", "download")


class _Player:
    """Renders the views in turn, so that no frame has the camera of the one before."""

    def __init__(self, renderer: Renderer, rounds: int) -> None:
        self.renderer = renderer
        renderer.debug = False  # its checks would be timed, and their downloads counted
        self._rounds = rounds
        self._clock = itertools.count(0.0, _FRAME_TIME if renderer.scene.is_moving else 0.0)

    def render(self, view: str, *, hidden: bool = False) -> Drawing:
        return self.renderer.render(Camera(VIEWS[view]), hidden=hidden, time=next(self._clock))

    def views(self) -> Iterator[str]:
        deadline = time.perf_counter() + _TIME_BUDGET
        for done in range(self._rounds):
            if done >= _FEWEST_ROUNDS and time.perf_counter() > deadline:
                return
            yield from VIEWS

    def timed(self, *, hidden: bool = False, before: Callable[[], None] = lambda: None) -> Result:
        """For each view the quartiles, and the geometric mean of the medians."""
        for view in VIEWS:  # buffers grow to their size
            self.render(view, hidden=hidden)
        samples: dict[str, list[float]] = {view: [] for view in VIEWS}
        for view in self.views():
            start = time.perf_counter()
            before()
            self.render(view, hidden=hidden)  # ends with a download, which waits for the device
            samples[view].append(time.perf_counter() - start)
        views = {view: _quartiles(seconds) for view, seconds in samples.items()}
        return {"seconds": geometric_mean(v["median"] for v in views.values()), "views": views}


def everything(case: Case, backend: str, rounds: int) -> Result:
    """All the figures that a report holds for one case on one back end."""
    Renderer(Case("cube", 1).scene(), backend=backend)  # loads or compiles the kernels
    start = time.perf_counter()
    scene = case.scene()
    triangles = sum(_triangle_counts(scene))
    loaded = time.perf_counter()
    player = _Player(Renderer(scene, backend=backend), rounds)
    segments = len(player.render("iso").visible_arrays.ends)
    set_up = time.perf_counter()

    device = player.renderer.device
    result = {
        "device": device.description,
        "bodies": len(scene.bodies),
        "triangles": triangles,
        "segments": segments,
        "load_seconds": loaded - start,
        "set_up_seconds": set_up - loaded,
        "frame": player.timed(),
        "phases": _phases(player),
        **_device_work(player),
        "peak_bytes": peak_bytes(),  # hidden lines, which follow, take more
        "hidden_frame": player.timed(hidden=True),
    }
    if isinstance(device, CudaDevice):
        result["peak_device_bytes"] = device.reserved_bytes()
    drawings = (player.renderer.render(Camera(view), hidden=True) for view in VIEWS.values())
    return result | {"digest": digest(*drawings)}


def frames(case: Case, rounds: int) -> Result:
    """The frame alone, on the CPU."""
    scene = case.scene()
    player = _Player(Renderer(scene, backend="cpu"), rounds)
    return {"triangles": sum(_triangle_counts(scene)), "frame": player.timed()}


def two_threads(case: Case, rounds: int) -> Result:
    """One thread and two take turns, so that a machine whose speed drifts slows both alike."""
    scene = case.scene()
    players = [_Player(Renderer(scene, backend=CpuDevice(PROGRAM, threads=n)), 1) for n in (1, 2)]
    turns = [[player.timed()["seconds"] for player in players] for _ in range(rounds)]
    return {"speed_up": float(np.median([alone / pair for alone, pair in turns]))}


def frames_with_moves(case: Case, rounds: int) -> Result:
    """Frames on the CPU, each after a nudge to one body: to a different one, or to the largest."""
    scene = case.scene()
    player = _Player(Renderer(scene, backend="cpu"), rounds)
    reach = _NUDGE * np.linalg.norm(np.ptp(scene.bounds(), axis=0))
    random = np.random.default_rng(0)

    def nudge(row: int | np.integer) -> None:
        scene.reset_moves()
        scene.move(scene.bodies[row].id, placement(at=random.uniform(-reach, reach, 3)))

    largest = np.argmax(_triangle_counts(scene))
    return {
        "frame": player.timed(),
        "any_body": player.timed(before=lambda: nudge(random.integers(len(scene.bodies)))),
        "largest_body": player.timed(before=lambda: nudge(largest)),
    }


def digest(*drawings: Drawing) -> str:
    """Equal for two series of drawings only if they have the same bits."""
    total = hashlib.sha256()

    def add(array: NDArray[Any]) -> None:
        for name in array.dtype.names or ():  # the padding between fields is undefined
            add(array[name])
        if not array.dtype.names:
            total.update(repr(array.shape).encode() + array.tobytes())

    for drawing in drawings:
        for table in (drawing.endpoint_arrays, drawing.visible_arrays, drawing.hidden_arrays):
            for column in fields(table) if table is not None else ():
                add(np.asarray(getattr(table, column.name)))
    return total.hexdigest()


def _triangle_counts(scene: Scene) -> list[int]:
    return [len(body.shape.tessellation().triangles) for body in scene.bodies]


def _quartiles(seconds: list[float]) -> dict[str, float]:
    low, middle, high = np.quantile(seconds, [0.25, 0.5, 0.75]).tolist()
    return {"median": middle, "low": low, "high": high, "frames": len(seconds)}


def _typical(samples: dict[str, list[dict[str, float]]]) -> dict[str, float]:
    """For each name, the mean over the views of its median."""
    names = dict.fromkeys(name for view in samples.values() for frame in view for name in frame)
    return {
        name: fmean(median(frame.get(name, 0) for frame in view) for view in samples.values())
        for name in names
    }


def _phases(player: _Player) -> dict[str, float]:
    samples: dict[str, list[dict[str, float]]] = {view: [] for view in VIEWS}
    player.renderer.timed = True
    for view in player.views():
        player.render(view)
        samples[view].append(dict(player.renderer.timings))
    player.renderer.timed = False
    return _typical(samples)


def _device_work(player: _Player) -> Result:
    """What a frame asks of the device, and the time of each kernel and of all transfers."""
    device = player.renderer.device
    counts: dict[str, list[dict[str, float]]] = {view: [] for view in VIEWS}
    seconds: dict[str, list[dict[str, float]]] = {view: [] for view in VIEWS}
    for view in player.views():
        before = asdict(device.counters)
        with _each_call_timed(device) as timer:
            player.render(view)
        counts[view].append({key: n - before[key] for key, n in asdict(device.counters).items()})
        seconds[view].append(timer.seconds())
    kernels = _typical(seconds)
    kernels.pop("")
    transfers = sum(kernels.pop(name, 0) for name in _TRANSFERS)
    return {"a_frame": _typical(counts), "transfer_seconds": transfers, "kernels": kernels}


@contextmanager
def _each_call_timed(device: Device) -> Iterator[Timer]:
    timer = device.timer()

    def timed(name: str) -> Callable[..., Any]:
        method = getattr(device, name)

        def call(*arguments: Any, **keywords: Any) -> Any:
            timer.lap("")
            result = method(*arguments, **keywords)
            timer.lap(arguments[0] if name == "launch" else name)
            return result

        return call

    wrappers = {name: timed(name) for name in ("launch", "sort", "scan", "clear", *_TRANSFERS)}
    vars(device).update(wrappers)
    try:
        yield timer
    finally:
        for name in wrappers:
            delattr(device, name)


def first_drawing(case: Case) -> Result:
    """What `linework draw` does with a new file. The caller takes the process's memory."""
    scene = load(case.source, **{**case.options, "reader": "builtin", "cache": False})
    encode(Renderer(scene, backend="cpu").render(Camera(VIEWS["iso"])), ".svg")
    return {}
