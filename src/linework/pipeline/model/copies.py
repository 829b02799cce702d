"""Bodies that repeat another in the same place. Only the first is drawn, since it wins all ties."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256
from weakref import WeakKeyDictionary

import numpy as np

from linework.arrays import Floats, Rows, first_equal
from linework.brep.tessellation import Tessellation

_DIGESTS: WeakKeyDictionary[Tessellation, bytes] = WeakKeyDictionary()


def originals_of(meshes: Sequence[Tessellation], matrices: Floats, boxes: Floats) -> Rows:
    """For each body, the first that has an equal mesh and an equal matrix."""
    originals = np.arange(len(meshes))
    box = first_equal(*boxes.reshape(-1, 6).T)
    seen: dict[bytes, int] = {}
    for row in np.flatnonzero(np.bincount(box)[box] > 1).tolist():
        place = (matrices[row] + 0.0).tobytes()  # adding zero turns -0.0 into 0.0
        originals[row] = seen.setdefault(place + _digest(meshes[row]), row)
    return originals


def _digest(mesh: Tessellation) -> bytes:
    if mesh not in _DIGESTS:
        digest = sha256()
        for value in vars(mesh).values():
            if value is not None:
                digest.update(repr(np.shape(value)).encode() + np.asarray(value).tobytes())
        _DIGESTS[mesh] = digest.digest()
    return _DIGESTS[mesh]
