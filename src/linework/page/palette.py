"""The width and the colour of each stroke: by its body if that is named, else by its kind."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from linework.arrays import Bools, Floats, Ints
from linework.drawing.drawing import Labelled
from linework.errors import LineworkWarning
from linework.page.dashes import SOLID, Pattern
from linework.page.layers import LARGE_SHEET_FACTOR, LAYERS, THICK, VISIBLE_KINDS
from linework.page.options import PageOptions, parse_color
from linework.page.page import Strokes
from linework.page.paper import PAPERS
from linework.page.paths import Paths
from linework.scene.ids import glob_pattern, names_of

BLACK = 0x000000
UNPAINTED = 0xE4E4E4  # The fill of a body that has no colour.
# The lightness, of 255, above which a line fades into white paper; and each primary's share of it.
PALEST_INK = 165
LUMA = (0.299, 0.587, 0.114)
# On a ground that gives less than this share of white's light, black has under the contrast of 3:1
# that WCAG asks of graphics. GREY has it there, and still shows where a line borders white paper.
DARK, GREY = 0.1, 0xAAAAAA
MID_GREY = 0x767676  # for a line that crosses dark and light grounds: 4.5:1 to black and to white
LUMINANCE, GAMMA = (0.2126, 0.7152, 0.0722), 2.2  # of sRGB
T = TypeVar("T")


class Palette:
    def __init__(
        self, options: PageOptions, bodies: Sequence[Labelled] = (), *, with_facets: bool = False
    ) -> None:
        self._options = options
        is_large = options.paper is not None and min(options.paper) >= min(PAPERS["ANSI-D"])
        self._factor = LARGE_SHEET_FACTOR if is_large else 1.0
        self._own = [parse_color(body.color) if body.color else None for body in bodies]
        self._body_width = np.full(len(bodies), np.nan)
        self._body_color = np.full(len(bodies), -1)
        for row, width in _matches(options.body_width, bodies):
            self._body_width[row] = width
        for row, color in _matches(options.body_color, bodies):
            own = self._own[row] or BLACK
            own = as_ink(own) if options.background is None else own
            self._body_color[row] = own if color is None else color
        self._body_fill = dict(_matches(options.body_fill, bodies))
        self._ink = _ink_on(options.background)
        self._body_ink = np.full(len(bodies), self._ink)
        for row in range(len(bodies)) if with_facets else self._body_fill:
            self._body_ink[row] = _ink_on(self.fill(row))
        inks = set(self._body_ink.tolist())
        # A hidden line may cross any body's fill, and a centre line also runs out onto the paper.
        self._is_mixed = {"hidden": len(inks) > 1, "center": len(inks | {self._ink}) > 1}
        self._is_mixed["trails"] = self._is_mixed["center"]

    @property
    def has_own_look(self) -> Bools:
        """For each body, whether its lines were given a width or a colour."""
        return np.asarray(~np.isnan(self._body_width) | (self._body_color >= 0))

    @property
    def has_fills(self) -> bool:
        return bool(self._body_fill)

    def highlight(self, bodies: Ints, width: float, color: int, fill: int) -> None:
        self._body_width[bodies], self._body_color[bodies] = width, color
        self._body_fill |= dict.fromkeys(bodies.tolist(), fill)

    def has_own_fill(self, body: int) -> bool:
        return body in self._body_fill

    def width(self, kind: str) -> float:
        """`all` gives the width of a visible line, and the others keep their proportion to it."""
        given, layer = self._options.width, "visible" if kind in VISIBLE_KINDS else kind
        factor = given["all"] / THICK if "all" in given else self._factor
        return given.get(kind, given.get(layer, round(LAYERS[layer].width * factor, 4)))

    def color(self, kind: str, default: int | None = None) -> int:
        given = self._options.color
        layer = "visible" if kind in (*VISIBLE_KINDS, "outline") else kind
        if self._is_mixed.get(kind):
            default = MID_GREY
        return given.get(kind, given.get(layer, given.get("all", default or self._ink)))

    def fill(self, body: int) -> int:
        choices = self._body_fill.get(body), self._own[body], UNPAINTED
        return next(color for color in choices if color is not None)

    def looks(self, kinds: Sequence[str], kind: Ints, body: Ints) -> tuple[Floats, Ints]:
        """The width and colour of strokes, given each one's row of `kinds` and its body."""
        width = np.array([self.width(name) for name in kinds])[kind]
        color = np.array([self.color(name, -1) for name in kinds])[kind]
        color = np.where(color < 0, self._body_ink[body], color)
        # A body's width is that of its visible lines; its thin ones stay thin in proportion.
        factor = self._body_width[body] / self.width("visible")
        width = np.where(np.isnan(factor), width, np.round(width * factor, 4))
        return width, np.where(self._body_color[body] < 0, color, self._body_color[body])

    def strokes(self, layer: str, paths: Paths, pattern: Pattern = SOLID) -> Strokes:
        """Paths that belong to no body, in their layer's look."""
        return Strokes.plain(layer, paths, self.width(layer), self.color(layer), pattern)


def _ink_on(ground: int | None) -> int:
    """The colour of a line that was given none."""
    if ground is None:
        return BLACK
    light = sum(s * (p / 255) ** GAMMA for s, p in zip(LUMINANCE, ground.to_bytes(3), strict=True))
    return GREY if light < DARK else BLACK


def as_ink(color: int) -> int:
    """A body's colour, darkened if a line of it would not show on white."""
    parts = color.to_bytes(3)
    lightness = sum(share * part for share, part in zip(LUMA, parts, strict=True))
    factor = PALEST_INK / max(lightness, PALEST_INK)
    return int.from_bytes(bytes(round(part * factor) for part in parts))


def _matches(table: Mapping[str, T], bodies: Sequence[Labelled]) -> list[tuple[int, T]]:
    """Each glob's bodies, with its value. As with --only, naming an assembly names its parts."""
    found = []
    for glob, value in table.items():
        match = glob_pattern(glob).match
        rows = [row for row, body in enumerate(bodies) if any(map(match, names_of(body)))]
        if bodies and not rows:
            warnings.warn(f"no body is named {glob!r}", LineworkWarning, stacklevel=2)
        found += [(row, value) for row in rows]
    return found
