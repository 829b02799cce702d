"""The faces and edges of a plain mesh."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import (
    NONE,
    Bools,
    Floats,
    Ints,
    changes,
    components,
    first_rows,
    floats,
    next_side,
    pair_sides,
)
from linework.brep.from_mesh.chains import chain
from linework.brep.from_mesh.cleaning import Soup, checked, clean, is_sliver
from linework.brep.from_mesh.joints import Kinds, joints
from linework.brep.from_mesh.pieces import Pieces, meshes_apart
from linework.brep.from_mesh.shells import enclosures, find_shells, miswound, voids
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.brep.tolerances import DEFAULT_TOLERANCE, FOLD_NOISE, WELD
from linework.errors import LineworkError
from linework.geometry.vectors import (
    area_vectors,
    cross,
    diagonal,
    dot,
    finite,
    length,
    number,
    positive,
    unit,
)

# For each name of a fault, the given triangles that had it.
Repairs = dict[str, Ints]


def split_at_creases(
    points: ArrayLike,
    triangles: ArrayLike,
    crease: float,
    normals: ArrayLike | None,
    tolerance: float | None,
) -> tuple[Tessellation, Repairs]:
    """Repair a mesh, and make a face of each region between folds of `crease` degrees or more."""
    _check_crease(crease)
    given = checked(points, triangles)
    soup, repairs = _repaired(Pieces.of(*given))
    if tolerance is None:
        tolerance = DEFAULT_TOLERANCE * diagonal(soup.points)
    corner_normals = None
    if normals is not None:
        normals = finite(normals, "a mesh's normals")
        if normals.shape == np.shape(points):
            normals = normals[np.asarray(triangles)]
        corner_normals = _corner_normals(soup, *given, normals)
    tolerance = positive(tolerance, "the tolerance")
    mesh = _tessellation(soup, _folds(soup, crease), corner_normals, tolerance)
    return mesh, repairs


def split_each_at_creases(pieces: Pieces, crease: float) -> list[tuple[Tessellation, Repairs]]:
    """What `split_at_creases` would make of each piece."""
    _check_crease(crease)
    soup, repairs = _repaired(pieces)
    count, piece = int(pieces.piece[-1]) + 1, pieces.triangle_piece
    first = np.searchsorted(piece, np.arange(count))
    own: list[Repairs] = [{} for _ in range(count)]
    for name, rows in repairs.items():
        for faulty in np.split(rows, np.flatnonzero(changes(piece[rows])))[1:]:
            own[piece[faulty[0]]][name] = faulty - first[piece[faulty[0]]]
    whole = _tessellation(soup, _folds(soup, crease), None, np.nan)
    return list(zip(meshes_apart(whole, soup.pieces, count), own, strict=True))


def split_at_faces(
    corners: Floats, normals: Floats, faces: Ints, crease: float
) -> tuple[Tessellation, Repairs]:
    """Repair a mesh whose faces are known, and tell from its true normals how they meet."""
    given = checked(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
    soup, repairs = _repaired(Pieces.of(*given))
    true_normals = floats(_corner_normals(soup, *given, normals))
    kind = joints(soup, true_normals, faces[soup.source], _folds(soup, crease))
    mesh = _tessellation(soup, kind, None, DEFAULT_TOLERANCE * diagonal(soup.points))
    return mesh, repairs


def _check_crease(crease: float) -> None:
    if not 0 <= number(crease, "the crease angle") <= 180:
        raise LineworkError(f"the crease angle must be from 0 to 180 degrees, but is {crease:g}")


def _repaired(given: Pieces) -> tuple[Soup, Repairs]:
    soup, flipped = _rewound(clean(given.welded()))
    points, triangles, piece = soup.pieces.compacted()
    repairs = _repairs(given, soup.source, flipped)
    return soup._replace(points=points, triangles=triangles, piece=piece), repairs


def _rewound(soup: Soup) -> tuple[Soup, Bools]:
    """The soup facing outward, and which of its triangles had to be turned over."""
    odd = miswound(soup.points, soup.triangles, soup.pairing)
    soup = _turned(soup, odd)
    shells = find_shells(soup.points, soup.triangles, soup.pairing)
    inward = voids(enclosures(soup.points, soup.triangles, shells, soup.piece))
    inside_out = (shells.closed & ((shells.volume < 0) != inward))[shells.label]
    return _turned(soup, inside_out), odd != inside_out


def _repairs(given: Pieces, source: Ints, flipped: Bools) -> Repairs:
    fragments = np.bincount(source, minlength=len(given.triangles))
    dropped = np.flatnonzero(fragments == 0)
    reach = 2 * WELD * given.diagonals()[given.triangle_piece[dropped]]
    thin = is_sliver(given.points, given.triangles[dropped], reach)
    found = {
        "flipped_triangle": np.unique(source[flipped]),
        "degenerate_triangle": dropped[thin],
        "doubled_triangle": dropped[~thin],
        "t_junction": np.flatnonzero(fragments > 1),
    }
    return {name: rows for name, rows in found.items() if len(rows)}


def _turned(soup: Soup, which: Bools) -> Soup:
    if not which.any():
        return soup
    triangles = np.where(which[:, None], soup.triangles[:, ::-1], soup.triangles)
    return soup._replace(triangles=triangles, pairing=pair_sides(triangles))


def _facing(soup: Soup) -> Floats:
    """The triangles' normals. A patch of slivers takes the one across its longest outer side."""
    facing = unit(area_vectors(soup.points, soup.triangles))
    if not soup.is_thin.any():
        return facing
    side = np.flatnonzero(soup.is_thin.repeat(3) & (soup.pairing.twin != NONE))
    across = soup.pairing.twin[side] // 3
    is_inner = soup.is_thin[across]
    patch, count = components(len(facing), side[is_inner] // 3, across[is_inner])
    side, across = side[~is_inner], across[~is_inner]
    tail, head = (soup.points[soup.triangles.ravel()[end]] for end in (side, next_side(side)))
    order = np.argsort(length(head - tail), kind="stable")
    source = first_rows(patch, count)
    source[patch[side[order] // 3]] = across[order]
    return facing[source[patch]]


def _folds(soup: Soup, crease: float) -> Kinds:
    """The EdgeKind of each of the mesh's own edges, or NONE where it is smooth."""
    corners, pairing = soup.triangles.ravel(), soup.pairing
    side, twin = pairing.first, pairing.twin[pairing.first]
    facing = _facing(soup)
    cosine = dot(facing[side // 3], facing[twin // 3])
    cosine[corners[side] == corners[twin]] *= -1  # where a one-sided shell meets its own back
    # A fold of exactly the crease angle is drawn, whatever the rounding; a flat one never is.
    least_fold = max(math.radians(crease) - FOLD_NOISE, FOLD_NOISE)
    smooth = (twin != NONE) & (cosine > math.cos(least_fold))
    kind = np.where(pairing.uses == 1, np.int8(EdgeKind.BOUNDARY), np.int8(EdgeKind.SHARP))
    kind[smooth] = NONE
    return kind


def _tessellation(
    soup: Soup, kind: Kinds, normals: NDArray[np.float32] | None, tolerance: float
) -> Tessellation:
    points, triangles, _, pairing, *_ = soup
    corners, smooth = triangles.ravel(), kind == NONE
    side, twin = pairing.first, pairing.twin[pairing.first]
    face, face_count = components(len(triangles), side[smooth] // 3, twin[smooth] // 3)

    drawn, kind = side[~smooth], kind[~smooth]
    edges = chain(points, np.stack([corners[drawn], corners[next_side(drawn)]], axis=1), kind)
    return Tessellation(
        points=points,
        triangles=triangles,
        triangle_face=face,
        normals=normals,
        face_is_cap=np.zeros(face_count, dtype=bool),
        edge_start=edges.start,
        edge_points=edges.points,
        edge_kind=kind[edges.link].astype(np.uint8),
        edge_vertices=edges.vertices,
        edge_is_curved=np.zeros(len(edges.link), dtype=bool),
        edge_conic=np.full((len(edges.link), 3, 3), np.nan),
        tolerance=tolerance,
    )


def _corner_normals(
    soup: Soup, points: Floats, triangles: Ints, normals: Floats
) -> NDArray[np.float32]:
    """Interpolate the given triangles' normals at the corners of the repaired ones."""
    if normals.shape != (len(triangles), 3, 3):
        raise LineworkError("a mesh needs one normal for each point, or for each corner")
    before, area = points[triangles[soup.source]], area_vectors(points, triangles[soup.source])
    outward = area_vectors(soup.points, soup.triangles)
    result = np.empty((len(before), 3, 3), dtype=np.float32)
    for corner in range(3):
        spokes = before - soup.points[soup.triangles[:, corner], None]
        weights = dot(cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]]), area[:, None])
        normal = unit(np.einsum("tk,tkd->td", weights, normals[soup.source]))
        result[:, corner] = np.where(dot(normal, outward)[:, None] < 0, -normal, normal)
    return result
