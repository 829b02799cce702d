"""A page for a pen: only solid strokes, a layer a pen, in an order that keeps travel short."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linework.writers import dashes
from linework.writers.layers import LAYERS
from linework.writers.options import PageOptions, parse_color
from linework.writers.page import NO_BODY, Page, Strokes
from linework.writers.paths import Paths
from linework.writers.tour import short_tour


def for_plotter(page: Page, options: PageOptions) -> Page:
    strokes = [_solid(item) for item in page.strokes if len(item.paths)]
    if page.texts:
        from linework.writers.fonts import outlines

        width = options.width.get("text", LAYERS["text"].width)
        strokes += [Strokes.plain("text", outlines(t), width, t.color) for t in page.texts]
    pens = _by_body(page, strokes) if options.pens == "body" else _by_kind(strokes)
    home = np.array([0, page.size[1]])  # The corner where an SVG has its origin.
    ordered = [pen.take(*short_tour(pen.paths.ends, home)) for pen in pens]
    return replace(page, strokes=ordered, fills=[], texts=[], background=None)


def _solid(strokes: Strokes) -> Strokes:
    if not strokes.pattern:
        return strokes
    dashed = strokes.redrawn(*dashes.cut(strokes.paths, strokes.pattern, strokes.width))
    return replace(dashed, pattern=dashes.SOLID)


def _pen(number: int, name: str, parts: list[Strokes], color: int | None = None) -> Strokes:
    """One pen has one width and one colour: those of its most important part."""
    paths = Paths.join([part.paths for part in parts])
    first = min(parts, key=lambda part: LAYERS[part.layer].pen)
    color = int(first.color[0]) if color is None else color
    edges = None
    if all(part.edges for part in parts):
        edges = [names for part in parts for names in part.edges or ()]
    pen = Strokes.plain(f"{number} {name}", paths, first.width[0], color)
    return replace(pen, pen=number, edges=edges)


def _by_kind(strokes: list[Strokes]) -> list[Strokes]:
    """A kind has a fixed number. A further colour on it, as of a highlight, gets a new one."""
    parts: dict[str, dict[int, list[Strokes]]] = {}
    for item in strokes:
        for color in np.unique(item.color).tolist():
            chosen = item.take(np.flatnonzero(item.color == color))
            parts.setdefault(item.layer, {}).setdefault(color, []).append(chosen)
    pens, spare = [], max(layer.pen for layer in LAYERS.values())
    for layer, by_color in parts.items():
        usual, *others = sorted(by_color, key=lambda c: -sum(len(p.paths) for p in by_color[c]))
        pens.append(_pen(LAYERS[layer].pen, layer, by_color[usual]))
        for color in others:
            pens.append(_pen(spare := spare + 1, layer, by_color[color]))
    return sorted(pens, key=lambda pen: pen.pen or 0)


def _by_body(page: Page, strokes: list[Strokes]) -> list[Strokes]:
    """Body n has pen n + 1 in every view. What belongs to no body comes after them all."""
    parts: dict[int, list[Strokes]] = {}
    for item in strokes:
        for body in np.unique(item.body).tolist():
            parts.setdefault(body, []).append(item.take(np.flatnonzero(item.body == body)))
    rest = parts.pop(NO_BODY, None)
    pens = []
    for body, own in sorted(parts.items()):
        label, is_black = page.bodies[body], not any(part.color.any() for part in own)
        color = parse_color(label.color) if label.color and is_black else None
        pens.append(_pen(body + 1, label.name, own, color))
    return pens + ([_pen(len(page.bodies) + 1, "sheet", rest)] if rest else [])
