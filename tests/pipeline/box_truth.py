"""The right drawing of a scene of boxes, by brute force.

Every edge, and every line in which two faces cut each other, is divided at every plane at which
its visibility could change. One ray then decides each piece. A ray that only grazes a box is not
stopped by it; the other convention gives the same ink, as the grazed box has a line right there.
"""

from functools import cached_property
from itertools import combinations, pairwise, product

import numpy as np
import shapely
from ink import (
    Lens,
    distances,
)

# Fractions of the scene's diagonal.
ROUNDING = 1e-11
MERGE = 5e-6  # the most by which merging may move a straight edge
REACH = 2 * MERGE  # and a line that ends on a moved one moves too

CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
EDGES = np.array([(a, b) for a, b in combinations(CORNERS, 2) if abs(a - b).sum() == 1])
NORMALS = np.concatenate([np.eye(3), -np.eye(3)])


class Numbering:
    """Which numbers linework gives the parts of a box, read from drawings of a unit cube alone."""

    def __init__(self, drawings):
        self.vertices, self.edges, self.faces = {}, {}, {}
        for drawing in drawings:
            for segment in drawing["edge_segments"]:
                self.edges[segment["edge"].partition(".")[2]] = segment["vertices"]
                self.vertices.update(zip(segment["vertices"], segment["xyz"], strict=True))
            (facet,) = drawing["facets"]
            self.faces[facet["face"].partition(".")[2]] = np.array(drawing["camera"]["direction"])
        assert (len(self.vertices), len(self.edges), len(self.faces)) == (8, 12, 6)


