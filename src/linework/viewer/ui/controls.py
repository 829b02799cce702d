"""What the mouse does to the drawing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from linework.arrays import Floats
from linework.viewer.events import (
    Button,
    ButtonEvent,
    Drop,
    Event,
    KeyEvent,
    Leave,
    Modifier,
    PointerMove,
    Scroll,
    TextInput,
)
from linework.viewer.session.draw_options import Move
from linework.viewer.session.session import Session
from linework.viewer.space import Point, rotation_about, transform, translation
from linework.viewer.ui import commands
from linework.viewer.ui.handles import Handle, handle_at, make_handles

TURN_RATE = math.radians(0.4)  # per point dragged, so 450 points make half a turn
ZOOM_STEP = 1.2  # per notch of the wheel
ZOOM_RANGE = 1e-6, 1e3  # of the model's size; the pipeline merges lines closer than the first
CLICK_SLACK = 3.0  # points that a click may wander before it is a drag

Follow = Callable[[Point], None]


@dataclass
class Press:
    button: Button
    held: Modifier
    start: Point
    handle: Handle | None
    follow: Follow | None = None  # once it has become a drag


class Controls:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._pointer: Point | None = None
        self._press: Press | None = None

    @property
    def handles(self) -> list[Handle]:
        state, picture = self._state, self._session.picture
        if not (state.shows_handles and picture) or (pivot := self._selection_centre()) is None:
            return []
        if self._press and self._press.handle and self._press.handle.is_ring:
            pivot = self._press.handle.pivot  # the centre of the box wanders as a body turns
        return make_handles(pivot, picture.orbit, state.viewport)

    @property
    def is_dragging(self) -> bool:
        return self._press is not None and self._press.follow is not None

    @property
    def active_handle(self) -> Handle | None:
        if self._press:
            return self._press.handle
        return handle_at(self.handles, self._pointer) if self._pointer else None

    def handle(self, event: Event) -> None:
        state = self._state
        point = self._pointer if self._pointer and state.viewport.holds(self._pointer) else None
        match event:
            case PointerMove():
                self._pointer = event.point
                self._drag(event.point)
            case Leave() if self._press is None:
                self._pointer = None
            case ButtonEvent(is_down=True) if point and state.shows_help:
                state.shows_help = False
            case ButtonEvent(button, True, held) if point and self._press is None:
                handle = self.active_handle if button == Button.LEFT else None
                self._press = Press(button, held, point, handle)
            case ButtonEvent(button, False) if self._press and self._press.button == button:
                press, self._press = self._press, None
                is_click = press.follow is None and button == Button.LEFT and press.handle is None
                if is_click and (picture := self._session.picture):
                    self._session.probe.select_at(picture, press.start, is_added=bool(press.held))
            case Scroll(notches) if point and self._press is None:
                self._zoom(point, ZOOM_STEP**-notches)
            case KeyEvent(is_down=True) | TextInput() if self._press is None:
                commands.handle_key(event, self._session)
            case Drop(paths) if paths:
                self._session.document.open([Path(path) for path in paths])

        is_free = self._press is None and not state.shows_help and self.active_handle is None
        is_over = self._pointer is not None and state.viewport.holds(self._pointer)
        state.pointer = self._pointer if is_free and is_over else None

    def _drag(self, point: Point) -> None:
        if (press := self._press) is None:
            return
        if press.follow is None and math.dist(point, press.start) > CLICK_SLACK:
            press.follow = self._begin(press)
        if press.follow is not None:
            press.follow(point)

    def _begin(self, press: Press) -> Follow:
        """Each drag works from how things stood when it began, so no error adds up."""
        orbit, viewport, start = self._state.orbit, self._state.viewport, press.start
        centre = self._selection_centre()

        if (handle := press.handle) is not None:
            return self._moving(lambda point: handle.motion(start, point, orbit, viewport))
        if press.button != Button.LEFT:
            return self._panning(start)
        if not press.held:
            return self._orbiting(start)
        if centre is None:
            self._session.say("Click a body first, to move or turn it")
            return lambda point: None

        def slide(point: Point) -> Floats:
            here, there = (orbit.to_world(viewport, end, centre) for end in (start, point))
            return translation(there - here)

        def roll(point: Point) -> Floats:
            right, down = np.subtract(point, start)
            axis = (down, right) @ orbit.pose.axes[:2]
            angle = TURN_RATE * math.hypot(right, down)
            return rotation_about(centre, axis, angle) if angle else np.eye(4)

        return self._moving(slide if Modifier.CONTROL in press.held else roll)

    def _moving(self, motion: Callable[[Point], Floats]) -> Follow:
        state = self._state
        earlier, bodies = state.draw_options.moves, state.selection
        return lambda point: state.set_options(moves=(*earlier, Move(bodies, motion(point))))

    def _panning(self, start: Point) -> Follow:
        state, grabbed = self._state, self._session.place_near(start)
        orbit, viewport = state.orbit, state.viewport

        def follow(point: Point) -> None:
            state.orbit = orbit.panned(grabbed, orbit.to_world(viewport, point, grabbed))

        return follow

    def _orbiting(self, start: Point) -> Follow:
        state, pivot = self._state, self._pivot(start)
        orbit = state.orbit

        def follow(point: Point) -> None:
            right, down = np.subtract(point, start)
            state.orbit = orbit.turned(-TURN_RATE * right, TURN_RATE * down, pivot)

        return follow

    def _pivot(self, start: Point) -> Floats:
        """The middle of the model while all of it is in sight, and else what was grabbed."""
        state, picture = self._state, self._session.picture
        if picture is not None:
            seen = transform(picture.to_screen, picture.frame.lines.page)[:, :2]
            if (np.abs(seen - state.viewport.middle) <= np.divide(state.viewport[2:], 2)).all():
                return np.asarray(picture.frame.bounds.mean(axis=0))
        return self._session.place_near(start)

    def _zoom(self, point: Point, factor: float) -> None:
        state, loaded = self._state, self._session.loaded
        if loaded is not None:
            least, most = (limit * loaded.size / state.orbit.span for limit in ZOOM_RANGE)
            factor = min(max(factor, min(least, 1)), max(most, 1))
            state.orbit = state.orbit.zoomed(factor, self._session.place_near(point))

    def _selection_centre(self) -> Floats | None:
        frame, selection = self._session.frame, self._state.selection
        return frame.centre_of(selection) if frame and selection else None
