"""What is seen at points of a drawing."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.pipeline.frame import Frame
from linework.pipeline.kernels import Floats, Records, numbers


def look(frame: Frame, xy: Floats) -> Records:
    """The Sight of look.cuh at each of the (n, 2) points."""
    device = frame.device
    points = device.upload(frame.page.from_drawing(np.asarray(xy, np.float64)), "Vec2")
    sights = device.scratch("sights", len(points), "Sight")
    device.launch("look_at", len(points), frame.scenery, points, sights)
    return device.download(sights)


def label_facets(
    frame: Frame, xy: Floats
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_], Floats]:
    """Body, face, whether it is a cut, and its normal if it is flat."""
    sights = look(frame, xy)
    normal = np.where(sights["is_flat"][:, None], numbers(sights, "normal"), np.nan)
    return sights["body"], sights["face"], sights["is_cap"] != 0, normal
