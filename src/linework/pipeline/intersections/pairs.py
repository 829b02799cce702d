"""The lines where faces of different bodies cut each other.

No camera changes them, so each pair of bodies keeps its lines until one moves against the other.
"""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints
from linework.compute import Buffer
from linework.geometry.box_tree import BoxTree
from linework.pipeline.intersections.own_lines import own_links
from linework.pipeline.intersections.search import search
from linework.pipeline.kernels import Records, joined, records
from linework.pipeline.model.flatten import FlatModel, transforms_of
from linework.pipeline.tolerances import TOUCH
from linework.pipeline.workspace import Workspace

STILL = 1e-6  # of `touch`: a pair that moved less than this moved together, but for rounding


class Intersections:
    def __init__(self, workspace: Workspace, model: FlatModel) -> None:
        self._workspace, self._model = workspace, model
        self._placements: Floats | None = None
        self._keys: Ints = np.empty(0, np.int64)  # of the pairs that were looked at, ascending
        self._poses = np.empty((0, 12))  # of each one's guest, as its host saw it then
        self.links = own_links(workspace, model)  # in the order of their names
        if len(self.links):
            model.show_backs(self.links["frame"])
        self.buffer = model.device.upload(self.links)

    def update(self, placements: Floats, merge: float) -> Buffer:
        if placements is self._placements:
            return self.buffer
        model = self._model
        first, second = _overlapping(model, placements, merge)
        touch = TOUCH * np.minimum(np.minimum(model.merges[first], model.merges[second]), merge)
        keys = self._key(first, second)
        is_smaller = model.leaf_counts[first] <= model.leaf_counts[second]
        guest, host = np.where(is_smaller, first, second), np.where(is_smaller, second, first)
        poses = _relative(placements[guest], placements[host])

        is_known = np.isin(keys, self._keys)
        earlier = self._poses[np.searchsorted(self._keys, keys[is_known])]
        drift = np.abs(poses[is_known] - earlier)
        swing = drift[:, :9].max(axis=1) * model.half_sizes[guest[is_known]].sum(axis=1)
        is_still = swing + drift[:, 9:].max(axis=1) <= STILL * touch[is_known]
        is_known[is_known] = is_still
        poses[is_known] = earlier[is_still]

        pairs = records("Pair", len(keys), guest=guest, host=host, touch=touch)
        pairs["guest_to_host"] = poses.view(pairs.dtype["guest_to_host"])[:, 0]
        is_kept = self._is_own() | np.isin(self._link_keys(self.links), keys[is_known])
        found = search(self._workspace, model, pairs[~is_known])
        if len(found) or not is_kept.all():
            if is_kept.any():
                found = joined([self.links.compress(is_kept), found])
                found = found.take(np.argsort(self._link_keys(found), kind="stable"))
            self.links, self.buffer = found, model.device.upload(found)
        self._placements, self._keys, self._poses = placements, keys, poses
        return self.buffer

    def body_pairs(self) -> list[tuple[int, int]]:
        """Those that have lines. A body that passes through itself is paired with itself."""
        keys = np.unique(self._link_keys(self.links)).tolist()
        return [divmod(key, len(self._model.parts)) for key in keys]

    def _is_own(self) -> Bools:
        return np.asarray(self.links["name"]["body"] == self.links["name"]["other_body"])

    def _key(self, first: Ints, second: Ints) -> Ints:
        return first.astype(np.int64) * len(self._model.parts) + second

    def _link_keys(self, links: Records) -> Ints:
        return self._key(links["name"]["body"], links["name"]["other_body"])


def _relative(guest: Floats, host: Floats) -> Floats:
    """(n, 12). The two translations are subtracted first, since both may be huge."""
    offset = guest[:, :3].copy()
    offset[:, :, 3] -= host[:, :3, 3]
    return transforms_of(np.asarray(np.linalg.solve(host[:, :3, :3], offset), np.float64))


def _overlapping(model: FlatModel, placements: Floats, touch: float) -> tuple[Ints, Ints]:
    """The pairs of bodies that have triangles, and whose boxes meet, in order."""
    bodies = np.flatnonzero(model.leaf_counts)
    if len(bodies) < 2:
        return bodies[:0], bodies[:0]
    low, high = model.boxes(placements)
    boxes = np.array([low[bodies].T - touch, high[bodies].T + touch])
    first, second = BoxTree(boxes).overlaps(boxes)
    first, second = bodies[first[first < second]], bodies[second[first < second]]
    in_order = np.lexsort((second, first))
    return first[in_order], second[in_order]
