"""The distances within which two things are one, as fractions of the scene's diagonal.

How far a curve may lie from the truth is not here: each face and link carries its own error.
"""

from __future__ import annotations

import math

from linework.arrays import Floats

# Lines and endpoints this close on the page are merged. The drawing's format promises this figure.
MERGE = 2e-6

# A point this close to a plane or to a line's picture is on it. It is 16 steps of a 32-bit float,
# which is how meshes are stored, and half of MERGE, so that the graph closes any gap that it opens.
TOUCH = MERGE / 2

# What the trees' 32-bit tests may be off by, as a fraction of the largest coordinate on the page:
# a rounding of 2^-24 on each of the four inputs and four operations of a side test.
FLOAT_ERROR = 8 * 2.0**-24

# A perspective from within a scene can make a picture far larger than the scene. Endpoints stay
# apart by this fraction of that picture too.
LEAST_APART = 4e-9


def diagonal_of(bounds: Floats) -> float:
    return math.dist(*bounds.tolist()) or 1.0
