"""An assembly at one moment of coming apart: all that a renderer needs to know of it."""

from __future__ import annotations

from typing import NamedTuple

from linework.arrays import Floats, Ints


class Apart(NamedTuple):
    offsets: Floats  # (n, 3) for each body
    trails: Floats  # (k, 2, 3) each from a part toward its place
    trail_body: Ints  # (k,)
