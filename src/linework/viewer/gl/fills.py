"""Facets as pixels, by scan conversion.

Facets do not overlap, so they need no triangles: a border that crosses a row of pixels adds its
facet's colour to the rest of that row, or takes it away again, and a running sum does the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, next_in_ring
from linework.drawing.arrays import FacetArrays
from linework.viewer.space import transform

RISING, FALLING = 253, 254  # alpha values that mark a fill for hatching, by the hatch's slope


@dataclass(frozen=True, eq=False)
class FacetBorders:
    """The straight pieces of facets' rings, each with its facet on the left."""

    xy: Floats  # (p, 2) on the page
    start: NDArray[np.intp]  # (n,) rows of xy
    end: NDArray[np.intp]  # (n,) rows of xy
    facet: NDArray[np.intp]  # (n,)

    def of(self, chosen: NDArray[np.bool_]) -> FacetBorders:
        """The borders of the facets for which `chosen` is true."""
        rows = np.flatnonzero(chosen[self.facet])
        pairs = np.arange(2 * len(rows)).reshape(2, -1)
        xy = self.xy[np.concatenate([self.start[rows], self.end[rows]])]
        return FacetBorders(xy, pairs[0], pairs[1], self.facet[rows])


def find_borders(facets: FacetArrays) -> FacetBorders:
    sizes = np.diff(facets.start)
    ring = np.repeat(np.arange(len(sizes)), sizes)
    here = np.arange(len(ring))
    following = next_in_ring(facets.start)

    x, y = (facets.xy - facets.xy[facets.start[ring]]).T
    area = np.bincount(ring, x * y[following] - y * x[following], len(sizes))
    is_outline = np.isin(np.arange(len(sizes)), facets.ring)
    backward = ((area > 0) != is_outline)[ring]
    return FacetBorders(
        xy=facets.xy,
        start=np.where(backward, following, here),
        end=np.where(backward, here, following),
        facet=np.repeat(np.arange(len(facets.body)), np.diff(facets.ring))[ring],
    )


def fill(
    layers: Sequence[tuple[FacetBorders, NDArray[np.int16]]],
    to_pixels: Floats,
    size: tuple[int, int],
    background: tuple[int, int, int, int],
) -> NDArray[np.uint8]:
    """(height, width, 4): the background, plus each layer's (facets, 4) colours where they lie.

    `to_pixels` has y up, as the page has, so the bottom row comes first.
    """
    width, height = size
    places, steps = [np.zeros(1, np.intp)], [np.array([background], np.int16)]
    for borders, colors in layers:
        place, border, sign = _crossings(borders, to_pixels, size)
        places.append(place)
        steps.append(colors.take(borders.facet[border], axis=0) * sign[:, None])

    # One sort of packed integers is several times as fast as an argsort.
    place = np.concatenate(places)
    packed = np.sort(place.astype(np.int64) << 32 | np.arange(len(place)))
    totals = np.cumsum(np.concatenate(steps).take(packed & 0xFFFFFFFF, axis=0), 0, np.int16)
    words = np.clip(totals, 0, 255).astype(np.uint8).view(np.uint32).ravel()
    runs = np.diff(packed >> 32, append=width * height)
    return np.repeat(words, runs).view(np.uint8).reshape(height, width, 4)


def hatch(pixels: NDArray[np.uint8], ink: tuple[int, ...], pitch: int, weight: int) -> None:
    """Rules diagonals, `pitch` pixels apart along a row, over the fills that ask for them."""
    alpha = pixels[:, :, 3]
    for mark, slope in (RISING, 1), (FALLING, -1):
        for row, stroke in product(range(pitch), range(weight)):
            lattice = np.s_[row::pitch, (slope * row + stroke) % pitch :: pitch]
            ruled, chosen = pixels[lattice], alpha[lattice] == mark
            ruled[chosen, :3] = (ruled[chosen, :3] + np.array(ink[:3])) // 2
    alpha[:] = 255


def _crossings(
    borders: FacetBorders, to_pixels: Floats, size: tuple[int, int]
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.int16]]:
    """Where borders cross the middles of rows: the pixel's number, the border, and 1 to enter."""
    width, height = size
    x, y, _ = transform(to_pixels, np.pad(borders.xy, ((0, 0), (0, 1)))).T
    row = np.clip(np.ceil(y - 0.5), 0, height).astype(np.intp)
    first, last = row[borders.start], row[borders.end]

    count = np.abs(last - first)
    border = np.repeat(np.arange(len(count)), count)
    rows = np.arange(len(border)) + (np.minimum(first, last) - np.cumsum(count) + count)[border]
    start, end = borders.start[border], borders.end[border]
    share = (rows + 0.5 - y[start]) / (y[end] - y[start])
    columns = np.clip(np.ceil(x[start] + share * (x[end] - x[start]) - 0.5), 0, width)
    sign = np.sign(first - last).astype(np.int16)[border]
    return rows * width + columns.astype(np.intp), border, sign
