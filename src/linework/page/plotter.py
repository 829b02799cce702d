"""Prepares a page for a pen plotter: solid strokes only, one layer per pen, short pen-up travel."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

import numpy as np

from linework.page import dashes
from linework.page.layers import LAYERS
from linework.page.options import PageOptions, parse_color
from linework.page.page import NO_BODY, Page, Strokes
from linework.page.palette import BLACK, Palette, as_ink
from linework.page.paths import Paths
from linework.page.tour import short_tour

Look = tuple[int, float]  # a colour and a width


def for_plotter(page: Page, options: PageOptions) -> Page:
    strokes, palette = [_solid(item) for item in page.strokes if len(item.paths)], Palette(options)
    if page.texts:
        from linework.page.fonts import outlines

        width = palette.width("text")
        strokes += [Strokes.plain("text", outlines(t), width, t.color) for t in page.texts]
    if options.pens == "kind":
        pens = _by_kind(strokes, palette)
    else:
        pens = (_by_body if options.pens == "body" else _by_color)(page, strokes)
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


def _by_kind(strokes: list[Strokes], palette: Palette) -> list[Strokes]:
    """One fixed pen per layer. Another colour or width on a layer, as in a highlight, adds one."""
    parts: dict[str, dict[Look, list[Strokes]]] = {}
    for item in strokes:
        for color, width in dict.fromkeys(
            zip(item.color.tolist(), item.width.tolist(), strict=True)
        ):
            chosen = item.take(np.flatnonzero((item.color == color) & (item.width == width)))
            parts.setdefault(item.layer, {}).setdefault((color, width), []).append(chosen)

    pens, numbers = [], dict[Look, int]()
    for layer, by_look in parts.items():
        usual = palette.color(layer), palette.width(layer)
        if usual not in by_look:
            usual = max(by_look, key=lambda look: sum(len(part.paths) for part in by_look[look]))
        pens.append(_pen(LAYERS[layer].pen, layer, by_look.pop(usual)))
        numbers[usual] = LAYERS[layer].pen
    spare = count(max(layer.pen for layer in LAYERS.values()) + 1)
    for layer, by_look in parts.items():
        for look, own in by_look.items():
            numbers[look] = numbers.get(look) or next(spare)
            pens.append(_pen(numbers[look], layer, own))
    return sorted(pens, key=lambda pen: pen.pen or 0)


def _by_body(page: Page, strokes: list[Strokes]) -> list[Strokes]:
    """Body n has pen n + 1 in every view. What belongs to no body comes after them all."""
    return [
        _pen(len(page.bodies) + 1, "sheet", own)
        if body == NO_BODY
        else _pen(body + 1, page.bodies[body].name, own, _ink_of(page, body, own))
        for body, own in _of_each_body(strokes).items()
    ]


def _by_color(page: Page, strokes: list[Strokes]) -> list[Strokes]:
    """Bodies of one colour share a pen."""
    parts: dict[int, list[Strokes]] = {}
    for body, own in _of_each_body(strokes).items():
        parts.setdefault(_ink_of(page, body, own), []).extend(own)
    return [_pen(n, f"#{color:06x}", own, color) for n, (color, own) in enumerate(parts.items(), 1)]


def _of_each_body(strokes: list[Strokes]) -> dict[int, list[Strokes]]:
    """In the order of the bodies, and last what belongs to none."""
    parts: dict[int, list[Strokes]] = {}
    for item in strokes:
        for body in np.unique(item.body).tolist():
            parts.setdefault(body, []).append(item.take(np.flatnonzero(item.body == body)))
    return {body: parts[body] for body in sorted(parts, key=lambda body: (body == NO_BODY, body))}


def _ink_of(page: Page, body: int, parts: list[Strokes]) -> int:
    """The colour that most of a body's ink was given, or else its own."""
    colors, which = np.unique(np.concatenate([p.color for p in parts]), return_inverse=True)
    lengths = np.bincount(which, np.concatenate([part.paths.lengths() for part in parts]))
    given, own = int(colors[lengths.argmax()]), body != NO_BODY and page.bodies[body].color
    return as_ink(parse_color(own)) if own and given == BLACK else given
