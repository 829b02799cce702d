"""SVG: true size in mm, an Inkscape layer for each kind of line, a group for each body."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from linework.arrays import changes, runs
from linework.page import dashes
from linework.page.layers import CAP_HEIGHT
from linework.page.lettering import short
from linework.page.options import PageOptions
from linework.page.page import NO_BODY, Fill, Page, Strokes, Text
from linework.page.paths import MAJOR, MINOR, ROTATION, SWEEP, Paths
from linework.writers.escaping import xml, xml_each
from linework.writers.numbers import decimals, format_paths

# A reader finds an arc's centre from its ends, which near half a turn magnifies their rounding.
LONGEST_ARC = math.tau / 3
# mm: rounding moves the tip of a thin ellipse by the rounding error times its aspect ratio. An
# ellipse whose tip would move by more than this is written as chords.
TIP_ERROR = 0.02
STEPS = (
    "M# #",
    "L# #",
    "A# # 0 0 0 # #",
    "A# # 0 0 1 # #",
    "A# # %.5f 0 0 # #",
    "A# # %.5f 0 1 # #",
)


def encode(page: Page, options: PageOptions) -> bytes:
    return "\n".join([*_document(page), ""]).encode()


def _document(page: Page) -> Iterator[str]:
    width, height = map(short, page.size)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield (
        '<svg xmlns="http://www.w3.org/2000/svg" '
        'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" '
        f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">'
    )
    if page.title:
        yield f"<title>{xml(page.title)}</title>"
    if page.background is not None:
        yield f'<rect width="{width}" height="{height}" fill="#{page.background:06x}"/>'
    for number, (name, (fills, strokes, texts)) in enumerate(page.layers().items()):
        identity = name if name.isalpha() else f"pen{number + 1}"
        look = ""
        if strokes:
            look = _look(strokes[0].width[0], strokes[0].color[0])
            look += ' fill="none" stroke-linecap="round" stroke-linejoin="round"'
        yield f'<g id="{identity}" inkscape:groupmode="layer" inkscape:label="{xml(name)}"{look}>'
        for fill in fills:
            yield from _group(page, fill.body, "", [_fill(page, fill)])
        for item in strokes:
            yield from _strokes(page, item, _look(strokes[0].width[0], strokes[0].color[0]))
        for text in texts:
            yield _text(page, text)
        yield "</g>"
    yield "</svg>"


def _look(width: float, color: int) -> str:
    return f' stroke="#{color:06x}" stroke-width="{width:g}"'


def _group(page: Page, body: int, look: str, elements: list[str]) -> list[str]:
    if body != NO_BODY:
        label = page.bodies[body]
        look = f' data-body="{xml(label.id)}" inkscape:label="{xml(label.name)}"{look}'
    return [f"<g{look}>", *elements, "</g>"] if look else elements


def _strokes(page: Page, strokes: Strokes, layer_look: str) -> Iterator[str]:
    places = decimals(page)
    elements = _shapes(page, strokes.paths, places)
    if strokes.pattern:
        unit, phase = dashes.fit(strokes.paths, strokes.pattern, strokes.width)
        # Two more places than a point has, as the error adds up along the path.
        template = f' stroke-dasharray="{" ".join(["%.5f"] * len(strokes.pattern))}"'
        lengths = np.outer(unit, strokes.pattern).tolist()
        for row in np.flatnonzero(unit).tolist():
            elements[row] += template % tuple(lengths[row])
        for row in np.flatnonzero(phase).tolist():
            elements[row] += f' stroke-dashoffset="{phase[row]:.3f}"'
    if strokes.edges is None:
        elements = [f"{element}/>" for element in elements]
    else:
        named = zip(elements, xml_each(strokes.edges), strict=True)
        elements = [f'{element} data-edges="{edges}"/>' for element, edges in named]
    for a, b in pairwise(runs(changes(strokes.body, strokes.width, strokes.color)).tolist()):
        look = _look(strokes.width[a], strokes.color[a])
        yield from _group(page, strokes.body[a], "" if look == layer_look else look, elements[a:b])


def _shapes(page: Page, paths: Paths, places: int) -> list[str]:
    """An element for each path, still open for more attributes."""
    elements = [f'<path d="{data}"' for data in _path_data(page, paths, places)]
    whole = np.flatnonzero(paths.is_whole_ellipse)
    arcs = paths.arc[paths.start[whole] + 1].tolist()
    for row, (x, y, a, b, rotation, _, _) in zip(whole.tolist(), arcs, strict=True):
        cx, cy, rx, ry = (f"{value:.{places}f}" for value in (x, page.size[1] - y, a, b))
        if a == b:
            elements[row] = f'<circle cx="{cx}" cy="{cy}" r="{rx}"'
        elif float(ry) > 0:
            turn = short(-math.degrees(rotation), 5)
            elements[row] = f'<ellipse cx="{cx}" cy="{cy}" rx="{rx}" ry="{ry}"'
            if turn != "0":
                elements[row] += f' transform="rotate({turn} {cx} {cy})"'
    return elements


def _path_data(page: Page, paths: Paths, places: int) -> list[str]:
    too_thin = 0.5 * 10.0**-places * paths.arc[:, MAJOR] > TIP_ERROR * paths.arc[:, MINOR]
    paths = paths.flattened(too_thin).split(LONGEST_ARC)
    arc, (x, y) = paths.arc, paths.xy.T
    is_turned = arc[:, ROTATION] != 0
    # SVG's y runs down, so angles change sign, and anticlockwise is the sweep flag 0.
    step = np.where(arc[:, SWEEP] == 0, 1, 2 + 2 * is_turned + (arc[:, SWEEP] < 0))
    step[paths.start[:-1]] = 0
    sizes = np.where(
        is_turned[:, None],
        np.column_stack([arc[:, MAJOR], arc[:, MINOR], -np.degrees(arc[:, ROTATION])]),
        arc[:, [MAJOR, MAJOR, MINOR]],
    )
    values = np.column_stack([sizes, x, page.size[1] - y])
    data = format_paths(STEPS, step, values, paths.start, places)
    for row in np.flatnonzero(paths.closed).tolist():
        is_line = step[paths.start[row + 1] - 1] == 1
        data[row] = (data[row].rpartition("L")[0] if is_line else data[row]) + "Z"
    return data


def _fill(page: Page, fill: Fill) -> str:
    data = "".join(_path_data(page, fill.rings, decimals(page)))
    return f'<path d="{data}" fill="#{fill.color:06x}" fill-rule="evenodd" stroke="none"/>'


def _text(page: Page, text: Text) -> str:
    x, y = short(text.xy[0]), short(page.size[1] - text.xy[1])
    turn = f' transform="rotate({short(-text.angle)} {x} {y})"' if text.angle else ""
    return (
        f'<text x="{x}" y="{y}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="{short(text.height / CAP_HEIGHT)}" text-anchor="{text.anchor}" '
        f'fill="#{text.color:06x}" stroke="none"{turn}>{xml(text.text)}</text>'
    )
