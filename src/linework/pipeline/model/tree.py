"""Trees over boxes in space. They are built once, and refitted on the page for each view."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import Floats, Ints
from linework.compute import Device
from linework.pipeline.kernels import PROGRAM, Records

FAN = PROGRAM.constants["FAN"]


@dataclass(frozen=True)
class Tree:
    branches: Records  # Branch, the root first
    order: Ints  # the boxes' rows, leaf by leaf
    leaf_first: Ints  # rows of order
    leaf_count: Ints
    leaf_slot: Ints  # FAN * parent + lane
    branch_slot: Ints  # the same; -1 for the root


def build_tree(host: Device, low: Floats, high: Floats, leaf_size: int) -> Tree:
    boxes = np.zeros((len(low), FAN), np.float32)
    boxes[:, :3], boxes[:, 3:6] = -low, high
    order = host.upload(np.arange(len(low), dtype=np.int32))
    items = host.struct(
        "Items", boxes=host.upload(boxes, "Lanes"), order=order, leaf_size=leaf_size
    )
    # A branch holds more than a leaf does, and has two children or more.
    room, total = host.empty(3 * len(low) // (leaf_size + 1) + 1, "Branch"), host.empty(1, "int")
    host.launch("build_tree", 1, items, room, total)
    branches = host.download(room[: host.download(total)[0]]).copy()

    child, first, count = (branches[key].ravel() for key in ("child", "first", "count"))
    leaf_slot = np.flatnonzero((child < 0) & (count > 0))
    leaf_slot = leaf_slot[np.argsort(first[leaf_slot])]
    branch_slot = np.concatenate([[-1], np.flatnonzero(child >= 0)])
    branches["child"][np.divmod(leaf_slot, FAN)] = ~np.arange(len(leaf_slot))
    return Tree(
        branches, host.download(order), first[leaf_slot], count[leaf_slot], leaf_slot, branch_slot
    )
