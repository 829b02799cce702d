"""The lines where faces of different bodies cut each other.

No camera changes them, so each pair of bodies keeps its lines until one moves against the other.
"""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats, Ints, spread, starts
from linework.compute import Buffer
from linework.pipeline.intersections.curves import string_cuts
from linework.pipeline.kernels import Records, records
from linework.pipeline.model.flatten import Model, transforms_of

STILL = 1e-6  # of `touch`: a pair that moved less than this moved together, but for rounding
TASKS_A_LAUNCH = 1 << 22  # bounds the cuts that are held at once


class Intersections:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._placements: Floats | None = None
        self._keys: Ints = np.empty(0, np.int64)  # of the pairs that were looked at, ascending
        self._poses = np.empty((0, 12))  # of each one's guest, as its host saw it then
        self._room = 1 << 14
        self.links = records("CutLink", 0)  # in the order of their names
        self.buffer = model.device.upload(self.links)

    def update(self, placements: Floats, touch: float) -> Buffer:
        if placements is self._placements:
            return self.buffer
        model = self._model
        first, second = _overlapping(*model.boxes(placements), touch)
        keys = self._key(first, second)
        is_smaller = model.leaf_counts[first] <= model.leaf_counts[second]
        guest, host = np.where(is_smaller, first, second), np.where(is_smaller, second, first)
        poses = _relative(placements[guest], placements[host])

        is_known = np.isin(keys, self._keys)
        earlier = self._poses[np.searchsorted(self._keys, keys[is_known])]
        drift = np.abs(poses[is_known] - earlier)
        swing = drift[:, :9].max(axis=1) * model.half_sizes[guest[is_known]].sum(axis=1)
        is_still = swing + drift[:, 9:].max(axis=1) <= STILL * touch
        is_known[is_known] = is_still
        poses[is_known] = earlier[is_still]

        pairs = records("Pair", len(keys), guest=guest, host=host)
        pairs["guest_to_host"] = poses.view(pairs.dtype["guest_to_host"])[:, 0]
        kept = self.links.compress(np.isin(self._link_keys(self.links), keys[is_known]))
        found = self._search(pairs[~is_known], touch)
        if any(map(len, found)) or len(kept) < len(self.links):
            links = np.concatenate([kept, *found], dtype=kept.dtype)
            self.links = links.take(np.argsort(self._link_keys(links), kind="stable"))
            self.buffer = model.device.upload(self.links)
        self._placements, self._keys, self._poses = placements, keys, poses
        return self.buffer

    def body_pairs(self) -> list[tuple[int, int]]:
        keys = np.unique(self._link_keys(self.links)).tolist()
        return [divmod(key, len(self._model.parts)) for key in keys]

    def _key(self, first: Ints, second: Ints) -> Ints:
        return first.astype(np.int64) * len(self._model.parts) + second

    def _link_keys(self, links: Records) -> Ints:
        return self._key(links["name"]["body"], links["name"]["other_body"])

    def _search(self, pairs: Records, touch: float) -> list[Records]:
        tasks = self._model.leaf_counts[pairs["guest"]]
        breaks = np.flatnonzero(np.diff(starts(tasks)[:-1] // TASKS_A_LAUNCH)) + 1
        return [
            string_cuts(self._cut_triangles(batch, touch), batch, touch, self._model.tolerance)
            for batch in np.split(pairs, breaks)
            if len(batch)
        ]

    def _cut_triangles(self, pairs: Records, touch: float) -> Records:
        model, device = self._model, self._model.device
        tasks = model.leaf_counts[pairs["guest"]]
        pairs["first_task"] = starts(tasks)[:-1]
        table, total = device.upload(pairs), device.scratch("cut count", 1, "int")
        while True:
            cuts = device.scratch("cuts", self._room, "Cut")
            device.clear(total)
            device.launch(
                "cut_triangles", int(tasks.sum()), model.tables, table, touch, cuts, total
            )
            count = int(device.download(total)[0])
            if count <= self._room:
                return device.download(cuts[:count])
            self._room = 2 * count


def _relative(guest: Floats, host: Floats) -> Floats:
    """(n, 12). The two translations are subtracted first, since both may be huge."""
    offset = guest[:, :3].copy()
    offset[:, :, 3] -= host[:, :3, 3]
    return transforms_of(np.asarray(np.linalg.solve(host[:, :3, :3], offset), np.float64))


def _overlapping(low: Floats, high: Floats, touch: float) -> tuple[Ints, Ints]:
    """The pairs of boxes that meet, in order, by a sweep along the axis that is least crowded."""
    low, high = low.T - touch, high.T + touch
    sweeps = []
    for start, end in zip(low, high, strict=True):
        order = np.argsort(start, kind="stable")
        ahead = np.searchsorted(start[order], end[order], "right") - np.arange(len(order)) - 1
        sweeps.append((order, ahead))
    order, ahead = min(sweeps, key=lambda sweep: sweep[1].sum())
    row, place = spread(ahead)
    a, b = order[row], order[row + 1 + place]
    for start, end in zip(low, high, strict=True):
        meets = (start[a] <= end[b]) & (start[b] <= end[a])
        a, b = a[meets], b[meets]
    first, second = np.minimum(a, b), np.maximum(a, b)
    in_order = np.lexsort((second, first))
    return first[in_order], second[in_order]
