"""The one rule that says whether an edge is sharp, tangent or a seam.

Exact faces, meshes with normals and OpenCascade's faces are measured in different ways. Each has a
module `joints` that does so, and leaves the decision to `classify`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Bools, Floats, Ints
from linework.brep.tessellation import EdgeKind
from linework.brep.tolerances import COPLANAR_ANGLE, TANGENT_ANGLE
from linework.geometry.fitting import SAME_PLACE, are_parallel, on_one_cyclide
from linework.geometry.vectors import diagonal


class MeasuredFace(Protocol):
    """What `classify` needs to know of a face to compare its surface with a neighbour's."""

    @property
    def is_flat(self) -> bool: ...

    @property
    def form(self) -> Hashable | None:
        """Tells planes, cylinders, cones, spheres and tori apart. None for any other surface."""

    @property
    def samples(self) -> tuple[Floats, Floats]:
        """(n, 3) points spread over the face, and (n, 3) its unit normals there."""

    def normals_near(self, points: Floats, reach: float) -> Floats | None:
        """The untrimmed surface's normals at these points; None if it misses one by `reach`."""


def classify(
    uses: Ints,
    fold: Floats,
    faces: Ints,
    measure: Callable[[int], MeasuredFace],
    *,
    is_pole: Bools | None = None,
    slack: float = SAME_PLACE,
) -> NDArray[np.uint8]:
    """The EdgeKind of each edge, given how many faces use it.

    For an edge with two uses, `faces` (e, 2) names them, and `fold` is the largest angle in radians
    between their outward normals along it. `slack` is how exactly the faces are known, as a share
    of their size. A pole has no length, and counts as a seam.
    """
    measured = cache(measure)

    @cache
    def are_one(a: int, b: int) -> bool:
        return a == b or _on_one_surface(measured(a), measured(b), slack)

    kind = np.select([uses == 0, uses == 1], [EdgeKind.WIRE, EdgeKind.BOUNDARY], EdgeKind.SHARP)
    is_smooth = (uses == 2) & (fold <= TANGENT_ANGLE)
    if is_pole is not None:
        kind[is_pole] = EdgeKind.SEAM
        is_smooth &= ~is_pole
    for edge in np.flatnonzero(is_smooth).tolist():
        a, b = sorted(faces[edge].tolist())
        if measured(a).is_flat and measured(b).is_flat:
            # Two planes cannot be tangent, so the slightest draft between them is an edge.
            kind[edge] = EdgeKind.SEAM if fold[edge] <= COPLANAR_ANGLE else EdgeKind.SHARP
        else:
            kind[edge] = EdgeKind.SEAM if are_one(a, b) else EdgeKind.TANGENT
    return kind.astype(np.uint8)


def _on_one_surface(a: MeasuredFace, b: MeasuredFace, slack: float) -> bool:
    if a.form is not None and b.form is not None:
        return a.form == b.form and _holds(a, b, slack)
    if a.is_flat or b.is_flat:
        # A fit would be too lenient: a large flat face and a tiny fillet lie near one surface.
        return _holds(a, b, slack) if a.is_flat else _holds(b, a, slack)
    # Files often hold the halves of a bore as two splines, neither of which covers the other.
    points, normals = (np.vstack(pair) for pair in zip(a.samples, b.samples, strict=True))
    return on_one_cyclide(points, normals, slack) or _holds(a, b, slack) or _holds(b, a, slack)


def _holds(face: MeasuredFace, other: MeasuredFace, slack: float) -> bool:
    """Whether a face's surface, untrimmed, passes through the whole of another face."""
    points, normals = other.samples
    own = face.normals_near(points, slack * diagonal(points))
    return own is not None and are_parallel(own, normals)
