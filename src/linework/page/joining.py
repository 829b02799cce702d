"""Several pages as one, for a format that has no pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from linework.arrays import Floats
from linework.page.page import Page, Strokes, Text


def side_by_side(pages: Sequence[Page]) -> Page:
    """They are all of one size and scale."""
    width, height = pages[0].size
    whole = replace(pages[0], size=(len(pages) * width, height))
    whole.strokes, whole.fills, whole.texts, whole.dimensions = [], [], [], []
    for number, page in enumerate(pages):
        shift = np.array([number * width, 0.0])
        whole.strokes += [_moved(strokes, shift) for strokes in page.strokes]
        whole.fills += [replace(fill, rings=fill.rings.placed(1, shift)) for fill in page.fills]
        whole.texts += [_moved_text(text, shift) for text in page.texts]
        whole.dimensions += [
            replace(
                own,
                points=own.points + shift,
                text=_moved_text(own.text, shift),
                strokes=_moved(own.strokes, shift),
                arrowheads=own.arrowheads.placed(1, shift),
            )
            for own in page.dimensions
        ]
    return whole


def _moved(strokes: Strokes, shift: Floats) -> Strokes:
    return replace(strokes, paths=strokes.paths.placed(1, shift))


def _moved_text(text: Text, shift: Floats) -> Text:
    return replace(text, xy=(text.xy[0] + float(shift[0]), text.xy[1]))
