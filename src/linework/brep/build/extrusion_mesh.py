"""The tessellation of an extrusion, straight from its profile.

It has the edges that the general mesher would give, which needs the solid's tables first.
"""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints, index, next_in_ring, owners, spread, starts
from linework.brep.build.polygons import Edges, Loop, Polygons, ProfileEdge
from linework.brep.edge_kinds import classify
from linework.brep.tessellate.delaunay import CrossingError, triangulate
from linework.brep.tessellate.joints import compare_exact
from linework.brep.tessellate.steps import SIZE_SAMPLES, STRETCH, circle_steps, require_room
from linework.brep.tessellate.walls.thickness import may_have_thin_walls
from linework.brep.tessellation import SURFACE, EdgeKind, Profile, Surfaces, Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE, TANGENT_ANGLE, ZERO_SIZE
from linework.geometry import Cylinder, Plane, Surface
from linework.geometry.packed import Packed
from linework.geometry.vectors import TURN, angle_between, length

X, Y, Z = np.eye(3)


def wall_of(edge: ProfileEdge, low: float) -> Surface:
    """The surface that an edge sweeps as it rises from z = `low`."""
    if edge.arc:
        return Cylinder([*edge.arc.centre, low], X, Y, edge.arc.radius)
    return Plane([*edge.start, low], [*(edge.end - edge.start), 0], Z)


def extrusion_mesh(
    loops: list[Loop], low: float, high: float, tolerance: float | None
) -> Tessellation | None:
    """Numbered as `extruded` numbers it. None if arcs come so near that they need finer steps."""
    try:
        mesh = _mesh(loops, low, high, tolerance)
    except CrossingError:
        return None
    return None if may_have_thin_walls(mesh) else mesh


def _mesh(loops: list[Loop], low: float, high: float, tolerance: float | None) -> Tessellation:
    edges = Edges(loops)
    tolerance = tolerance or DEFAULT_TOLERANCE * _size(edges, high - low)
    steps = np.array([circle_steps(r, tolerance) if r else 1 for r in edges.radius.tolist()])
    require_room(4 * float(steps @ np.ptp(edges.span, axis=1)) / TURN, tolerance)
    polygons = edges.divided(steps, STRETCH - 1)
    count, wall = len(edges.radius), owners(polygons.edge_start)

    # Each loop has its vertices below and then above, and its posts, lower edges and upper edges.
    loop, place = spread(sizes := np.diff(edges.loop_start))
    first, size = edges.loop_start[loop], sizes[loop]
    vertices = 2 * first + place + size * np.arange(2)[:, None]
    posts, *rims = 3 * first + place + size * np.arange(3)[:, None]

    # For each point of the polygons, its row below and above. The vertices come first.
    is_inner = np.ones(len(wall), bool)
    is_inner[polygons.edge_start[:-1]] = False
    rows = vertices[:, wall]
    rows[:, is_inner] = 2 * count + np.arange(2 * is_inner.sum()).reshape(2, -1)
    points = np.empty((rows.size, 3))
    points[rows, :2], points[rows, 2] = polygons.points, [[low], [high]]

    _, roof = triangulate(polygons.points, chords := polygons.chords)
    end, level = np.array([[0, 1, 1, 0, 1, 0], [0, 0, 1, 0, 1, 1]])  # a quad's two triangles
    quads = rows[level, chords[:, end]].reshape(-1, 3)
    faces = np.append(wall.repeat(2), np.repeat([count, count + 1], len(roof)))
    normals = np.zeros((len(faces), 3, 3), np.float32)
    at_ends = np.stack([edges.normals(wall, polygons.points[at]) for at in chords.T], axis=1)
    normals[: len(quads), :, :2] = at_ends[:, end].reshape(-1, 3, 2)
    normals[len(quads) :, :, 2] = np.repeat([[-1], [1]], len(roof), axis=0)

    edge_start, edge_points = _polylines(polygons, rows, posts, rims)
    is_curved, conics = np.zeros(3 * count, bool), np.full((3 * count, 3, 3), np.nan)
    arcs = np.flatnonzero(edges.radius)
    for rim, z in zip(rims, (low, high), strict=True):
        is_curved[rim[arcs]] = True
        conics[rim[arcs]] = edges.radius[arcs, None, None] * [0 * Z, X, Y]
        conics[rim[arcs], 0] = _at_height(edges.centre[arcs], z)
    mesh = Tessellation(
        points=points,
        triangles=index(np.vstack([quads, rows[0, roof[:, ::-1]], rows[1, roof]])),
        triangle_face=index(faces),
        normals=normals if len(arcs) else None,
        face_is_cap=np.zeros(count + 2, bool),
        edge_start=index(edge_start),
        edge_points=index(edge_points),
        edge_kind=np.full(3 * count, EdgeKind.SHARP, np.uint8),
        edge_vertices=index(edge_points[np.column_stack([edge_start[:-1], edge_start[1:] - 1])]),
        edge_is_curved=is_curved,
        edge_conic=conics,
        tolerance=tolerance,
        face_surface=_cylinders(edges, low),
    )

    mesh.edge_kind[posts] = _post_kinds(loops, edges, low, mesh)
    return mesh


