"""The layers of a page, with the default width and the pen of each."""

from __future__ import annotations

from typing import NamedTuple

# mm on paper, after ISO 128. A1 and larger sheets take the next group: 0.7 and 0.35.
THICK, THIN = 0.5, 0.25
LARGE_SHEET_FACTOR = 1.4


class Layer(NamedTuple):
    width: float
    pen: int  # for a plotter, which seldom holds more than eight


# In the order of painting, so that the more important ink lies on top.
LAYERS = {
    "shading": Layer(0.18, 8),
    "hatch": Layer(THIN, 6),
    "center": Layer(THIN, 4),
    "trails": Layer(THIN, 4),
    "hidden": Layer(THIN, 2),
    "tangent": Layer(THIN, 3),
    "visible": Layer(THICK, 1),
    "section": Layer(THICK, 5),
    "outline": Layer(1.0, 7),
    "dimensions": Layer(THIN, 3),
    "balloons": Layer(THIN, 3),
    "text": Layer(THIN, 3),
    "frame": Layer(0.7, 1),
}
FACETS = "facets"  # The layer of fills, under all ink.

# Kinds of segment that share the layer "visible", and can still have a look of their own.
VISIBLE_KINDS = ("sharp", "boundary", "wire", "silhouette", "intersection")

# The height of a capital, in ems: true to 2% for Helvetica, Arial, Vera and DejaVu.
CAP_HEIGHT = 0.72
