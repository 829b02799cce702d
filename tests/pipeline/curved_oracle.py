"""Checks a drawing of curved primitives against their equations.

Points on the true edges, silhouettes and intersection lines are visible if the way from them to
the eye, or to the near plane, passes through no surface. Only what the tolerance leaves open is
excused: a curve may be off by its own solid's tolerance, and then be merged into another within
the greater of theirs.
"""

from collections import defaultdict
from itertools import permutations

import numpy as np
import shapely
from ink import (
    Lens,
    all_segments,
    bodies_of,
    facets_at,
    is_near,
    line_of,
    open_ends,
    pieces,
    probes,
    visible,
)
from profiles import dot

from linework.brep import Kind

ROUNDING = 1e-7  # mm
MERGING = 5e-6  # of the scene's diagonal: how far a straight edge may be moved
GRID = 24  # lines a face is searched along, each way
SHALLOW = 0.1  # the sine below which the place where two surfaces cross is too loosely defined
LARGE = 1000  # times the smallest solid: so large a body's error is no excuse for the others


class CurvedOracle:
    def __init__(self, solids, drawing, scene):
        """The scene, as linework loaded it, only tells which surface a face's number stands for."""
        self.solids = {solid.name: solid for solid in solids}
        self.drawing, self.scene, self.lens = drawing, scene, Lens(drawing["camera"])
        self.far = max(np.linalg.norm(s.at - self.lens.target) + 2 * s.reach for s in solids)
        self.straight = MERGING * np.linalg.norm(np.ptp(scene.bounds(), axis=0))
        peers = [s for s in solids if s.reach < LARGE * min(solid.reach for solid in solids)]
        self.slack = max(2 * solid.tolerance or self.straight for solid in peers)
        corners = [np.add(solid.at, side * solid.reach) for solid in peers for side in (-1, 1)]
        self.size = np.linalg.norm(np.ptp(corners, axis=0))
        self.visible, self.any_ink = (self.ink(of(drawing)) for of in (visible, all_segments))

    def faults(self):
        checks = [
            self.check_open_ends,
            self.check_nothing_is_missing,
            self.check_nothing_is_stray,
            self.check_points_are_in_place,
            self.check_facets,
        ]
        return [fault for check in checks for fault in check()]

    # Allowances

    def error(self, names):
        """How far, in the world, a line of these solids may be from the truth."""
        curved = 2 * max(self.solids[name].tolerance for name in names)
        return max(self.slack, curved or self.straight)

    def ink(self, segments):
        """Straight pieces on the page, and how far from the truth each may be there."""
        errors = [self.error(bodies_of(line_of(s))) for s in segments]
        errors = np.repeat(errors, [len(s["xy"]) - 1 for s in segments] or 0)
        return pieces(segments), errors * self.lens.stretch(pieces(segments, "xyz")).max(axis=1)

    def is_inked(self, xy, reach, ink):
        """Whether a line passes within a point's own reach, or within the line's."""
        (lines, blur), near = ink, is_near(xy, ink[0], reach)
        rest = np.flatnonzero(~near)
        if len(rest) and len(lines):
            tree = shapely.STRtree(shapely.points(xy[rest]))
            near[rest[tree.query(shapely.linestrings(lines), "dwithin", blur)[1]]] = True
        return near

    def is_at_near_cut(self, xy):
        """Whether the near plane cuts a surface there. That border has no ink."""
        start, _ = self.lens.sight_lines(xy, self.far)
        cuts = [
            abs(solid.height(start)) < self.error([name]) for name, solid in self.solids.items()
        ]
        return np.any(cuts, axis=0) & (self.lens.eye is not None)

    # The truth

    def true_points(self):
        """(what it is, the solids it is on, points, how far from each its line may be drawn)."""
        for name, solid in self.solids.items():
            yield "edge", [name], np.reshape(solid.edges(), (-1, 3)), self.error([name])
            yield "silhouette", [name], solid.silhouettes(self.lens.viewpoint), self.error([name])
        for one, other in permutations(self.solids.values(), 2):
            names = [one.name, other.name]
            points = np.concatenate([_zeros(face, other.height) for face in one.faces()])
            if len(points) and _overlap(one, other) > self.error(names):
                sine = np.linalg.norm(np.cross(one.normal(points), other.normal(points)), axis=-1)
                steep = sine > SHALLOW
                yield "intersection", names, points[steep], self.error(names) / sine[steep]

    def look(self, solid, start, heading, length):
        """Along each ray: how near it comes to passing through the surface, or how far it goes
        beyond (negative), and the distance at which it first does so."""
        ends = np.broadcast_to(length, len(start))[:, None]
        ticks = np.sort(np.c_[0 * ends, solid.roots(start, heading).clip(0, ends), ends])
        middles = (ticks[:, 1:] + ticks[:, :-1]) / 2
        room = solid.height(start[:, None] + middles[..., None] * heading[:, None])
        room *= np.where(solid.height(start) < 0, -1, 1)[:, None]
        return room.min(axis=1), np.where(room < -ROUNDING, ticks[:, :-1], np.inf).min(axis=1)

    def ways_to(self, points):
        start, heading = self.lens.sight_lines(self.lens.project(points), self.far)
        return start, heading, dot(points - start, heading)

    def is_surely_visible(self, points, owners):
        """Clear of its own solids, and well clear of each other one or in contact with it."""
        clear, ways = ~self.is_at_near_cut(self.lens.project(points)), self.ways_to(points)
        for name, solid in self.solids.items():
            room, _ = self.look(solid, *ways)
            is_sure = (room > self.error(owners)) | (room < ROUNDING) | (name in owners)
            clear &= (room > -ROUNDING) & is_sure
        return clear

    def is_surely_hidden(self, points, error):
        """Deep beyond a surface, or behind a wall, however thin, and well inside its outline."""
        start, heading, length = self.ways_to(points)
        hidden = np.zeros(len(points), bool)
        for solid in self.solids.values():
            room, first = self.look(solid, start, heading, length)
            margin = np.maximum(error, 2 * solid.tolerance)
            hidden |= room < -margin
            if solid.shape == "revolve":  # no scene has anything pass through one
                hit = start + np.minimum(first, length)[:, None] * heading
                facing = abs(dot(solid.normal(hit), heading))
                from_rim = facing * solid.distance_to_edges(hit)
                inside = np.minimum(_inset(solid, hit, facing), from_rim)
                hidden |= (first < length) & (inside > 2 * margin)
        return hidden & ~self.is_at_near_cut(self.lens.project(points))

    def off_silhouette(self, solid, points):
        heading = -self.lens.toward_eye(points)
        if solid.shape not in ("torus", "revolve"):  # convex: the whole line of sight grazes it
            room, _ = self.look(solid, points - 3 * solid.reach * heading, heading, 6 * solid.reach)
            return -room
        normals = [solid.normal_of(piece, points) for piece in solid.profile if piece.is_curved]
        return _inset(solid, points, abs(dot(np.array(normals), heading)).min(axis=0))

    # The checks

    def check_open_ends(self):
        """A line may end at the window, at a cut by the near plane, or at a cusp."""
        for key in open_ends(self.drawing):
            xy = np.array([self.drawing["endpoints"][key]["xy"]])
            excused = self.is_at_near_cut(xy)[0] or not self.lens.in_window(xy, self.slack)[0]
            (segment,) = (s for s in visible(self.drawing) if key in s["ends"])
            if segment["kind"] == "silhouette":
                cusps = self.solids[segment["body"]].cusps(self.lens.viewpoint)
                reach = self.error([segment["body"]]) * self.lens.stretch(cusps)
                excused |= (np.linalg.norm(self.lens.project(cusps) - xy, axis=1) < reach).any()
            if not excused:
                yield f"open end: {key} at {xy[0]}"

    def check_nothing_is_missing(self):
        for what, owners, points, error in self.true_points():
            error = np.broadcast_to(error, len(points))
            if self.lens.eye is not None:
                beyond = self.lens.depth(points) > self.lens.near + error
                points, error = points[beyond], error[beyond]
            xy, reach = self.lens.project(points), error * self.lens.stretch(points)
            name = f"{what} of {' and '.join(owners)}"
            unseen = self.lens.in_window(xy, reach) & ~self.is_inked(xy, reach, self.visible)
            if not unseen.any():
                continue
            points, xy, reach = points[unseen], xy[unseen], reach[unseen]
            if (lost := self.is_surely_visible(points, owners)).any():
                yield f"missing visible {name} at {xy[lost][0]} ({lost.sum()} points)"
            elif (lost := ~self.is_inked(xy, reach, self.any_ink)).any():
                yield f"missing hidden {name} at {xy[lost][0]} ({lost.sum()} points)"

    def check_nothing_is_stray(self):
        for (names, kind), segments in _by_owner(all_segments(self.drawing)):
            xyz, owners = pieces(segments, "xyz"), [self.solids[name] for name in names]
            points = np.concatenate([xyz[:, 0], xyz.mean(axis=1), xyz[:, 1]])
            off = np.max([abs(owner.height(points)) for owner in owners], axis=0)
            if kind == "silhouette":
                off = np.maximum(off, self.off_silhouette(owners[0], points))
            elif kind != "intersection":
                off = owners[0].distance_to_edges(points)
            if off.max() > self.error(names):
                where = self.lens.project(points[off.argmax()])
                yield f"stray: {names} is {off.max():.3g} from any {kind} line at {where}"
        for (names, kind), segments in _by_owner(visible(self.drawing)):
            # A chord may stray across a thin wall, so its middle is put back on its own surface.
            middles, owner = pieces(segments, "xyz").mean(axis=1), self.solids[names[0]]
            middles -= owner.height(middles)[:, None] * owner.normal(middles)
            if self.lens.eye is not None:  # at the near plane, that can move it across the page
                middles = middles[self.lens.depth(middles) > self.lens.near + self.error(names)]
            if (buried := self.is_surely_hidden(middles, self.error(names))).any():
                where = self.lens.project(middles[buried][0])
                yield f"stray: a {kind} line of {names} is hidden at {where}"

    def check_points_are_in_place(self):
        """No `xy` is farther from its `xyz` than its own line, or one that it joins, may be."""
        segments, ends = all_segments(self.drawing), self.drawing["endpoints"].values()
        xy, xyz = (
            np.reshape(
                [p for s in segments for p in s[key]] + [e[key] for e in ends], (-1, len(key))
            )
            for key in ("xy", "xyz")
        )
        miss = np.linalg.norm(self.lens.project(xyz) - xy, axis=1)
        for row in np.flatnonzero(miss > self.slack * self.lens.stretch(xyz)):
            lines, blur = self.any_ink
            if not is_near(xy[[row]], lines[blur >= miss[row]], miss[row])[0]:
                yield f"{xyz[row]} is seen {miss[row]:.3g} from its xy, {xy[row]}"
                return

    def check_facets(self):
        """Away from every border: a facet wherever a solid is, labelled with what is seen."""
        xy = self.sample_page()
        start, heading = self.lens.sight_lines(xy, self.far)
        length = np.linalg.norm(start - self.lens.target, axis=1) + self.far
        solids = list(self.solids.values())
        depths = np.array([self.look(solid, start, heading, length)[1] for solid in solids])
        names = np.where(
            depths.min(axis=0) < np.inf, np.array([*self.solids])[depths.argmin(0)], ""
        )
        hits = start + np.minimum(depths.min(axis=0), length)[:, None] * heading
        facets = facets_at(self.drawing, xy)
        labels = np.array([facet["face"] if facet else "" for facet in facets])
        for label, name in sorted(set(zip(labels.tolist(), names.tolist(), strict=True))):
            rows = np.flatnonzero((labels == label) & (names == name))
            body, _, number = label.partition(".f")
            if body and body == name:
                rows = rows[~self.is_on_face(hits[rows], body, int(number))]
            elif body and name:  # where two surfaces are within their errors, either may show
                rows = rows[abs(self.solids[body].height(hits[rows])) > self.slack]
            if (body or name) and len(rows):
                seen = f"another face of {name}" if body == name else name or None
                yield f"the facet at {xy[rows[0]]} is labelled {label or None}, but {seen} is seen"

    def sample_page(self):
        """Beside each line, in each facet, over each face, and on a grid over the whole picture."""
        blur = self.visible[1]
        counts = np.array([len(segment["xy"]) - 1 for segment in visible(self.drawing)], int)
        xy = probes(self.drawing, 1.5 * blur[counts.cumsum() - counts + (counts - 1) // 2])
        u, v = _grid(0.07, 0.89, 6)
        points = np.concatenate([f(u, v) for solid in self.solids.values() for f in solid.faces()])
        points = points.reshape(-1, 3)
        beyond = self.lens.depth(points) > (self.lens.near or -np.inf)
        xy = np.r_[xy, self.lens.project(points[beyond])]
        if len(xy):
            low, high = np.reshape(self.lens.window or [xy.min(axis=0), xy.max(axis=0)], (2, 2))
            xy = np.r_[xy, low + _grid(-0.031, 1.029, 20).reshape(2, -1).T * (high - low)]
        xy = xy[self.lens.in_window(xy, self.slack) & ~self.is_at_near_cut(xy)]
        return xy[~self.is_inked(xy, 0.0, self.visible)]

    def is_on_face(self, points, name, number):
        (body,) = (body for body in self.scene.bodies if body.id == name)
        surface = body.shape.sub_shapes(Kind.FACE)[number].surface
        local = self.solids[name].to_local(points)
        off = np.linalg.norm(surface.evaluate(surface.invert(local)) - local, axis=1)
        return off < 100 * ROUNDING


def _by_owner(segments):
    groups = defaultdict(list)
    for segment in segments:
        groups[tuple(bodies_of(line_of(segment))), segment["kind"]].append(segment)
    return groups.items()


def _inset(solid, points, facing):
    """A surface that leans by a small angle lies radius × angle² / 2 inside its silhouette."""
    if solid.shape == "torus":
        return min(solid.size["tube"], solid.size["radius"] - solid.size["tube"]) * facing**2 / 2
    return np.linalg.norm(solid.to_local(points)[:, :2], axis=1) * facing**2 / 2


def _overlap(one, other):
    """How deep either one reaches into the other."""
    u, v = _grid(0, 1, 2 * GRID + 1)
    pairs = (one, other), (other, one)
    return -min(b.height(face(u, v)).min() for a, b in pairs for face in a.faces())


def _grid(low, high, count):
    return np.stack(np.meshgrid(*[np.linspace(low, high, count)] * 2))


def _zeros(face, function):
    """Points of a face at which a function changes its sign, along the lines of a grid."""
    uv = _grid(1e-3, 1 - 1e-3, GRID + 1)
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
