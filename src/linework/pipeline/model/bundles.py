"""A few links of one edge in one capsule, so that a single test can find them all hidden."""

from __future__ import annotations

import numpy as np

from linework.arrays import spread
from linework.geometry.vectors import dot, length
from linework.pipeline.kernels import Records, numbers, records


def bundles_of(links: Records, most: int) -> Records:
    """The Bundles of model.cuh, of at most `most` links each."""
    if not len(links):
        return records("Bundle", 0)
    edge_first = np.flatnonzero(np.diff(links["number"], prepend=-1))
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
    return records(
        "Bundle",
        len(first),
        end=axis,
        radius=np.maximum.reduceat(aside, first) + np.maximum.reduceat(sag, first),
        error=np.maximum.reduceat(links["error"], first),
        first=first,
        count=count,
    )
