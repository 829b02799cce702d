"""Whether OpenCascade would leave a model as the file has it.

It heals what it reads, and each repair may add, split or reorder edges and faces. These conditions
are stricter than its own, so they err only toward saying that it would not.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from linework.arrays import NONE
from linework.brep.topology.batch import Batch
from linework.geometry import Plane
from linework.geometry.vectors import length
from linework.readers.cad.parts import Meshed
from linework.readers.step.curves import samples_of

_PRECISE = 3e-8  # mm: a third of the gap that it takes for none


def needs_no_healing(batch: Batch, mesh: Callable[[], Meshed]) -> bool:
    tables, topology = batch.tables, batch.tables.topology
    ends = tables.points[topology.edge_vertices]
    on_curves = samples_of(tables.packed_curves, tables.spans, np.arange(len(ends)), ends, 2)
    if length(on_curves - ends).max(initial=0) > _PRECISE or topology.edge_uses.max(initial=0) > 2:
        return False

    # It splits a shell that is in pieces, and a loop that touches itself other than at a seam.
    is_in_shell = topology.face_shell != NONE
    if len(np.unique(topology.face_components()[0][is_in_shell])) != len(topology.shell_solid):
        return False
    is_seam = (topology.twin != NONE) & (topology.face == topology.face[topology.twin])
    is_seam &= ~tables.packed_surfaces.are(Plane)[topology.face]
    corners = topology.face.astype(np.int64) << 32 | topology.vertex
    corners = corners[~np.isin(corners, corners[is_seam])]
    if len(np.unique(corners)) < len(corners):
        return False

    whole = mesh()
    is_amiss = whole.verdicts["lacks_edges"] | (whole.verdicts["miss"] > _PRECISE)
    return whole.batch is batch and whole.is_sound and not is_amiss.any()
