"""Phase 5: the graphs as segments between named endpoints, brought to the host."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.compute import Buffer, Device, Struct
from linework.drawing.arrays import EndpointArrays, SegmentArrays
from linework.pipeline.arrangement.graph import Graph
from linework.pipeline.kernels import PROGRAM, Records, numbers
from linework.pipeline.lines.lines import Lines
from linework.pipeline.visibility.cells import Cells
from linework.pipeline.workspace import Workspace

TABLE_COUNT = PROGRAM.constants["TABLE_COUNT"]


@dataclass(frozen=True)
class Splits:
    """On the device, in one block, so that one wait brings it all."""

    block: Buffer
    tables: list[Buffer]  # the endpoints, and then each graph's segments and points
    visible_endpoints: int
    visible_points: int  # with ink


@dataclass(frozen=True)
class Linework:
    """On the host."""

    endpoints: EndpointArrays
    visible: SegmentArrays
    hidden: SegmentArrays | None
    borders: Records  # the Points of segments.cu: the visible segments', then the inkless steps'


def apply_splits(workspace: Workspace, lines: Lines, cells: Cells, hidden: Graph | None) -> Splits:
    device = workspace.device
    graphs = [cells.graph, hidden] if hidden else [cells.graph]
    totals = device.scratch("totals", TABLE_COUNT * len(graphs), "int")
    layers: list[Struct] = []
    for row, graph in enumerate(graphs):
        layers.append(_counted(device, graph, layers[0] if row else None))
        device.launch("total_output", TABLE_COUNT, layers[row], totals[TABLE_COUNT * row :])
    endpoints, segments, points, bare_steps = (
        device.download(totals).reshape(len(graphs), -1).T.tolist()
    )
    workspace.limits.check("segments", max(segments), "the drawing")

    sizes = [(sum(endpoints), "Endpoint")]
    for row in range(len(graphs)):
        sizes += [(segments[row], "Segment"), (points[row] + 2 * bare_steps[row], "Point")]
    block, tables = device.scratch_block("output", sizes)
    scene = lines.scene.struct
    for row, (graph, layer) in enumerate(zip(graphs, layers, strict=True)):
        output = (tables[0], *tables[2 * row + 1 : 2 * row + 3])
        layer.set(first_endpoint=sum(endpoints[:row]))
        device.launch("write_endpoints", graph.stop_count, scene, lines.cuts, layer, output)
        device.launch("write_segments", graph.stop_count, scene, layer, cells.struct, output)
    return Splits(block, tables, endpoints[0], points[0])


def download(device: Device, splits: Splits) -> Linework:
    rows, segments, points, *hidden = device.download_block(splits.block, splits.tables)
    endpoints = EndpointArrays(
        xy=numbers(rows, "xy"),
        xyz=numbers(rows, "xyz"),
        event=rows["event"],
        line=rows["line"],
        other=rows["other"],
        is_last=rows["is_last"] != 0,
        along=rows["along"],
        visible_count=splits.visible_endpoints,
    )
    visible = _segments(segments, points[: splits.visible_points])
    return Linework(endpoints, visible, _segments(*hidden) if hidden else None, points)


def _counted(device: Device, graph: Graph, visible: Struct | None) -> Struct:
    """The InkGraph of junctions.cuh."""
    count = graph.stop_count
    counts = device.scratch(f"{graph.name} counts", TABLE_COUNT * count, "int")
    layer = device.struct(
        "InkGraph",
        graph=graph.struct,
        junctions=device.scratch(f"{graph.name} junctions", count, "Junction"),
        counts=counts,
        is_hidden=visible is not None,
    )
    device.launch("find_junctions", count, layer)
    device.launch("find_loops", count, layer)
    if visible:
        device.launch("share_endpoints", count, layer, visible)
    device.launch("count_output", count, layer)
    device.scan(counts)
    return layer


def _segments(rows: Records, points: Records) -> SegmentArrays:
    return SegmentArrays(
        start=np.append(rows["start"], np.int32(len(points))),
        xy=numbers(points, "xy"),
        xyz=numbers(points, "xyz"),
        line=rows["line"],
        kind=rows["kind"],
        ends=rows["ends"],
        vertices=rows["vertices"],
        t=rows["t"],
        behind=rows["behind"],
        is_curved=rows["is_curved"] != 0,
        own_sides=rows["own_sides"],
    )
