"""A tree on the page, to find pieces by place."""

from __future__ import annotations

from itertools import pairwise

from linework.compute import Buffer, Struct
from linework.pipeline.model.tree import FAN
from linework.pipeline.view.project import ProjectedModel


def piece_tree(scene: ProjectedModel, name: str, pieces: Buffer, *, for_paths: bool) -> Struct:
    """The PieceTree of stroke.cuh."""
    device, count = scene.device, len(pieces)
    levels = [-(-count // FAN)]
    while levels[-1] > 1:
        levels.append(-(-levels[-1] // FAN))
    strokes = device.scratch(f"{name} strokes", count, "Stroke")
    nodes = device.scratch(f"{name} nodes", sum(levels), "Node")
    headings = device.scratch(f"{name} headings", len(nodes), "Headings")
    keys = device.scratch("piece keys", count, "u64")
    device.launch("key_pieces", count, pieces, for_paths, scene.plane.extent, strokes, keys)
    device.sort(keys)
    device.launch("bound_pieces", levels[0], keys, strokes, nodes, headings)
    first = 0
    for below, above in pairwise(levels):
        device.launch("bound_level", FAN * above, first, below, nodes, headings)
        first += below
    vicinities = device.scratch(f"{name} vicinities", count, "Vicinity")
    tree = device.struct(
        "PieceTree",
        pieces=pieces,
        strokes=strokes,
        nodes=nodes,
        headings=headings,
        vicinities=vicinities,
        margin=scene.view.values["margin"],
    )
    alone = device.has_threads_to_spare
    threads = levels[0] * (FAN if alone else 1)
    device.launch("find_vicinities", threads, alone, tree, levels[0], vicinities)
    return tree
