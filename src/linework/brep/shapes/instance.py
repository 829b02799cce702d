"""Placing, walking and editing shapes, none of which needs triangles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar, overload

from linework.arrays import Floats
from linework.brep.model import Model
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.payload import Child, Family, Flags, Kind, Payload
from linework.errors import LineworkError
from linework.geometry import Curve, Line, Surface
from linework.geometry.vectors import transform


@dataclass(frozen=True, repr=False)
class Instance:
    """A payload at a location, with an orientation. `Shape` adds what needs a whole model."""

    _payload: Payload | None = None
    location: Location = Location()  # noqa: RUF009 (immutable)
    orientation: Orientation = Orientation.EXTERNAL

    @classmethod
    def of(cls, model: Model, *, convex: bool = False) -> Self:
        """The whole of a model: a solid, shell, face or edge if it is just one, else a compound."""
        family = Family(model, convex=convex)
        if model.is_mesh or len(model.face_reversed) != 1:
            return cls(family.whole, Location(), Orientation.FORWARD)
        return cls(family.whole, Location(), family.orientation_of(*family.whole.element))

    @property
    def is_null(self) -> bool:
        return self._payload is None

    @property
    def payload(self) -> Payload:
        if self._payload is None:
            raise LineworkError("the shape is null: make one with a builder, or load one")
        return self._payload

    @property
    def kind(self) -> Kind:
        return self.payload.kind

    @property
    def flags(self) -> Flags:
        return self.payload.flags

    def set_flags(self, flags: Flags, on: bool = True) -> None:
        """Set or clear flags, for every shape that has this payload."""
        before = self.flags & ~Flags.CHECKED if on and Flags.MODIFIED in flags else self.flags
        self.payload.flags = before | flags if on else before & ~flags

    def is_partner(self, other: Instance) -> bool:
        """The same payload."""
        return self._payload is other._payload

    def is_same(self, other: Instance) -> bool:
        """The same payload and location."""
        return self.is_partner(other) and self.location == other.location

    def is_equal(self, other: Instance) -> bool:
        """The same payload, location and orientation."""
        return self == other

    def located(self, location: Location, *, rigid: bool = False) -> Self:
        """At `location`, whatever it had. With `rigid`, scaling and mirroring are refused."""
        if rigid and (location.mirrors or location.scales):
            raise LineworkError("the location scales or mirrors, but a rigid one was asked for")
        return type(self)(self.payload, location, self.orientation)

    def moved(self, location: Location, *, rigid: bool = False) -> Self:
        """With `location` applied after its own. With `rigid`, as in `located`."""
        return replace(self.located(location, rigid=rigid), location=location * self.location)

    def oriented(self, orientation: Orientation) -> Self:
        return type(self)(self.payload, self.location, orientation)

    def reversed(self) -> Self:
        return self.oriented(self.orientation.reverse())

    def complemented(self) -> Self:
        return self.oriented(self.orientation.complement())

    def composed(self, orientation: Orientation) -> Self:
        """As seen through a parent that has `orientation`."""
        return self.oriented(orientation.compose(self.orientation))

    def children(self) -> list[Self]:
        """The parts one level down, with this shape's location and orientation composed in."""
        return [
            type(self)(payload, self.location * location, self.orientation.compose(orientation))
            for payload, location, orientation in self.payload.children
        ]

    def explore(self, kind: Kind, *, avoid: Kind | None = None) -> Iterator[Self]:
        """Every use of a sub-shape of this kind, depth first, but for those inside an `avoid`."""
        pending = [self]
        while pending:
            shape = pending.pop()
            if shape.kind is kind:
                yield shape
            elif shape.kind < kind and shape.kind is not avoid:
                pending += shape.children()[::-1]

    def sub_shapes(self, kind: Kind) -> ShapeMap[Self]:
        """Each sub-shape of this kind once, in the order in which a drawing numbers them."""
        if self.payload.is_whole and not self.payload.is_edited:
            return ShapeMap(sorted(self.explore(kind), key=lambda shape: shape.payload.element))
        return ShapeMap(self.explore(kind))

    def ancestors(self, kind: Kind, above: Kind) -> ShapeMap[Self]:
        """`sub_shapes(kind)`, whose `ancestors_of` gives the shapes of kind `above` around one."""
        found = self.sub_shapes(kind)
        for ancestor in self.sub_shapes(above):
            for shape in ShapeMap(ancestor.explore(kind)):
                found.ancestors_of(shape).append(ancestor)
        return found

    def empty_copy(self) -> Self:
        """A new payload with the same geometry and no children."""
        return type(self)(self.payload.empty_copy(), self.location, self.orientation)

    def add(self, child: Instance) -> None:
        """Add a child to the payload, such that `children` gives it back as it is."""
        turned = self.orientation is Orientation.REVERSED
        orientation = child.orientation.reverse() if turned else child.orientation
        location = self.location.inverse() * child.location
        self.payload.add(Child(child.payload, location, orientation))

    def remove(self, child: Instance) -> None:
        """Remove the child that equals this one, or else the first that is the same."""
        children = self.children()
        same = [row for row, shape in enumerate(children) if shape.is_same(child)]
        if not same:
            raise LineworkError(f"{child!r} is not a child of {self!r}: remove it from its parent")
        self.payload.remove(children.index(child) if child in children else same[0])

    @property
    def point(self) -> Floats:
        """Where a vertex is, with its location applied."""
        model, number = self._source(Kind.VERTEX)
        return transform(self.location.matrix, model.points[number])

    @property
    def curve(self) -> Curve | None:
        """An edge's curve in the payload's coordinates; None if it is known only as a polyline."""
        model, number = self._source(Kind.EDGE)
        if model.curves[number] is None and model.topology.edge_is_straight[number]:
            start, end = model.points[model.topology.edge_vertices[number]]
            return Line(start, end - start) if (start != end).any() else None
        return model.curves[number]

    @property
    def span(self) -> tuple[float, float]:
        """The parameter of an edge's curve at its first and its last vertex."""
        model, number = self._source(Kind.EDGE)
        return float(model.spans[number, 0]), float(model.spans[number, 1])

    @property
    def surface(self) -> Surface | None:
        """A face's surface in the payload's coordinates; None if it has only triangles."""
        model, number = self._source(Kind.FACE)
        return model.surfaces[number]

    def _source(self, kind: Kind) -> tuple[Model, int]:
        if self.kind is not kind or self.payload.family is None:
            raise LineworkError(f"this needs a {kind.name.lower()}, but was given {self!r}")
        return self.payload.family.model, self.payload.element[1]

    def __repr__(self) -> str:
        if self.is_null:
            return "<null shape>"
        placed = "" if self.location.is_identity else "moved "
        return f"<{placed}{self.orientation.name.lower()} {self.kind.name.lower()}>"


