"""A frame as it is seen: strokes and pixels that are ready for the canvas."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats
from linework.drawing.arrays import Event, Kind
from linework.viewer import theme
from linework.viewer.gl.fills import FALLING, RISING, FacetBorders, fill, hatch
from linework.viewer.gl.strokes import SOLID, STROKE, Links, dots, find_links, strokes
from linework.viewer.session.frame import Frame
from linework.viewer.session.hover import Hover
from linework.viewer.session.orbit import Orbit
from linework.viewer.space import Viewport, transform, translation
from linework.viewer.theme import HATCH_PITCH, Theme

NO_STROKES = np.zeros(0, STROKE)
EMPHASIS = 0.7  # points added to the width of a line that is selected or coloured by the overlay
HOVER_WIDTH, HOVER_DOT, MARK_DOT = 2.6, 10.0, 6.0  # points
HOVER_TINT = 0.55  # how far the fill of a face goes toward the colour of a hovered one
# The brightness of a flat face turned away from the light, and of one facing it. A curved face has
# no single normal, and gets the value halfway between.
SHADES = 0.8, 1.08
LIGHT = np.array([-0.35, 0.6, 0.72])  # of unit length: right, up, toward the eye

_WIDTH, _OPACITY = np.array([theme.WEIGHTS[kind] for kind in Kind]).T
_EVENT_COLORS = np.array([theme.EVENTS.get(event, theme.OTHER_EVENT)[1] for event in Event])


@dataclass(frozen=True)
class Picture:
    """Equal pictures look alike, so the window redraws its layers only for an unequal one."""

    frame: Frame
    orbit: Orbit
    viewport: Viewport
    density: float
    theme: Theme
    selection: frozenset[str]
    shows_graph: bool  # the overlay of endpoints, intersections and occlusions

    @cached_property
    def to_screen(self) -> Floats:
        return self.frame.to_screen(self.orbit, self.viewport)

    @cached_property
    def links(self) -> Links:
        return find_links(self.frame.lines, self.to_screen, self.viewport, self.density)

    def ink(self) -> tuple[NDArray[np.void], NDArray[np.void]]:
        """The plain strokes, and the coloured ones that go over them."""
        frame, links = self.frame, self.links
        kind, line = frame.column("kind"), frame.column("line")
        is_hidden = np.arange(len(kind)) >= frame.visible_count
        colors = np.tile(np.array(self.theme.ink, np.uint8), (len(kind), 1))
        is_marked = np.zeros(len(kind), bool)

        selected = frame.rows_of(self.selection)
        marks = [(selected[line["body"]] | selected[line["other_body"]], self.theme.selection)]
        if self.shows_graph:
            marks.append(((frame.column("behind")["body"] >= 0) & ~is_hidden, theme.OCCLUDING))
            marks.append((kind == Kind.INTERSECTION, theme.INTERSECTION))
        for rows, color in marks:
            colors[rows] = color
            is_marked |= rows & ~is_hidden

        width = np.where(is_hidden, theme.HIDDEN_WEIGHT[0], _WIDTH[kind])
        colors[:, 3] = 255 * np.where(is_hidden, theme.HIDDEN_WEIGHT[1], _OPACITY[kind])
        width += EMPHASIS * (is_marked & (kind != Kind.TANGENT))

        def strokes_of(some: Links) -> NDArray[np.void]:
            dash = np.where(is_hidden[some.owner], some.before % theme.DASHES[1], SOLID)
            return strokes(some.ends, colors.take(some.owner, axis=0), width[some.owner], dash)

        if not (is_marked.any() or self.shows_graph):
            return strokes_of(links), NO_STROKES
        on_top = is_marked[links.owner]
        return strokes_of(links[~on_top]), np.concatenate(
            [strokes_of(links[on_top]), *self._endpoint_marks()]
        )

    def _endpoint_marks(self) -> list[NDArray[np.void]]:
        if not self.shows_graph:
            return []
        places = transform(self.to_screen, self.frame.endpoints)[:, :2]
        seen = (np.abs(places - self.viewport.middle) < max(self.viewport[2:])).all(axis=1)
        colors = _EVENT_COLORS[self.frame.drawing.endpoint_arrays.event[seen]]
        return [dots(places[seen], colors, MARK_DOT)]

    def highlights(self, hover: Hover | None) -> NDArray[np.void]:
        if hover is None:
            return NO_STROKES
        links = self.links[np.isin(self.links.owner, hover.segments)]
        is_hidden = links.owner >= self.frame.visible_count
        dash = np.where(is_hidden, links.before % theme.DASHES[1], SOLID)
        parts = [strokes(links.ends, self.theme.hover, HOVER_WIDTH, dash)]
        if hover.endpoint is not None:
            place = transform(self.to_screen, self.frame.endpoints[[hover.endpoint]])
            parts.append(dots(place, self.theme.hover, HOVER_DOT))
            parts.append(dots(place, self.theme.paper, HOVER_DOT / 2))
        return np.concatenate(parts)

    def paper(
        self, size: tuple[int, int], hovered: FacetBorders | None
    ) -> NDArray[np.uint8] | None:
        """(height, width, 4): the pixels under the ink, bottom row first; None if blank."""
        frame = self.frame
        # Facets have no depth, and so cannot follow the lines to another pose.
        if self.orbit.pose != frame.request.pose or not (frame.has_fills or hovered):
            return None
        colors, layers = self._facet_colors(), []
        if frame.has_fills:
            layers.append((frame.borders, (colors - self.theme.paper).astype(np.int16)))
        if hovered is not None:
            tint = HOVER_TINT * (self.theme.hovered_face - colors) * (1, 1, 1, 0)
            layers.append((hovered, tint.astype(np.int16)))
        upward = translation((0, size[1], 0)) @ np.diag([self.density, -self.density, 1, 1])
        pixels = fill(layers, upward @ self.to_screen, size, self.theme.paper)
        if frame.request.draw_options.section is not None:
            hatch(pixels, self.theme.ink, round(HATCH_PITCH * self.density), round(self.density))
        return pixels

    def _facet_colors(self) -> Floats:
        """(facets, 4): red, green, blue, and the alpha that asks for hatching."""
        frame, paper = self.frame, np.array(self.theme.paper[:3])
        facets = frame.drawing.facet_arrays
        colors = np.tile(paper.astype(float), (len(facets.body), 1))
        if frame.request.draw_options.facets:
            own = [body.color for body in frame.drawing.body_list]
            palette = np.array([theme.color(c) if c else self.theme.plain_body for c in own])
            brightest = palette[:, :3].max(axis=1, keepdims=True)
            palette[:, :3] += np.maximum(self.theme.darkest_fill - brightest, 0)
            palette[frame.rows_of(self.selection)[:-1]] = self.theme.selected_body
            lit = np.nan_to_num(facets.normal @ (LIGHT @ frame.request.pose.axes), nan=0.5)
            shaded = palette[facets.body, :3] * np.interp(lit, (0, 1), SHADES)[:, None]
            colors += self.theme.fill_strength * (np.minimum(shaded, 255) - paper)
        # Bodies adjacent in the list often touch, so alternate the direction of their hatch.
        slope = np.where(facets.body % 2, RISING, FALLING)
        return np.column_stack([colors, np.where(facets.is_section, slope, 255)])
