"""The straight and round pieces of a profile in (r, z), and the surfaces that they turn into.

Everything is in the solid's own frame. An eye is (x, y, z, w): a point with w = 1, or a direction
with w = 0. `roots` gives the places along some rays, of unit heading, at which they meet the whole
surface, or else pass nearest to it. A spare one does no harm.
"""

from dataclasses import dataclass

import numpy as np

SAMPLES = 49  # along a silhouette


@dataclass
class Side:
    """A cylinder, a cone or a plane, with the material on its left."""

    start: tuple
    end: tuple

    def __post_init__(self):
        self.span = np.subtract(self.end, self.start)
        self.outward = np.array([self.span[1], -self.span[0]]) / np.hypot(*self.span)
        self.offset, self.is_curved = self.outward @ self.start, bool(self.span[1])

    def at(self, v):
        return self.start[0] + self.span[0] * v, self.start[1] + self.span[1] * v

    def height(self, r, z):
        return self.outward[0] * r + self.outward[1] * z - self.offset

    def normal(self, r, z):
        return self.outward[0] + 0 * r, self.outward[1] + 0 * z

    def roots(self, origin, heading):
        level, rise = self.offset - self.outward[1] * origin[:, 2], self.outward[1] * heading[:, 2]
        if not self.is_curved:
            return (level / rise)[:, None]
        o, h = self.outward[0] * origin[:, :2], self.outward[0] * heading[:, :2]
        return _quadratic(dot(h, h) - rise**2, dot(o, h) + level * rise, dot(o, o) - level**2)

    def silhouette(self, eye):
        return _grazing(self, np.linspace(0, 1, SAMPLES)[1::2], eye)


@dataclass
class Arc:
    """A sphere or a torus. The material is inside if its angle rises from `first` to `last`."""

    middle: float  # the r of its centre, whose z is 0
    radius: float
    first: float
    last: float
    is_curved = True

    def at(self, v):
        angle = self.first + (self.last - self.first) * v
        return self.middle + self.radius * np.cos(angle), self.radius * np.sin(angle)

    def height(self, r, z):
        return np.sign(self.last - self.first) * (np.hypot(r - self.middle, z) - self.radius)

    def normal(self, r, z):
        size = np.sign(self.last - self.first) * np.maximum(np.hypot(r - self.middle, z), 1e-300)
        return (r - self.middle) / size, z / size

    def roots(self, origin, heading):
        """Each origin is its ray's nearest point to the centre."""
        k = dot(origin, origin) + self.middle**2 - self.radius**2
        if not self.middle:
            return np.sqrt(np.maximum(-k, 0))[:, None] * (-1, 1)
        # (t² + k)² = 4 middle² r², solved as the eigenvalues of its companion matrix.
        near = dot(origin, origin) < 2 * (self.middle + self.radius) ** 2
        o, h, k = 2 * self.middle * origin[near, :2], 2 * self.middle * heading[near, :2], k[near]
        companion = np.tile(np.eye(4, k=-1), (len(k), 1, 1))
        companion[:, 0, 1:] = np.c_[dot(h, h) - 2 * k, 2 * dot(o, h), dot(o, o) - k**2]
        roots = np.zeros((len(origin), 4))
        roots[near] = np.linalg.eigvals(companion).real
        return roots

    def silhouette(self, eye):
        """Found on parallels and on meridians, since it may run along either."""
        turn = np.linspace(0, 2 * np.pi, SAMPLES)
        outward = eye[0] * np.cos(turn) + eye[1] * np.sin(turn) - eye[3] * self.middle
        aside = np.arccos(eye[3] * self.radius / np.hypot(outward, eye[2])) * [[-1], [1]]
        past = (np.arctan2(eye[2], outward) + aside - min(self.first, self.last)) % (2 * np.pi)
        v = past / abs(self.last - self.first)
        v, turn = v[v < 1], np.stack([turn, turn])[v < 1]
        on_meridians = turned(*self.at(v if self.first < self.last else 1 - v), turn)
        return np.r_[on_meridians, _grazing(self, np.linspace(0, 1, SAMPLES)[1::2], eye)]

    def cusps(self, eye):
        """Of a whole torus: where its silhouette runs along the line of sight.

        There the normal curvature along that line is zero: meridian² / radius + parallel² cos / r
        for its two components. Cleared of fractions, this has degree 3 in the sine and cosine.
        """
        angle = np.arange(7) * 2 * np.pi / 7
        (_, _, z, w), cos, sin = eye, np.cos(angle), np.sin(angle)
        meridian = z - w * self.radius * sin
        radial = w * (self.middle * cos + self.radius) - z * sin
        parallel_squared = dot(eye[:2], eye[:2]) * cos**2 - radial**2
        bend = (
            meridian**2 * (self.middle + self.radius * cos) + self.radius * cos * parallel_squared
        )
        roots = np.roots(np.fft.fftshift(np.fft.fft(bend))[::-1])
        real = abs(abs(roots) - 1) < 1e-4  # rounding moves a triple root by 1e-5
        return _grazing(self, (np.angle(roots[real]) - self.first) / (self.last - self.first), eye)


def turned(r, z, angle):
    return np.stack([r * np.cos(angle), r * np.sin(angle), z], axis=-1)


def dot(a, b):
    return np.einsum("...i,...i", a, b)


def _grazing(piece, v, eye):
    """The points of some parallels whose normal is at right angles to the way to the eye."""
    r, z = piece.at(v)
    out, up = piece.normal(r, z)
    aside = np.arccos((eye[3] * (out * r + up * z) - up * eye[2]) / (out * np.hypot(*eye[:2])))
    r, z, aside = (values[~np.isnan(aside)] for values in (r, z, aside))
    return np.concatenate([turned(r, z, np.arctan2(eye[1], eye[0]) + a) for a in (aside, -aside)])


def _quadratic(a, half_b, c):
    """Without cancellation. If there is no root, the first is the vertex."""
    q = -half_b - np.copysign(np.sqrt(np.maximum(half_b**2 - a * c, 0)), half_b)
    return np.c_[q / a, c / q]
