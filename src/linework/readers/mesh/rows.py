"""Lines of numbers, parsed in bulk and strictly."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Rows
from linework.errors import LineworkError, LineworkWarning
from linework.readers.content import decode_text
from linework.scene.transforms import FARTHEST

BATCH = 2**15  # rows at a time, so that their words never all exist as objects
UNUSED = "nothing uses that vertex, so it is passed over"

_IS_SPACE = np.array([bytes([code]).isspace() for code in range(256)])
# How C libraries print what is no number, beyond the spellings that Python knows.
_NOT_FINITE = re.compile(rb"(?<!\S)[-+]?(1\.#[a-z]+\d*(e[-+]\d+)?|nan\(\w*\)|nan[qs])(?!\S)", re.I)


@dataclass(frozen=True)
class TextRows:
    path: Path
    texts: Sequence[bytes]
    line_of: Callable[[int], int]  # a row's line in the file; only asked when there is a fault

    def fault(self, row: int | np.integer[Any], message: str) -> LineworkError:
        return LineworkError(f"{self.path}, line {self.line_of(int(row))}: {message}")

    def numbers(
        self, kind: type[float] | type[int], ignore: re.Pattern[bytes] | None = None
    ) -> tuple[NDArray[Any], NDArray[np.intp]]:
        """All the numbers, and how many each row has. What `ignore` matches is passed over."""
        dtype = np.float64 if kind is float else np.int64
        values: list[NDArray[Any]] = [np.empty(0, dtype)]
        counts = [np.empty(0, np.intp)]
        for first in range(0, len(self.texts), BATCH):
            text = b"\n".join(self.texts[first : first + BATCH]) + b"\n"
            if b"#" in text or b"n" in text or b"N" in text:
                text = _NOT_FINITE.sub(b"nan", text)
            if ignore is not None:
                text = ignore.sub(b"", text)
            try:
                values.append(np.fromiter(map(kind, text.split()), dtype))
            except (ValueError, OverflowError):
                raise self._bad_word(text, first, kind) from None
            counts.append(_words_per_line(text))
        return np.concatenate(values), np.concatenate(counts)

    def points(
        self, widths: Sequence[int] = (3,), ignore: re.Pattern[bytes] | None = None
    ) -> NDArray[np.float64]:
        """The first three numbers of each row, which must have one of `widths`."""
        values, counts = self.numbers(float, ignore)
        for row in np.flatnonzero(~np.isin(counts, widths))[:1]:
            raise self.fault(row, f"the vertex has {counts[row]} numbers; give it x, y and z")
        if len(values) != 3 * len(counts):
            values = values[(np.cumsum(counts) - counts)[:, None] + np.arange(3)]
        points = values.reshape(-1, 3)
        check_points(points, self.fault)
        return points

    def used_points(
        self, used: Rows, widths: Sequence[int], ignore: re.Pattern[bytes] | None = None
    ) -> Floats:
        """Like `points`, but a flaw in a row that is not among `used` is only a warning."""
        try:
            return self.points(widths, ignore)
        except LineworkError as flaw:
            rows = np.unique(used).tolist()
            needed = [self.texts[row] for row in rows]
            points = np.zeros((len(self.texts), 3))
            some = replace(self, texts=needed, line_of=lambda row: self.line_of(rows[row]))
            points[rows] = some.points(widths, ignore)
            pass_over(flaw, UNUSED)
            return points

    def _bad_word(self, text: bytes, first: int, kind: type[float] | type[int]) -> LineworkError:
        row, word = next(
            (row, word)
            for row, line in enumerate(text.split(b"\n"), first)
            for word in line.split()
            if not _is_number(word, kind)
        )
        return self.fault(row, not_a_number(decode_text(word), kind))


def table_rows(
    text: bytes, start: int, tables: Sequence[tuple[int, Sequence[bool]]]
) -> tuple[list[bytes], list[int]]:
    """The rows from `start` on, and the line of each, for formats that count their rows.

    `tables` holds each table's count, and which of its columns are lists. A row is a line, unless
    the lines are too few or too many while their words fill the tables exactly.
    """
    lines = text[start:].split(b"\n")
    first = text.count(b"\n", 0, start) + 1
    numbers = [number for number, line in enumerate(lines, first) if line and not line.isspace()]
    rows = [lines[number - first] for number in numbers]
    if len(rows) != sum(count for count, _ in tables):
        words = text[start:].split()
        if ends := _row_ends(words, tables):
            line_of_word = np.repeat(numbers, _words_per_line(b"\n".join(rows) + b"\n"))
            return [b" ".join(words[a:b]) for a, b in pairwise(ends)], line_of_word[
                ends[:-1]
            ].tolist()
    return rows, numbers


def _row_ends(words: list[bytes], tables: Sequence[tuple[int, Sequence[bool]]]) -> list[int]:
    """0, and the end of each row among `words`. Empty if they do not fit."""
    ends, at = [0], 0
    for count, columns in tables:
        for _ in range(count):
            for is_list in columns:
                if at >= len(words) or (is_list and not words[at][:18].isdigit()):
                    return []
                at += 1 + (int(words[at][:18]) if is_list else 0)
            ends.append(at)
    return ends if at == len(words) else []


def not_a_number(word: str, kind: type[float] | type[int]) -> str:
    if kind is float and re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", word):
        return f"{word!r} has a decimal comma; export the file with decimal points"
    expected = "a number" if kind is float else "an index"
    return f"{word[:40]!r} is not {expected}; correct it, or export the file again"


def check_points(points: NDArray[Any], fault: Callable[[int, str], LineworkError]) -> None:
    """`fault` makes the error for a row of `points`."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        is_sound = np.abs(points) <= FARTHEST
    if not is_sound.all():
        first = int(is_sound.argmin())
        raise fault(
            first // 3,
            f"a coordinate is {points.flat[first]:g}, but must be a number "
            f"within {FARTHEST:g}; repair the model, and export it again",
        )


