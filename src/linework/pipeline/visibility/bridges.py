"""More pieces for a frame whose check of itself has found a gap."""

from __future__ import annotations

from linework.compute import Buffer
from linework.pipeline.arrangement.graph import Graph
from linework.pipeline.lines.outbox import Outbox
from linework.pipeline.view.project import ProjectedModel
from linework.pipeline.workspace import Workspace


def with_bridges(
    workspace: Workspace, scene: ProjectedModel, pieces: Buffer, graph: Graph
) -> Buffer | None:
    """The pieces that made this graph, and then those of bridges.cu. None if there are no more."""
    device, count = workspace.device, len(pieces)
    while True:
        outbox = Outbox(workspace, "bridged", count + graph.stop_count, count)
        device.launch("resend_pieces", count, pieces, outbox.struct)
        device.launch(
            "bridge_loose_ends", graph.stop_count, scene.view, graph.struct, outbox.struct, count
        )
        if (bridged := outbox.gather()) is not None:
            return bridged if len(bridged) > count else None
