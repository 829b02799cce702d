"""Primitives known by their equations, and the scene files that describe them to linework."""

import json
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from ink import distances
from profiles import Arc, Side, dot, turned

DEFAULT_TOLERANCE = 2e-4  # of a primitive's diagonal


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


def angles_of(matrix):
    """Undoes `rotation`."""
    z = np.degrees(np.arctan2(matrix[1, 0], matrix[0, 0]))
    rest = rotation((0, 0, -z)) @ matrix
    return *np.degrees(np.arctan2(-rest[[1, 2], [2, 0]], rest[[1, 0], [1, 0]])), z


@dataclass
class Solid:
    """`size` is what a scene file gives under the key `shape`.

    The outline of a `revolve` is a convex polygon, anticlockwise, or else that of `bowl`.
    """

    name: str
    shape: str
    size: object
    at: tuple = (0, 0, 0)
    rotate: tuple = (0, 0, 0)
    mirrored: bool = False

    def __post_init__(self):
        self.axes = rotation(self.rotate) * (-1 if self.mirrored else 1, 1, 1)

    def moved(self, turn, shift=(0, 0, 0)):
        return replace(
            self, at=turn @ self.at + shift, rotate=angles_of(turn @ rotation(self.rotate))
        )

    def to_world(self, points):
        return points @ self.axes.T + self.at

    def to_local(self, points):
        return (np.asarray(points) - self.at) @ self.axes

    def to_toml(self):
        keys = {"name": self.name, self.shape: self.size, "at": self.at, "rotate": self.rotate}
        if self.mirrored:
            keys["scale"] = [-1, 1, 1]
        return "[[body]]\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())

    @cached_property
    def profile(self):
        """The pieces whose insides the solid is the common part of. Empty if its faces are flat."""
        size = self.size
        match self.shape:
            case "sphere":
                return [Arc(0, size["radius"], -np.pi / 2, np.pi / 2)]
            case "torus":
                return [Arc(size["radius"], size["tube"], 0, 2 * np.pi)]
            case "cylinder" | "cone":
                low, top = size["radius"], size["height"] / 2
                corners = [(0, -top), (low, -top), (size.get("top_radius", low), top), (0, top)]
            case "revolve" if isinstance(size["outline"][1], dict):
                (outer, _), (inner, _) = size["outline"][2:4]
                rim = Side((outer, 0), (inner, 0))
                return [Arc(0, outer, -np.pi / 2, 0), rim, Arc(0, inner, 0, -np.pi / 2)]
            case "revolve":
                corners = size["outline"]
            case _:
                return []
        sides = zip(corners, [*corners[1:], corners[0]], strict=True)
        return [Side(a, b) for a, b in sides if a[0] or b[0]]

    def height(self, points):
        """Above the surface, or below it if negative. Exact inside and over a face."""
        if self.shape == "box":
            local = self.to_local(points)
            return np.maximum.reduce([abs(local[..., n]) - self.size[n] / 2 for n in range(3)])
        r, z = self._in_profile(points)
        return np.maximum.reduce([piece.height(r, z) for piece in self.profile])

    def normal(self, points):
        if not self.profile:
            steps = np.eye(3) * 1e-7 * self.reach
            around = points[..., None, :]
            slope = self.height(around + steps) - self.height(around - steps)
            return slope / np.maximum(np.linalg.norm(slope, axis=-1, keepdims=True), 1e-300)
        nearest = np.argmax([piece.height(*self._in_profile(points)) for piece in self.profile], 0)
        return np.choose(nearest[..., None], [self.normal_of(p, points) for p in self.profile])

    def normal_of(self, piece, points):
        x, y, z = np.moveaxis(self.to_local(points), -1, 0)
        return turned(*piece.normal(np.hypot(x, y), z), np.arctan2(y, x)) @ self.axes.T

    @cached_property
    def extent(self):
        """The lowest and the highest corner of the box around it, in its own frame."""
        if not self.profile:
            return np.outer((-0.5, 0.5), self.size)
        r, z = np.hstack([piece.at(np.linspace(0, 1, 5)) for piece in self.profile])
        return np.array([[-r.max(), -r.max(), z.min()], [r.max(), r.max(), z.max()]])

    @property
    def reach(self):
        """The radius of a ball about `at` that holds the solid."""
        if self.shape == "box":
            return np.linalg.norm(self.size) / 2
        return max(np.hypot(*piece.at(np.arange(2))).max() for piece in self.profile)

    @property
    def tolerance(self):
        """How far its curves may be drawn from the truth."""
        return DEFAULT_TOLERANCE * np.linalg.norm(np.ptp(self.extent, axis=0)) * bool(self.profile)

    def faces(self):
        """For each face, a function from the unit square to the world."""
        if self.shape == "box":
            return [self._box_face(axis, side) for axis in range(3) for side in (-1, 1)]
        return [
            lambda u, v, piece=piece: self.to_world(turned(*piece.at(v), 2 * np.pi * u))
            for piece in self.profile
        ]

    def edges(self):
        """Points along each edge, from end to end."""
        if self.shape == "box":
            along, faces = np.linspace(0, 1, 12), self.faces()[:4]
            sides = [face(along, 0 * along + at) for face in faces for at in (0, 1)]
            return sides + [face(0 * along + at, along) for face in faces for at in (0, 1)]
        around = np.linspace(0, 2 * np.pi, 46)
        return [self.to_world(turned(r, z + 0 * around, around)) for r, z in self._rims]

    def distance_to_edges(self, points):
        if not self.profile:
            return distances(points, np.array(self.edges())[:, [0, -1]])
        r, z = self._in_profile(points)
        return np.min([r + np.inf, *(np.hypot(r - a, z - b) for a, b in self._rims)], axis=0)

    def silhouettes(self, eye):
        """Points on them, for an eye (x, y, z, w) that is a direction if w is 0."""
        with np.errstate(all="ignore"):
            found = [p.silhouette(self._local_eye(eye)) for p in self.profile if p.is_curved]
        return self.to_world(np.concatenate([np.empty((0, 3)), *found]))

    def cusps(self, eye):
        if self.shape != "torus":  # no other has a saddle
            return np.empty((0, 3))
        with np.errstate(all="ignore"):
            return self.to_world(self.profile[0].cusps(self._local_eye(eye)))

    def roots(self, origin, heading):
        """(n, k) places along some rays, which include all those where they meet the surface."""
        nearest = dot(self.at - origin, heading)[:, None]
        origin, heading = self.to_local(origin + nearest * heading), heading @ self.axes
        with np.errstate(all="ignore"):
            if self.profile:
                roots = [piece.roots(origin, heading) for piece in self.profile]
            else:
                roots = [(corner - origin) / heading for corner in self.extent]
        return nearest + np.nan_to_num(np.hstack(roots), posinf=0, neginf=0)

    @property
    def _rims(self):
        sides = [piece for piece in self.profile if isinstance(piece, Side)]
        return sorted({tuple(end) for side in sides for end in (side.start, side.end) if end[0]})

    def _in_profile(self, points):
        local = self.to_local(points)
        return np.hypot(local[..., 0], local[..., 1]), local[..., 2]

    def _local_eye(self, eye):
        return np.append((eye[:3] - np.multiply(eye[3], self.at)) @ self.axes, eye[3])

    def _box_face(self, axis, side):
        def face(u, v):
            local = np.roll(np.stack([0 * u + side / 2, u - 0.5, v - 0.5], axis=-1), axis, axis=-1)
            return self.to_world(local * self.size)

        return face


