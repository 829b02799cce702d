"""Phase 2: this view's lines, without what is surely hidden."""

from __future__ import annotations

import math

from linework.compute import Buffer, Device, Struct
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.lines.lines import Lines
from linework.pipeline.lines.outbox import Outbox
from linework.pipeline.workspace import Workspace

# A piece longer than this share of the scene's diagonal is culled in a launch of its own, by many
# threads on a GPU. Both back ends put the same ones off, so that their pieces come in one order.
LONG = 1 / 8
SLICES = 32  # threads to a long piece, so that none has more than a quarter of a short one's length
LINES_A_BATCH = 4096  # their slices take 170 MB, and are threads enough for any GPU
FEW_LEAVES = 128  # in a model this small, no line can meet many triangles


def compute_edges(workspace: Workspace, lines: Lines) -> Buffer:
    """Pieces that are in sight or in doubt, and the picture's borders, in the model's order."""
    device, scene = workspace.device, lines.scene
    leaves = len(scene.model.leaf_places)
    cut_leaves = leaves if scene.plane.is_cut else 0
    while True:
        long_room = workspace.room("long pieces", 256 if leaves > FEW_LEAVES else 0)
        first_border = lines.run_count + long_room
        outbox = Outbox(workspace, "culled", first_border + cut_leaves + 1, leaves // 2)
        queue = device.struct(
            "LongLines",
            candidates=device.scratch("long pieces", long_room, "Candidate"),
            counts=device.scratch("long counts", lines.run_count * bool(long_room), "int"),
            total=outbox.rider,
            threshold=LONG * scene.plane.diagonal if leaves > FEW_LEAVES else math.inf,
            first_source=lines.first_cut_run,  # intersection lines come last in a drawing's JSON
        )
        job = device.struct(
            "Culling",
            lines=lines.struct,
            outbox=outbox.struct,
            long_lines=queue,
            cache_cells=scene.model.cache_cells,
        )
        _cull_lines(device, job, lines.run_count)
        _cull_long_pieces(workspace, job, queue)
        device.launch("outline_near_plane", cut_leaves, scene.struct, outbox.struct, first_border)
        device.launch("outline_window", 1, scene.view, outbox.struct, first_border + cut_leaves)
        if (pieces := outbox.gather(rider="long pieces")) is not None:
            return pieces


def _cull_lines(device: Device, job: Struct, count: int) -> None:
    screened = device.scratch("screened runs", count if device.has_threads_to_spare else 0, "int")
    if len(screened):
        total = device.scratch("screened count", 1, "int")
        device.clear(total)
        device.launch("screen_lines", count, job, screened, total)
        count = device.read_int(total, 0)
    device.launch("cull_lines", count, job, screened)


def _cull_long_pieces(workspace: Workspace, job: Struct, queue: Struct) -> None:
    device, room = workspace.device, len(queue.values["candidates"])
    per_line = SLICES if device.has_threads_to_spare else 0
    most = min(room, LINES_A_BATCH) * per_line
    turns = device.scratch("turns", most * PROGRAM.constants["TURNS_A_SLICE"], "Turn")
    counts = device.scratch("turn counts", most, "int")
    device.scan(queue.values["counts"])
    for first in range(0, room, LINES_A_BATCH):
        lines, slices = min(room - first, LINES_A_BATCH), (turns, counts, per_line, first)
        device.launch("cull_slices", lines * per_line, job, slices)
        device.launch("finish_long_lines", lines, job, slices)
