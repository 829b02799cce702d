"""The data that a shape's instances share: what OpenCascade calls a TShape."""

from __future__ import annotations

from enum import Flag, IntEnum, auto
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

from linework.arrays import NONE, Ints, groups
from linework.brep.model import Model
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.errors import LineworkError


class Kind(IntEnum):
    """Each kind is made of the next one. A compound holds any."""

    COMPOUND = 0
    SOLID = 1
    SHELL = 2
    FACE = 3
    WIRE = 4
    EDGE = 5
    VERTEX = 6


class Flags(Flag):
    FREE = auto()  # it has not been made a part of another shape
    LOCKED = auto()  # it refuses change
    MODIFIED = auto()  # it is new or has changed; for the user to clear
    CHECKED = auto()  # `check` has found no fault since the last change
    ORIENTABLE = auto()  # it has two sides
    CLOSED = auto()  # it has no border
    INFINITE = auto()  # it is unbounded
    CONVEX = auto()  # it is known to be convex


class Child(NamedTuple):
    payload: Payload
    location: Location
    orientation: Orientation


class Payload:
    """An element of a model, or a container of other payloads.

    Payloads are made lazily. Until an element is visited, it exists only as rows of the model's
    arrays.
    """

    def __init__(self, family: Family | None, element: tuple[Kind, int] | None = None) -> None:
        """With a family and no element, the payload stands for the whole of that model."""
        self.family = family
        self.is_whole = element is None
        self.is_edited = False  # it, or something in it, differs from the model
        self.assembled: Model | None = None  # a model of its own, if it is not a whole one
        self._parents: WeakSet[Payload] = WeakSet()
        if element is not None:
            self.element = element

    def __getstate__(self) -> dict[str, Any]:
        """Its parents are left out: those that are copied with it add themselves again."""
        return {name: value for name, value in vars(self).items() if name != "_parents"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).setdefault("_parents", WeakSet())
        for child in state.get("children", ()):  # it may get its own state only later
            vars(child.payload).setdefault("_parents", WeakSet()).add(self)

    @cached_property
    def element(self) -> tuple[Kind, int]:
        """Kind, and number in the model. Lazy, since a mesh must find its topology first."""
        assert self.family is not None
        tops = self.family.tops
        return tops[0] if len(tops) == 1 else (Kind.COMPOUND, NONE)

    @property
    def kind(self) -> Kind:
        return self.element[0]

    @cached_property
    def flags(self) -> Flags:
        flags = Flags.MODIFIED | Flags.ORIENTABLE
        if self.family is None:
            return flags | Flags.FREE
        if self.is_whole:
            flags |= Flags.FREE
        return flags | self.family.flags_of(*self.element)

    @cached_property
    def children(self) -> list[Child]:
        children = self.family.children_of(*self.element) if self.family else []
        for child in children:
            child.payload._parents.add(self)
        return children

    def empty_copy(self) -> Payload:
        copy = Payload(self.family, self.element)
        copy.children, copy.is_edited = [], True
        copy.flags = Flags.FREE | Flags.MODIFIED | Flags.ORIENTABLE
        return copy

    def add(self, child: Child) -> None:
        kind = child.payload.kind
        if self.kind is not Kind.COMPOUND and kind != self.kind + 1:
            raise LineworkError(
                f"a {self.kind.name.lower()} cannot hold a {kind.name.lower()}: use a compound"
            )
        affected = self._affected()
        if child.payload in affected:
            raise LineworkError("a shape cannot be added to itself, or to a part of itself")
        self.children.append(child)
        child.payload._parents.add(self)
        child.payload.flags &= ~Flags.FREE
        self._changed(affected)

    def remove(self, position: int) -> None:
        affected = self._affected()
        gone = self.children.pop(position).payload
        if all(child.payload is not gone for child in self.children):
            gone._parents.discard(self)
        self._changed(affected)

    def _affected(self) -> set[Payload]:
        """This payload and all that hold it, provided that none of them is locked."""
        if self.family:
            self.family.link_parents(self.kind)
        found, pending = {self}, [self]
        while pending:
            fresh = set(pending.pop()._parents) - found
            found |= fresh
            pending += fresh
        if any(Flags.LOCKED in payload.flags for payload in found):
            raise LineworkError("the shape, or one that holds it, is locked: clear Flags.LOCKED")
        return found

    @staticmethod
    def _changed(affected: set[Payload]) -> None:
        for payload in affected:
            payload.is_edited, payload.assembled = True, None
            payload.flags &= ~(Flags.CHECKED | Flags.CLOSED | Flags.CONVEX)
            payload.flags |= Flags.MODIFIED


