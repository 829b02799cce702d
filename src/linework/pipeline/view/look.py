"""What is seen at points of a drawing."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats
from linework.pipeline.frame import Frame
from linework.pipeline.kernels import Records, numbers

HAIRLINE = 4  # tolerances
SLIVER = 0.25  # of the error of the face that is seen there
_AROUND = np.array([[0.8, 0.6], [-0.6, 0.8], [-0.8, -0.6], [0.6, -0.8]])


def look(frame: Frame, xy: Floats) -> Records:
    """The Sight of look.cuh at each of the (n, 2) points."""
    device = frame.device
    points = device.upload(frame.page.from_drawing(np.asarray(xy, np.float64)), "Vec2")
    sights = device.scratch("sights", len(points), "Sight")
    device.launch("look_at", len(points), frame.scenery, points, sights)
    return device.download(sights)


def label_facets(
    frame: Frame, xy: Floats, room: Floats
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_], Floats]:
    """Body, face, whether it is a cut, and its normal if it is flat."""
    sights = look(frame, xy)
    # A hole thinner than the tolerance may have been merged into a line, and left no region.
    rows = np.flatnonzero(sights["body"] < 0)
    step = HAIRLINE * frame.model.tolerance * frame.page.scale
    around = look(frame, (xy[rows, None] + step * _AROUND).reshape(-1, 2)).reshape(-1, len(_AROUND))
    is_hairline = (around["body"] >= 0).all(axis=1) & (room[rows] > 2 * step)
    sights = sights.copy()
    sights[rows[is_hairline]] = around[is_hairline, 0]
    # A sliver between two tessellations of one curve is no region of the true picture.
    sights["body"][room < SLIVER * sights["error"] * frame.page.scale] = -1
    normal = np.where(sights["is_flat"][:, None], numbers(sights, "normal"), np.nan)
    return sights["body"], sights["face"], sights["is_cap"] != 0, normal
