"""Parts that AP242 gives as triangles."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints, Rows, owners, spread
from linework.brep import Shape
from linework.geometry.vectors import area_vectors
from linework.readers.cad.triangles import shape_of_triangles
from linework.readers.step.part21 import File

BODIES = "TESSELLATED_SOLID", "TESSELLATED_SHELL"
_FACES = "TRIANGULATED_FACE", "COMPLEX_TRIANGULATED_FACE"
_SETS = "TRIANGULATED_SURFACE_SET", "COMPLEX_TRIANGULATED_SURFACE_SET"
PATCHES = *_FACES, *_SETS


def read_tessellated(file: File, pieces: Rows, millimetres: float, crease: float) -> Shape | None:
    """One shape of some solids, shells and patches; None if they have no triangles."""
    is_body = file.are(pieces, *BODIES)
    patches = np.append(file.need_listed(pieces[is_body], 1)[1], pieces[~is_body])
    patches = patches[file.are(patches, *PATCHES)]
    # After its normals, a face has a link to its exact geometry, and a set has none.
    is_face = file.are(patches, *_FACES)
    indices, first, second = (
        np.where(is_face, file.field(patches, 5 + n), file.field(patches, 4 + n)) for n in range(3)
    )
    # A plain triangle is a strip of three.
    strips, fans = _triangles(file, first, is_fan=False), _triangles(file, second, is_fan=True)
    patch, local = (np.concatenate(column) for column in zip(strips, fans, strict=True))
    order = np.argsort(patch, kind="stable")
    patch, local = patch[order], local[order]
    if not len(patch):
        return None

    def looked_up(start: Ints, owner: Ints, places: Floats) -> Rows:
        counts = np.diff(start)[owner, None]
        if not (is_within := ((places >= 1) & (places <= counts)).all(axis=1)).all():
            file.refuse(
                patches[patch[~is_within][0]],
                "a triangle uses a point that is not there",
                "export the file again",
            )
        return np.asarray(start[owner, None] + places.astype(np.intp) - 1)

    start, values = file.items(indices)
    is_indexed = (np.diff(start) > 0)[patch]
    numbers = local.copy()
    if is_indexed.any():
        padded = np.append(start, start[-1] + 1), np.where(is_indexed, patch, len(patches))
        places = looked_up(*padded, np.where(is_indexed[:, None], local, 1))
        numbers[is_indexed] = file.numbers(values)[places[is_indexed]]
    lists, own_list = np.unique(file.need(patches, 1), return_inverse=True)
    start, points = _vectors(file, file.field(lists, 2))
    corners = points[looked_up(start, own_list[patch], numbers)] * millimetres

    # A patch has a normal for each of its points, one for them all, or none.
    start, given = _vectors(file, file.field(patches, 3))
    counts = np.diff(start)[patch, None]
    places = np.where(counts == 1, 0, local.astype(np.intp) - 1)
    rows = np.where(places < counts, start[patch, None] + places, len(given))
    normals = np.vstack([given, np.zeros(3)])[rows]
    if not (np.isfinite(corners).all() and np.isfinite(normals).all()):
        file.refuse(
            lists[0], "a coordinate is not a finite number", "repair the model and export it again"
        )

    # Systems differ over which way a strip's first triangle winds, which the normals show.
    facing = area_vectors(corners.reshape(-1, 3), np.arange(3 * len(patch)).reshape(-1, 3))
    is_backward = (np.bincount(patch, np.einsum("tck,tk->t", normals, facing)) < 0)[patch]
    corners[is_backward], normals[is_backward] = (
        corners[is_backward, ::-1],
        normals[is_backward, ::-1],
    )
    return shape_of_triangles(corners, normals, np.unique(patch, return_inverse=True)[1], crease)


def _triangles(file: File, lists: Ints, *, is_fan: bool) -> tuple[Rows, Floats]:
    """Each triangle's patch, and its three points as that counts them."""
    patch_start, runs = file.items(lists)
    start, values = file.items(runs)
    run, place = spread(np.maximum(np.diff(start) - 2, 0))
    places = place[:, None] + np.arange(3)
    if is_fan:
        places[:, 0] = 0
    else:
        places[place % 2 == 1] = places[place % 2 == 1, ::-1]
    corners = file.numbers(values)[start[run, None] + places]
    is_real = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
    return owners(patch_start)[run][is_real], corners[is_real]


def _vectors(file: File, lists: Ints) -> tuple[Rows, Floats]:
    """The `start` and the rows of lists of three numbers. A row that has not three is NaN."""
    start, rows = file.items(lists)
    row_start, values = file.items(rows)
    vectors, is_whole = np.full((len(rows), 3), np.nan), np.diff(row_start) == 3
    vectors[is_whole] = file.numbers(values)[is_whole[owners(row_start)]].reshape(-1, 3)
    return start, vectors
