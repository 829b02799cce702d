"""Phases 2 and 3: this view's lines, clipped against the triangles in front of them."""

from __future__ import annotations

from collections.abc import Collection

from linework.compute import Buffer
from linework.drawing.arrays import Kind
from linework.pipeline.frame import Frame, Layer
from linework.pipeline.pieces import Outbox


def compute_edges(
    frame: Frame,
    intersections: Buffer,
    visible: Layer,
    hidden: Layer | None,
    *,
    omit: Collection[Kind] = (),
    borders: bool = False,
) -> None:
    """Leaves the pieces in the layers' outboxes, each end with its cause.

    With `borders`, the window and the near plane's cut count as visible lines.
    """
    device, model = frame.device, frame.model
    runs, leaves = model.link_runs, model.leaf_places
    first_leaf = len(runs)
    first_cut = first_leaf + len(leaves)
    first_border = first_cut + len(intersections)
    sources = first_border + (len(leaves) + 1 if borders else 0)
    kinds = ~sum(1 << kind for kind in omit) & 0xFF
    job = device.struct("Clipping", scenery=frame.scenery, kinds=kinds)
    outboxes = [layer.clipped for layer in (visible, hidden) if layer]
    while True:
        job.set(visible=visible.clipped.open(sources, first_border))
        if hidden:
            job.set(hidden=hidden.clipped.open(sources, 4 * first_border))
        device.launch("clip_edges", len(runs), job, runs, model.hints)
        device.launch("clip_silhouettes", len(leaves), job, first_leaf, leaves)
        device.launch("clip_intersections", len(intersections), job, first_cut, intersections)
        if borders:
            outbox = visible.clipped.struct
            device.launch("outline_near_plane", len(leaves), frame.scenery, outbox, first_border)
            device.launch("outline_window", 1, frame.view, outbox, sources - 1)
        overflows = [not outbox.held_all(frame.check_pieces) for outbox in outboxes]
        if not any(overflows):
            return


def filter_occluded_endpoints(clipped: Outbox) -> Buffer:
    """One layer's pieces alone, in the model's order.

    An endpoint exists only as the cause on an end of a piece. So the graph that is made from the
    visible pieces cannot see a corner or a piercing that lies on a hidden stretch.
    """
    return clipped.gather()
