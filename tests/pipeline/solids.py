"""Primitives known by their equations, and the scene files that describe them to linework."""

import json
from dataclasses import dataclass

import numpy as np


def rotation(degrees):
    """About the fixed X, then Y, then Z axis."""
    matrix = np.eye(3)
    for axis, angle in enumerate(degrees):
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        if angle % 90 == 0:
            cos, sin = round(cos), round(sin)
        a, b = (axis + 1) % 3, (axis + 2) % 3
        turn = np.eye(3)
        turn[[a, a, b, b], [a, b, a, b]] = cos, -sin, sin, cos
        matrix = turn @ matrix
    return matrix


@dataclass
class Solid:
    """`size` is what a scene file gives under the key `shape`."""

    name: str
    shape: str
    size: object
    at: tuple = (0, 0, 0)
    rotate: tuple = (0, 0, 0)
    mirrored: bool = False

    def __post_init__(self):
        self.axes = rotation(self.rotate) * (-1 if self.mirrored else 1, 1, 1)

    def to_world(self, points):
        return points @ self.axes.T + self.at

    def to_local(self, points):
        return (np.asarray(points) - self.at) @ self.axes

    def to_toml(self):
        keys = {"name": self.name, self.shape: self.size, "at": self.at, "rotate": self.rotate}
        if self.mirrored:
            keys["scale"] = [-1, 1, 1]
        return "[[body]]\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())

    def height(self, points):
        """Above the surface, or below it if negative. Exact inside and over a face."""
        local = self.to_local(points)
        if self.shape == "box":
            return np.maximum.reduce([abs(local[..., n]) - self.size[n] / 2 for n in range(3)])
        r, z = np.sqrt(local[..., 0] ** 2 + local[..., 1] ** 2), local[..., 2]
        if self.shape == "sphere":
            return np.sqrt(r**2 + z**2) - self.size["radius"]
        if self.shape == "torus":
            return np.sqrt((r - self.size["radius"]) ** 2 + z**2) - self.size["tube"]
        low, high, tall = self._frustum
        slope = (high - low) / tall
        return np.maximum(
            (r - (low + high) / 2 - slope * z) / np.hypot(1, slope), abs(z) - tall / 2
        )

    def normal(self, points):
        steps = np.eye(3) * 1e-7 * self.reach
        slope = self.height(points[..., None, :] + steps) - self.height(
            points[..., None, :] - steps
        )
        return slope / np.maximum(np.linalg.norm(slope, axis=-1, keepdims=True), 1e-300)

    @property
    def reach(self):
        """The radius of a ball about `at` that holds the solid."""
        if self.shape == "box":
            return np.linalg.norm(self.size) / 2
        if self.shape in ("sphere", "torus"):
            return self.size["radius"] + self.size.get("tube", 0)
        low, high, tall = self._frustum
        return np.hypot(max(low, high), tall / 2)

    def faces(self):
        """(is curved, function from the unit square to the world) for each face."""
        if self.shape == "box":
            return [(False, self._box_face(axis, side)) for axis in range(3) for side in (-1, 1)]
        radius = self.size["radius"]
        if self.shape == "sphere":
            profiles = [(True, lambda v: (radius * np.sin(np.pi * v), radius * np.cos(np.pi * v)))]
        elif self.shape == "torus":
            tube, full = self.size["tube"], 2 * np.pi
            profiles = [
                (True, lambda v: (radius + tube * np.cos(full * v), tube * np.sin(full * v)))
            ]
        else:
            low, high, tall = self._frustum
            profiles = [
                (True, lambda v: (low + (high - low) * v, tall * (v - 0.5))),
                (False, lambda v: (low * v, 0 * v - tall / 2)),
                (False, lambda v: (high * v, 0 * v + tall / 2)),
            ][: 3 if high else 2]
        return [(is_curved, self._revolved(profile)) for is_curved, profile in profiles]

    def edges(self):
        """Each edge as a polyline, within a twentieth of the default tolerance."""
        if self.shape == "box":
            ends = np.array([0.0, 1.0])
            faces = [face for _, face in self.faces()[:4]]
            sides = [face(ends, ends * 0 + at) for face in faces for at in ends]
            return sides + [face(ends * 0 + at, ends) for face in faces for at in ends]
        around = np.linspace(0, 1, 361)
        return [face(around, around * 0 + 1) for is_curved, face in self.faces() if not is_curved]

    @property
    def _frustum(self):
        size = self.size
        return size["radius"], size.get("top_radius", size["radius"]), size["height"]

    def _box_face(self, axis, side):
        def face(u, v):
            local = np.roll(np.stack([0 * u + side / 2, u - 0.5, v - 0.5], axis=-1), axis, axis=-1)
            return self.to_world(local * self.size)

        return face

    def _revolved(self, profile):
        def face(u, v):
            r, z = profile(v)
            turn = 2 * np.pi * u
            return self.to_world(np.stack([r * np.cos(turn), r * np.sin(turn), z], axis=-1))

        return face


def box(name, size, at=(0, 0, 0), rotate=(0, 0, 0), mirrored=False):
    return Solid(name, "box", size, at, rotate, mirrored)


def scene_text(solids, camera):
    """A scene file that `linework draw` draws just as the test did."""
    table = "".join(f"{key} = {_toml(value)}\n" for key, value in camera.items())
    return "\n".join([*(solid.to_toml() for solid in solids), f"[camera]\n{table}"])


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(np.asarray(value).tolist())
