"""One body in the world, as patches and the edges between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from functools import cached_property, partial

import numpy as np

from linework.arrays import (
    NONE,
    Floats,
    Ints,
    components,
    groups,
    link_keys,
    next_side,
    sides,
    starts,
)
from linework.brep.features.elements import Circle, Corner, Edge, Form, Patch, across, are_parallel
from linework.brep.features.forms import forms_of
from linework.brep.model import Model
from linework.brep.tessellate.face_surfaces import revolved_surfaces, transformed
from linework.brep.tessellate.mesher import normals_of
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.geometry.vectors import (
    cross,
    cross_2d,
    diagonal,
    distance_to_chords,
    dot,
    is_straight,
    length,
    perpendicular,
    transform,
    unit,
)

# Of the diagonal: sizes and places that differ by less are equal. It is 2 µm in 100 mm, under any
# figure that is lettered, and over what exporters lose in rounding.
SAME = 2e-5
# Points along an exact curve. The chords of a whole circle then sag by 5e-6 of its radius.
SAMPLES = 1025
# A line along an axis would run through tips and seams, so it is moved this way by the slack.
_ASIDE = np.array([np.cos(1), np.sin(1), 0])


def sides_beside(mesh: Tessellation) -> Ints:
    """(e, 2) two triangles' sides along each edge: the same twice at a border, NONE for a wire."""
    found = np.full((len(mesh.edge_kind), 2), NONE)
    rows = np.flatnonzero(np.diff(mesh.edge_start) > 1)
    if len(rows) and len(mesh.triangles):
        middle = (mesh.edge_start[rows] + mesh.edge_start[rows + 1]) // 2
        wanted = link_keys(mesh.edge_points[middle - 1], mesh.edge_points[middle])
        keys = link_keys(*sides(mesh.triangles))
        order = np.argsort(keys, kind="stable")
        low, high = (np.searchsorted(keys[order], wanted, end) for end in ("left", "right"))
        found[rows[high > low]] = order[np.column_stack([low, high - 1])[high > low]]
    return found


