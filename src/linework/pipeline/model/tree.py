"""Trees over boxes in space. They are built once, and refitted on the page for each view."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import NONE, Floats, Ints, index, owners, ranges, spread, starts
from linework.compute import Device
from linework.pipeline.kernels import PROGRAM, Records

FAN = PROGRAM.constants["FAN"]


@dataclass(frozen=True)
class Forest:
    """Trees, one after another. Branches and slots count from the first rows of their own tree."""

    order: Ints  # the boxes' rows, leaf by leaf
    branches: Records  # Branch, each tree's root first
    branch_start: Ints
    branch_slot: Ints  # FAN * parent + lane; NONE for a root
    leaf_start: Ints
    leaf_slot: Ints
    leaf_first: Ints  # rows of order
    leaf_count: Ints


def build_trees(host: Device, low: Floats, high: Floats, start: Ints, leaf_size: int) -> Forest:
    """A tree for each list of boxes."""
    boxes = np.zeros((len(low), FAN), np.float32)
    boxes[:, :3], boxes[:, 3:6] = -low, high
    order = host.upload(np.arange(len(low), dtype=np.int32))
    items = host.struct(
        "Items", boxes=host.upload(boxes, "Lanes"), order=order, leaf_size=leaf_size
    )
    # A branch holds more than a leaf does, and has two children or more.
    room_start = index(starts(3 * np.diff(start) // (leaf_size + 1) + 1))
    room, totals = host.empty(int(room_start[-1]), "Branch"), host.empty(len(start) - 1, "int")
    places = host.upload(index(start)), room, host.upload(room_start)
    host.launch("build_trees", len(totals), items, *places, totals)
    counts = host.download(totals)
    used = ranges(room_start[:-1], counts)
    branches, branch_start = host.download(room[: used[-1] + 1]).take(used), starts(counts)

    child, first, count = (branches[key].ravel() for key in ("child", "first", "count"))
    tree = owners(FAN * branch_start)
    first, slot = first + start[tree], np.arange(len(tree)) - FAN * branch_start[tree]
    leaves = np.flatnonzero((child < 0) & (count > 0))
    leaves = leaves[np.argsort(first[leaves])]
    leaf_counts = np.bincount(tree[leaves], minlength=len(counts))
    branch_slot = np.full(len(branches), NONE)
    branch_slot[(child + branch_start[tree])[child >= 0]] = slot[child >= 0]
    branches["child"][np.divmod(leaves, FAN)] = ~spread(leaf_counts)[1]
    return Forest(
        order=host.download(order),
        branches=branches,
        branch_start=branch_start,
        branch_slot=branch_slot,
        leaf_start=starts(leaf_counts),
        leaf_slot=slot[leaves],
        leaf_first=first[leaves],
        leaf_count=count[leaves],
    )
