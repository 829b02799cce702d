"""The drafting symbols that few fonts have, as strokes. A capital letter is 1 high."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats

DEPTH, COUNTERBORE, COUNTERSINK = "↧", "⌴", "⌵"
CONTROLS = {
    "straightness": "⏤",
    "flatness": "⏥",
    "circularity": "○",
    "cylindricity": "⌭",
    "line-profile": "⌒",
    "profile": "⌓",
    "angularity": "∠",
    "perpendicularity": "⟂",
    "parallelism": "∥",
    "position": "⌖",
    "concentricity": "◎",
    "symmetry": "⌯",
    "runout": "↗",
    "total-runout": "⌰",
}
MODIFIERS = {"(M)": "Ⓜ", "(L)": "Ⓛ"}


def _arc(x: float, y: float, radius: float, turns: float = 1) -> Floats:
    t = np.linspace(0, turns * 2 * np.pi, round(24 * turns) + 1)
    points = np.column_stack([x + radius * np.cos(t), y + radius * np.sin(t)])
    return np.asarray(points.round(9))


def _line(*numbers: float) -> Floats:
    return np.reshape(numbers, (-1, 2)).astype(float)


def _arrow(x: float) -> list[Floats]:
    return [_line(x, 0, x + 0.7, 1), _line(x + 0.3, 0.7, x + 0.7, 1, x + 0.56, 0.52)]


STROKES: dict[str, list[Floats]] = {
    DEPTH: [_line(0, 1, 0.9, 1), _line(0.45, 1, 0.45, 0), _line(0.15, 0.45, 0.45, 0, 0.75, 0.45)],
    COUNTERBORE: [_line(0, 0.8, 0, 0, 1.3, 0, 1.3, 0.8)],
    COUNTERSINK: [_line(0, 0.8, 0.7, 0, 1.4, 0.8)],
    "⏤": [_line(0, 0.5, 1.3, 0.5)],
    "⏥": [_line(0, 0.1, 1, 0.1, 1.4, 0.9, 0.4, 0.9, 0, 0.1)],
    "○": [_arc(0.55, 0.5, 0.55)],
    "⌭": [_arc(0.75, 0.5, 0.38), _line(0, -0.05, 0.64, 1.05), _line(0.86, -0.05, 1.5, 1.05)],
    "⌒": [_arc(0.7, 0.15, 0.7, 0.5)],
    "⌓": [_arc(0.7, 0.15, 0.7, 0.5), _line(0, 0.15, 1.4, 0.15)],
    "∠": [_line(1.3, 0, 0, 0, 1.3, 0.9)],
    "⟂": [_line(0, 0, 1.3, 0), _line(0.65, 0, 0.65, 1)],
    "∥": [_line(0, 0, 0.55, 1), _line(0.5, 0, 1.05, 1)],
    "⌖": [_arc(0.65, 0.5, 0.4), _line(0, 0.5, 1.3, 0.5), _line(0.65, -0.15, 0.65, 1.15)],
    "◎": [_arc(0.6, 0.5, 0.6), _arc(0.6, 0.5, 0.32)],
    "⌯": [_line(0.3, 0.15, 1, 0.15), _line(0, 0.5, 1.3, 0.5), _line(0.3, 0.85, 1, 0.85)],
    "↗": _arrow(0),
    "⌰": [*_arrow(0), *_arrow(0.7), _line(0, 0, 0.7, 0)],
    "Ⓜ": [_arc(0.6, 0.5, 0.6), _line(0.32, 0.2, 0.32, 0.8, 0.6, 0.4, 0.88, 0.8, 0.88, 0.2)],
    "Ⓛ": [_arc(0.6, 0.5, 0.6), _line(0.42, 0.82, 0.42, 0.2, 0.84, 0.2)],
}
