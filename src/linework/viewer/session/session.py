"""Keeps the picture in step with the state, doing all slow work on other threads."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from linework.arrays import Floats
from linework.viewer.session.document import WATCH_INTERVAL, Document, describe
from linework.viewer.session.frame import Frame, Request
from linework.viewer.session.loaded_scene import LoadedScene, Opener
from linework.viewer.session.orbit import Orbit, first_orbit
from linework.viewer.session.picture import Picture
from linework.viewer.session.probe import Probe
from linework.viewer.session.render_service import RenderService
from linework.viewer.session.state import State
from linework.viewer.session.worker import Worker
from linework.viewer.space import Point, transform

TICK = 1 / 60  # seconds between the steps of a camera transition or of playback
BUSY_INTERVAL = 0.1  # seconds between polls of work in progress
# Seconds. While drawings arrive faster than this, each is shown exactly as it was drawn. Once one
# takes longer, the last drawing is reprojected to follow the camera, until the renderer has caught
# up.
LATE = 0.15
NOTICE_TIME = 4.0  # seconds


@dataclass(frozen=True)
class Notice:
    text: str
    until: float


class Session:
    """Belongs to the window's thread. `wake` is called, from any thread, when there is news."""

    def __init__(self, opener: Opener, wake: Callable[[], None], output: Path | None) -> None:
        self.state = State()
        self.document = Document(opener, self._opened, wake)
        self.loaded: LoadedScene | None = None
        self.frame: Frame | None = None
        self.picture: Picture | None = None
        self.notice: Notice | None = None
        self._draw_error: Exception | None = None
        self._write_error: Exception | None = None
        self._output = output
        self._service, self._worker = RenderService(), Worker(wake)
        self.probe = Probe(self.state, self._service, self._worker, self._failed)
        self._asked: Request | None = None
        self._answered: Request | None = None
        self._has_drawn = False
        self._frame_orbit = self.state.orbit  # the orbit that matches the frame's own pose
        self._waiting_since = 0.0
        self._is_late = False
        self._played = 0.0  # when time last stepped
        self._reserved_paths: set[Path] = set()  # files that are written or about to be

    @property
    def is_pending(self) -> bool:
        """Whether the frame that the state calls for is still to come."""
        return self._asked != self._answered

    @property
    def is_settled(self) -> bool:
        is_idle = self._worker.is_idle and self.document.worker.is_idle
        return is_idle and not self.is_pending and not self.state.is_gliding

    @property
    def idle_timeout(self) -> float:
        """Seconds until `update` has work to do even if nothing happens."""
        if self.state.is_gliding or self.state.is_playing:
            return TICK
        return BUSY_INTERVAL if self.is_pending or self.progress else WATCH_INTERVAL

    @property
    def progress(self) -> tuple[str, float | None] | None:
        """What is being waited for, and the share of it that is done, if that is known."""
        is_blank = self.frame is None and self.is_pending
        return self.document.progress or (("Drawing", None) if is_blank else None)

    @property
    def first_error(self) -> Exception | None:
        """What kept the first picture from being made: there is then nothing to stay open for."""
        return None if self._has_drawn else self.document.error or self._draw_error

    @property
    def error_message(self) -> str | None:
        error = self._write_error or self.document.error or self._draw_error
        return describe(error) if error else None

    def dismiss_error(self) -> None:
        self._write_error = self.document.error = self._draw_error = None

    def update(self, now: float) -> bool:
        """Takes in finished work and asks for more. Says whether the window has news to show."""
        state = self.state
        state.now = now
        before = self.picture, self.probe.hover, self.notice
        has_news = self.document.worker.deliver() | self._worker.deliver()
        self.document.watch(now)
        self._play(now)
        if self.notice and now > self.notice.until:
            self.notice = None

        orbit = state.shown_orbit
        if self.loaded and (request := self._request(self.loaded, orbit)) != self._asked:
            self._ask(request, orbit)
        self._is_late = self.is_pending and (self._is_late or now - self._waiting_since > LATE)
        is_behind = self.frame is not None and self.frame.request.pose != orbit.pose
        is_coming = self.is_pending and not self._is_late
        self._compose(self._frame_orbit if is_behind and is_coming else orbit)
        if self.picture and state.pointer and not (self.is_pending or state.is_playing):
            self.probe.hover_at(self.picture, state.pointer)
        else:
            self.probe.clear()
        has_news |= self.progress is not None
        return has_news or before != (self.picture, self.probe.hover, self.notice)

    def wait(self) -> None:
        """Until the work that was asked for is ready for `update`."""
        self.document.worker.wait()
        self._worker.wait()

    def close(self) -> None:
        """Lets files that were asked for be written first, and raises if one could not be."""
        self.document.worker.close()
        self._worker.wait()
        self._worker.close()
        self._write_error = None
        self._worker.deliver()
        if self._write_error:
            raise self._write_error

    def say(self, text: str) -> None:
        self.notice = Notice(text, self.state.now + NOTICE_TIME)

    def fitted(self, orbit: Orbit, bodies: Collection[str] = ()) -> Orbit:
        """The orbit, fitted to these bodies or else to all that are shown."""
        if self.loaded is None:
            return orbit
        draw_options = self.state.draw_options
        bodies = bodies or self.loaded.ids - draw_options.omitted or self.loaded.ids
        corners = self.loaded.corners(draw_options, orbit.pose.axes, bodies)
        return orbit.fitted(corners, self.state.viewport)

    def place_near(self, point: Point) -> Floats:
        """The place under a point of the screen, as deep as the nearest visible line."""
        state, frame = self.state, self.frame
        place = np.array(state.orbit.pose.target, float)
        if frame is not None:
            xyz = frame.drawing.visible_arrays.xyz
            seen = transform(state.orbit.to_screen(state.viewport), xyz)
            reach = np.hypot(*(seen[:, :2] - point).T)
            if np.isfinite(reach).any():
                place = xyz[np.nanargmin(reach)]
        return state.orbit.to_world(state.viewport, point, place)

    def export(self) -> None:
        self._write(self._service.export, self._output or self._free_path("", ".svg"))

    def save(self) -> None:
        self._write(self._service.save, self._free_path("-view", ".toml"))

    def _write(self, write: Callable[[Request, Path], None], path: Path) -> None:
        if self.loaded is None:
            return
        state = self.state
        bounds = self.loaded.scene.bounds(state.draw_options.time, state.draw_options.explode)
        pose = state.orbit.exported(state.viewport, bounds, is_cropped=state.crops_export)
        request = Request(self.loaded, state.draw_options, pose)
        self._reserved_paths.add(path)
        self.say(f"Writing {path}")

        def done(_: None) -> None:
            self._write_error = None
            self.say(f"Wrote {path}")

        def failed(error: Exception) -> None:
            self._write_error, self.notice = error, None

        self._worker.submit(lambda: write(request, path), done, failed)

    def _free_path(self, tag: str, suffix: str) -> Path:
        """In the working folder, named after the model, and never a file that is there."""
        stem = self.document.paths[0].stem if self.document.paths else "scene"
        paths = (Path(f"{stem}{tag}{f'-{n}' if n > 1 else ''}{suffix}") for n in count(1))
        return next(
            path for path in paths if not path.exists() and path not in self._reserved_paths
        )

    def _opened(self, loaded: LoadedScene, is_new: bool) -> None:
        state = self.state
        self.loaded = loaded
        state.selection &= loaded.ids
        if is_new:
            draw_options = state.draw_options = loaded.draw_options
            state.selection, state.picked_normal, state.is_playing = frozenset(), None, False
            bounds = loaded.scene.bounds(draw_options.time, draw_options.explode)
            corners = loaded.corners(draw_options, loaded.camera.resolve(bounds).axes, loaded.ids)
            state.orbit = first_orbit(loaded.camera, bounds, corners, state.viewport)
            self.frame = None
            return
        if loaded.ids <= state.draw_options.omitted:
            state.set_options(omitted=frozenset())
        self.say(f"Reloaded {self.document.name}")

    def _request(self, loaded: LoadedScene, orbit: Orbit) -> Request:
        return Request(loaded, self.state.draw_options, orbit.pose)

    def _ask(self, request: Request, orbit: Orbit) -> None:
        def drawn(frame: Frame) -> None:
            self.frame, self._answered, self._draw_error = frame, request, None
            self._frame_orbit, self._waiting_since, self._has_drawn = orbit, self.state.now, True

        def failed(error: Exception) -> None:
            self._answered, self.state.is_playing = request, False
            self._failed(error)

        if not self.is_pending:
            self._waiting_since = self.state.now
        self._asked = request
        self._worker.submit(lambda: self._service.draw(request), drawn, failed, slot="frame")

    def _failed(self, error: Exception) -> None:
        self._draw_error = error

    def _play(self, now: float) -> None:
        if not self.state.is_playing:
            self._played = now
        elif not self.is_pending and now - self._played >= TICK:
            self.state.set_options(time=self.state.draw_options.time + now - self._played)
            self._played = now

    def _compose(self, orbit: Orbit) -> None:
        state = self.state
        if self.frame is None:
            self.picture = None
            return
        picture = Picture(
            self.frame,
            orbit,
            state.viewport,
            state.density,
            state.theme,
            state.selection,
            state.shows_graph,
        )
        if self.frame.request.pose == orbit.pose:
            self._frame_orbit = orbit  # it may have been panned or zoomed since
        if picture != self.picture:  # else keep the old one, and the links that it has made
            self.picture = picture
