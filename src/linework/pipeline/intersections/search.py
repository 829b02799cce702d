"""The intersection lines of some pairs of bodies, found afresh."""

from __future__ import annotations

import numpy as np

from linework.arrays import starts
from linework.pipeline.intersections.curves import string_cuts
from linework.pipeline.kernels import PROGRAM, Records
from linework.pipeline.model.flatten import FlatModel
from linework.pipeline.model.tree import FAN
from linework.pipeline.workspace import Workspace

TASKS_A_LAUNCH = 1 << 14  # bounds the cuts that are held at once, and so the memory
USUAL_CUTS = 1 << 14  # the first guess at the room, which grows if it must


def search(workspace: Workspace, model: FlatModel, pairs: Records) -> Records:
    """CutLinks, pair by pair. `pairs` are those of pairs.cu."""
    tasks = model.leaf_counts[pairs["guest"]]
    breaks = np.flatnonzero(np.diff(starts(tasks)[:-1] // TASKS_A_LAUNCH)) + 1
    found = bytearray()  # grows in place, where joining the batches would hold all links twice
    for batch in np.split(pairs, breaks):
        if len(batch):
            found += string_cuts(_cut_triangles(workspace, model, batch), batch, model).tobytes()
    return np.frombuffer(found, PROGRAM.dtype("CutLink"))


def _cut_triangles(workspace: Workspace, model: FlatModel, pairs: Records) -> Records:
    device = model.device
    tasks = model.leaf_counts[pairs["guest"]]
    pairs["first_task"] = starts(tasks)[:-1]
    table, total = device.upload(pairs), device.scratch("cut count", 1, "int")
    lanes = min(model.run_length, FAN)
    threads = int(tasks.sum()) * FAN // lanes
    while True:
        cuts = device.scratch("cuts", workspace.room("cuts", USUAL_CUTS), "Cut")
        device.clear(total)
        device.launch("cut_triangles", threads, lanes, model.tables, table, cuts, total)
        count = device.read_int(total, 0)
        if workspace.held("cuts", count):
            return device.download(cuts[:count])
