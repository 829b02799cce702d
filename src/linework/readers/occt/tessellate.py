"""Joins the meshes of a part's faces into one tessellation, watertight by index."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_CN, GeomAbs_Ellipse, GeomAbs_Line

from linework.arrays import Floats, Rows
from linework.brep.edge_kinds import classify
from linework.brep.tessellation import Tessellation
from linework.brep.tolerances import MAX_TURN
from linework.geometry.fitting import fit_conic, is_straight
from linework.readers.occt.joints import NativeFace, fold_between
from linework.readers.occt.kernel import Native, curve_points, surface_points
from linework.readers.occt.patches import Border, Patch, finish, has_three_corners, read_patch
from linework.readers.occt.topology import Face, NativeTopology, Use

# A spline is taken for a line or a conic if it is this near one, as a share of the tolerance.
_RECOGNISED = 0.02
_RECOGNITION_SAMPLES = 23


def tessellate(topology: NativeTopology, tolerance: float) -> Tessellation:
    """Collect the meshes that OpenCascade has made. A face without one gets no triangles."""
    mesh = _Mesh(topology, tolerance)
    patches = [read_patch(face) for face in topology.faces]
    for number, patch in enumerate(patches):
        if patch is not None and mesh.fits(patch):
            mesh.add_patch(number, patch)
        else:
            patches[number] = None
    for edge, curve in enumerate(topology.curves):
        if curve is not None and edge not in mesh.lines:
            mesh.add_lone_edge(edge, curve)
    for number, patch in enumerate(patches):
        if patch is None:
            mesh.add_bare_face(number)
    return mesh.tessellation()


class _Mesh:
    """Points are numbered as they come: vertices first, and an edge's with its first face."""

    def __init__(self, topology: NativeTopology, tolerance: float) -> None:
        self._topology, self._tolerance = topology, tolerance
        self._measured = [NativeFace(face) for face in topology.faces]
        self._points, self._count = [topology.vertices], len(topology.vertices)
        self._same: list[Rows] = []  # (n, 2) pairs of points that are one node in some face's mesh
        self._triangles = [np.empty((0, 3), np.intp)]
        self._faces = [np.empty(0, np.intp)]
        self._normals = [np.empty((0, 3, 3))]
        self.lines: dict[int, tuple[Rows, Floats]] = {}  # each edge's points and parameters
        # For each use of each edge: the face, and its normals as if it lay on the edge's left.
        self._sides: list[list[tuple[int, Floats]]] = [[] for _ in topology.edges]

    def fits(self, patch: Patch) -> bool:
        """Whether a patch divides each edge as its neighbours do."""
        counts = {edge: len(self.lines[edge][0]) for edge in _edges(patch) if edge in self.lines}
        return all(
            counts.setdefault(border.use.edge, len(border.nodes)) == len(border.nodes)
            for border in patch.borders
        )

    def add_patch(self, number: int, patch: Patch) -> None:
        face = self._topology.faces[number]
        normals = finish(patch, face, self._topology, self._tolerance)
        rows = np.full(len(patch.points), -1)
        wanted = [(border.nodes, self._border_rows(border, patch)) for border in patch.borders]
        if wanted:
            nodes, shared = (np.concatenate(column) for column in zip(*wanted, strict=True))
            rows[nodes] = shared
            self._same.append(np.column_stack([rows[nodes], shared])[rows[nodes] != shared])
        inner = rows < 0
        rows[inner] = self._add_points(patch.points[inner])
        triangles = patch.triangles[:, ::-1] if face.flipped else patch.triangles
        self._triangles.append(rows[triangles])
        self._faces.append(np.full(len(triangles), number))
        self._normals.append(-normals[triangles] if face.flipped else normals[triangles])
        for border in patch.borders:
            self._add_side(number, border.use, normals[border.nodes])

    def add_lone_edge(self, edge: int, curve: Native) -> None:
        """Divide an edge that lies on no meshed face."""
        steps = GCPnts_TangentialDeflection(curve, MAX_TURN, self._tolerance / 2)
        parameters = np.array([steps.Parameter(n + 1) for n in range(steps.NbPoints())])
        self._add_line(edge, curve_points(curve, parameters), parameters)

    def add_bare_face(self, number: int) -> None:
        """Note how a face without a mesh meets its neighbours."""
        face = self._topology.faces[number]
        for use in face.uses:
            if use.edge in self.lines:
                self._add_side(number, use, _normals_along(face, use, self.lines[use.edge][1]))

    def tessellation(self) -> Tessellation:
        topology = self._topology
        merged = _merged(self._count, self._same)
        triangles = merged[np.concatenate(self._triangles)]
        proper = has_three_corners(triangles)
        lines = [np.empty(0, np.intp)] * len(topology.edges)
        for edge, (rows, _) in self.lines.items():
            distinct = merged[rows][np.diff(merged[rows], prepend=-1) != 0]
            if len(distinct) > 1:
                lines[edge] = distinct
        shapes = [_shape_of(curve, _RECOGNISED * self._tolerance) for curve in topology.curves]
        return Tessellation(
            points=np.concatenate(self._points),
            triangles=triangles[proper].astype(np.int32),
            triangle_face=np.concatenate(self._faces)[proper].astype(np.int32),
            normals=(
                None
                if all(face.is_flat for face in self._measured)
                else np.concatenate(self._normals)[proper].astype(np.float32)
            ),
            face_is_cap=np.zeros(len(topology.faces), bool),
            edge_start=np.cumsum([0, *map(len, lines)], dtype=np.int32),
            edge_points=np.concatenate([np.empty(0, np.intp), *lines]).astype(np.int32),
            edge_kind=self._kinds(),
            edge_vertices=topology.edge_vertices,
            edge_is_curved=np.array([is_curved for is_curved, _ in shapes], bool),
            edge_conic=np.array([conic for _, conic in shapes]).reshape(-1, 3, 3),
            tolerance=self._tolerance,
        )

    def _border_rows(self, border: Border, patch: Patch) -> Rows:
        edge = border.use.edge
        if self._topology.curves[edge] is None:
            return np.full(len(border.nodes), self._topology.edge_vertices[edge, 0])
        if edge not in self.lines:
            self._add_line(edge, patch.points[border.nodes], border.parameters)
        return self.lines[edge][0]

    def _add_line(self, edge: int, points: Floats, parameters: Floats) -> None:
        first, last = self._topology.edge_vertices[edge]
        rows = np.concatenate([[first], self._add_points(points[1:-1]), [last]])
        self.lines[edge] = rows, parameters

    def _add_points(self, points: Floats) -> Rows:
        self._points.append(points)
        self._count += len(points)
        return np.arange(self._count - len(points), self._count)

    def _add_side(self, number: int, use: Use, normals: Floats) -> None:
        self._sides[use.edge].append((number, -normals if use.backward else normals))

    def _kinds(self) -> NDArray[np.uint8]:
        uses = np.array([len(sides) for sides in self._sides], np.intp)
        fold, faces = np.zeros(len(uses)), np.zeros((len(uses), 2), np.intp)
        for edge in np.flatnonzero(uses == 2).tolist():
            # Both normals are stored as if their face lay on the left, so one is negated. Measured
            # this way, a face that is inside out gives the same angle.
            (a, left), (b, right) = self._sides[edge]
            fold[edge], faces[edge] = fold_between(left, -right), (a, b)
        is_pole = np.array([curve is None for curve in self._topology.curves], bool)
        return classify(uses, fold, faces, self._measured.__getitem__, is_pole=is_pole)


