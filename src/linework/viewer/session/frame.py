"""A drawing, with the depths that let it follow the camera until the next one is ready."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats
from linework.drawing.arrays import SegmentArrays
from linework.drawing.drawing import Drawing
from linework.viewer.gl.fills import FacetBorders, find_borders
from linework.viewer.gl.strokes import Polylines
from linework.viewer.session.draw_options import DrawOptions
from linework.viewer.session.loaded_scene import LoadedScene
from linework.viewer.session.orbit import Orbit, Pose
from linework.viewer.space import Viewport, transform


@dataclass(frozen=True)
class Request:
    """Equal requests give equal drawings."""

    loaded: LoadedScene
    draw_options: DrawOptions
    pose: Pose


@dataclass(frozen=True, eq=False)
class Frame:
    """The result of one request. Its segments are numbered visible first, and then hidden."""

    request: Request
    drawing: Drawing
    boxes: Floats  # (bodies, 2, 3) in the world
    backend: str
    timings: Mapping[str, float]  # seconds for each phase

    def to_screen(self, orbit: Orbit, viewport: Viewport) -> Floats:
        """The matrix from this frame's page to the screen, for the orbit's present camera."""
        matrix: Floats = orbit.to_screen(viewport) @ np.linalg.inv(self.request.pose.to_page)
        return matrix

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3) around all its bodies, as they were before any section."""
        return _enclosing(self.boxes)

    def centre_of(self, bodies: frozenset[str]) -> Floats | None:
        boxes = self.boxes[self.rows_of(bodies)[:-1]]
        return _enclosing(boxes).mean(axis=0) if len(boxes) else None

    def rows_of(self, bodies: frozenset[str]) -> NDArray[np.bool_]:
        """(bodies + 1,); the last is false, and stands for the row -1 of no body."""
        return np.array([*(body.id in bodies for body in self.drawing.body_list), False])

    def column(self, name: str) -> NDArray[Any]:
        """One field of SegmentArrays, for all segments."""
        return np.concatenate([getattr(part, name) for part in self._parts])

    @property
    def visible_count(self) -> int:
        return len(self.drawing.visible_arrays.kind)

    @property
    def has_fills(self) -> bool:
        return self.request.draw_options.facets or self.request.draw_options.section is not None

    @cached_property
    def lines(self) -> Polylines:
        sizes = np.concatenate([np.diff(part.start) for part in self._parts])
        page = np.concatenate([self._on_page(part.xy, part.xyz) for part in self._parts])
        return Polylines(page, np.repeat(np.arange(len(sizes)), sizes))

    @cached_property
    def endpoints(self) -> Floats:
        """(n, 3) on the page."""
        return self._on_page(self.drawing.endpoint_arrays.xy, self.drawing.endpoint_arrays.xyz)

    @cached_property
    def borders(self) -> FacetBorders:
        return find_borders(self.drawing.facet_arrays)

    @property
    def _parts(self) -> list[SegmentArrays]:
        parts = self.drawing.visible_arrays, self.drawing.hidden_arrays
        return [part for part in parts if part is not None]

    def _on_page(self, xy: Floats, xyz: Floats) -> Floats:
        """Only the depth comes from `xyz`, so what is shown is exactly the drawing's `xy`."""
        page = transform(self.request.pose.to_page, xyz)
        page[:, :2] = xy
        return page


def _enclosing(boxes: Floats) -> Floats:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