Held = TypeVar("Held", bound=Instance)


class ShapeMap(Sequence[Held]):
    """Shapes numbered from 0 as they are added. Those that are `is_same` count as one."""

    def __init__(self, shapes: Iterable[Held] = ()) -> None:
        self._shapes: list[Held] = []
        self._numbers: dict[tuple[Payload, Location], int] = {}
        self._ancestors: dict[int, list[Held]] = {}
        for shape in shapes:
            self.add(shape)

    def add(self, shape: Held) -> int:
        """The shape's number, which is new unless the map already holds it."""
        number = self._numbers.setdefault((shape.payload, shape.location), len(self._shapes))
        if number == len(self._shapes):
            self._shapes.append(shape)
        return number

    def number(self, shape: Instance) -> int:
        if shape not in self:
            raise LineworkError(f"the map does not hold {shape!r}")
        return self._numbers[shape.payload, shape.location]

    def ancestors_of(self, shape: Instance) -> list[Held]:
        """In a map made by `Shape.ancestors`: an edge's faces, say."""
        return self._ancestors.setdefault(self.number(shape), [])

    def __contains__(self, shape: object) -> bool:
        return isinstance(shape, Instance) and (shape._payload, shape.location) in self._numbers

    @overload
    def __getitem__(self, number: int) -> Held: ...
    @overload
    def __getitem__(self, number: slice) -> list[Held]: ...
    def __getitem__(self, number: int | slice) -> Held | list[Held]:
        return self._shapes[number]

    def __len__(self) -> int:
        return len(self._shapes)
