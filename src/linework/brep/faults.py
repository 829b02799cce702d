"""The name and the meaning of every fault."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linework.arrays import Bools

STRUCTURE = {
    "index_out_of_range": "refers to an element that does not exist",
    "twin_mismatch": "is not its twin's twin on the same edge",
    "twins_run_together": "is walked the same way by both its faces, so one of them is flipped",
    "next_prev_mismatch": "is not the previous one of its next",
    "open_loop": "does not end where the next one starts",
    "unlisted_loop": "is in a loop that is not listed exactly once",
    "loop_spans_faces": "is in another face than the next one",
    "short_loop": "has fewer than three edges, all straight",
    "self_edge": "is straight, and joins a vertex to itself",
    "split_fan": "has more than one fan of faces around it",
    "open_edge": "has a face on one side only",
    "crowded_edge": "has more than two faces",
}

GENUS = {"bad_euler_characteristic": "has an Euler characteristic that is odd or above 2"}

GEOMETRY = {
    "open_wire": "has a curve that misses its vertex, which leaves a gap",
    "warped_face": "has edges that leave its plane",
    "wrong_winding": "has a loop that runs the wrong way around it",
    "unmeshed_face": "could not be filled with triangles",
    "leaky_shell": "bounds a solid, but is not watertight",
    "inward_shell": "is inside out",
    "outward_void": "is a void, but faces outward",
    "void_outside": "is a void, but does not lie inside its solid",
    "zero_length_edge": "has no length",
    "zero_area_face": "has no area",
    "zero_volume_shell": "encloses no volume",
}

REPAIRED = {
    "flipped_triangle": "faced the wrong way, and was turned over",
    "degenerate_triangle": "had no area, and was dropped",
    "doubled_triangle": "repeated another, and was dropped",
    "t_junction": "had another's corner on its side, and was split there",
}

MEANINGS = STRUCTURE | GENUS | GEOMETRY | REPAIRED

# How many elements a fault's sentence lists.
LISTED = 5


@dataclass(frozen=True)
class Fault:
    """One rule, and all the elements that break it."""

    name: str
    element: str  # what the numbers count: "edge", "face", "triangle" and so on
    numbers: tuple[int, ...]
    near: tuple[float, float, float] | None = None  # a point of the first, where one is known

    def __str__(self) -> str:
        first, *others = self.numbers
        text = f"{self.name}: {self.element} {first} {MEANINGS[self.name]}"
        if self.near:
            text += ", near ({:.6g}, {:.6g}, {:.6g})".format(*self.near)
        if others:
            more = f" and {len(others) - LISTED:,} more" if len(others) > LISTED else ""
            text += f"; likewise {', '.join(map(str, others[:LISTED]))}{more}"
        return text


def found(name: str, element: str, at_fault: Bools) -> Iterator[Fault]:
    """The fault, if any element has it."""
    if at_fault.any():
        yield Fault(name, element, tuple(np.flatnonzero(at_fault).tolist()))
