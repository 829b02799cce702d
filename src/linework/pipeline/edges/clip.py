"""This view's lines, clipped against the triangles in front of them."""

from __future__ import annotations

from collections.abc import Collection

from linework.compute import Buffer
from linework.drawing.arrays import Kind
from linework.pipeline.frame import Frame, Layer


def compute_edges(
    frame: Frame,
    intersections: Buffer,
    layers: list[Layer],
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
    leaf_runs, cut_runs = (-(-len(rows) // model.run_length) for rows in (leaves, intersections))
    first_long = first_leaf + leaf_runs
    run_count = first_long + cut_runs
    kinds = ~sum(1 << kind for kind in omit) & 0xFF
    job = device.struct("Clipping", scenery=frame.scenery, run_length=model.run_length, kinds=kinds)
    visible, *hidden = outboxes = [layer.clipped for layer in layers]
    long_lines = layers[0].long_lines
    while True:
        job.set(long_lines=long_lines.open(run_count, first_long, len(leaves), frame.page.diagonal))
        # Intersection lines come last, as they do in a drawing's JSON.
        first_cut = first_long + long_lines.room
        first_border = first_cut + cut_runs
        sources = first_border + (len(leaves) + 1 if borders else 0)
        job.set(visible=visible.open(sources, len(leaves) // 2))
        if hidden:
            job.set(hidden=hidden[0].open(sources, run_count * model.run_length))
        device.launch("clip_edges", len(runs), job, runs, model.hints)
        device.launch("clip_silhouettes", leaf_runs, job, first_leaf, leaves)
        device.launch("clip_intersections", cut_runs, job, first_cut, intersections)
        long_lines.clip(job)
        if borders:
            outbox = visible.struct
            device.launch("outline_near_plane", len(leaves), frame.scenery, outbox, first_border)
            device.launch("outline_window", 1, frame.view, outbox, sources - 1)
        overflows = [not outbox.held_all(frame.check_pieces) for outbox in outboxes]
        if long_lines.held_all() and not any(overflows):
            return


def filter_occluded_endpoints(layers: list[Layer]) -> list[Buffer]:
    """Each layer's pieces apart, in the model's order.

    An endpoint exists only as the cause on an end of a piece. So the graph that is made from the
    visible pieces cannot see a corner or a piercing that lies on a hidden stretch.
    """
    return [layer.clipped.gather() for layer in layers]