class Family:
    """The payloads of one model's elements, so that each element has only one."""

    def __init__(self, model: Model, *, convex: bool = False) -> None:
        self.model = model
        self.whole = Payload(self)
        self._convex = convex
        self._members: dict[tuple[Kind, int], Payload] = {}
        self._linked = Kind.COMPOUND

    @cached_property
    def tops(self) -> list[tuple[Kind, int]]:
        """The elements that are part of no other."""
        topology = self.model.topology
        loose = {
            Kind.SOLID: np.ones(len(topology.solid_outer), dtype=bool),
            Kind.SHELL: topology.shell_solid == NONE,
            Kind.FACE: topology.face_shell == NONE,
            Kind.EDGE: (topology.edge_uses == 0) & ~topology.edge_is_degenerate,
            Kind.VERTEX: ~np.isin(np.arange(topology.vertex_count), topology.edge_vertices),
        }
        return [(kind, int(row)) for kind, mask in loose.items() for row in np.flatnonzero(mask)]

    def children_of(self, kind: Kind, number: int) -> list[Child]:
        topology, flipped = self.model.topology, self.model.face_reversed
        parts: list[tuple[int, object]]  # number, and whether it is reversed
        match kind:
            case Kind.COMPOUND:
                return [self._child(*top, False) for top in self.tops]
            case Kind.SOLID:
                outer = topology.solid_outer[number]
                voids = self._solid_shells[number][self._solid_shells[number] != outer]
                parts = [(shell, False) for shell in (outer, *voids)]
            case Kind.SHELL:
                parts = [(face, False) for face in self._shell_faces[number]]
            case Kind.FACE:
                # Loops are stored as seen from outside, but a face holds them as its surface
                # sees them: composed with the face's own reversal, they come out as stored.
                parts = [(loop, flipped[number]) for loop in topology.face_loops[number]]
            case Kind.WIRE:
                parts = [(topology.edge[h], not topology.forward[h]) for h in topology.loop(number)]
            case Kind.EDGE:
                parts = list(zip(topology.edge_vertices[number], (False, True), strict=True))
            case Kind.VERTEX:
                return []
        return [self._child(Kind(kind + 1), int(part), bool(turned)) for part, turned in parts]

    def orientation_of(self, kind: Kind, number: int) -> Orientation:
        """A face's payload follows its surface, so the face may have to be reversed."""
        return Orientation(int(kind is Kind.FACE and self.model.face_reversed[number]))

    def flags_of(self, kind: Kind, number: int) -> Flags:
        topology, flags = self.model.topology, Flags(0)
        match kind:
            case Kind.SOLID:
                closed = not self._shell_is_open[self._solid_shells[number]].any()
                flags = Flags.CONVEX if self._convex else flags
            case Kind.SHELL:
                closed = not self._shell_is_open[number]
            case Kind.WIRE:
                loop = topology.loop(number)
                heads = topology.edge_vertices[topology.edge[loop], topology.forward[loop] * 1]
                closed = np.array_equal(heads, topology.vertex[topology.next[loop]])
            case Kind.EDGE:
                closed = len(set(topology.edge_vertices[number])) == 1
            case Kind.FACE if not len(topology.face_loops[number]):
                surface = self.model.surfaces[number]
                closed = surface is None or all(surface.periods) or len(surface.poles) == 2
                bounded = closed or hasattr(surface, "domain")
                flags = flags if bounded else Flags.INFINITE
            case _:
                closed = False
        return flags | Flags.CLOSED if closed else flags

    def link_parents(self, kind: Kind) -> None:
        """Create every payload above this kind, so that an edit can reach all its ancestors."""
        if kind <= self._linked:
            return
        pending, seen = [self.whole], {self.whole}
        while pending:
            payload = pending.pop()
            if payload.kind < kind:
                fresh = {child.payload for child in payload.children} - seen
                seen |= fresh
                pending += fresh
        self._linked = kind

    def _child(self, kind: Kind, number: int, turned: bool) -> Child:
        if (kind, number) not in self._members:
            self._members[kind, number] = Payload(self, (kind, number))
        orientation = Orientation(int(turned)).compose(self.orientation_of(kind, number))
        return Child(self._members[kind, number], Location(), orientation)

    @cached_property
    def _solid_shells(self) -> list[Ints]:
        return groups(self.model.topology.shell_solid, len(self.model.topology.solid_outer))

    @cached_property
    def _shell_faces(self) -> list[Ints]:
        return groups(self.model.topology.face_shell, len(self.model.topology.shell_solid))

    @cached_property
    def _shell_is_open(self) -> Ints:
        topology = self.model.topology
        shells = topology.face_shell[topology.face[topology.edge_uses[topology.edge] == 1]]
        return np.bincount(shells[shells != NONE], minlength=len(topology.shell_solid))
