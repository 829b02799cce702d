"""The right drawing of a scene of boxes, by brute force.

Every edge, and every line in which two faces cut each other, is divided at every plane at which
its visibility could change. One ray then decides each piece. A ray that only grazes a box is not
stopped by it; the other convention gives the same ink, as the grazed box has a line right there.
"""

from functools import cached_property
from itertools import combinations, pairwise, product

import numpy as np
import shapely
from graph_rules import parts_of, points_project_to_their_places
from ink import (
    Lens,
    all_segments,
    bodies_of,
    body_of,
    distances,
    line_of,
    pieces,
    polygon,
    uncovered,
    visible,
)

# Fractions of the scene's diagonal.
ROUNDING = 1e-11
MERGE = 5e-6  # the most by which merging may move a straight edge
REACH = 2 * MERGE  # and a line that ends on a moved one moves too
BESIDE = 1e-4  # how far from a line to look at what is next to it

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


class BoxOracle:
    def __init__(self, boxes, drawing, numbering):
        self.boxes = {box.name: box for box in boxes}
        self.drawing, self.numbering = drawing, numbering
        self.lens = Lens(drawing["camera"])
        self.corners = np.array([box.to_world(CORNERS * box.size) for box in boxes])
        self.size = np.linalg.norm(np.ptp(self.corners.reshape(-1, 3), axis=0))
        self.edges = np.concatenate([box.to_world(EDGES * box.size) for box in boxes])
        self.reach = REACH * self.size
        self.ink = pieces(visible(drawing))

    def faults(self):
        checks = [
            self.check_ink,
            self.check_segment_names,
            self.check_keys,
            self.check_occluding_segments,
            self.check_facets,
        ]
        misplaced = points_project_to_their_places(self.drawing, self.reach)
        return [*misplaced, *(fault for check in checks for fault in check())]

    # The truth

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

    # The checks

    def check_ink(self):
        in_sight, out_of_sight = self.true_lines()
        hidden = pieces(self.drawing["hidden_segments"])
        reach = self.reach * self.magnification
        comparisons = {
            "missing visible line": (in_sight, self.ink),
            "stray visible line": (self.ink, in_sight),
            "missing hidden line": (out_of_sight, np.concatenate([self.ink, hidden])),
            "stray hidden line": (hidden, out_of_sight),
        }
        for fault, (wanted, cover) in comparisons.items():
            yield from (f"{fault}: {stretch}" for stretch in uncovered(wanted, cover, reach))

    @cached_property
    def magnification(self):
        drawn = pieces(all_segments(self.drawing), "xyz")
        return max(1.0, self.lens.magnification(drawn).max())

    def check_segment_names(self):
        for segment in all_segments(self.drawing):
            name, xyz = line_of(segment), np.array(segment["xyz"])
            if "faces" in segment:
                if max(self.off_face(face, xyz) for face in segment["faces"]) > self.reach:
                    yield f"{name} is not on both of its faces"
                elif (xyz[-1] - xyz[0]) @ np.cross(*map(self.outward, segment["faces"])) < 0:
                    yield f"{name} runs against normal A × normal B"
                continue
            start, end = self.edge(name)
            if segment["vertices"] != self.numbering.edges[name.partition(".")[2]]:
                yield f"{name} has the vertices {segment['vertices']}"
            if abs(start + np.outer(segment["t"], end - start) - xyz[[0, -1]]).max() > self.reach:
                yield f"{name} is not at t = {segment['t']} of its edge"

    def check_keys(self):
        """Each key tells the truth about its place."""
        for key, endpoint in self.drawing["endpoints"].items():
            parts, xy = parts_of(key), endpoint["xy"]
            match endpoint["kind"]:
                case "corner":
                    places = [[[self.vertex(parts[0], int(parts[1]))] * 2]]
                case "fi":
                    ends = self.line(f"{parts[0]}+{parts[1]}")
                    places = [[[ends[int(parts[2] == "end")]] * 2]]
                case "oc" if self.is_cut_by_near_plane(parts[1]):
                    places = [[self.line(parts[0])]]
                case "oc":
                    pierced = self.piercing(parts[0], parts[1])
                    places = [[self.line(parts[0])], [*self.border(parts[1]), *pierced]]
                case "ex" | "jn":
                    places = [[self.line(parts[0])], [self.line(parts[1])]]
                case _:
                    places = [[self.line(parts[0])]]
            if not all(self.off_on_page(xy, lines) <= self.reach_at(xy) for lines in places):
                yield f"{key} is at {xy}, where no such event happens"

    def reach_at(self, xy):
        """The reach on the page, as a length at the far side of the scene."""
        if self.lens.eye is None:
            return self.reach
        farthest = self.lens.depth(self.corners).max() / self.lens.depth(self.lens.target)
        return self.reach * self.magnification * max(1.0, farthest)

    def is_cut_by_near_plane(self, face):
        return (
            self.lens.eye is not None and self.lens.depth(self.border(face)).min() < self.lens.near
        )

    def piercing(self, line, face):
        start, end = self.line(line)
        rise = (end - start) @ self.outward(face)
        if abs(rise) < ROUNDING * self.size:
            return []
        at = (self.border(face)[0, 0] - start) @ self.outward(face) / rise
        return [[start + at * (end - start)] * 2]

    def check_occluding_segments(self):
        named = {(s["edge"], *s["ends"]): s["behind"] for s in self.drawing["occluding_segments"]}
        for segment in visible(self.drawing):
            line, behind = line_of(segment), named.get((line_of(segment), *segment["ends"]))
            middle = np.mean(segment["xyz"][:2], axis=0)
            xy, depth = self.lens.project(middle), self.lens.depth(middle)
            sides = [self.seen_at(point) for point in self.beside(xy, segment)]
            if not sides or self.crosses_near_cut(segment):
                continue
            if behind and not any(behind in faces for faces in sides):
                if not depth - self.reach <= self.depths_at(xy, self.reach)[behind] < np.inf:
                    yield f"{line} is said to pass in front of {behind}, which is not behind it"
            elif behind and self.depths_at(xy, self.reach)[behind] < depth - BESIDE * self.size:
                yield f"{line} is said to pass in front of {behind}, which is in front of it"
            passed = [
                faces
                for faces in sides
                if faces
                and not {body_of(face) for face in faces} & set(bodies_of(line))
                and all(
                    depth + BESIDE * self.size < self.depths_at(xy)[face] < np.inf for face in faces
                )
            ]
            if passed and not any(behind in faces for faces in sides):
                yield f"{line} passes in front of {passed} at {xy}, but names {behind}"

    def crosses_near_cut(self, segment):
        """That border has no ink and ends no segment, so no one face is behind all of this."""
        inner = shapely.LineString(np.linspace(*segment["xy"][:2], 1001)[[1, -2]])
        return inner.intersects(self.near_cuts)

    @cached_property
    def near_cuts(self):
        cuts = [self.near_points(box) for box in self.boxes.values()]
        return shapely.union_all([self.hull(points).boundary for points in cuts if len(points) > 2])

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

    def beside(self, xy, segment):
        """A point on each side of a segment, if there is room between it and the next line."""
        others = self.ink[(self.ink != segment["xy"][:2]).any(axis=(1, 2))]
        step = min(BESIDE * self.size, distances(xy, others)[0] / 2)
        if step < self.reach * self.magnification:
            return []
        dx, dy = np.subtract(segment["xy"][1], segment["xy"][0])
        across = np.array([-dy, dx]) / np.hypot(dx, dy)
        return [xy + step * across, xy - step * across]

    def check_facets(self):
        reach = self.reach * self.magnification
        regions = shapely.make_valid([polygon(facet) for facet in self.drawing["facets"]])
        wrong = shapely.union_all(regions).symmetric_difference(self.picture())
        if not wrong.buffer(-reach).is_empty:
            yield f"the facets and the picture of the model differ by {wrong.area} mm²"
        lines = shapely.multilinestrings(self.ink)
        for facet, region in zip(self.drawing["facets"], regions, strict=True):
            core = region.buffer(-reach)
            if core.intersects(lines):
                yield f"a visible line runs through a facet of {facet['face']}"
            elif not core.is_empty:
                inside = shapely.get_coordinates(core.representative_point())[0]
                if facet["face"] not in (faces := self.seen_at(inside)):
                    yield f"the facet around {inside} is labelled {facet['face']}, not {faces}"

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
