"""All that the user can change."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from linework.viewer.session.draw_options import DrawOptions
from linework.viewer.session.orbit import Z_UP, Orbit, Pose
from linework.viewer.space import Point, Vector, Viewport
from linework.viewer.theme import DARK, LIGHT, Theme

PANEL_WIDTH, STATUS_HEIGHT = 264.0, 28.0  # points
GLIDE_TIME = 0.25  # seconds from one view to the next


@dataclass
class State:
    orbit: Orbit = field(default_factory=lambda: Orbit(Pose((1, -1, 1), Z_UP, (0, 0, 0))))
    draw_options: DrawOptions = field(default_factory=DrawOptions)
    selection: frozenset[str] = frozenset()
    picked_normal: Vector | None = None  # of the face that was clicked last
    is_playing: bool = False
    crops_export: bool = False

    size: tuple[float, float] = 1280.0, 800.0  # of the window, in points
    density: float = 1.0
    pointer: Point | None = None  # None unless it rests on the drawing
    is_dark: bool = False
    shows_graph: bool = False
    shows_handles: bool = False
    shows_panel: bool = True
    shows_help: bool = False
    wants_search: bool = False
    wants_quit: bool = False

    now: float = 0.0  # seconds
    _glide: tuple[Orbit, Orbit, float] | None = None  # from, to, and when it began

    @property
    def theme(self) -> Theme:
        return DARK if self.is_dark else LIGHT

    @property
    def viewport(self) -> Viewport:
        left = PANEL_WIDTH if self.shows_panel else 0.0
        width, height = self.size
        return Viewport(left, 0.0, max(width - left, 1.0), max(height - STATUS_HEIGHT, 1.0))

    def set_options(self, **changes: Any) -> None:
        self.draw_options = replace(self.draw_options, **changes)

    def glide_to(self, orbit: Orbit) -> None:
        """Animate the picture to `orbit`. Exports and further keys use the new camera at once."""
        self._glide = self.shown_orbit, orbit, self.now
        self.orbit = orbit

    @property
    def is_gliding(self) -> bool:
        return self.shown_orbit is not self.orbit

    @property
    def shown_orbit(self) -> Orbit:
        if self._glide is None:
            return self.orbit
        start, end, began = self._glide
        share = (self.now - began) / GLIDE_TIME
        if share >= 1 or end is not self.orbit or start == end:
            return self.orbit
        return start.toward(end, share * share * (3 - 2 * share))
