"""What lies on a page beside its views: tables and general notes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from linework.errors import LineworkError
from linework.sheets.labels import (
    CELL_PADDING,
    Label,
    column,
    flush,
    lettered,
    rectangle,
    together,
    wrapped,
)
from linework.sheets.style import LETTER

PADDING = 0.9  # mm above and below the lettering of a row


@dataclass(frozen=True, eq=False)
class Table:
    kind: str
    rows: tuple[tuple[str, ...], ...]  # the first is its head
    page: int = 1
    of: tuple[str, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_text(cls, rows: Any, page: int) -> Table:
        is_list = isinstance(rows, list | tuple) and all(isinstance(r, list | tuple) for r in rows)
        if not is_list or len(set(map(len, rows))) != 1 or not rows[0]:
            example = [["REV", "CHANGE"], ["A", "First issue"]]
            raise LineworkError(f"a table is rows of equal length; give one such as {example}")
        cells = tuple(tuple(map(str, row)) for row in rows)
        return cls("table", cells, page, values={"rows": cells})

    def labels(self, tallest: float) -> Iterator[Label]:
        """In as few parts as are each no taller than this, and each with the head."""
        cells = [[flush(lettered(cell)) for cell in row] for row in self.rows]
        widths = np.array([[cell.size[0] for cell in row] for row in cells]).max(axis=0)
        heights = [max(cell.size[1] for cell in row) + 2 * PADDING for row in cells]
        borders = np.cumsum([0, *(widths + 2 * CELL_PADDING)]).tolist()
        count = math.ceil(sum(heights[1:]) / max(tallest - heights[0] - max(heights), LETTER))
        for rows in np.array_split(np.arange(1, len(cells)), max(min(count, len(cells) - 1), 1)):
            yield _ruled([cells[r] for r in (0, *rows)], [heights[r] for r in (0, *rows)], borders)


def _ruled(
    cells: Sequence[Sequence[Label]], heights: Sequence[float], borders: Sequence[float]
) -> Label:
    levels = -np.cumsum([0, *heights])
    box = np.array([(0, levels[-1]), (borders[-1], 0)])
    lines = [rectangle(box), *(np.array([(0, y), (borders[-1], y)]) for y in levels[1:-1])]
    lines += [np.array([(x, 0), (x, levels[-1])]) for x in borders[1:-1]]
    rows = [
        together(
            [
                cell.centered((x + CELL_PADDING + cell.size[0] / 2, (top + low) / 2))
                for cell, x in zip(row, borders, strict=False)
            ],
            "\t",
        )
        for row, (top, low) in zip(cells, pairwise(levels), strict=True)
    ]
    return together([*rows, Label("", box, (), tuple(lines))], "\n")


def paragraph(text: str, width: float) -> Label:
    """Broken between words so as to be no wider, as far as its words allow."""
    label = column([lettered(line) for line in wrapped(text, width)])
    return Label(text, label.box, label.texts, label.strokes)
