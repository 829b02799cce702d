"""The distances within which two things are one. tolerances.cuh has the kernels' own allowances.

How far a curve may lie from the truth is in neither: each face and link carries its own error.
"""

from __future__ import annotations

import math

from linework.arrays import Floats
from linework.brep.tolerances import DEFAULT_TOLERANCE, MAX_TURN

# Of the scene's diagonal: lines and endpoints this close on the page are merged. It is 32 steps of
# a 32-bit float, which is how meshes are stored. The drawing's format promises this figure.
MERGE = 2e-6

# Of the merge distance: a point this close to a face is on it. tolerances.cuh has the same.
TOUCH = 0.5

# Of a part's own diagonal: the most that MERGE may come to for it. Two ends that each move by this
# much keep the default tolerance, so a large scene does not spoil a small part.
PART_MERGE = DEFAULT_TOLERANCE / 2

# Of a curve's radius: the most that the tolerance may come to when it gives way to another line.
# It is the sag of two of the mesher's steps, so a small circle is never lost in a large tolerance.
GIVE_WAY = (2 * MAX_TURN) ** 2 / 8

# What the trees' 32-bit tests may be off by, as a fraction of the largest coordinate on the page:
# a rounding of 2^-24 on each of the four inputs and four operations of a side test.
FLOAT_ERROR = 8 * 2.0**-24


def diagonal_of(bounds: Floats) -> float:
    return math.dist(*bounds.tolist()) or 1.0