def _edges(patch: Patch) -> list[int]:
    return [border.use.edge for border in patch.borders]


def _normals_along(face: Face, use: Use, parameters: Floats) -> Floats:
    trace = BRep_Tool.CurveOnSurface_s(use.native, face.native, 0.0, 0.0)
    if trace is None:
        return np.zeros((len(parameters), 3))
    return surface_points(face.surface, curve_points(trace, parameters))[1]


def _merged(count: int, pairs: list[Rows]) -> Rows:
    """For each point, the first of those that are one with it."""
    first = np.arange(count)
    for a, b in (pair for group in pairs for pair in group):
        low, high = sorted((first[a], first[b]))
        first[first == high] = low
    return first


def _shape_of(curve: Native | None, tolerance: float) -> tuple[bool, Floats]:
    """Whether an edge is curved, and its conic or NaN."""
    no_conic = np.full((3, 3), np.nan)
    if curve is None or curve.GetType() == GeomAbs_Line:
        return False, no_conic
    if curve.GetType() == GeomAbs_Circle:
        return True, _conic(curve.Circle().Position(), *[curve.Circle().Radius()] * 2)
    if curve.GetType() == GeomAbs_Ellipse:
        ellipse = curve.Ellipse()
        return True, _conic(ellipse.Position(), ellipse.MajorRadius(), ellipse.MinorRadius())
    count = max(_RECOGNITION_SAMPLES, 2 * curve.NbIntervals(GeomAbs_CN) + 1)
    points = curve_points(curve, np.linspace(curve.FirstParameter(), curve.LastParameter(), count))
    if is_straight(points, tolerance):
        return False, no_conic
    conic = fit_conic(points, tolerance)
    return True, no_conic if conic is None else conic


def _conic(frame: Native, major: float, minor: float) -> Floats:
    rows = frame.Location(), frame.XDirection(), frame.YDirection()
    return np.asarray(np.diag([1, major, minor]) @ [row.Coord() for row in rows])
