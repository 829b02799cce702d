"""The one rule that says whether an edge is sharp, tangent or a seam.

Exact faces and meshes with normals are measured in different ways. Each has a module `joints` that
does so, and leaves the decision to `classify`.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, Floats, Ints, link_keys
from linework.brep.tessellation import EdgeKind
from linework.brep.tolerances import COPLANAR_ANGLE, TANGENT_ANGLE

# Of (n, 2) pairs of faces: whether both are flat, and whether they lie on one surface.
Compare = Callable[[Ints], tuple[Bools, Bools]]


def classify(
    uses: Ints, fold: Floats, faces: Ints, compare: Compare, *, is_pole: Bools | None = None
) -> NDArray[np.uint8]:
    """The EdgeKind of each edge, given how many faces use it.

    For an edge with two uses, `faces` (e, 2) names them, and `fold` is the largest angle in radians
    between their outward normals along it. A pole has no length, and counts as a seam.
    """
    kind = np.select([uses == 0, uses == 1], [EdgeKind.WIRE, EdgeKind.BOUNDARY], EdgeKind.SHARP)
    is_smooth = (uses == 2) & (fold <= TANGENT_ANGLE)
    if is_pole is not None:
        kind[is_pole] = EdgeKind.SEAM
        is_smooth &= ~is_pole
    if is_smooth.any():
        keys, pair = np.unique(link_keys(*faces[is_smooth].T), return_inverse=True)
        are_flat, are_one = compare(np.column_stack(np.divmod(keys, 1 << 32)))
        # Two planes cannot be tangent, so the slightest draft between them is an edge.
        flat = np.where(fold[is_smooth] <= COPLANAR_ANGLE, EdgeKind.SEAM, EdgeKind.SHARP)
        curved = np.where(are_one[pair], EdgeKind.SEAM, EdgeKind.TANGENT)
        kind[is_smooth] = np.where(are_flat[pair], flat, curved)
    return kind.astype(np.uint8)
