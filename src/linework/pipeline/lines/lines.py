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
    first_cut_run: int
    run_count: int  # one for each thread


def lines_of(scene: ProjectedModel, cuts: Buffer, omit: Collection[Kind]) -> Lines:
    model = scene.model
    silhouette_runs, cut_runs = (
        -(-count // model.run_length) for count in (FAN * len(model.leaf_places), len(cuts))
    )
    first_cut_run = len(model.link_runs) + silhouette_runs
    run_count = first_cut_run + cut_runs
    struct = scene.device.struct(
        "Lines",
        scene=scene.struct,
        link_runs=model.link_runs,
        leaves=model.leaf_places,
        cuts=cuts,
        run_length=model.run_length,
        first_cut_run=first_cut_run,
        run_count=run_count,
        inked_kinds=sum(1 << kind for kind in Kind if kind not in omit),
    )
    return Lines(scene, cuts, struct, first_cut_run, run_count)
