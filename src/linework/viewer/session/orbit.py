"""The viewer's camera: orbiting, panning, zooming and fitting."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.scene import Camera
from linework.viewer.space import (
    Point,
    Vector,
    Viewport,
    as_vector,
    rotation,
    transform,
    translation,
    unit,
)

Window = tuple[float, float, float, float]

FIELD_OF_VIEW = math.radians(30)  # across the viewport's shorter side, as --perspective has it
FIT = 0.86  # the share of the viewport that a fitted model takes
AT_POLE = 1e-3  # radians; nearer than this, the pole is a poor `up`
Z_UP: Vector = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Pose:
    """The part of the camera that a drawing depends on."""

    direction: Vector
    up: Vector
    target: Vector
    distance: float | None = None  # from the target to the eye; None in a parallel view
    near: float | None = None
    window: Window | None = None

    @staticmethod
    def of(camera: Camera, bounds: Floats) -> Pose:
        """The direction is left at the length it was given, so that no digit of it changes."""
        view = camera.resolve(bounds)
        toward = camera.direction or view.direction
        direction = as_vector(toward if view.eye is None else view.eye - view.target)
        up, target = as_vector(view.up), as_vector(view.target)
        return Pose(direction, up, target, view.distance, camera.near, camera.window)

    def camera(self) -> Camera:
        if self.distance is None:
            return Camera(
                direction=self.direction, up=self.up, target=self.target, window=self.window
            )
        back = np.multiply(self.direction, self.distance / math.hypot(*self.direction))
        eye = as_vector(self.target + back)
        return Camera(eye=eye, up=self.up, target=self.target, near=self.near, window=self.window)

    @cached_property
    def axes(self) -> Floats:
        """(3, 3): right, the page's y, and toward the eye."""
        toward = unit(self.direction)
        right = unit(np.cross(self.up, toward))
        return np.array([right, np.cross(toward, right), toward])

    @cached_property
    def to_page(self) -> Floats:
        matrix = np.eye(4)
        matrix[:3, :3] = self.axes
        if self.distance is not None:
            matrix[3, :3] = -self.axes[2] / self.distance
        return matrix @ translation(np.negative(self.target))


