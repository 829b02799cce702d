"""The lines of one view, as work for threads."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from linework.compute import Buffer, Struct
from linework.drawing.arrays import Kind
from linework.pipeline.model.tree import FAN
from linework.pipeline.view.project import ProjectedModel


@dataclass(frozen=True)
class Lines:
    scene: ProjectedModel
    cuts: Buffer  # the links of the intersection lines
    struct: Struct  # as in edges.cuh
    edge_runs: int  # threads
    silhouette_runs: int
    cut_runs: int


def lines_of(scene: ProjectedModel, cuts: Buffer, omit: Collection[Kind]) -> Lines:
    model = scene.model
    struct = scene.device.struct(
        "Lines",
        scene=scene.struct,
        link_runs=model.link_runs,
        leaves=model.leaf_places,
        cuts=cuts,
        run_length=model.run_length,
        inked_kinds=sum(1 << kind for kind in Kind if kind not in omit),
    )
    runs = (-(-count // model.run_length) for count in (FAN * len(model.leaf_places), len(cuts)))
    return Lines(scene, cuts, struct, len(model.link_runs), *runs)
