"""Arrows and rings on the selection, by which it is moved along an axis or turned about one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats
from linework.viewer.session.orbit import Orbit
from linework.viewer.space import (
    Point,
    Viewport,
    distances_to_links,
    rotation_about,
    transform,
    translation,
)

ARROW_LENGTH, RING_RADIUS, REACH = 100.0, 64.0, 7.0  # points
# A handle that is foreshortened to less than this would turn a small drag into a huge move.
LEAST_FACING = 0.2


@dataclass(frozen=True, eq=False)
class Handle:
    axis: int
    is_ring: bool
    pivot: Floats
    path: Floats  # (n, 2) on the screen

    def motion(self, start: Point, end: Point, orbit: Orbit, viewport: Viewport) -> Floats:
        """(4, 4): what a drag does to the selection, so that the grabbed point follows it."""
        axis = np.eye(3)[self.axis]
        first, last = (self._grip(point, orbit, viewport) for point in (start, end))
        if self.is_ring:
            angle = math.atan2(np.cross(first, last) @ axis, first @ last)
            return rotation_about(self.pivot, axis, angle)
        return translation(axis * ((last - first) @ axis))

    def _grip(self, point: Point, orbit: Orbit, viewport: Viewport) -> Floats:
        """From the pivot to where the pointer's ray meets the plane that the handle lies in."""
        axis, toward = np.eye(3)[self.axis], orbit.pose.axes[2]
        normal = axis if self.is_ring else toward - axis * (axis @ toward)
        near = orbit.to_world(viewport, point, self.pivot)
        ray = orbit.to_world(viewport, point, self.pivot - orbit.span * toward) - near
        grip: Floats = near - self.pivot - ray * ((near - self.pivot) @ normal / (ray @ normal))
        return grip


def make_handles(pivot: Floats, orbit: Orbit, viewport: Viewport) -> list[Handle]:
    """They keep their size on the screen. Arrows come first."""
    to_screen, (right, _, toward) = orbit.to_screen(viewport), orbit.pose.axes
    centre, beside = transform(to_screen, [pivot, pivot + orbit.span * right])
    point = orbit.span / (beside[0] - centre[0])  # in millimetres, at the pivot
    if not np.isfinite(point):
        return []

    angles = np.linspace(0, 2 * math.pi, 49)[:, None]
    arrows, rings = [], []
    for number in range(3):
        axis, x, y = np.roll(np.eye(3), -number, axis=0)
        if math.hypot(x @ toward, y @ toward) > LEAST_FACING:
            shaft = np.outer((0.2, 1.0), ARROW_LENGTH * point * axis)
            arrows.append(Handle(number, False, pivot, transform(to_screen, pivot + shaft)[:, :2]))
        if abs(axis @ toward) > LEAST_FACING:
            ring = RING_RADIUS * point * (np.cos(angles) * x + np.sin(angles) * y)
            rings.append(Handle(number, True, pivot, transform(to_screen, pivot + ring)[:, :2]))
    return arrows + rings


def handle_at(handles: list[Handle], point: Point) -> Handle | None:
    for handle in handles:
        if distances_to_links(point, handle.path[:-1], handle.path[1:]).min() <= REACH:
            return handle
    return None
