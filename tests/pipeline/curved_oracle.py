"""Checks a drawing of curved primitives against their equations.

Points on the true edges, silhouettes and intersection lines are found by bisection, and a point
is visible if the way from it to the eye is clear. Only what the tolerance leaves open is excused.
"""

from itertools import permutations

import numpy as np
import shapely
from graph_rules import points_project_to_their_places
from ink import Lens, all_segments, bodies_of, distances, line_of, pieces, polygon, visible

ROUNDING = 1e-7  # mm
GRID = 24  # lines a face is searched along, each way
SHALLOW = 0.1  # the sine below which the place where two surfaces cross is too loosely defined


class CurvedOracle:
    def __init__(self, solids, drawing):
        self.solids = {solid.name: solid for solid in solids}
        self.drawing, self.lens = drawing, Lens(drawing["camera"])
        # A curve may be off by the tolerance, and then be merged into another within it.
        self.slack = 2 * drawing["tolerance"]

    def faults(self):
        checks = [self.check_nothing_is_missing, self.check_nothing_is_stray, self.check_facets]
        misplaced = points_project_to_their_places(self.drawing, self.slack)
        return [*misplaced, *(fault for check in checks for fault in check())]

    def true_points(self):
        """(what it is, the solids it is on, points, how far from each its line may be drawn)."""
        for solid in self.solids.values():
            for edge in solid.edges():
                points = edge[::8] if len(edge) > 2 else np.linspace(*edge, 12)
                yield "edge", [solid], points, self.slack
            for face in (face for is_curved, face in solid.faces() if is_curved):
                points = _zeros(face, lambda p, solid=solid: self.facing(solid, p))
                yield "silhouette", [solid], points, self.slack
        for one, other in permutations(self.solids.values(), 2):
            for _, face in one.faces():
                points = _zeros(face, other.height)
                sine = np.linalg.norm(np.cross(one.normal(points), other.normal(points)), axis=-1)
                steep = sine > SHALLOW
                if steep.any() and self.overlap(one, other) > self.slack:
                    yield "intersection", [one, other], points[steep], self.slack / sine[steep]

    def overlap(self, one, other):
        """How deep either one reaches into the other."""
        u, v = np.meshgrid(*[np.linspace(0, 1, 2 * GRID + 1)] * 2)
        pairs = (one, other), (other, one)
        return -min(b.height(face(u, v)).min() for a, b in pairs for _, face in a.faces())

    def facing(self, solid, points):
        return (solid.normal(points) * self.lens.toward_eye(points)).sum(-1)

    def clearance(self, solid, points, *, whole_line=False):
        """The least height above a solid on the way from each point to the eye."""
        heading = self.lens.toward_eye(points)
        nearest = ((solid.at - points) * heading).sum(-1)
        # Height is convex along a line, or for a torus along each of some stretches of it.
        ticks = np.linspace(-1.01, 1.01, 9 if solid.shape == "torus" else 2) * solid.reach
        ticks = np.maximum(nearest[:, None] + ticks, -np.inf if whole_line else 0)
        low, high = ticks[:, :-1], ticks[:, 1:]
        for _ in range(7):
            at = np.linspace(low, high, 9)
            heights = solid.height(points[:, None] + at[..., None] * heading[:, None])
            best = heights.argmin(axis=0)[None]
            low, high = (np.take_along_axis(at, (best + n).clip(0, 8), 0)[0] for n in (-1, 1))
        return heights.min(axis=(0, 2))

    def is_surely_visible(self, points, owners):
        """Clear of its own solids, and well clear of each other one or in contact with it."""
        clear = np.ones(len(points), bool)
        for solid in self.solids.values():
            room = self.clearance(solid, points)
            own = any(solid is owner for owner in owners)
            clear &= room > -ROUNDING if own else (room > self.slack) | (abs(room) < ROUNDING)
        return clear

    def is_surely_hidden(self, points):
        rooms = [self.clearance(solid, points) for solid in self.solids.values()]
        return np.min(rooms, axis=0) < -self.slack

    def check_nothing_is_missing(self):
        ink, any_ink = pieces(visible(self.drawing)), pieces(all_segments(self.drawing))
        for what, owners, points, reach in self.true_points():
            if not len(points):
                continue
            xy, reach = self.lens.project(points), reach * self.lens.magnification(points)
            name = f"{what} of {' and '.join(owner.name for owner in owners)}"
            unseen = _gaps(xy, ink) > reach
            if unseen.any() and (lost := self.is_surely_visible(points[unseen], owners)).any():
                yield f"missing visible {name} at {xy[unseen][lost][0]} ({lost.sum()} points)"
            elif (lost := _gaps(xy, any_ink) > reach).any():
                yield f"missing hidden {name} at {xy[lost][0]} ({lost.sum()} points)"

    def check_nothing_is_stray(self):
        for segment in all_segments(self.drawing):
            name, xyz = line_of(segment), np.array(segment["xyz"])
            points = np.concatenate([xyz, (xyz[1:] + xyz[:-1]) / 2])
            owners = [self.solids[body] for body in bodies_of(name)]
            off = np.max([abs(owner.height(points)) for owner in owners], axis=0)
            if segment["kind"] == "silhouette":
                off = np.maximum(off, self.off_silhouette(owners[0], points))
            elif segment["kind"] != "intersection":
                edges = [np.stack([edge[:-1], edge[1:]], axis=1) for edge in owners[0].edges()]
                off = distances(points, np.concatenate(edges) if edges else [])
            if off.max() > self.slack:
                where = self.lens.project(points[off.argmax()])
                yield f"stray: {name} is {off.max():.3g} from any {segment['kind']} line at {where}"
        in_sight = visible(self.drawing)
        names = np.array([line_of(segment) for segment in in_sight for _ in segment["xyz"][1:]])
        middles = pieces(in_sight, "xyz").mean(axis=1)
        buried = self.is_surely_hidden(middles)
        for name, point in dict(zip(names[buried], middles[buried], strict=True)).items():
            yield f"stray: {name} is hidden at {self.lens.project(point)}"

    def off_silhouette(self, solid, points):
        if solid.shape != "torus":
            return abs(self.clearance(solid, points, whole_line=True))
        # A surface that leans by a small angle lies radius × angle² / 2 inside its silhouette.
        radius = min(solid.size["tube"], solid.size["radius"] - solid.size["tube"])
        return radius * self.facing(solid, points) ** 2 / 2

    def check_facets(self):
        """On a grid over the page: a facet wherever a solid is, labelled with the nearest."""
        ink = pieces(visible(self.drawing))
        low, high = ink.min(axis=(0, 1)), ink.max(axis=(0, 1))
        steps = np.linspace(-0.031, 1.029, 20)
        xy = low + np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) * (high - low)
        xy = xy[_gaps(xy, ink) > 4 * self.slack]
        labels = np.full(len(xy), "", object)
        for facet in self.drawing["facets"]:
            labels[shapely.contains_xy(polygon(facet), *xy.T)] = facet["body"]
        depths = {name: self.first_hit(solid, xy) for name, solid in self.solids.items()}
        nearest = np.min(list(depths.values()), axis=0)
        for row, label in enumerate(labels):
            depth = depths[label][row] if label else np.inf
            if depth > nearest[row] + self.slack / SHALLOW or (label and depth == np.inf):
                seen = [name for name in depths if depths[name][row] == nearest[row] < np.inf]
                yield f"the facet at {xy[row]} is labelled {label or None}, but {seen} is seen"
                return

    def first_hit(self, solid, xy):
        """Steps along each ray by the height above the solid, which can never overshoot."""
        origin, heading = self.lens.ray(xy)
        pace = np.linalg.norm(heading, axis=-1)
        depth = np.full(len(xy), self.lens.depth(np.array(solid.at, float)) - solid.reach)
        last, going = depth[0] + 2 * solid.reach, np.arange(len(xy))
        while len(going):
            height = solid.height(origin[going] + depth[going, None] * heading[going])
            depth[going] += height / pace[going]
            going = going[(height > self.slack / 100) & (depth[going] <= last)]
        return np.where(depth <= last, depth, np.inf)


def _gaps(xy, lines):
    """From each point of the page to the nearest of some straight pieces."""
    tree = shapely.STRtree(shapely.linestrings(lines))
    return tree.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)[1]


def _zeros(face, function):
    """Points of a face at which a function changes its sign, along the lines of a grid."""
    ticks = np.linspace(1e-3, 1 - 1e-3, GRID + 1)
    uv = np.stack(np.meshgrid(ticks, ticks))
    values = function(face(*uv))
    inside, outside = [], []
    for a, b in (np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:]):
        for low, high in (a, b), (b, a):
            changes = (values[low] < -1e-6) & (values[high] > 1e-6)
            inside.append([coordinate[low][changes] for coordinate in uv])
            outside.append([coordinate[high][changes] for coordinate in uv])
    inside, outside = np.concatenate(inside, axis=1), np.concatenate(outside, axis=1)
    for _ in range(24 if inside.size else 0):
        middle = (inside + outside) / 2
        below = function(face(*middle)) < 0
        inside, outside = np.where(below, middle, inside), np.where(below, outside, middle)
    return face(*outside)