@dataclass(frozen=True)
class Orbit:
    """A pose, and the part of its page that the viewport shows.

    Panning and zooming a parallel view keep the pose, and so need no new drawing.
    """

    pose: Pose
    centre: Point = (0.0, 0.0)  # the page's xy in the middle of the viewport
    span: float = 1.0  # millimetres of the page across the viewport's shorter side
    pole: Vector = Z_UP  # the turntable's axis
    angle: float | None = None  # degrees: the field of view that was given with an eye

    @property
    def slope(self) -> float:
        """The span of a perspective view at a distance of one."""
        return 2 * math.tan((math.radians(self.angle) if self.angle else FIELD_OF_VIEW) / 2)

    def scale(self, viewport: Viewport) -> float:
        """Points to a millimetre of the page."""
        return viewport.shorter_side / self.span

    def to_screen(self, viewport: Viewport) -> Floats:
        """The matrix from the world to the screen."""
        scale = self.scale(viewport)
        return (
            translation((*viewport.middle, 0))
            @ np.diag([scale, -scale, 1, 1])
            @ translation((-self.centre[0], -self.centre[1], 0))
            @ self.pose.to_page
        )

    def to_world(self, viewport: Viewport, point: Point, depth_of: ArrayLike) -> Floats:
        """The world point under a screen point, at the same depth as the world point `depth_of`."""
        to_screen = self.to_screen(viewport)
        depth = np.nan_to_num(transform(to_screen, depth_of)[2])
        return transform(np.linalg.inv(to_screen), (*point, depth))

    def to_page(self, viewport: Viewport, point: Point) -> Point:
        (x, y), scale = viewport.middle, self.scale(viewport)
        return self.centre[0] + (point[0] - x) / scale, self.centre[1] - (point[1] - y) / scale

    def window(self, viewport: Viewport) -> Window:
        """The rectangle of the page that is on the screen."""
        x, y = self.centre
        reach_x, reach_y = (side / 2 / self.scale(viewport) for side in viewport[2:])
        return x - reach_x, y - reach_y, x + reach_x, y + reach_y

    def exported(self, viewport: Viewport, bounds: Floats, *, is_cropped: bool) -> Pose:
        """The pose that is written. From among the bodies, a picture has no end unless cropped."""
        pose = self.pose
        if is_cropped:
            return replace(pose, window=self.window(viewport))
        if pose.window is not None or pose.distance is None:
            return pose
        if self.angle:
            half = pose.distance * self.slope / 2
            return replace(pose, window=(-half, -half, half, half))
        is_among = np.isnan(transform(pose.to_page, list(product(*bounds.T)))).any()
        return replace(pose, window=self.window(viewport)) if is_among else pose

    def turned(self, yaw: float, pitch: float, pivot: ArrayLike) -> Orbit:
        """Orbit about the pivot: yaw about the pole, and pitch as far as straight up or down."""
        right, up, toward = self.pose.axes
        height = math.atan2(toward @ self.pole, up @ self.pole)
        new_height = min(max(height + pitch, -math.pi / 2), math.pi / 2)
        turn = rotation(self.pole, yaw) @ rotation(right, height - new_height)
        is_at_pole = math.cos(new_height) < AT_POLE
        pose = replace(
            self.pose,
            direction=as_vector(turn @ toward),
            up=as_vector(turn @ up) if is_at_pole else self.pole,
            window=None,
        )
        arm = np.subtract(self.pose.target, pivot)
        return replace(self, pose=pose)._shifted(turn @ arm - arm)

    def panned(self, grabbed: ArrayLike, now_under: ArrayLike) -> Orbit:
        """Pan so that the world point `grabbed` appears where `now_under` does now."""
        return self._shifted(np.subtract(grabbed, now_under))

    def zoomed(self, factor: float, anchor: ArrayLike) -> Orbit:
        """Zoom about the world point `anchor`, which stays put. A factor under 1 magnifies."""
        pose = self.pose
        if pose.distance is not None:
            pose = replace(pose, distance=pose.distance * factor, near=None)
        centre = self.centre[0] * factor, self.centre[1] * factor
        closer = replace(self, pose=pose, centre=centre, span=self.span * factor)
        return closer._shifted((1 - factor) * np.subtract(anchor, pose.target))

    def _shifted(self, offset: Floats) -> Orbit:
        """Moves the camera. A parallel view keeps its target, and shifts on its page."""
        pose = replace(self.pose, window=None)
        if pose.distance is not None:
            return replace(self, pose=replace(pose, target=as_vector(pose.target + offset)))
        x, y = (self.centre + pose.axes[:2] @ offset).tolist()
        return replace(self, pose=pose, centre=(x, y))

    def looking_from(self, direction: ArrayLike, up: ArrayLike) -> Orbit:
        pose = replace(self.pose, direction=as_vector(direction), up=as_vector(up), window=None)
        right, page_up, _ = pose.axes
        is_upright = abs(right[2]) < AT_POLE and page_up[2] > -AT_POLE
        return replace(self, pose=pose, pole=Z_UP if is_upright else as_vector(unit(up)))

    def centred_on(self, place: ArrayLike) -> Orbit:
        return replace(self, centre=(0.0, 0.0))._shifted(np.subtract(place, self.pose.target))

    def with_perspective(self, is_on: bool) -> Orbit:
        """Switch the projection, leaving the plane through the target unchanged on the screen."""
        distance = self.span / self.slope if is_on else None
        pose = replace(self.pose, distance=distance, near=None)
        offset = np.array(self.centre) @ pose.axes[:2]
        return replace(self, pose=pose, centre=(0.0, 0.0))._shifted(offset)

    def fitted(self, places: Floats, viewport: Viewport) -> Orbit:
        """Shows these (n, 3) places of the world, from the same direction."""
        seen = (places - self.pose.target) @ self.pose.axes.T
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        aspect = np.array(viewport[2:]) / viewport.shorter_side
        spans = 2 * (np.abs(seen - middle)[:, :2] / aspect).max(axis=1) / FIT
        pose = self.pose
        if pose.distance is None:
            fitted = replace(self, span=float(spans.max()) or self.span)
        else:
            distance = float((spans / self.slope + seen[:, 2] - middle[2]).max()) or pose.distance
            pose = replace(pose, distance=distance, near=None)
            fitted = replace(self, pose=pose, span=distance * self.slope)
        return fitted.centred_on(pose.target + middle @ pose.axes)

    def toward(self, other: Orbit, share: float) -> Orbit:
        """Part of the way to another orbit with the same kind of projection."""

        def mix(here: ArrayLike, there: ArrayLike) -> Floats:
            return np.add(here, share * np.subtract(there, here), dtype=float)

        # The axis of a rotation is what it leaves unmoved; this holds for a half turn too.
        turn = other.pose.axes.T @ self.pose.axes
        axis = np.linalg.svd(turn - np.eye(3))[2][2]
        sine = axis @ (turn - turn.T)[(2, 0, 1), (1, 2, 0)] / 2
        angle = math.atan2(sine, (np.trace(turn) - 1) / 2)
        _, up, direction = self.pose.axes @ rotation(axis, share * angle).T

        distance = self.pose.distance and other.pose.distance
        pose = Pose(
            as_vector(direction),
            as_vector(up),
            as_vector(mix(self.pose.target, other.pose.target)),
            distance and float(mix(self.pose.distance or distance, distance)),
        )
        x, y = mix(self.centre, other.centre).tolist()
        return Orbit(pose, (x, y), float(mix(self.span, other.span)), other.pole, other.angle)


def first_orbit(camera: Camera, bounds: Floats, places: Floats, viewport: Viewport) -> Orbit:
    """The opening orbit: exactly the camera's pose, framing its window, angle or `places`."""
    pose = Pose.of(camera, bounds)
    pole = Orbit(pose).looking_from(pose.direction, pose.up).pole
    if camera.eye and camera.perspective and pose.distance and pose.window is None:
        framed = Orbit(pose, pole=pole, angle=camera.perspective)
        return replace(framed, span=pose.distance * framed.slope)
    if pose.window is not None:
        page, share = np.reshape(pose.window, (2, 2)), 1.0
    else:
        page, share = transform(pose.to_page, places)[:, :2], FIT
    if pose.distance is not None and np.isnan(page).any():  # the eye is among the bodies
        return Orbit(pose, span=2 * pose.distance * math.tan(FIELD_OF_VIEW), pole=pole)

    low, high = page.min(axis=0), page.max(axis=0)
    x, y = ((low + high) / 2).tolist()
    span = float(((high - low) / viewport[2:]).max()) * viewport.shorter_side / share
    return Orbit(pose, (x, y), span or 1.0, pole)
