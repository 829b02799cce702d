"""Phase 3: where pieces run along, end on and cross each other."""

from __future__ import annotations

from dataclasses import dataclass

from linework.compute import Buffer, Device, Struct
from linework.pipeline.arrangement.piece_tree import piece_tree
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.lines.lines import Lines
from linework.pipeline.lines.outbox import Outbox
from linework.pipeline.view.project import ProjectedModel
from linework.pipeline.workspace import Workspace

USUAL_NEIGHBOURS = PROGRAM.constants["USUAL_NEIGHBOURS"]


@dataclass(frozen=True)
class Graph:
    name: str  # of its memory
    struct: Struct  # as in graph.cuh
    stop_count: int


def compute_crossings(workspace: Workspace, scene: ProjectedModel, pieces: Buffer) -> Graph:
    """The arrangement: planar by construction, and all that was connected still is."""
    device = workspace.device
    pieces, _ = _merged(workspace, scene, "visible", pieces)
    tree = piece_tree(scene, "visible", pieces, for_paths=True)
    grid = _grid(device, "visible", tree)
    while (paths := _planar_paths(workspace, tree, grid)) is None:
        pass
    graph, buckets = _empty_graph(device, "visible", tree, grid, paths.ends, paths.stop_count)
    graph.struct.set(neighbours=paths.neighbours)
    device.launch("enter_paths", len(pieces), paths.struct, paths.is_crowded, graph.struct, buckets)
    return _joined(device, graph, buckets)


def join_hidden(workspace: Workspace, lines: Lines, visible: Graph) -> Graph:
    """What of the lines is under no visible ink, each stretch once, and joined end to end."""
    device = workspace.device
    pieces = _uncovered(workspace, lines, visible)
    pieces, unmerged = _merged(workspace, lines.scene, "hidden", pieces)
    grid, count = _grid(device, "hidden", unmerged), len(pieces)
    strokes, ends = (
        device.scratch("hidden strokes", count, "Stroke"),
        device.scratch("hidden ends", count, "int"),
    )
    tree = device.struct("PieceTree", pieces=pieces, strokes=strokes)
    graph, buckets = _empty_graph(device, "hidden", tree, grid, ends, 2 * count)
    device.launch("enter_pieces", count, graph.struct, strokes, ends, buckets)
    return _joined(device, graph, buckets)


def _uncovered(workspace: Workspace, lines: Lines, visible: Graph) -> Buffer:
    device, model = workspace.device, lines.scene.model
    expected = model.link_count + len(lines.cuts) + len(model.leaf_places)  # a silhouette to a leaf
    while True:
        outbox = Outbox(workspace, "uncovered", lines.run_count, expected)
        job = device.struct(
            "Hiding", lines=lines.struct, visible=visible.struct, outbox=outbox.struct
        )
        device.launch("collect_lines", lines.run_count, job)
        if (pieces := outbox.gather()) is not None:
            return pieces


def _merged(
    workspace: Workspace, scene: ProjectedModel, name: str, pieces: Buffer
) -> tuple[Buffer, Struct]:
    """The pieces after overlaps.cu, and the tree of those before."""
    device, count = workspace.device, len(pieces)
    tree = piece_tree(scene, "merging", pieces, for_paths=False)
    sure = device.scratch("sure ink", count, "SureInk")
    job = device.struct("Merging", view=scene.view, own=tree, sure=sure, is_hidden=name == "hidden")
    device.launch("find_sure_ink", count, job)
    while True:
        outbox = Outbox(workspace, f"{name} merged", count, count + count // 8)
        device.launch("keep_best_ink", count, job, outbox.struct)
        if (merged := outbox.gather()) is not None:
            return merged, tree


def _grid(device: Device, name: str, tree: Struct) -> Buffer:
    grid = device.scratch(f"{name} grid", 1, "Grid")
    device.launch("fit_grid", min(len(tree.values["pieces"]), 1), tree, grid)
    return grid


@dataclass(frozen=True)
class _Paths:
    struct: Struct  # as in paths.cuh
    neighbours: Struct
    is_crowded: Buffer  # by piece
    ends: Buffer  # the running total of their stops
    stop_count: int


def _planar_paths(workspace: Workspace, tree: Struct, grid: Buffer) -> _Paths | None:
    """None if they needed more room."""
    device, count = workspace.device, len(tree.values["pieces"])

    def by_piece(name: str, dtype: str) -> Buffer:
        return device.scratch(name, count, dtype)

    stop_room = workspace.room("stops", 5 * count + 1024)
    rows = workspace.room("neighbours", 2 * USUAL_NEIGHBOURS * count + 1024)
    neighbours = device.struct(
        "Neighbours",
        of_piece=by_piece("near", "Neighbourhood"),
        rows=device.scratch("neighbours", rows, "int"),
    )
    usage = device.scratch("usage", PROGRAM.constants["USAGE_SIZE"], "int")
    stops, welded = (device.scratch(name, stop_room, "Stop") for name in ("unwelded", "welded"))
    first, second, conformed, routed = (by_piece(f"paths {n}", "Range") for n in range(4))
    rounding = by_piece("crossings", "Range"), by_piece("is crowded", "int")
    ends = by_piece("path ends", "int")
    job = device.struct(
        "Paths", tree=tree, neighbours=neighbours, grids=grid, stops=stops, paths=first, usage=usage
    )
    device.launch("start_usage", 1, job)
    device.launch("find_neighbours", count, job)
    device.launch("add_contacts", count, job)
    device.launch("weld_stops", count, job, welded)
    device.launch("conform_paths", count, job.set(stops=welded), first[:0], second)
    device.launch("conform_paths", count, job.set(paths=second), first, conformed)
    device.launch("find_crossings", count, job.set(paths=conformed), rounding)
    device.launch("route_paths", count, job, rounding, routed, ends)
    device.scan(ends)
    device.launch("total_stops", 1, job, ends)
    stops_used, neighbours_used, stop_count = device.download(usage).tolist()
    holds_stops = workspace.held("stops", stops_used, stops_when_full=True)
    if not (workspace.held("neighbours", neighbours_used) and holds_stops):
        return None
    return _Paths(job.set(paths=routed), neighbours, rounding[1], ends, stop_count)


def _empty_graph(
    device: Device, name: str, tree: Struct, grid: Buffer, ends: Buffer, count: int
) -> tuple[Graph, Buffer]:
    struct = device.struct(
        "Graph",
        tree=tree,
        grids=grid,
        ends=ends,
        stops=device.scratch(f"{name} stops", count, "Stop"),
        steps=device.scratch(f"{name} steps", count, "Step"),
        arms=device.scratch(f"{name} arms", count, "Arms"),
    )
    buckets = device.scratch("buckets", 2 * count, "int")
    device.clear(buckets, 0xFF)
    return Graph(name, struct, count), buckets


def _joined(device: Device, graph: Graph, buckets: Buffer) -> Graph:
    device.launch("join_stops", graph.stop_count, graph.struct, buckets)
    device.launch("count_arms", graph.stop_count, graph.struct)
    return graph
