"""Lettering with drafting symbols, set in rows, columns and frames. All in mm on paper."""

from __future__ import annotations

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.geometry.vectors import left_of
from linework.page.layers import CAP_HEIGHT
from linework.page.lettering import one_line
from linework.page.page import Text
from linework.sheets.style import LETTER, SMALL_LETTER
from linework.sheets.symbols import STROKES

# Of a capital's height: how far letters reach below and above it, and the gap between two things.
DESCENT, ASCENT, SPACE = 0.2, 0.05, 0.35
LEADING = 0.8  # between the boxes of two lines
CELL_PADDING = 1.4

_SYMBOL = re.compile(f" ?([{''.join(STROKES)}]) ?")


def text_width(text: str, height: float) -> float:
    """An upper estimate for any common sans-serif font, since a viewer may substitute its own."""
    return sum(map(_ems, text)) * height / CAP_HEIGHT


def _ems(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%":
        return 1.0
    if letter in " .,:;!'Iijl":
        return 0.32
    if letter in "°()-/frt":
        return 0.45
    return 0.75 if letter.isupper() or not letter.isascii() else 0.63


@dataclass(frozen=True, eq=False)
class Label:
    text: str  # all of it, with the symbols as Unicode
    box: Floats  # (2, 2) lowest and highest corner
    texts: tuple[Text, ...] = ()
    strokes: tuple[Floats, ...] = ()
    is_standing: bool = False  # on its leader in any standard, as a finish mark is

    @property
    def size(self) -> Floats:
        return np.asarray(self.box[1] - self.box[0])

    @property
    def is_framed(self) -> bool:
        """Whether it begins with a frame, which a leader joins from the side."""
        left, top = self.box[0, 0], self.box[1, 1]
        return any(np.abs(line - (left, top)).sum(axis=1).min() < 1e-9 for line in self.strokes)

    def moved(self, shift: ArrayLike) -> Label:
        x, y = np.asarray(shift, float).tolist()
        texts = tuple(replace(t, xy=(t.xy[0] + x, t.xy[1] + y)) for t in self.texts)
        strokes = tuple(line + (x, y) for line in self.strokes)  # noqa: RUF005
        return Label(self.text, self.box + np.array([x, y]), texts, strokes)

    def centered(self, point: ArrayLike) -> Label:
        return self.moved(np.asarray(point) - self.box.mean(axis=0))

    def turned(self, along: Floats) -> Label:
        """To read along a unit vector. The box is the upright one around it."""
        turn = np.array([along, left_of(along)])
        angle = round(math.degrees(math.atan2(along[1], along[0])), 9) + 0.0
        corners = corners_of(self.box) @ turn
        texts = (replace(t, xy=tuple((t.xy @ turn).tolist()), angle=angle) for t in self.texts)
        return Label(self.text, box_of(corners), (*texts,), tuple(s @ turn for s in self.strokes))


def box_of(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def corners_of(box: Floats) -> Floats:
    """Anticlockwise from the lowest."""
    (x0, y0), (x1, y1) = box
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def rectangle(box: Floats) -> Floats:
    return np.asarray(corners_of(box)[[0, 1, 2, 3, 0]])


def lettered(text: str, height: float = LETTER) -> Label:
    """One line, or a column of them. The baseline of one line is at y = 0."""
    if len(lines := text.splitlines()) > 1:
        return column([lettered(line, height) for line in lines])
    text, parts = one_line(text), list[Label]()
    for number, run in enumerate(_SYMBOL.split(text)):
        strokes = tuple(line * height for line in STROKES[run]) if number % 2 else ()
        width = max(s[:, 0].max() for s in strokes) if strokes else text_width(run, height)
        box = np.array([(0, -DESCENT * height), (width, (1 + ASCENT) * height)])
        if run or not text:
            own = (
                Text(run, (0, 0), height) if parts else Text(run, (width / 2, 0), height, "middle")
            )
            texts = (own,) if run and not strokes else ()
            parts.append(Label(run, box, texts, strokes))
    return replace(row(parts, SPACE * height), text=text)


def wrapped(text: str, width: float, height: float = LETTER, most: int | None = None) -> list[str]:
    """Lines broken between words. With a `most`, long words are too, and the rest is cut off."""

    def fits(line: str) -> bool:
        return bool(lettered(line, height).size[0] <= width)

    lines = []
    for given in text.splitlines() or [""]:
        lines.append("")
        for word in one_line(given).split():
            if lines[-1] and not fits(f"{lines[-1]} {word}"):
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
            while most and len(lines) <= most and len(line := lines[-1]) > 1 and not fits(line):
                end = bisect_left(range(2, len(line)), True, key=lambda n: not fits(line[:n])) + 1
                end = max(line.rfind(mark, 0, end) for mark in "_-") + 1 or end
                lines[-1:] = line[:end], line[end:]
    return [*lines[: most - 1], f"{lines[most - 1][:-2]}..."] if most and lines[most:] else lines


def row(parts: Sequence[Label], gap: float = SPACE * LETTER) -> Label:
    """Side by side, on their baselines."""
    x, placed = 0.0, []
    for part in parts:
        placed.append(part.moved((x - part.box[0, 0], 0)))
        x += part.size[0] + gap
    return together(placed, " ")


def column(parts: Sequence[Label], gap: float = LEADING) -> Label:
    """One below another, flush left. The last keeps its baseline."""
    if len(parts) == 1:
        return parts[0]
    y, placed = parts[-1].box[0, 1], []
    for part in reversed(parts):
        placed.append(flush(part).moved((-part.box[0, 0], y - part.box[0, 1])))
        y += part.size[1] + gap
    return together(placed[::-1], "\n")


def stacked(upper: str, lower: str, *, height: float = SMALL_LETTER) -> Label:
    return replace(
        column([lettered(upper, height), lettered(lower, height)], 0.2), text=f"{upper}/{lower}"
    )


def framed(cells: Sequence[str]) -> Label:
    """A feature control frame, a datum's letter, or a basic size."""
    parts = [lettered(cell) for cell in cells]
    low, high = -CELL_PADDING, LETTER + CELL_PADDING
    widths = [max(part.size[0] + 2 * CELL_PADDING, high - low) for part in parts]
    borders = np.cumsum([0, *widths])
    box = np.array([(0, low), (borders[-1], high)])
    placed = [
        part.moved((x + (width - part.size[0]) / 2, 0))
        for part, x, width in zip(parts, borders, widths, strict=False)
    ]
    lines = [rectangle(box), *(np.array([(x, low), (x, high)]) for x in borders[1:-1])]
    return replace(together([*placed, Label("", box, (), tuple(lines))], "|"), box=box)


def finish_mark(text: str) -> Label:
    """The tick of a machined surface, with its roughness under the bar."""
    words, h = lettered(text).moved((2.4 * LETTER, 0.9 * LETTER)), LETTER
    end = words.box[1, 0] + SPACE * h
    tick = np.array([(1.2 * h, h), (0, h), (0.6 * h, 0), (1.92 * h, 2.2 * h), (end, 2.2 * h)])
    return replace(together([words, Label("", box_of(tick), (), (tick,))], ""), is_standing=True)


def hung_with_datum(label: Label, letter: str) -> Label:
    """A datum's triangle and letter below a callout, which make its feature that datum."""
    x, y = label.box[:, 0].mean(), label.box[0, 1]
    wing, drop = LETTER / 2, 1.5 * LETTER
    mark = np.array([(x - wing, y), (x + wing, y), (x, y - 0.85 * LETTER), (x - wing, y)])
    frame = framed([letter])
    frame = frame.centered((x, y - drop - frame.size[1] / 2))
    stem = np.array([mark[2], (x, y - drop)])
    return together([label, Label("", box_of(mark), (), (mark, stem)), frame], "\n")


def together(parts: Sequence[Label], separator: str) -> Label:
    return Label(
        separator.join(part.text for part in parts if part.text),
        box_of(np.concatenate([part.box for part in parts])),
        tuple(text for part in parts for text in part.texts),
        tuple(line for part in parts for line in part.strokes),
    )


def flush(label: Label) -> Label:
    """Letters are narrower than their estimate, and a column's left side must not show that."""
    if not label.texts or (first := label.texts[0]).anchor != "middle":
        return label
    left = first.xy[0] - text_width(first.text, first.height) / 2
    if not math.isclose(left, label.box[0, 0], abs_tol=1e-9):
        return label
    return replace(
        label, texts=(replace(first, xy=(left, first.xy[1]), anchor="start"), *label.texts[1:])
    )
