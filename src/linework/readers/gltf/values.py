"""JSON values that carry their path in the document, so that an error can name the place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.errors import LineworkError

EXPORT_AGAIN = "export the file again"
# The largest single-precision number: products of a few such values are still finite doubles.
LARGEST = float(np.finfo(np.float32).max)
SHOWN_CHARACTERS = 40


class GltfError(LineworkError):
    """A fault at one place of a document. The reader adds the file's name."""

    def __init__(self, place: str, problem: str, cure: str = EXPORT_AGAIN) -> None:
        super().__init__(place, problem, cure)
        self.fault = f"{place or 'the document'} {problem}"
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.fault}; {self.cure}"


@dataclass(frozen=True, slots=True)
class Value:
    """A part of the document. One that is absent or null is false, and has no members."""

    raw: Any
    place: str = ""

    def __bool__(self) -> bool:
        return self.raw is not None

    def __getitem__(self, key: str) -> Value:
        if self.raw is not None and not isinstance(self.raw, dict):
            raise self.unexpected("an object")
        member = None if self.raw is None else self.raw.get(key)
        return Value(member, f"{self.place}.{key}" if self.place else key)

    def __len__(self) -> int:
        if self.raw is not None and not isinstance(self.raw, list):
            raise self.unexpected("a list")
        return len(self.raw or ())

    def __iter__(self) -> Iterator[Value]:
        return map(self.item, range(len(self)))

    def item(self, index: int) -> Value:
        return Value(self.raw[index], f"{self.place}[{index}]")

    def required(self) -> Value:
        if not self:
            raise self.error("is missing")
        return self

    def index_in(self, table: Value) -> int:
        """This value as the number of an item of `table`."""
        index = self.count()
        if index >= len(table):
            name = table.place.rpartition(".")[2]
            raise self.error(f"is {index}, but `{name}` has {len(table)} items")
        return index

    def follow(self, table: Value) -> Value:
        """The item of `table` that this value numbers."""
        return table.item(self.index_in(table))

    def count(self, default: int | None = None) -> int:
        number = self.number(default)
        if number < 0 or not number.is_integer():
            raise self.unexpected("a whole number, 0 or more")
        return int(number)

    def number(self, default: float | None = None) -> float:
        if not self and default is not None:
            return float(default)
        if type(self.raw) not in (int, float) or not abs(self.raw) <= LARGEST:
            raise self.unexpected("a finite number")
        return float(self.raw)

    def positive(self) -> float:
        if self.number() <= 0:
            raise self.unexpected("a number above 0")
        return self.number()

    def numbers(self, *shape: int, default: ArrayLike | None = None) -> Floats:
        """Nested lists of finite numbers. A length of -1 in `shape` stands for any."""
        if not self and default is not None:
            return np.array(default, np.float64)
        try:
            array = np.array(self.raw)
        except ValueError:  # rows of different lengths
            array = np.array(None)
        if (
            array.dtype.kind not in "iuf"
            or array.ndim != len(shape)
            or any(want not in (-1, got) for want, got in zip(shape, array.shape, strict=True))
            or not (np.abs(array) <= LARGEST).all()
        ):
            lengths = ("" if length < 0 else f"{length} " for length in shape)
            raise self.unexpected(f"a list of {'lists of '.join(lengths)}finite numbers")
        return array.astype(np.float64)

    def flag(self, default: bool = False) -> bool:
        if self and not isinstance(self.raw, bool):
            raise self.unexpected("true or false")
        return bool(self.raw) if self else default

    def text(self, default: str | None = None) -> str:
        if not self and default is not None:
            return default
        if not isinstance(self.raw, str):
            raise self.unexpected("a string")
        # JSON can spell half of a surrogate pair, which no output could hold.
        return self.raw.encode(errors="replace").decode()

    def error(self, problem: str, cure: str = EXPORT_AGAIN) -> GltfError:
        return GltfError(self.place, problem, cure)

    def unexpected(self, wanted: str) -> GltfError:
        if not self:
            return self.error("is missing")
        shown = "an object" if isinstance(self.raw, dict) else repr(self.raw)
        if len(shown) > SHOWN_CHARACTERS:
            shown = shown[:SHOWN_CHARACTERS] + "..."
        return self.error(f"must be {wanted}, not {shown}")
