"""The tables of model.cuh for any number of parts, each of which has a run of rows in each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Ints, gather, starts
from linework.pipeline.kernels import joined

TRAITS = np.dtype(
    [
        ("centre", "f8", 3),  # of its box, in the tessellation; the origin of all its tables
        ("half_size", "f8", 3),
        ("tolerance", "f8"),
        ("error", "f4"),  # the greatest of its faces'
        ("is_solid", "?"),
        ("is_smooth", "?"),
        ("is_planar", "?"),  # but for rounding, so that it cannot pass through itself
    ]
)


class Table(NamedTuple):
    """A list of rows for each part. What they say of other rows counts from the part's first."""

    rows: NDArray[Any]
    start: Ints

    @property
    def counts(self) -> Ints:
        return np.diff(self.start)


@dataclass(frozen=True, eq=False)
class PartTables:
    traits: Table  # one row for each part
    points: Table
    triangles: Table
    patches: Table
    faces: Table
    surfaces: Table
    edges: Table  # (e, 2) vertices
    conics: Table  # (e, 3, 3)
    links: Table
    leaves: Table
    adjacency: Table
    leaf_slots: Table  # these three are as in a Forest
    branches: Table
    branch_slots: Table

    def chosen(self, parts: Ints) -> PartTables:
        if np.array_equal(parts, np.arange(len(self.traits.rows))):
            return self

        def of_parts(table: Table) -> Table:
            start, rows = gather(table.start, parts)
            return Table(table.rows.take(rows, axis=0), start)

        return PartTables(*map(of_parts, vars(self).values()))


def joined_tables(batches: Sequence[PartTables]) -> PartTables:
    def join(*tables: Table) -> Table:
        counts = np.concatenate([table.counts for table in tables])
        return Table(joined([table.rows for table in tables]), starts(counts))

    return PartTables(*map(join, *(vars(batch).values() for batch in batches)))