class BoxTruth:
    def __init__(self, boxes, drawing, numbering):
        self.boxes = {box.name: box for box in boxes}
        self.drawing, self.numbering = drawing, numbering
        self.lens = Lens(drawing["camera"])
        self.corners = np.array([box.to_world(CORNERS * box.size) for box in boxes])
        self.size = np.linalg.norm(np.ptp(self.corners.reshape(-1, 3), axis=0))
        self.edges = np.concatenate([box.to_world(EDGES * box.size) for box in boxes])
        self.reach = REACH * self.size

    def true_lines(self):
        """The visible and the hidden pieces on the page."""
        lines = np.array([*self.edges, *self.intersection_lines()])
        normals, offsets = self.dividing_planes()
        heights = lines @ normals.T - offsets
        with np.errstate(all="ignore"):
            cuts = heights[:, 0] / (heights[:, 0] - heights[:, 1])
        parts = []
        for (start, end), at in zip(lines, cuts, strict=True):
            at = np.unique([0, *at[(at > 0) & (at < 1)], 1])
            points = start + at[:, None] * (end - start)
            parts += pairwise(points)
        parts = np.array(parts)
        if self.lens.eye is not None:
            parts = parts[self.lens.depth(parts.mean(axis=1)) > self.lens.near]
        xy = self.lens.project(parts)
        counts = np.linalg.norm(xy[:, 1] - xy[:, 0], axis=1) > 1e3 * ROUNDING * self.size
        if self.lens.window:
            low, high = np.reshape(self.lens.window, (2, 2))
            counts &= ((xy.mean(axis=1) >= low) & (xy.mean(axis=1) <= high)).all(axis=1)
        hidden = self.is_hidden(parts.mean(axis=1))
        return xy[counts & ~hidden], xy[counts & hidden]

    def intersection_lines(self):
        for one, other in combinations(self.boxes.values(), 2):
            planes = [self.planes_of(one), self.planes_of(other)]
            normals, offsets = (np.concatenate(column) for column in zip(*planes, strict=True))
            for a, b in product(range(6), range(6, 12)):
                heading = np.cross(normals[a], normals[b])
                if np.linalg.norm(heading) < ROUNDING:
                    continue
                heading /= np.linalg.norm(heading)
                rows = [normals[a], normals[b], heading]
                point = np.linalg.solve(rows, [offsets[a], offsets[b], heading @ one.at])
                first, last = _clip(point, heading, normals, offsets + ROUNDING * self.size)
                if last - first > 1e3 * ROUNDING * self.size:
                    yield point + np.outer([first, last], heading)

    def planes_of(self, box):
        normals = NORMALS @ box.axes.T
        return normals, normals @ box.at + abs(NORMALS) @ box.size / 2

    def dividing_planes(self):
        """Those of the faces, those through an edge and the eye, and the borders of the view."""
        lens, seen_edge_on = self.lens, self.edges
        if lens.window:
            x0, y0, x1, y1 = lens.window
            frame = np.add(*lens.ray([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]))
            seen_edge_on = np.concatenate([self.edges, np.stack([frame, np.roll(frame, 1, 0)], 1)])
        starts = seen_edge_on[:, 0]
        normals = np.cross(seen_edge_on[:, 1] - starts, lens.toward_eye(starts))
        planes = [(normals, (normals * starts).sum(1)), *map(self.planes_of, self.boxes.values())]
        if lens.eye is not None:
            planes.append(([lens.back], [lens.back @ lens.eye - lens.near]))
            # What the near plane cuts off a face leaves a border that hides, though it has no ink.
            for normal, offset in zip(
                *map(np.concatenate, zip(*planes[1:-1], strict=True)), strict=True
            ):
                tilted = normal * lens.near + lens.back * (offset - normal @ lens.eye)
                planes.append(([tilted], [tilted @ lens.eye]))
        return (np.concatenate(column) for column in zip(*planes, strict=True))

    def is_hidden(self, points):
        """Whether the way to the eye, or to the near plane, passes through a face."""
        heading = self.lens.toward_eye(points)
        room = np.inf
        if self.lens.eye is not None:
            room = (self.lens.depth(points) - self.lens.near) / (heading @ self.lens.back)
        hidden = np.zeros(len(points), bool)
        for box in self.boxes.values():
            normals, offsets = self.planes_of(box)
            first, last = _clip(points, heading, normals, offsets - ROUNDING * self.size)
            on_surface = abs(box.height(points)) < 10 * ROUNDING * self.size
            enters = (first > 0) & (first < room) & ~on_surface
            hidden |= (first < last) & (enters | ((last > 0) & (last < room)))
        return hidden

    def depths_at(self, xy, slack=0.0):
        """At which the ray through a point of the page meets each face; infinite if it misses."""
        origin, heading = self.lens.ray(xy)
        names, normals, offsets = self.face_planes
        room, rise = offsets - normals @ origin, normals @ heading
        with np.errstate(all="ignore"):
            depth = np.where(abs(rise) > ROUNDING, room / rise, np.nan)
        height = (depth[:, :, None] * rise[:, None] - room[:, None]).max(axis=-1)
        is_hit = height <= slack + ROUNDING * self.size
        if self.lens.eye is not None:
            is_hit &= depth >= self.lens.near
        return dict(zip(names, np.where(is_hit, depth, np.inf).ravel().tolist(), strict=True))

    @cached_property
    def face_planes(self):
        """The faces' names, with their normals (box, 6, 3) and offsets (box, 6)."""
        names = [f"{body}.{face}" for body in self.boxes for face in self.numbering.faces]
        normals = np.reshape([self.outward(name) for name in names], (-1, 6, 3))
        return names, normals, (normals @ self.corners.transpose(0, 2, 1)).max(axis=-1)

    def seen_at(self, xy):
        """The nearest face at a point of the page, with any others at the same depth."""
        depths = self.depths_at(xy)
        nearest = min(depths.values())
        return {face for face, depth in depths.items() if nearest + self.reach >= depth < np.inf}

    # What names stand for

    def face(self, name):
        body, _, number = name.partition(".")
        return self.boxes[body], self.numbering.faces[number]

    def vertex(self, body, number):
        box = self.boxes[body]
        return box.to_world(np.multiply(self.numbering.vertices[number], box.size))

    def edge(self, name):
        body, _, number = name.partition(".")
        return np.array([self.vertex(body, vertex) for vertex in self.numbering.edges[number]])

    def outward(self, face):
        box, normal = self.face(face)
        return box.axes @ normal

    def off_face(self, name, points):
        box, normal = self.face(name)
        above = box.to_local(points) @ normal - abs(normal) @ box.size / 2
        return np.maximum(abs(above), box.height(points)).max()

    def line(self, name):
        """The two ends of an edge or of an intersection line, in its own direction."""
        if "+" not in name:
            return self.edge(name)
        faces = name.split("+")
        rows = [self.outward(face) for face in faces]
        heading = np.cross(*rows)
        heading /= np.linalg.norm(heading)
        boxes = [self.face(face) for face in faces]
        levels = [row @ b.at + abs(n) @ b.size / 2 for row, (b, n) in zip(rows, boxes, strict=True)]
        point = np.linalg.solve([*rows, heading], [*levels, heading @ boxes[0][0].at])
        normals, offsets = map(
            np.concatenate, zip(*(self.planes_of(b) for b, _ in boxes), strict=True)
        )
        ends = _clip(point, heading, normals, offsets + ROUNDING * self.size)
        return point + np.outer(ends, heading)

    def off_on_page(self, xy, lines):
        """How far a point of the page is from the pictures of some lines, as a length at them."""
        origin, heading = self.lens.ray(xy)
        heading = heading / np.linalg.norm(heading)
        offsets = np.asarray(lines) - origin
        return distances(np.zeros(3), offsets - (offsets @ heading)[..., None] * heading)[0]

    def border(self, face):
        box, normal = self.face(face)
        return box.to_world(EDGES[(EDGES @ normal > 0).all(axis=1)] * box.size)

    def near_points(self, box):
        """Where the edges of a box pass through the near plane."""
        if self.lens.eye is None:
            return np.empty((0, 3))
        ends = box.to_world(EDGES * box.size)
        room = self.lens.depth(ends) - self.lens.near
        cut = room[:, 0] * room[:, 1] < 0
        at = room[cut, :1] / (room[cut, :1] - room[cut, 1:])
        return ends[cut, 0] + at * (ends[cut, 1] - ends[cut, 0])

    def hull(self, points):
        return shapely.MultiPoint(self.lens.project(points)).convex_hull

    def picture(self):
        """The part of the page that the model covers."""
        hulls = []
        for box, corners in zip(self.boxes.values(), self.corners, strict=True):
            beyond = self.lens.depth(corners) >= (self.lens.near or -np.inf)
            hulls.append(self.hull(np.concatenate([corners[beyond], self.near_points(box)])))
        whole = shapely.union_all(hulls)
        return whole.intersection(shapely.box(*self.lens.window)) if self.lens.window else whole


def _clip(origin, heading, normals, offsets):
    """The stretch of a line, or of each of many, that lies under all of some planes."""
    room, rise = offsets - origin @ normals.T, heading @ normals.T
    level = abs(rise) < 1e-13
    at = room / np.where(level, 1, rise)
    first = np.where(level, np.where(room < 0, np.inf, -np.inf), np.where(rise < 0, at, -np.inf))
    return first.max(axis=-1), np.where(~level & (rise > 0), at, np.inf).min(axis=-1)
