"""A few links of one edge in one capsule, so that a single test can find them all hidden."""

from __future__ import annotations

import numpy as np

from linework.arrays import changes, owners, spread
from linework.geometry.vectors import dot, length
from linework.pipeline.kernels import numbers, records
from linework.pipeline.model.tables import Table


def bundles_of(table: Table, most: int) -> Table:
    """The Bundles of model.cuh, of at most `most` links each."""
    links, part = table.rows, owners(table.start)
    if not len(links):
        return Table(records("Bundle", 0), table.start)
    edge_first = np.flatnonzero(changes(links["number"], part))
    steps = np.diff(edge_first, append=len(links))
    shares = -(-steps // most)
    edge, place = spread(shares)
    first = edge_first[edge] + place * steps[edge] // shares[edge]
    count = np.diff(first, append=len(links))

    ends = numbers(links["curve"], "end")
    axis = np.stack([ends[first, 0], ends[first + count - 1, 1]], axis=1)
    start, span = np.repeat(axis[:, 0], count, 0), np.repeat(axis[:, 1] - axis[:, 0], count, 0)
    offset = ends[:, 1] - start
    along = dot(offset, span) / np.maximum(dot(span, span), np.finfo(float).tiny)
    aside = length(offset - span * np.clip(along, 0, 1)[:, None])
    sag = length(numbers(links["curve"], "bulge")) + links["error"]
    bundles = records(
        "Bundle",
        len(first),
        end=axis,
        radius=np.maximum.reduceat(aside, first) + np.maximum.reduceat(sag, first),
        error=np.maximum.reduceat(links["error"], first),
        first=first - table.start[part[first]],
        count=count,
    )
    return Table(bundles, np.searchsorted(first, table.start))
