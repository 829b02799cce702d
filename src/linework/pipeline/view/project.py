"""The model as one camera sees it: points in camera space, and their tree on the page."""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import Floats
from linework.compute import Device, Struct
from linework.pipeline import tolerances
from linework.pipeline.model.flatten import Model
from linework.scene import Viewpoint


class Page:
    """The plane that the kernels draw on, chosen so that the scene is near its origin and keeps
    its size there. Then 32-bit tests and the tolerances hold wherever the target is.
    """

    def __init__(self, viewpoint: Viewpoint, bounds: Floats) -> None:
        self.viewpoint = viewpoint
        self.diagonal = tolerances.diagonal_of(bounds)
        centre, radius = (bounds[0] + bounds[1]) / 2, self.diagonal / 2
        self.closeness, self.near_weight, self.scale = 0.0, 0.0, 1.0
        self.is_cut = False  # whether the near plane may pass through the scene
        if viewpoint.eye is None or viewpoint.near is None or viewpoint.distance is None:
            self.origin = centre
            self.offset = tuple((viewpoint.axes[:2] @ (centre - viewpoint.target)).tolist())
            self.extent, self.distortion = radius, 1.0
            return
        x, y, z = (viewpoint.axes @ (centre - viewpoint.eye)).tolist()
        distance = max(-z, radius / 2, viewpoint.near)
        self.origin = viewpoint.eye - distance * viewpoint.direction
        self.offset = (0.0, 0.0)
        self.closeness, self.near_weight = 1 / distance, viewpoint.near / distance
        self.scale = viewpoint.distance / distance
        self.is_cut = -z - radius <= viewpoint.near
        enlargement = distance / max(-z - radius, viewpoint.near)
        self.extent = (math.hypot(x, y, z + distance) + radius) * enlargement
        self.distortion = max(enlargement, (radius - z) / distance) * (
            1 + 2 * self.extent / distance
        )

    @property
    def touch(self) -> float:
        return tolerances.TOUCH * self.diagonal

    @property
    def merge(self) -> float:
        return max(tolerances.MERGE * self.diagonal, tolerances.LEAST_APART * self.extent)

    def from_drawing(self, xy: Floats) -> Floats:
        page: Floats = (xy - self.offset) / self.scale
        return page

    def view(self, device: Device, tolerance: float) -> Struct:
        """The View of view.cuh."""
        view = device.struct(
            "View",
            axes=self.viewpoint.axes,
            origin=self.origin,
            closeness=self.closeness,
            near_weight=self.near_weight,
            diagonal=self.diagonal,
            touch=self.touch,
            merge=self.merge,
            tolerance=tolerance,
            margin=self.touch + tolerances.FLOAT_ERROR * self.extent,
            distortion=self.distortion,
            scale=self.scale,
            offset=self.offset,
        )
        if self.viewpoint.window is not None:
            corners = self.from_drawing(np.reshape(self.viewpoint.window, (2, 2)))
            view.set(window=corners, has_window=1)
        return view


def project(model: Model, view: Struct) -> Struct:
    """The Scenery of view.cuh. It lasts until the device's next call of this."""
    device = model.device
    poses = device.scratch("poses", len(model.parts), "Pose")
    points = device.scratch("seen points", model.point_count, "SeenPoint")
    leaves = device.scratch("seen leaves", len(model.leaf_places), "SeenLeaf")
    scenery = device.struct(
        "Scenery",
        model=model.tables,
        view=view,
        poses=poses,
        points=points,
        leaves=leaves,
        nodes=model.nodes,
    )
    device.launch("pose_bodies", len(poses), scenery, model.transforms, poses)
    device.launch("project_points", len(model.point_runs), scenery, model.point_runs, points)
    device.launch("refit_leaves", len(leaves), scenery, model.leaf_places, leaves, model.nodes)
    for first, count in model.levels:
        device.launch("refit_nodes", count, first, model.node_slots, model.nodes)
    return scenery
