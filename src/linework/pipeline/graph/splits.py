"""Phase 5: the graph as segments between named endpoints, brought to the host."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.compute import Buffer, Device
from linework.drawing.arrays import EndpointArrays, SegmentArrays
from linework.pipeline.frame import Frame
from linework.pipeline.graph.crossings import Graph
from linework.pipeline.kernels import numbers


@dataclass(frozen=True)
class Splits:
    """On the device. The visible graph comes first."""

    endpoints: Buffer
    visible_count: int
    layers: list[tuple[Buffer, Buffer]]  # segments and their points


def apply_splits(frame: Frame, intersections: Buffer, graphs: list[Graph]) -> Splits:
    device = frame.device
    endpoints = device.scratch("endpoints", sum(g.endpoint_count for g in graphs), "Endpoint")
    piercings = (frame.scenery.values["poses"], intersections)
    layers, first = [], 0
    for row, graph in enumerate(graphs):
        segments = device.scratch(f"segments {row}", graph.segment_count, "Segment")
        points = device.scratch(f"points {row}", graph.point_count, "Point")
        output = (endpoints, segments, points, first)
        device.launch(
            "write_endpoints", graph.piece_count, graph.struct, piercings, first, endpoints
        )
        device.launch("write_segments", graph.piece_count, graph.struct, frame.scenery, output)
        layers.append((segments, points))
        first += graph.endpoint_count
    return Splits(endpoints, graphs[0].endpoint_count, layers)


def download(device: Device, splits: Splits) -> tuple[EndpointArrays, list[SegmentArrays]]:
    return _endpoints(device, splits), [_segments(device, *layer) for layer in splits.layers]


def _endpoints(device: Device, splits: Splits) -> EndpointArrays:
    rows = device.download(splits.endpoints)
    return EndpointArrays(
        xy=numbers(rows, "xy"),
        xyz=numbers(rows, "xyz"),
        event=rows["event"],
        line=rows["line"],
        other=rows["other"],
        is_last=rows["is_last"] != 0,
        along=rows["along"],
        visible_count=splits.visible_count,
    )


def _segments(device: Device, segments: Buffer, points: Buffer) -> SegmentArrays:
    rows, places = device.download(segments), device.download(points)
    return SegmentArrays(
        start=np.append(rows["start"], np.int32(len(places))),
        xy=numbers(places, "xy"),
        xyz=numbers(places, "xyz"),
        line=rows["line"],
        kind=rows["kind"],
        ends=rows["ends"],
        vertices=rows["vertices"],
        t=rows["t"],
        behind=rows["behind"],
        is_curved=rows["is_curved"] != 0,
        own_sides=rows["own_sides"],
    )
