"""Sizes of paper, standard scales, and where a drawing goes on its page."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from linework.errors import LineworkError

Size = tuple[float, float]
Extent = tuple[float, float, float, float]  # x0, y0, x1, y1

MM_PER_INCH = 25.4
PAPERS: dict[str, Size] = {
    "A0": (841, 1189),
    "A1": (594, 841),
    "A2": (420, 594),
    "A3": (297, 420),
    "A4": (210, 297),
    "A5": (148, 210),
    "A6": (105, 148),
    "letter": (215.9, 279.4),
    "legal": (215.9, 355.6),
    "tabloid": (279.4, 431.8),
    "ANSI-A": (215.9, 279.4),
    "ANSI-B": (279.4, 431.8),
    "ANSI-C": (431.8, 558.8),
    "ANSI-D": (558.8, 863.6),
    "ANSI-E": (863.6, 1117.6),
}
# A drawing that fits exactly must not be refused because of a rounding error.
FIT_SLACK = 1 + 1e-9


def named_paper(paper: str) -> Size | None:
    named = {re.sub("[-_ ]", "", name).lower(): size for name, size in PAPERS.items()}
    return named.get(re.sub("[-_ ]", "", paper).lower())


def parse_paper(paper: str, landscape: bool | None) -> Size:
    """A named size, upright unless `landscape`; or WIDTHxHEIGHT in mm, as written unless told."""
    size = named_paper(paper)
    if size is None and (match := re.fullmatch(r"(\d+\.?\d*)x(\d+\.?\d*)", paper.lower())):
        size = float(match[1]), float(match[2])
    if size is None or not all(0 < side < math.inf for side in size):
        raise LineworkError(
            f"there is no paper {paper!r}; give {', '.join(PAPERS)}, or mm such as 300x200"
        )
    if landscape is None:
        return size
    return (max(size), min(size)) if landscape else (min(size), max(size))


def parse_scale(scale: str | float) -> float:
    """mm on paper per mm of the model, from 1:2, 1/2 or 0.5."""
    try:
        paper, *model = (float(part) for part in re.split("[:/]", str(scale), maxsplit=1))
        value = paper / model[0] if model else paper
    except (ValueError, ZeroDivisionError):
        value = paper = math.nan
    if not (0 < value < math.inf and paper > 0):
        raise LineworkError(f"{scale!r} is not a scale; give paper:model, such as 1:2 or 5:1")
    return value


def scale_name(scale: float) -> str:
    return (
        f"{float(f'{scale:.4g}'):.12g}:1" if scale >= 1 else f"1:{float(f'{1 / scale:.4g}'):.12g}"
    )


def standard_scales(largest: float) -> Iterator[float]:
    """1, 2 and 5 times the powers of ten, from `largest` down."""
    power = math.ceil(math.log10(largest))
    while True:
        for digit in 5, 2, 1:
            if (scale := float(f"{digit}e{power}")) <= largest * FIT_SLACK:
                yield scale
        power -= 1


def largest_scale(extent: Extent, paper: Size, margin: float) -> float:
    """The scale at which the extent just fits; infinite for a mere point."""
    if 2 * margin >= min(paper):
        raise LineworkError(
            f"a margin of {margin:g} mm leaves no room on a page of "
            f"{paper[0]:g} x {paper[1]:g} mm; give a smaller --margin"
        )
    x0, y0, x1, y1 = extent
    sides = zip((x1 - x0, y1 - y0), paper, strict=True)
    return min((room - 2 * margin) / side if side > 0 else math.inf for side, room in sides)
