"""The model as one camera sees it: points in camera space, and their tree on the page."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats
from linework.compute import Device, Struct
from linework.pipeline import tolerances
from linework.pipeline.model.flatten import FlatModel
from linework.scene import Viewpoint


class PicturePlane:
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

    def from_drawing(self, xy: Floats) -> Floats:
        page: Floats = (xy - self.offset) / self.scale
        return page

    def view(self, device: Device) -> Struct:
        """The View of view.cuh."""
        view = device.struct(
            "View",
            axes=self.viewpoint.axes,
            origin=self.origin,
            closeness=self.closeness,
            near_weight=self.near_weight,
            diagonal=self.diagonal,
            extent=self.extent,
            merge=tolerances.MERGE * self.diagonal,
            margin=tolerances.FLOAT_ERROR * self.extent,
            distortion=self.distortion,
            scale=self.scale,
            offset=self.offset,
        )
        if self.viewpoint.window is not None:
            corners = self.from_drawing(np.reshape(self.viewpoint.window, (2, 2)))
            view.set(window=corners, has_window=1)
        return view


@dataclass(frozen=True)
class ProjectedModel:
    """It lasts until the device's next call of `project`."""

    device: Device
    model: FlatModel
    plane: PicturePlane
    view: Struct  # these two are as in view.cuh
    struct: Struct


def project(model: FlatModel, plane: PicturePlane) -> ProjectedModel:
    device = model.device
    view = plane.view(device)
    poses = device.scratch("poses", len(model.parts), "Pose")
    points = device.scratch("seen points", model.point_count, "Vec3")
    spots = device.scratch("seen spots", model.point_count, "Float3")
    leaves = device.scratch("seen leaves", len(model.leaf_places), "SeenLeaf")
    scene = device.struct(
        "ProjectedModel",
        model=model.tables,
        view=view,
        poses=poses,
        points=points,
        leaves=leaves,
        nodes=model.nodes,
    )
    device.launch("pose_bodies", len(poses), scene, model.transforms, poses)
    device.launch("project_points", len(model.point_runs), scene, model.point_runs, points, spots)
    device.launch("refit_leaves", len(leaves), scene, model.leaf_places, spots, leaves, model.nodes)
    for first, count in model.levels:
        device.launch("refit_nodes", count, first, model.node_slots, model.nodes)
    return ProjectedModel(device, model, plane, view, scene)
