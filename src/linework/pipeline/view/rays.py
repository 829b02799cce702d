"""What is seen at points of a drawing."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats
from linework.pipeline.kernels import Records
from linework.pipeline.view.project import ProjectedModel


def look(scene: ProjectedModel, xy: Floats) -> Records:
    """The Sight of rays.cuh at each of the (n, 2) points, with its normal in the world."""
    device = scene.device
    points = device.upload(scene.plane.from_drawing(np.asarray(xy, np.float64)), "Vec2")
    sights = device.scratch("sights", len(points), "Sight")
    device.launch("look_at", len(points), scene.struct, points, sights)
    return device.download(sights)
