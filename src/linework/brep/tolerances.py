"""Every tolerance of the model, with its unit and its reason.

"Of the diagonal" means a share of the diagonal of the model's bounding box.
"""

import math

# Of the diagonal: a fifth of a pixel where the model is 1,000 pixels across.
DEFAULT_TOLERANCE = 2e-4

# Radians by which a curve or a normal may turn in one step, so that small holes stay round.
MAX_TURN = 0.25

# A wall is at least this many of its faces' sags thick. Both sides may sag into it, and a line on
# the far side must still lie behind the near one by more than both their errors, twice over.
SAGS_A_WALL = 8

# Radians between two faces' normals up to which they join smoothly. Exporters leave fillets
# a few tenths of a degree off, and the least draft that a designer means is about one degree.
TANGENT_ANGLE = math.radians(0.75)

# Radians between two flat faces up to which they are one plane. Nothing is approximated between
# planes, so any more is meant. It is a thousand roundings of a normal in single precision.
COPLANAR_ANGLE = 1e-4

# Of the diagonal: how well lines, conics, cuts and bounds are known where the B-rep has them.
# A micron in a metre, which is finer than a part can be measured.
EXACT = 1e-6

# Of the diagonal: mesh points this close are one. Text formats keep six or seven digits, and
# single precision little more.
WELD = 1e-6

# Radians by which that rounding can tilt a mesh's triangle of a hundredth of the diagonal.
FOLD_NOISE = 100 * WELD

# Of a triangle's height or base, whichever is less: a border this close to its own was meant to be
# the same. Four digits leave such a gap between triangles of a hundredth of the diagonal.
CRACK = 0.02

# Radians by which a chain of creases must turn to have a vertex. A 12-gon still counts as round.
CORNER_TURN = math.radians(30) + 100 * FOLD_NOISE

# Of the diagonal: what is smaller has no size. Three digits above the rounding of a double at a
# thousand diagonals from the origin.
ZERO_SIZE = 1e-10
