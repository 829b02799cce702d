"""What the mesher found of each face, in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from linework.arrays import Bools
from linework.brep.tessellate.kernels import Records

# In the order of `Failure` in brep.hpp.
_FAILURES = (
    "",
    "its loops enclose no area",
    "it has no surface, and its loops enclose no area",
    "it has no loops, and its surface is infinite",
    "a loop lies {miss:.3g} mm off its surface",
    "its loops cross each other",
    "its loops wind around its surface in a way that bounds no band",
    "its loops leave it open on an infinite surface",
    "its loops around the surface do not come as an opposite pair",
    "its holes leave no way around it",
)
_NO_AREA, _OPEN = 1, 7

# In tolerances: an error that shows. It is two pixels where the model is 1,000 pixels across.
VISIBLE = 10


def are_doubtful(verdicts: Records, tolerance: float) -> Bools:
    """Which faces have triangles that may be visibly wrong."""
    is_off = (verdicts["miss"] > VISIBLE * tolerance) | (verdicts["doubt"] > tolerance)
    return np.asarray(is_off & (verdicts["failure"] == 0))


def are_open(verdicts: Records) -> Bools:
    return np.asarray(verdicts["failure"] == _OPEN)


def have_no_area(verdicts: Records) -> Bools:
    return np.asarray(verdicts["failure"] == _NO_AREA)


def failure_of(verdicts: Records) -> str | None:
    if not len(faces := np.flatnonzero(verdicts["failure"])):
        return None
    first = verdicts[faces[0]]
    others = f" (nor can {len(faces) - 1} more)" if len(faces) > 1 else ""
    reason = _FAILURES[first["failure"]].format(miss=first["miss"])
    return f"face {faces[0]} cannot be meshed{others}: {reason}"


def complaints(verdicts: Records, tolerance: float) -> Iterator[str]:
    if failure := failure_of(verdicts):
        yield f"{failure}; only its edges are drawn"
    if len(faces := np.flatnonzero(are_doubtful(verdicts, tolerance))):
        miss = verdicts["miss"][faces[0]]
        others = f" (as may {len(faces) - 1} more)" if len(faces) > 1 else ""
        reason = (
            f"its edges lie up to {miss:.3g} mm off its surface"
            if miss > VISIBLE * tolerance
            else "its loops cross, or its surface folds"
        )
        yield f"face {faces[0]} may be drawn wrongly{others}: {reason}"