def used_points(
    points: NDArray[Any], used: Rows, fault: Callable[[int, str], LineworkError]
) -> Floats:
    """Checked points. A flaw in a row that is not among `used` is only a warning."""
    try:
        check_points(points, fault)
    except LineworkError as flaw:
        given, points = points, np.zeros_like(points)
        points[used] = given[used]
        check_points(points, fault)
        pass_over(flaw, UNUSED)
    return points.astype(np.float64)


def pass_over(flaw: LineworkError, outcome: str) -> None:
    """Warn of a flaw that proved harmless, with the `outcome` in place of its cure."""
    problem = str(flaw).rpartition("; ")[0] or str(flaw)
    warnings.warn(f"{problem}; {outcome}", LineworkWarning, stacklevel=2)


def long_enough(
    sizes: Rows, fewest: int, noun: str, fault: Callable[[int, str], LineworkError]
) -> NDArray[np.bool_]:
    """Which faces or lines have the vertices that they need. Warns of the others."""
    if len(short := np.flatnonzero(sizes < fewest)):
        flaw = fault(int(short[0]), f"a {noun} needs {fewest} vertices or more; add some")
        others = f", with {len(short) - 1:,} more like it" if len(short) > 1 else ""
        pass_over(flaw, f"it is left out{others}")
    return sizes >= fewest


def _is_number(word: bytes, kind: type[float] | type[int]) -> bool:
    try:
        value = kind(word)
    except ValueError:
        return False
    return kind is float or abs(value) < 2**63


def _words_per_line(text: bytes) -> NDArray[np.intp]:
    codes = np.frombuffer(text, np.uint8)
    is_space = _IS_SPACE[codes]
    word_ends = np.flatnonzero(is_space[1:] > is_space[:-1])
    return np.diff(np.searchsorted(word_ends, np.flatnonzero(codes == ord("\n"))), prepend=0)
