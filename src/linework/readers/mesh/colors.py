"""The one colour that stands for those of a mesh's faces or vertices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.readers.mesh.bodies import hex_color


def median_color(channels: NDArray[Any], full: int | None = None) -> str | None:
    """From (n, 3) red, green and blue up to `full`: by default 1, or 255 if they exceed that."""
    with np.errstate(all="ignore"):
        channels = channels[np.isfinite(channels).all(axis=1)]
        if not len(channels):
            return None
        median = np.median(channels, axis=0)
    return hex_color(median / (full or (255 if channels.max() >= 2 else 1)))
