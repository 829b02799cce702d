"""`--min-detail`: leaves out strokes that are finer than the pen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from linework.arrays import spread, starts
from linework.geometry.vectors import length
from linework.page.page import Page
from linework.page.paths import Paths

# Strokes are compared at no more than this many points in all, whatever the detail asked for.
MOST_SAMPLES = 2_000_000
# Where two lines crowd each other, the one that comes first here is kept.
IMPORTANCE = ("outline", "section", "visible", "tangent", "hidden", "hatch", "shading")


def without_detail(page: Page, detail: float) -> Page:
    """Drop the model's strokes that are smaller than `detail`, or within it of kept strokes."""
    ink = [item for item in page.strokes if item.layer in IMPORTANCE and len(item.paths)]
    if not ink:
        return page
    flat = Paths.join([item.paths for item in ink]).flattened()
    lengths = flat.lengths()
    spacing = max(detail / 2, lengths.sum() / MOST_SAMPLES)
    counts = np.ceil(lengths / spacing).astype(int) + 1
    path, place = spread(counts)
    at = place / np.maximum(counts - 1, 1)[path] * lengths[path]
    samples = flat.stretches(path, np.stack([at, at], axis=1)).ends[:, 0]

    start = starts(counts)
    size = np.maximum.reduceat(samples, start[:-1]) - np.minimum.reduceat(samples, start[:-1])
    keep = length(size) >= detail
    rank = np.concatenate([[IMPORTANCE.index(item.layer)] * len(item.paths) for item in ink])
    tree, is_covered = KDTree(samples), np.zeros(len(samples), bool)
    for row in np.lexsort([-lengths, rank]).tolist():
        own = slice(start[row], start[row + 1])
        keep[row] &= not is_covered[own].all()
        if keep[row]:
            is_covered[np.concatenate(tree.query_ball_point(samples[own], detail))] = True

    bounds = starts(np.array([len(item.paths) for item in ink]))
    kept = [
        item.take(np.flatnonzero(keep[bounds[n] : bounds[n + 1]])) for n, item in enumerate(ink)
    ]
    return replace(page, strokes=kept + [item for item in page.strokes if item not in ink])