def _post_kinds(loops: list[Loop], edges: Edges, low: float, mesh: Tessellation) -> Ints:
    """The EdgeKind of the post at the start of each edge."""
    sides = [edge for loop in loops for edge in loop]

    def compare(pairs: Ints) -> tuple[Bools, Bools]:
        surfaces = {wall: wall_of(sides[wall], low) for wall in np.unique(pairs).tolist()}
        faces = range(len(mesh.face_is_cap))
        return compare_exact(Packed.of([surfaces.get(face) for face in faces]), mesh, pairs)

    walls = before, after = np.array(
        [np.argsort(next_in_ring(edges.loop_start)), range(len(sides))]
    )
    fold = angle_between(*(_at_height(edges.normals(wall, edges.start), 0) for wall in walls))
    # The halves of a round hole are too common to be measured one by one.
    shift = length(edges.centre[before] - edges.centre[after])
    in_doubt = (shift >= ZERO_SIZE * edges.radius[walls].min(axis=0)) | (fold > TANGENT_ANGLE)
    kinds = np.full(len(sides), EdgeKind.SEAM)
    kinds[in_doubt] = classify(
        np.full(in_doubt.sum(), 2), fold[in_doubt], walls.T[in_doubt], compare
    )
    return kinds


def _size(edges: Edges, height: float) -> float:
    arcs = np.flatnonzero(edges.radius)
    angles = np.linspace(edges.span[arcs, 0], edges.span[arcs, 1], SIZE_SAMPLES).ravel()
    outline = np.vstack([edges.start, edges.on_arcs(np.tile(arcs, SIZE_SAMPLES), angles)])
    return float(length(np.append(np.ptp(outline, axis=0), height)))


def _polylines(polygons: Polygons, rows: Ints, posts: Ints, rims: list[Ints]) -> tuple[Ints, Ints]:
    """The `edge_start` and `edge_points` of the edges with these numbers."""
    counts = np.full(3 * len(posts), 2)
    counts[rims] = np.diff(polygons.edge_start) + 1
    start = starts(counts)
    points = np.empty(start[-1], np.intp)
    points[start[posts] + np.arange(2)[:, None]] = rows[:, polygons.edge_start[:-1]]
    edge, place = spread(np.diff(polygons.edge_start))
    for end, at in enumerate(polygons.chords.T):
        points[start[rims][:, edge] + place + end] = rows[:, at]
    return start, points


def _cylinders(edges: Edges, low: float) -> Surfaces:
    surfaces, arcs = np.zeros(len(edges.radius) + 2, SURFACE), np.flatnonzero(edges.radius)
    surfaces["profile"][arcs], surfaces["a"][arcs] = Profile.LINE, edges.radius[arcs]
    surfaces["origin"][arcs], surfaces["axis"][arcs] = _at_height(edges.centre[arcs], low), Z
    return surfaces


def _at_height(points: Floats, z: float) -> Floats:
    return np.column_stack([points, np.full(len(points), z)])
