"""What the phases of one frame share."""

from __future__ import annotations

from dataclasses import dataclass

from linework.compute import Device, Struct
from linework.limits import Limits
from linework.pipeline.edges.long_lines import LongLines
from linework.pipeline.edges.pieces import Outbox
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.model.flatten import Model
from linework.pipeline.view.project import Page

# The limit is on segments, which are not known until the end. No curve has this many pieces to one.
PIECES_A_SEGMENT = 16


class Layer:
    """The memory of the visible or of the hidden lines. It grows to what the frames have needed."""

    def __init__(self, device: Device, name: str) -> None:
        self.name = name
        self.clipped = Outbox(device, f"{name} clipped")
        self.long_lines = LongLines(device, self.clipped)
        self.spurs = Outbox(device, f"{name} spurs")
        self.merged = Outbox(device, f"{name} merged")
        self.tally = device.empty(PROGRAM.constants["TALLY_SIZE"], "int")
        self.stop_room = 0
        self.neighbour_room = 0
        self.rounds = 6  # of snapping. More than are needed change nothing, and cost little.


@dataclass(frozen=True)
class Frame:
    device: Device
    model: Model
    page: Page
    view: Struct
    scenery: Struct
    limits: Limits

    def check_pieces(self, count: int) -> None:
        self.limits.check("segments", count // PIECES_A_SEGMENT, "the drawing")
