"""Many curves or surfaces as flat arrays, for kernels and for storage."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from itertools import chain
from typing import Any, overload

import numpy as np

from linework.arrays import NONE, Floats, Index, Ints, floats, gather, index, ranges, starts
from linework.geometry.curves import Circle, Ellipse, Line
from linework.geometry.nurbs import NurbsCurve, NurbsSurface
from linework.geometry.revolved import Cone, Cylinder, Sphere, Torus
from linework.geometry.surfaces import Plane

# In the order of `Form` in packed.hpp.
FORMS: tuple[Any, ...] = (
    *(Line, Circle, Ellipse, NurbsCurve),
    *(Plane, Cylinder, Cone, Sphere, Torus, NurbsSurface),
)


@dataclass(frozen=True, eq=False)
class Packed(Sequence[Any]):
    """A sequence of curves, surfaces and Nones. An item is unpacked only when it is used.

    A record has the place of its class in FORMS, a NURBS's counts of control points, and then the
    values of the class's fields, in order.
    """

    row: Index  # each item's record, or NONE
    start: Index
    data: Floats
    _unpacked: dict[int, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, items: Sequence[Any]) -> Packed:
        """An item of no class in FORMS counts as None."""
        if isinstance(items, Packed):
            return items
        known = dict.fromkeys(item for item in items if isinstance(item, FORMS))
        rows = {item: row for row, item in enumerate(known)}
        packed = cls.of_records([_record(item) for item in rows])
        return cls(index([rows.get(item, NONE) for item in items]), packed.start, packed.data)

    @classmethod
    def of_records(cls, records: Sequence[Collection[float] | None]) -> Packed:
        is_given = np.array([record is not None for record in records], bool)
        given = [record for record in records if record is not None]
        return cls(
            index(np.where(is_given, np.cumsum(is_given) - 1, NONE)),
            index(starts([len(record) for record in given])),
            np.fromiter(chain.from_iterable(given), float),
        )

    @classmethod
    def absent(cls, count: int) -> Packed:
        return cls(np.full(count, NONE, np.int32), index([0]), np.empty(0))

    @classmethod
    def of_columns(cls, form: type, *columns: Floats) -> Packed:
        """An item for each row of the columns, which hold the fields of one class."""
        table = np.column_stack([np.full(len(columns[0]), FORMS.index(form)), *columns])
        count, width = table.shape
        return cls(index(np.arange(count)), index(np.arange(count + 1) * width), table.ravel())

    @classmethod
    def of_lists(cls, form: type, head: Ints, *lists: tuple[Ints, Floats]) -> Packed:
        """An item for each row of `head`, which goes on with a list from each (counts, values)."""
        first = cls.of_columns(form, floats(head))
        lists = (np.diff(first.start), first.data), *lists
        start = starts(sum((counts for counts, _ in lists[1:]), lists[0][0]))
        data, at = np.empty(start[-1]), start[:-1]
        for counts, values in lists:
            data[ranges(at, counts)], at = values.ravel(), at + counts
        return cls(first.row, index(start), data)

    @classmethod
    def joined(cls, parts: Sequence[Packed]) -> Packed:
        first = starts([len(part.start) - 1 for part in parts])
        rows = [
            np.where(p.row == NONE, NONE, p.row + n) for p, n in zip(parts, first, strict=False)
        ]
        return cls(
            index(np.concatenate([index([]), *rows])),
            index(starts(np.concatenate([index([]), *(np.diff(part.start) for part in parts)]))),
            np.concatenate([np.empty(0), *(part.data for part in parts)]),
        )

    def take(self, numbers: Ints | slice) -> Packed:
        """These items, with only their own records."""
        rows = self.row[numbers]
        used, row = np.unique(np.append(NONE, rows), return_inverse=True)
        start, values = gather(self.start, used[1:])
        return Packed(index(row[1:] - 1), index(start), self.data[values])

    def replaced(self, numbers: Ints, others: Packed) -> Packed:
        both = Packed.joined([self, others])
        row = both.row[: len(self)]
        row[numbers] = both.row[len(self) :]
        return Packed(row, both.start, both.data)

    def numbers(self, first: int, count: int = 1) -> Floats:
        """(n, count) so many numbers of each item's record. Those beyond its end mean nothing."""
        places = self.start[self.row][:, None] + np.arange(first, first + count)
        return self.data.take(places, mode="clip") if len(self.data) else np.zeros(places.shape)

    def are(self, *forms: type | None) -> Any:
        """(n,) which items are of these classes."""
        own = np.where(self.row == NONE, len(FORMS), self.numbers(0)[:, 0]).astype(int)
        return np.array([form in forms for form in (*FORMS, None)])[own]

    def __len__(self) -> int:
        return len(self.row)

    @overload
    def __getitem__(self, number: int) -> Any: ...
    @overload
    def __getitem__(self, number: slice) -> Sequence[Any]: ...
    def __getitem__(self, number: int | slice) -> Any:
        if isinstance(number, slice):
            return self.take(number)
        if (row := int(self.row[number])) == NONE:
            return None
        if row not in self._unpacked:
            self._unpacked[row] = _item(self.data[self.start[row] : self.start[row + 1]])
        return self._unpacked[row]


def _record(item: Any) -> Floats:
    number, form = next(pair for pair in enumerate(FORMS) if isinstance(item, pair[1]))
    counts = item.weights.shape if form in (NurbsCurve, NurbsSurface) else ()
    values = (floats(getattr(item, own.name)).ravel() for own in fields(form))
    return np.concatenate([[number, *counts], *values])


def _item(record: Floats) -> Any:
    form, rest = FORMS[int(record[0])], record[1:]
    if form is NurbsCurve:
        count, degree = rest[:2].astype(int).tolist()
        knots, points, weights = np.split(rest[2:], [count + degree + 1, len(rest) - 2 - count])
        return form(degree, knots, points.reshape(count, -1), weights)
    if form is NurbsSurface:
        m, n, p, q = rest[:4].astype(int).tolist()
        u, v, points, weights = np.split(rest[4:], np.cumsum([m + p + 1, n + q + 1, 3 * m * n]))
        return form(p, q, u, v, points.reshape(m, n, 3), weights.reshape(m, n))
    vectors = 2 if form is Line else 3
    end = len(rest) - (len(fields(form)) - vectors)
    return form(*rest[:end].reshape(vectors, -1), *rest[end:])
