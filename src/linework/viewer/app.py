"""The window's loop: take events, update the session, and draw if anything has changed."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import moderngl

from linework.viewer.events import ButtonEvent, Event, KeyEvent, PointerMove, TextInput
from linework.viewer.gl.canvas import Canvas
from linework.viewer.gl.fills import FacetBorders
from linework.viewer.gl.gui import Gui
from linework.viewer.gl.window import Window
from linework.viewer.session.hover import Hover
from linework.viewer.session.loaded_scene import Opener
from linework.viewer.session.picture import NO_STROKES, Picture
from linework.viewer.session.session import Session
from linework.viewer.ui import overlays, widgets
from linework.viewer.ui.controls import Controls
from linework.viewer.ui.panel import Panel

SHORTEST_INTERVAL = 1 / 240  # seconds between redraws, where no vertical sync holds them back
# While a new drawing is pending, redrawing the old one from the new camera may take at most this
# share of the time. A graphics card never reaches that; a software rasteriser would starve the
# renderer.
INTERIM_SHARE = 1 / 5


class App:
    def __init__(self, opener: Opener, paths: Sequence[Path], output: Path | None) -> None:
        with ExitStack() as closing:
            self.window = Window("linework")
            closing.callback(self.window.close)
            self._context = moderngl.create_context()
            closing.callback(self._context.release)
            self._canvas = Canvas(self._context)
            self._gui = Gui(self._context)
            closing.callback(self._gui.close)
            self.session = Session(opener, self.window.wake, output)
            closing.callback(self.session.close)
            closing.callback(self.window.hide)  # at once, though the session may have work to end
            self._closing = closing.pop_all()

        self._controls, self._panel = Controls(self.session), Panel(self.session)
        self.shown: Picture | None = None  # what is on the screen
        self._lit_face: FacetBorders | None = None
        self._title = ""
        self._is_stale = True
        self._laid_out = self._drawn = time.monotonic()
        self.cost = 0.0  # seconds that the last redraw took
        self._measure()
        self.session.document.open(paths)

    @property
    def rasteriser(self) -> str:
        return str(self._context.info["GL_RENDERER"])

    def run(self) -> None:
        """Returns when the window is closed. Raises if the first model cannot be loaded."""
        try:
            while not (self.window.should_close or self.session.state.wants_quit):
                self.step()
        finally:
            self.close()

    def close(self) -> None:
        self._closing.close()

    def step(self) -> None:
        session = self.session
        rest = self._due() - time.monotonic()
        self.window.wait(
            min(rest, session.idle_timeout) if self._is_stale else session.idle_timeout
        )
        session.state.now = time.monotonic()
        self._measure()
        while self.window.events:
            self._take(self.window.events.popleft())
        self._is_stale |= session.update(time.monotonic())
        if session.first_error:
            raise session.first_error
        if self._is_stale and time.monotonic() >= self._due():
            self._redraw()

    def _due(self) -> float:
        session = self.session
        is_interim = session.is_pending and self.shown and self.shown.frame is session.frame
        rest = self.cost * (1 / INTERIM_SHARE - 1) if is_interim else 0
        return self._drawn + max(rest, SHORTEST_INTERVAL)

    def _measure(self) -> None:
        state = self.session.state
        self._pixels, state.density = self.window.pixels, self.window.density
        state.size = self._pixels[0] / state.density, self._pixels[1] / state.density

    def _take(self, event: Event) -> None:
        # A drag alone needs no redraw: the session reports when it has a new picture.
        self._is_stale |= not (isinstance(event, PointerMove) and self._controls.is_dragging)
        if isinstance(event, ButtonEvent):
            self._lay_out()  # a slider must see where the pointer went before it is let go
        is_typed = self._gui.is_typing and isinstance(event, KeyEvent | TextInput)
        self._gui.feed(event)
        if not is_typed:
            self._controls.handle(event)
        # The next event may depend on what this one does to the panel, as typing does on a click.
        if not isinstance(event, PointerMove):
            self._settle_layout()

    def _settle_layout(self) -> None:
        """Dear ImGui learns sizes and focus in one pass, and acts on them in the next."""
        for _ in range(3):
            self._lay_out()

    def _lay_out(self) -> None:
        state, now = self.session.state, time.monotonic()
        widgets.apply_style(state.theme)
        with self._gui.layout(state.size, state.density, now - self._laid_out):
            if state.shows_panel:
                self._panel.lay_out()
            overlays.lay_out(self.session, self._controls)
        self._laid_out = now

    def _redraw(self) -> None:
        session, began = self.session, time.monotonic()
        self._lay_out()
        session.update(began)  # a slider may have moved
        self._lay_out()
        self._paint(session.picture, session.probe.hover)
        self._gui.draw()
        self._context.finish()  # so that the cost holds the rasteriser's work, and not the sync
        self.cost = time.monotonic() - began
        self.window.swap()
        self._drawn, self._is_stale = time.monotonic(), False

        name = session.document.name
        if (title := f"linework - {name}" if name else "linework") != self._title:
            self.window.set_title(title)
            self._title = title

    def _paint(self, picture: Picture | None, hover: Hover | None) -> None:
        """Uploads what has changed, and draws all."""
        canvas, state = self._canvas, self.session.state
        if picture is not self.shown:
            lines, marks = picture.ink() if picture else (NO_STROKES, NO_STROKES)
            canvas.lines.set(lines)
            canvas.marks.set(marks)
        face = hover.face if hover else None
        if picture is not self.shown or face is not self._lit_face:
            canvas.set_paper(picture.paper(self._pixels, face) if picture else None)
        canvas.highlights.set(picture.highlights(hover) if picture else NO_STROKES)
        canvas.draw(state.theme, state.viewport, self._pixels, state.density)
        self.shown, self._lit_face = picture, face
