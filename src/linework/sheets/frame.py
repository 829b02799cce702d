"""The border, the title block and the projection symbol."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkWarning
from linework.page.lettering import one_line
from linework.page.page import Page, Strokes, Text
from linework.page.palette import Palette
from linework.page.paths import Paths
from linework.sheets.labels import rectangle, text_width
from linework.sheets.style import LARGE_LETTER, LETTER, LETTERS

# mm on paper, after ISO 5457 and ISO 7200.
BLOCK_WIDTH, ROW_HEIGHT = 170.0, 12.0
ZONE, ZONE_DEPTH = 50.0, 5.0
SMALL_LETTER, PADDING = 1.8, 1.5
MOST_ZONES = 24
# Each row of the title block, from the top: its fields, and their shares of the width.
ROWS = (
    {"title": 0.6, "number": 0.22},
    {"drawn by": 0.24, "date": 0.18, "scale": 0.18, "units": 0.09, "paper": 0.13},
)
SYMBOL_SHARE = 0.18
FIXED = (*ROWS[0], *ROWS[1], "page")
MOST_IN_A_ROW = 3


def title_block(frame: Floats, fields: Mapping[str, str]) -> Floats:
    """Its box, in the lower right corner of the frame's."""
    (left, bottom), (right, _) = frame
    top = bottom + (len(_further_rows(fields)) + len(ROWS)) * ROW_HEIGHT
    return np.array([[max(right - BLOCK_WIDTH, left), bottom], [right, top]])


def _further_rows(fields: Mapping[str, str]) -> list[dict[str, float]]:
    """Above the fixed ones: the other fields that there are, in rows of about equal length."""
    names = [name for name in fields if name not in FIXED]
    count = -(-len(names) // MOST_IN_A_ROW)
    rows = (names[n * len(names) // count : (n + 1) * len(names) // count] for n in range(count))
    return [dict.fromkeys(row, 1 / len(row)) for row in rows]


def draw_frame(
    page: Page, palette: Palette, frame: Floats, fields: Mapping[str, str], first_angle: bool
) -> None:
    (left, bottom), (right, top) = title_block(frame, fields)
    heavy = [rectangle(frame), np.array([(left, bottom), (left, top), (right, top)])]
    symbol_left, symbol_top = right - SYMBOL_SHARE * (right - left), bottom + len(ROWS) * ROW_HEIGHT
    light = [[(symbol_left, bottom), (symbol_left, symbol_top)]]
    texts = []
    rows = [*_further_rows(fields), *ROWS]
    if "page" in fields:
        rows[-2] = {"title": 0.49, "number": 0.22, "page": 0.11}
    for number, row in enumerate(rows):
        low, high = top - (number + 1) * ROW_HEIGHT, top - number * ROW_HEIGHT
        if number:
            light.append([(left, high), (symbol_left if row is ROWS[-1] else right, high)])
        borders = left + np.cumsum([0, *row.values()]) * (right - left)
        light += [[(x, low), (x, high)] for x in borders[1:-1]]
        for name, (x0, x1) in zip(row, pairwise(borders.tolist()), strict=True):
            room, size = x1 - x0 - 2 * PADDING, LARGE_LETTER if name == "title" else LETTER
            texts += _fitted(name.upper(), (x0 + PADDING, high - PADDING - SMALL_LETTER), room)
            texts += _fitted(fields[name], (x0 + PADDING, low + 2), room, size)

    ticks, labels = _zones(frame)
    symbol, axes = _symbol(np.array([[symbol_left, bottom], [right, symbol_top]]), first_angle)
    color, thin = palette.color("frame"), palette.width("dimensions")
    page.strokes += [
        palette.strokes("frame", Paths.polylines(heavy)),
        Strokes.plain("frame", Paths.join([Paths.polylines(light + ticks), axes]), thin, color),
        Strokes.plain("frame", symbol, palette.width("visible"), color),
    ]
    page.texts += [replace(text, color=palette.color("text")) for text in texts + labels]


def _fitted(
    text: str, xy: tuple[float, float], room: float, height: float = SMALL_LETTER
) -> list[Text]:
    """Text that fits in `room`: made smaller, and then cut short if that is not enough."""
    text = one_line(text)
    if not text:
        return []
    height = max(min(height, room / text_width(text, 1)), SMALL_LETTER)
    if text_width(text, height) > room + PADDING:
        message = f"{text!r} is cut short in the title block; shorten it, or make it a note"
        warnings.warn(message, LineworkWarning, stacklevel=2)
        widths = np.cumsum([text_width(letter, height) for letter in text])
        text = text[: np.searchsorted(widths, room - text_width("...", height))] + "..."
    return [Text(text, xy, round(height, 2))]


def _zones(frame: Floats) -> tuple[list[list[tuple[float, float]]], list[Text]]:
    """Figures along the top and bottom, and letters down the sides, where the margin has room."""
    (left, bottom), (right, top) = frame.tolist()
    if left < ZONE_DEPTH:
        return [], []
    ticks, labels, height = [], [], ZONE_DEPTH / 2
    columns, rows = (
        min(max(2 * round(side / ZONE / 2), 2), MOST_ZONES) for side in frame[1] - frame[0]
    )
    xs, ys = np.linspace(left, right, columns + 1), np.linspace(top, bottom, rows + 1)
    for y0 in bottom - ZONE_DEPTH, top:
        ticks += [[(x, y0), (x, y0 + ZONE_DEPTH)] for x in xs[1:-1]]
        for number, x in enumerate((xs[:-1] + xs[1:]) / 2, 1):
            labels.append(Text(str(number), (x, y0 + height / 2), height, "middle"))
    for x0 in left - ZONE_DEPTH, right:
        ticks += [[(x0, y), (x0 + ZONE_DEPTH, y)] for y in ys[1:-1]]
        for letter, y in zip(LETTERS, (ys[:-1] + ys[1:]) / 2, strict=False):
            labels.append(Text(letter, (x0 + height, y - height / 2), height, "middle"))
    return ticks, labels


def _symbol(box: Floats, first_angle: bool) -> tuple[Paths, Paths]:
    """A truncated cone from the front and from its small end, the left; and its axes."""
    side = 1 if first_angle else -1  # Where the view from the left goes.
    cone, end = -0.65 * side, 0.65 * side
    outline = [(cone - 0.5, -0.25), (cone + 0.5, -0.5), (cone + 0.5, 0.5), (cone - 0.5, 0.25)]
    shapes = [Paths.polylines([[*outline, outline[0]]])]
    shapes += [Paths.circle((end, 0), radius) for radius in (0.25, 0.5)]
    axes = Paths.polylines([[(-1.3, 0), (1.3, 0)], [(end, -0.65), (end, 0.65)]])
    size, middle = (box[1, 0] - box[0, 0]) / 3.2, box.mean(axis=0)
    return Paths.join(shapes).placed(size, middle), axes.placed(size, middle)
