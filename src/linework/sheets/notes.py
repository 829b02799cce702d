"""What a drafter adds around a view: dimensions, the trace of a cutting plane, a caption."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass, field, replace

import numpy as np

from linework.arrays import Floats
from linework.page.layers import CAP_HEIGHT, THICK
from linework.page.page import Fill, Page, Text
from linework.page.palette import Palette
from linework.page.paths import FLATNESS, Paths

# mm on paper, after ISO 129.
LETTER, LARGE_LETTER = 3.5, 5.0
ARROW_LENGTH, ARROW_WIDTH = 3.5, 1.0
DIMENSION_OFFSET = 8.0  # from what is already there
EXTENSION_GAP, EXTENSION_OVERSHOOT = 1.0, 2.0
TEXT_GAP = 1.0
CUT_OVERSHOOT, CUT_END, CUT_ARROW = 4.0, 5.0, 8.0


def text_width(text: str, height: float) -> float:
    """An upper estimate for any common sans-serif font, since a viewer may substitute its own."""
    ems = (
        1.0
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%"
        else 0.78
        if letter.isupper() or not letter.isascii()
        else 0.36
        if letter in " .,:;!'ijl"
        else 0.64
        for letter in text
    )
    return sum(ems) * height / CAP_HEIGHT


@dataclass
class Notes:
    """In mm on paper about the view's origin. `box` grows to hold the view and all its notes."""

    box: Floats  # (2, 2) lowest and highest corner
    thin: list[Floats] = field(default_factory=list)
    thick: list[Floats] = field(default_factory=list)
    arrowheads: list[Floats] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def dimension(self, points: Floats, axis: int, side: int, label: str) -> None:
        """The overall size of `points` along x (0) or y (1), on their low (-1) or high (1) side."""
        along, across = np.eye(2)[axis], np.eye(2)[1 - axis]
        up = across if axis == 0 else -across  # Figures read from below, or from the right.
        offset = DIMENSION_OFFSET + (LETTER if side * up[1 - axis] < 0 else 0)
        level = self.box[int(side > 0), 1 - axis] + side * offset
        tips = []
        for extreme in points[:, axis].min(), points[:, axis].max():
            foot = (
                side
                * (side * points[np.abs(points[:, axis] - extreme) <= FLATNESS, 1 - axis]).max()
            )
            reach = [foot + side * EXTENSION_GAP, level + side * EXTENSION_OVERSHOOT]
            self._add(self.thin, extreme * along + np.outer(reach, across))
            tips.append(extreme * along + level * across)

        room, width = math.dist(*tips), text_width(label, LETTER)
        inward = 1 if room > 3 * ARROW_LENGTH else -1  # Arrows without room point from outside.
        before = after = 0.0 if inward > 0 else 2 * ARROW_LENGTH
        middle = (tips[0] + tips[1]) / 2
        if room < width + 2 * TEXT_GAP:
            after = ARROW_LENGTH + 2 * TEXT_GAP + width
            middle = tips[1] + along * (after - TEXT_GAP - width / 2)
        self._add(self.thin, np.array([tips[0] - before * along, tips[1] + after * along]))
        self._arrowhead(tips[0], -inward * along)
        self._arrowhead(tips[1], inward * along)
        self._text(label, middle + TEXT_GAP * up, LETTER, 90.0 * axis)

    def cutting_plane(self, point: Floats, sight: Floats, letter: str) -> Floats:
        """Thick ends, and arrows along the unit `sight`. Returns the thin line between them."""
        along = np.array([-sight[1], sight[0]])
        corners = np.array([(x, y) for x in self.box[:, 0] for y in self.box[:, 1]])
        reach = (corners - point) @ along
        ends = point + np.outer([reach.min() - CUT_OVERSHOOT, reach.max() + CUT_OVERSHOOT], along)
        for end, outward in zip(ends, (-along, along), strict=True):
            self._add(self.thick, np.array([end, end + CUT_END * outward]))
            tip = end + CUT_END / 2 * outward - THICK * sight
            self._add(self.thin, np.array([tip - CUT_ARROW * sight, tip]))
            self._arrowhead(tip, sight)
            middle = tip - (CUT_ARROW + TEXT_GAP + LARGE_LETTER / 2) * sight
            self._text(letter, middle - (0, LARGE_LETTER / 2), LARGE_LETTER)
        return np.asarray(ends)

    def caption(self, text: str) -> None:
        self._text(text, np.array([self.box[:, 0].mean(), self.box[1, 1] + LETTER]), LARGE_LETTER)

    def draw_on(self, page: Page, palette: Palette, origin: Floats) -> None:
        thin, thick, heads = (
            Paths.polylines(lines).placed(1, origin)
            for lines in (self.thin + self.arrowheads, self.thick, self.arrowheads)
        )
        page.strokes += [palette.strokes("dimensions", thin), palette.strokes("section", thick)]
        if len(heads):
            page.fills.append(Fill("dimensions", heads, palette.color("dimensions")))
        for text in self.texts:
            x, y = (origin + text.xy).tolist()
            page.texts.append(replace(text, xy=(x, y), color=palette.color("text")))

    def _arrowhead(self, tip: Floats, direction: Floats) -> None:
        base, wing = tip - ARROW_LENGTH * direction, direction[::-1] * (1, -1) * ARROW_WIDTH / 2
        self._add(self.arrowheads, np.array([tip, base + wing, base - wing, tip]))

    def _text(self, text: str, xy: Floats, height: float, angle: float = 0.0) -> None:
        self.texts.append(Text(text, (xy[0], xy[1]), height, "middle", angle))
        half = text_width(text, height) / 2
        corners = [(-height, -half), (0, half)] if angle else [(-half, 0), (half, height)]
        self._add([], xy + corners)

    def _add(self, lines: list[Floats], points: Floats) -> None:
        lines.append(points)
        points = np.concatenate([points, self.box])
        self.box = np.array([points.min(axis=0), points.max(axis=0)])
