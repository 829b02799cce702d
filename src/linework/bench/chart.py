"""A report as a picture: one row a case, one dot a renderer, on a logarithmic axis of time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from xml.sax.saxutils import escape

from linework.bench.isolation import Result

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_SERIES = {
    ("linework", "cpu"): ("linework, CPU", "#0072b2"),
    ("linework", "cuda"): ("linework, CUDA", "#009e73"),
    ("opencascade", "polygonal"): ("OpenCascade, polygonal", "#e69f00"),
    ("opencascade", "exact"): ("OpenCascade, exact", "#cc79a7"),
}
_MARGIN, _PLOT_WIDTH, _TOP, _ROW, _LETTER = 24, 640, 92, 28, 7.5  # px


def as_svg(report: Result) -> str:
    cases = report["cases"]
    rows = [
        {
            (who, how): case[who][how]["frame"]["seconds"]
            for who, how in _SERIES
            if "frame" in case[who].get(how, {})
        }
        for case in cases
    ]
    times = [seconds for row in rows for seconds in row.values()] or [1.0]
    first, last = math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 1
    left = 2 * _MARGIN + _LETTER * max(len(case["name"]) for case in cases)
    width, bottom = left + _PLOT_WIDTH + 2 * _MARGIN, _TOP + _ROW * len(cases)

    def x_of(seconds: float) -> float:
        return left + _PLOT_WIDTH * (math.log10(seconds) - first) / (last - first)

    def elements() -> Iterator[str]:
        machine = report["machine"]
        title = f"Time of one frame, on {machine['processor']} with {machine['cores']} cores"
        yield '<rect width="100%" height="100%" fill="white"/>'
        yield _text(_MARGIN, 32, title, 'font-size="16" font-weight="bold"')
        x = _MARGIN + 5.0
        for key, (label, colour) in _SERIES.items():
            if any(key in row for row in rows):
                yield _dot(x, 58, colour) + _text(x + 11, 62, label)
                x += _MARGIN + _LETTER * len(label)
        for power in range(first, last + 1):
            x, seconds = x_of(10.0**power), 10.0**power
            label = f"{seconds:g} s" if power >= 0 else f"{1000 * seconds:g} ms"
            yield f'<path d="M{x:.1f} {_TOP - 8}V{bottom}" stroke="#ddd"/>'
            yield _text(x, bottom + 18, label, 'text-anchor="middle"')
        for number, (case, row) in enumerate(zip(cases, rows, strict=True)):
            y = _TOP + _ROW * (number + 0.5)
            yield _text(_MARGIN, y + 4, case["name"])
            yield f'<path d="M{left:.1f} {y}h{_PLOT_WIDTH}" stroke="#eee"/>'
            for key, seconds in row.items():
                yield _dot(x_of(seconds), y, _SERIES[key][1])
        if any("error" in peer for case in cases for peer in case["opencascade"].values()):
            note = "Where a dot of OpenCascade's is missing, it ran out of time or failed."
            yield _text(_MARGIN, bottom + 44, note, 'fill="#666"')

    size = f'width="{width:.0f}" height="{bottom + 60}" viewBox="0 0 {width:.0f} {bottom + 60}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif"'
    return "\n".join([f'{opening} font-size="13">', *elements(), "</svg>\n"])


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in text)
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(printable)}</text>'


def _dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5.5" fill="{colour}" fill-opacity="0.9"/>'