class Part:
    def __init__(self, model: Model, matrix: Floats, body: str = "") -> None:
        self.model, self.matrix, self.body, self.mesh = model, matrix, body, model.tessellation
        self.points = transform(matrix, self.mesh.points)
        self.size = diagonal(self.points)
        self.slack = SAME * self.size
        self.tolerance = self.mesh.tolerance * float(np.linalg.norm(matrix[:3, :3], 2))
        self._normals = unit(normals_of(self.mesh).astype(float) @ np.linalg.inv(matrix[:3, :3]))
        self._sides = sides_beside(self.mesh)
        self.triangle_patch = self._patch_of_triangles()
        self.patches = self._patches()
        self.edges = self._edges()

    @cached_property
    def corners(self) -> dict[int, Corner]:
        """By vertex. The point at which a closed edge starts is no corner."""
        ends: dict[int, list[tuple[Edge, Floats]]] = {}
        for edge in self.edges:
            first, last = self.mesh.edge_vertices[edge.number].tolist()
            if first != last:
                ends.setdefault(first, []).append((edge, edge.points[0]))
                ends.setdefault(last, []).append((edge, edge.points[-1]))
        corners = {}
        for number, found in ends.items():
            patches = tuple(dict.fromkeys(patch for edge, _ in found for patch in edge.patches))
            if len(found) != 2 or all(edge.direction is not None for edge, _ in found):
                corners[number] = Corner(self.body, number, found[0][1], patches)
        return corners

    def is_on_axis(self, patch: Patch, point: Floats, axis: Floats) -> bool:
        """Whether a patch is a surface of revolution about a line."""
        is_along = patch.form is Form.SPHERE or (patch.has_axis and are_parallel(patch.axis, axis))
        return is_along and bool(length(across(patch.center - point, axis)) <= self.slack)

    def pierced(self, point: Floats, axis: Floats) -> list[tuple[float, Patch]]:
        """The patches that a line passes through, with their heights along it, in order."""
        seen = self._seen_along(point, axis) + self.slack * _ASIDE
        quadrant = ((seen[:, 0] > 0) + 2 * (seen[:, 1] > 0))[self.mesh.triangles]
        around = np.bitwise_or.reduce(quadrant, axis=1) & ~np.bitwise_and.reduce(quadrant, axis=1)
        rows = np.flatnonzero(around == 3)
        corners = seen[self.mesh.triangles[rows]]
        weights = cross_2d(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]])
        is_hit = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        heights = dot(weights, corners[:, :, 2])[is_hit] / weights[is_hit].sum(axis=1)
        patches = self.triangle_patch[rows[is_hit]]
        return [(float(heights[row]), self.patches[patches[row]]) for row in np.argsort(heights)]

    def reaches_beyond(self, point: Floats, axis: Floats, depth: float, radius: float) -> bool:
        """Whether the part juts into a cylinder, before its start or past a depth."""
        seen, radius = self._seen_along(point, axis), radius - 2 * self.tolerance
        # A triangle whose corners are all beyond one limit cannot count.
        limits = [np.abs(seen[:, 2] - depth / 2) <= depth / 2 + self.tolerance]
        limits += [*(seen[:, :2] > radius).T, *(seen[:, :2] < -radius).T]
        outcodes = np.packbits(limits, axis=0)[0][self.mesh.triangles]
        corners = seen[self.mesh.triangles[np.bitwise_and.reduce(outcodes, axis=1) == 0], :2]
        return bool((distance_to_chords(corners, np.roll(corners, 1, axis=1)) < radius).any())

    def reaches_into(self, walls: Iterable[Patch], point: Floats, axis: Floats) -> bool:
        """Whether the part juts into the endless prism of a convex ring of walls."""
        import shapely

        rim = self._seen_along(point, axis, np.concatenate([wall.points for wall in walls]))[:, :2]
        inside = shapely.multipoints(rim).convex_hull.buffer(-2 * self.tolerance - self.slack)
        corners = self._seen_along(point, axis)[:, :2][self.mesh.triangles]
        low, high = corners.min(axis=1), corners.max(axis=1)
        near = corners[((low < rim.max(axis=0)) & (high > rim.min(axis=0))).all(axis=1)]
        return bool(shapely.intersects(inside, shapely.polygons(near)).any())

    def _seen_along(self, point: Floats, axis: Floats, points: Floats | None = None) -> Floats:
        x, points = perpendicular(axis), self.points if points is None else points
        return np.asarray((points - point) @ np.array([x, cross(axis, x), axis]).T)

    def _patch_of_triangles(self) -> Ints:
        mesh = self.mesh
        seams = self._sides[(mesh.edge_kind == EdgeKind.SEAM) & (self._sides[:, 0] != NONE)]
        group = components(len(mesh.face_is_cap), *mesh.triangle_face[seams // 3].T)[0]
        return np.unique(group[mesh.triangle_face], return_inverse=True)[1]

    def _patches(self) -> list[Patch]:
        mesh = self.mesh
        if not len(mesh.triangles):
            return []
        order = np.argsort(self.triangle_patch, kind="stable")
        start = starts(np.bincount(self.triangle_patch))
        # The mesh forgets a surface that its edges stray from, but that is still the one meant.
        is_curved = mesh.normals is not None and not self.model.is_mesh
        own = (
            revolved_surfaces(self.model.tables.packed_surfaces) if is_curved else mesh.face_surface
        )
        surfaces = transformed(own, self.matrix)[mesh.triangle_face[order[start[:-1]]]]
        forms = forms_of(
            self.points[mesh.triangles[order]],
            self._normals[order],
            start,
            surfaces,
            self.slack,
            mesh.normals is not None,
        )
        columns = {field.name: getattr(forms, field.name) for field in fields(forms)}
        columns = {name: own.tolist() if own.ndim == 1 else own for name, own in columns.items()}
        columns["form"] = list(map(Form, columns["form"]))
        return [
            Patch(
                body=self.body,
                faces=np.unique(mesh.triangle_face[rows]).tolist(),
                points=self.points[np.unique(mesh.triangles[rows])],
                **{name: column[number] for name, column in columns.items()},
            )
            for number, rows in enumerate(groups(self.triangle_patch, len(start) - 1))
        ]

    def _edges(self) -> list[Edge]:
        mesh = self.mesh
        rows = np.flatnonzero((mesh.edge_kind != EdgeKind.SEAM) & (self._sides[:, 0] != NONE))
        pairs = self._sides[rows]
        tail, head = (self.points[ends[pairs[:, 0]]] for ends in sides(mesh.triangles))
        normals = self._normals.reshape(-1, 3)
        # The two sides run opposite ways, so the first one's tail is the second one's head.
        beside = normals[pairs[:, 0]], normals[next_side(pairs[:, 1])]
        is_convex = dot(cross(*beside), head - tail) * np.linalg.det(self.matrix) > 0
        edges = []
        for number, numbers, convex in zip(
            rows.tolist(), self.triangle_patch[pairs // 3].tolist(), is_convex.tolist(), strict=True
        ):
            points = self.points[mesh.edge_points[slice(*mesh.edge_start[number : number + 2])]]
            circle = self._circle(mesh.edge_conic[number], points)
            edge = Edge(
                body=self.body,
                number=number,
                patches=tuple(self.patches[own] for own in dict.fromkeys(numbers)),
                is_smooth=mesh.edge_kind[number] == EdgeKind.TANGENT,
                is_convex=convex,
                points=points,
                direction=None if circle else self._direction(points),
                circle=circle,
                sampled=partial(self.true_points, number),
            )
            edges.append(edge)
            for patch in edge.patches:
                patch.edges.append(edge)
        return edges

    def _direction(self, points: Floats) -> Floats | None:
        chord = points[-1] - points[0]
        if not (size := float(chord @ chord) ** 0.5):
            return None
        if len(points) > 2 and not is_straight(points, self.slack):
            return None
        return np.asarray(chord / size)

    def _circle(self, conic: Floats, points: Floats) -> Circle | None:
        """A conic that was only fitted to a spline may miss the points."""
        if np.isnan(conic[0, 0]):
            return None
        center, (x, y) = transform(self.matrix, conic[0]), conic[1:] @ self.matrix[:3, :3].T
        radius = float(length(x))
        misses = np.append(length(points[1:-1] - center), length(y)) - radius
        is_round = np.abs(misses).max() <= self.slack and abs(x @ y) <= self.slack * radius
        return Circle(center, unit(cross(x, y)), radius) if is_round else None

    def true_points(self, edge: int) -> Floats:
        return transform(self.matrix, true_points(self.model, edge))


def true_points(model: Model, edge: int) -> Floats:
    """Close points of an edge's exact curve, or else its polyline."""
    curve = None if model.is_mesh else model.curves[edge]
    if curve is None:
        return model.polyline(edge)
    return curve.evaluate(np.linspace(model.spans[edge, 0], model.spans[edge, 1], SAMPLES))
