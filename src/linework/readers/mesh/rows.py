"""Lines of numbers, parsed in bulk and strictly."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.errors import LineworkError
from linework.readers.content import decode_text
from linework.scene.transforms import FARTHEST

BATCH = 2**15  # rows at a time, so that their words never all exist as objects

_IS_SPACE = np.array([bytes([code]).isspace() for code in range(256)])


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

    def _bad_word(self, text: bytes, first: int, kind: type[float] | type[int]) -> LineworkError:
        row, word = next(
            (row, word)
            for row, line in enumerate(text.split(b"\n"), first)
            for word in line.split()
            if not _is_number(word, kind)
        )
        return self.fault(row, not_a_number(decode_text(word), kind))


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