class Frame(Solid):
    """An `extrude` of one square about its axis, with another as its hole."""

    @cached_property
    def _boxes(self):
        height, rings = self.size["height"], [self.size["outline"], *self.size["holes"]]
        middle = self.to_world(np.array([0, 0, height / 2]))
        return [box("", (*np.ptp(ring, axis=0), height), middle, self.rotate) for ring in rings]

    def height(self, points):
        plate, hole = self._boxes
        into_hole = hole.size[0] / 2 - abs(hole.to_local(points)[..., :2]).max(axis=-1)
        return np.maximum(plate.height(points), into_hole)

    @property
    def reach(self):
        return 2 * self._boxes[0].reach

    tolerance = 0

    def faces(self):
        """Only its walls, since a square cannot stand for a face with a hole."""
        return [face for part in self._boxes for face in part.faces()[:4]]

    def edges(self):
        return [edge for part in self._boxes for edge in part.edges()]

    def roots(self, origin, heading):
        return np.hstack([part.roots(origin, heading) for part in self._boxes])


def box(name, size, at=(0, 0, 0), rotate=(0, 0, 0), mirrored=False):
    return Solid(name, "box", size, at, rotate, mirrored)


def ball(name, radius, *place):
    return Solid(name, "sphere", {"radius": radius}, *place)


def rod(name, radius, height, *place):
    return Solid(name, "cylinder", {"radius": radius, "height": height}, *place)


def cone(name, radius, top_radius, height, *place):
    size = {"radius": radius, "top_radius": top_radius, "height": height}
    return Solid(name, "cone", size, *place)


def ring(name, radius, tube, *place):
    return Solid(name, "torus", {"radius": radius, "tube": tube}, *place)


def pipe(name, bore, top_bore, height, wall, *place):
    """Conical if the radii of its bore differ."""
    more, top = wall * np.hypot(height, top_bore - bore) / height, height / 2
    outline = [[bore, -top], [bore + more, -top], [top_bore + more, top], [top_bore, top]]
    return Solid(name, "revolve", {"outline": outline}, *place)


def bowl(name, inner, wall, *place):
    """The lower half of a hollow ball."""
    outer = inner + wall
    via = [{"via": [0.6 * radius, -0.8 * radius]} for radius in (outer, inner)]
    outline = [[0, -outer], via[0], [outer, 0], [inner, 0], via[1], [0, -inner]]
    return Solid(name, "revolve", {"outline": outline}, *place)


def frame(name, half_width, half_hole, height, *place):
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    size = {"outline": half_width * square, "holes": [half_hole * square], "height": height}
    return Frame(name, "extrude", size, *place)


def scene_text(solids, camera):
    """A scene file that `linework draw` draws just as the test did."""
    table = "".join(f"{key} = {_toml(value)}\n" for key, value in camera.items())
    return "\n".join([*(solid.to_toml() for solid in solids), f"[camera]\n{table}"])


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(np.asarray(value).tolist())
