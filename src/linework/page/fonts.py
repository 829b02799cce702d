"""Fonts for the formats that carry their own letter shapes."""

from __future__ import annotations

import math
import os
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import reportlab
from fontTools.pens.basePen import decomposeQuadraticSegment
from fontTools.pens.recordingPen import DecomposingRecordingPen
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from linework.errors import LineworkWarning
from linework.page.layers import CAP_HEIGHT
from linework.page.page import Text
from linework.page.paths import Paths

BUNDLED = Path(reportlab.__file__).parent / "fonts" / "Vera.ttf"
SYSTEM_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "$WINDIR/Fonts",
)
ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
CHORDS_PER_CURVE = 4  # Of a letter's outline; each curve turns by about 45°.


@cache
def font_for(text: str) -> tuple[Path, str]:
    """The file and reportlab's name of a font that has these letters, or the most of them."""
    wanted = set(map(ord, text))
    best, missing = BUNDLED, wanted - _letters(BUNDLED)
    for path in _system_fonts() if missing else ():
        if len(lacks := wanted - _letters(path)) < len(missing):
            best, missing = path, lacks
        if not missing:
            break
    if missing:
        letters = "".join(map(chr, sorted(missing)))
        warnings.warn(
            f"no installed TrueType font has the letters {letters!r} of {text!r}, so they show "
            "as boxes; install one, or write SVG or DXF",
            LineworkWarning,
            stacklevel=2,
        )
    pdfmetrics.registerFont(TTFont(str(best), str(best)))
    return best, str(best)


@cache
def _system_fonts() -> list[Path]:
    """Plain sans-serif faces first."""
    folders = (Path(os.path.expandvars(os.path.expanduser(name))) for name in SYSTEM_FOLDERS)
    paths = [path for folder in folders for path in folder.rglob("*.[tT][tT][fFcC]")]
    return sorted(paths, key=lambda path: ("sans" not in path.name.lower(), len(path.name), path))


@cache
def _letters(path: Path) -> frozenset[int]:
    try:
        return frozenset(TTFont(str(path), str(path)).face.charToGlyph)
    except (TTFError, OSError):  # Not every installed font can be embedded.
        return frozenset()


def outlines(text: Text) -> Paths:
    """The letters as closed paths, for a pen."""
    font = _outline_font(font_for(text.text)[0])
    glyphs, names = font.getGlyphSet(), font.getBestCmap()
    rings, advance = [], 0.0
    for letter in text.text:
        glyph, pen = glyphs[names.get(ord(letter), ".notdef")], DecomposingRecordingPen(glyphs)
        glyph.draw(pen)
        rings += [np.array(ring) + np.array([advance, 0]) for ring in _rings(pen.value)]
        advance += glyph.width
    paths = Paths.polylines(rings)
    size = text.height / CAP_HEIGHT / font["head"].unitsPerEm
    x, y = (paths.xy - (advance * ANCHORS[text.anchor], 0)).T * size
    cos, sin = math.cos(math.radians(text.angle)), math.sin(math.radians(text.angle))
    return Paths.straight(
        paths.start, np.stack([cos * x - sin * y, sin * x + cos * y], 1) + text.xy
    )


@cache
def _outline_font(path: Path) -> Any:
    from io import BytesIO

    from fontTools import ttLib

    return ttLib.TTFont(BytesIO(path.read_bytes()), fontNumber=0)


def _rings(commands: list[tuple[str, Any]]) -> list[list[Any]]:
    t = np.arange(1, CHORDS_PER_CURVE + 1)[:, None] / CHORDS_PER_CURVE
    rings: list[list[Any]] = []
    for command, points in commands:
        if command == "moveTo":
            rings.append([points[0]])
        elif command == "lineTo":
            rings[-1].append(points[0])
        elif command == "qCurveTo":
            if points[-1] is None:  # A ring of control points alone starts between two of them.
                points = (*points[:-1], tuple(np.add(points[0], points[-2]) / 2))
                rings.append([points[-1]])
            for control, end in decomposeQuadraticSegment(points):
                a, b, c = np.array([rings[-1][-1], control, end], float)
                rings[-1] += list((1 - t) ** 2 * a + 2 * t * (1 - t) * b + t**2 * c)
        elif tuple(rings[-1][0]) != tuple(rings[-1][-1]):
            rings[-1].append(rings[-1][0])
    return [ring for ring in rings if len(ring) > 2]
