"""Phase 4: drops from the arrangement what is hidden after all, and labels its cells."""

from __future__ import annotations

from dataclasses import dataclass

from linework.compute import Device, Struct
from linework.pipeline.arrangement.graph import Graph
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.view.project import ProjectedModel

# Each round at least halves a cluster of thin cells. One that is left over is only a thin facet.
ROUNDS = 4


@dataclass(frozen=True)
class Cells:
    graph: Graph  # whose live steps are the visible ones
    struct: Struct  # as in cells.cuh


def filter_occluded_endpoints(scene: ProjectedModel, graph: Graph) -> Cells:
    """Drops the hidden steps, and with them their endpoints, and labels the cells that are left."""
    device, steps = scene.device, graph.stop_count
    cells = device.struct(
        "Cells",
        graph=graph.struct,
        chains=(device.scratch("chain sets", steps, "int"),),
        cells=(device.scratch("cell sets", 4 * steps, "int"),),
        steps=device.scratch("chain steps", steps, "ChainStep"),
        rings=device.scratch("rings", 2 * steps, "Ring"),
        sides=device.scratch("sides", 2 * steps, "Side"),
        doubts=device.scratch("doubts", steps, "int"),
        tally=device.scratch("tally", PROGRAM.constants["TALLY_SIZE"], "int"),
    )
    if not steps:
        return Cells(graph, cells)
    device.launch("prune_overshoots", steps, cells)
    device.launch("trace_cells", steps, cells)
    device.launch("measure_cells", steps, scene.struct, cells)
    device.launch("question_steps", steps, scene.struct, cells)
    _dissolve_thin_cells(device, cells, steps)
    if rounds := _drop_whiskers(scene, cells, steps, 0):
        _lead_loose_ends_back(scene, cells, steps, rounds)
    _label(scene, cells, steps)
    device.launch("drop_false_borders", steps, scene.struct, cells)
    later = _drop_whiskers(scene, cells, steps, rounds)  # those that hung on a false border
    if later > rounds and _lead_loose_ends_back(scene, cells, steps, later):
        _label(scene, cells, steps)
    return Cells(graph, cells)


def _tally(device: Device, cells: Struct, name: str) -> int:
    """On a GPU this waits, which costs about as much as one of the launches that it may spare."""
    return device.read_int(cells.values["tally"], PROGRAM.constants[name])


def _dissolve_thin_cells(device: Device, cells: Struct, steps: int) -> None:
    device.launch("weigh_doubts", steps, cells)
    device.launch("find_thin_cells", steps, cells)
    doubts = _tally(device, cells, "DOUBT_COUNT")
    for number in range(1, ROUNDS + 1):
        for kernel in "offer_chains", "dissolve_chains":
            device.launch(kernel, doubts, cells, number)
    device.launch("drop_chains", steps, cells)


def _drop_whiskers(scene: ProjectedModel, cells: Struct, steps: int, done: int) -> int:
    """To a fixed point. Takes and returns the number of rounds so far.

    Each round needs an end that no earlier one had, and so there are fewer rounds than arms.
    """
    device = scene.device
    while True:
        device.launch("find_whiskers", steps, scene.struct, cells, done + 1)
        if _tally(device, cells, "LOOSE_ROUND") == done:
            return done
        done += 1
        device.launch("question_whiskers", steps, scene.struct, cells, done)
        device.launch("drop_whiskers", steps, cells)


def _lead_loose_ends_back(scene: ProjectedModel, cells: Struct, steps: int, rounds: int) -> bool:
    """After so many rounds of whiskers. Returns whether it has restored a step."""
    device = scene.device
    device.launch("find_ways_back", steps, scene.struct, cells)
    device.launch("restore_steps", steps, cells, rounds)
    if has_restored := _tally(device, cells, "HAS_RESTORED") == rounds:
        device.launch("forget_cells", steps, cells)
        device.launch("trace_cells", steps, cells)
    return has_restored


def _label(scene: ProjectedModel, cells: Struct, steps: int) -> None:
    scene.device.launch("choose_witnesses", steps, cells)
    for kernel in "look_into_cells", "look_beside", "compare_sides":
        scene.device.launch(kernel, 2 * steps, scene.struct, cells)
