"""How sizes are written, and the proportions of what a drafter adds to a view."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from linework.page.lettering import short
from linework.page.paper import MM_PER_INCH

# mm on paper, after ISO 129.
LETTER, LARGE_LETTER, SMALL_LETTER = 3.5, 5.0, 2.5
ARROW_LENGTH, ARROW_WIDTH = 3.5, 1.0
FIRST_ROW, NEXT_ROW = 10.0, 7.0  # from the outline to a dimension line, and on to the next
EXTENSION_GAP, EXTENSION_OVERSHOOT = 1.0, 2.0
TEXT_GAP = 1.0
# For zones, views and tags. There is no I or O, which look like figures.
_ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ"
LETTERS = tuple(first + second for first in ("", *_ALPHABET) for second in _ALPHABET)


class Precision(NamedTuple):
    """How many decimal places a size has."""

    fixed: int | None = None
    least: int = 0  # a size is no coarser than its tolerance


USUAL_PRECISION = Precision()


@dataclass(frozen=True)
class Style:
    is_asme: bool = False
    inches: bool = False
    first_angle: bool = True

    @property
    def unit(self) -> float:
        """mm in the unit that is lettered."""
        return MM_PER_INCH if self.inches else 1.0

    @property
    def papers(self) -> tuple[str, ...]:
        """The default, and the larger ones that `auto` may take."""
        return ("ANSI-B", "ANSI-C", "ANSI-D") if self.is_asme else ("A3", "A2", "A1")

    def length(self, mm: float, precision: Precision = USUAL_PRECISION) -> str:
        """To 0.01 mm or 0.001", or three figures; with one more place where that is exact."""
        value = mm / self.unit
        if precision.fixed is not None:
            return self._trimmed(f"{value:.{precision.fixed}f}")
        places = max(3 if self.inches else 2, precision.least)
        is_exact = abs(value - round(value, places + 1)) < 10.0 ** -(places + 3)
        figures = 2 - math.floor(math.log10(abs(value))) if value else 0
        return self.figure(round(value, max(places + is_exact, figures)))

    def figure(self, value: float) -> str:
        """A number in the sheet's unit, with all its places. Inches have at least three."""
        text = short(value, 6)
        if self.inches and value:
            text = f"{value:.{max(len(text.partition('.')[2]), 3)}f}"
        return self._trimmed(text)

    def _trimmed(self, text: str) -> str:
        is_bare = self.inches and self.is_asme and text.lstrip("-").startswith("0.")
        return text.replace("0.", ".", 1) if is_bare else text


def degrees(angle: float, precision: Precision = USUAL_PRECISION) -> str:
    if precision.fixed is not None:
        return f"{angle:.{precision.fixed}f}°"
    return f"{short(angle, max(2, precision.least))}°"
