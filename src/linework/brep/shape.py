"""The handle by which every solid, face and edge is held."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

from linework.brep.location import Location
from linework.brep.model import Model
from linework.brep.orientation import Orientation
from linework.brep.payload import Child, Family, Flags, Kind, Payload
from linework.brep.tessellation import Tessellation
from linework.errors import LineworkError
from linework.geometry import Curve, Line, Surface
from linework.geometry.vectors import Floats, transform


@dataclass(frozen=True, repr=False)
class Shape:
    """A cheap value: a shared payload, a location and an orientation. `Shape()` is null.

    `==` is `is_equal`.

    >>> from linework.brep import box
    >>> block = box(40, 30, 20)
    >>> block.kind.name, len(block.sub_shapes(Kind.EDGE))
    ('SOLID', 12)
    """

    _payload: Payload | None = None
    location: Location = Location()  # noqa: RUF009 (immutable)
    orientation: Orientation = Orientation.EXTERNAL

    @classmethod
    def of(cls, model: Model, *, convex: bool = False) -> Shape:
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

    def is_partner(self, other: Shape) -> bool:
        """The same payload."""
        return self._payload is other._payload

    def is_same(self, other: Shape) -> bool:
        """The same payload and location."""
        return self.is_partner(other) and self.location == other.location

    def is_equal(self, other: Shape) -> bool:
        """The same payload, location and orientation."""
        return self == other

    def located(self, location: Location, *, rigid: bool = False) -> Shape:
        """At `location`, whatever it had. With `rigid`, scaling and mirroring are refused."""
        if rigid and (location.mirrors or location.scales):
            raise LineworkError("the location scales or mirrors, but a rigid one was asked for")
        return Shape(self.payload, location, self.orientation)

    def moved(self, location: Location, *, rigid: bool = False) -> Shape:
        """With `location` applied after its own. With `rigid`, as in `located`."""
        return replace(self.located(location, rigid=rigid), location=location * self.location)

    def oriented(self, orientation: Orientation) -> Shape:
        return Shape(self.payload, self.location, orientation)

    def reversed(self) -> Shape:
        return self.oriented(self.orientation.reverse())

    def complemented(self) -> Shape:
        return self.oriented(self.orientation.complement())

    def composed(self, orientation: Orientation) -> Shape:
        """As seen through a parent that has `orientation`."""
        return self.oriented(orientation.compose(self.orientation))

    def children(self) -> list[Shape]:
        """The parts one level down, with this shape's location and orientation composed in."""
        return [
            Shape(payload, self.location * location, self.orientation.compose(orientation))
            for payload, location, orientation in self.payload.children
        ]

    def explore(self, kind: Kind, *, avoid: Kind | None = None) -> Iterator[Shape]:
        """Every use of a sub-shape of this kind, depth first, but for those inside an `avoid`."""
        pending = [self]
        while pending:
            shape = pending.pop()
            if shape.kind is kind:
                yield shape
            elif shape.kind < kind and shape.kind is not avoid:
                pending += shape.children()[::-1]

    def sub_shapes(self, kind: Kind) -> ShapeMap:
        """Each sub-shape of this kind once, in the order in which a drawing numbers them."""
        if self.payload.is_whole and not self.payload.is_edited:
            return ShapeMap(sorted(self.explore(kind), key=lambda shape: shape.payload.element))
        return ShapeMap(self.explore(kind))

    def ancestors(self, kind: Kind, above: Kind) -> ShapeMap:
        """`sub_shapes(kind)`, whose `ancestors_of` gives the shapes of kind `above` around one."""
        found = self.sub_shapes(kind)
        for ancestor in self.sub_shapes(above):
            for shape in ShapeMap(ancestor.explore(kind)):
                found.ancestors_of(shape).append(ancestor)
        return found

    def empty_copy(self) -> Shape:
        """A new payload with the same geometry and no children."""
        return Shape(self.payload.empty_copy(), self.location, self.orientation)

    def add(self, child: Shape) -> None:
        """Add a child to the payload, such that `children` gives it back as it is."""
        turned = self.orientation is Orientation.REVERSED
        orientation = child.orientation.reverse() if turned else child.orientation
        location = self.location.inverse() * child.location
        self.payload.add(Child(child.payload, location, orientation))

    def remove(self, child: Shape) -> None:
        """Remove the child that equals this one, or else the first that is the same."""
        children = self.children()
        same = [row for row, shape in enumerate(children) if shape.is_same(child)]
        if not same:
            raise LineworkError(f"{child!r} is not a child of {self!r}: remove it from its parent")
        self.payload.remove(children.index(child) if child in children else same[0])

    @property
    def model(self) -> Model:
        """The payload as arrays, in its own coordinates."""
        payload = self.payload
        if payload.family and payload.is_whole and not payload.is_edited:
            return payload.family.model
        if payload.assembled is None:
            from linework.brep.assembly import assemble

            payload.assembled = assemble(Shape(payload, Location(), Orientation.FORWARD))
        return payload.assembled

    def tessellation(self) -> Tessellation:
        """In the payload's coordinates: one object for all instances, until the payload changes."""
        return self.model.tessellation

    def is_structurally_valid(self) -> bool:
        """As for a Topology. `check` names the faults, and also tests the geometry."""
        from linework.brep.validation.report import topology_report

        return topology_report(self.model).is_structurally_valid

    def is_valid(self) -> bool:
        """As for a Topology. `check` names the faults, and also tests the geometry."""
        from linework.brep.validation.report import topology_report

        return topology_report(self.model).is_valid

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


class ShapeMap(Sequence[Shape]):
    """Shapes numbered from 0 as they are added. Those that are `is_same` count as one."""

    def __init__(self, shapes: Iterable[Shape] = ()) -> None:
        self._shapes: list[Shape] = []
        self._numbers: dict[tuple[Payload, Location], int] = {}
        self._ancestors: dict[int, list[Shape]] = {}
        for shape in shapes:
            self.add(shape)

    def add(self, shape: Shape) -> int:
        """The shape's number, which is new unless the map already holds it."""
        number = self._numbers.setdefault((shape.payload, shape.location), len(self._shapes))
        if number == len(self._shapes):
            self._shapes.append(shape)
        return number

    def number(self, shape: Shape) -> int:
        if shape not in self:
            raise LineworkError(f"the map does not hold {shape!r}")
        return self._numbers[shape.payload, shape.location]

    def ancestors_of(self, shape: Shape) -> list[Shape]:
        """In a map made by `Shape.ancestors`: an edge's faces, say."""
        return self._ancestors.setdefault(self.number(shape), [])

    def __contains__(self, shape: object) -> bool:
        return isinstance(shape, Shape) and (shape._payload, shape.location) in self._numbers

    @overload
    def __getitem__(self, number: int) -> Shape: ...
    @overload
    def __getitem__(self, number: slice) -> list[Shape]: ...
    def __getitem__(self, number: int | slice) -> Shape | list[Shape]:
        return self._shapes[number]

    def __len__(self) -> int:
        return len(self._shapes)


def compound(shapes: Iterable[Shape] = ()) -> Shape:
    """Any shapes held as one."""
    whole = Shape(Payload(None, (Kind.COMPOUND, -1)), Location(), Orientation.FORWARD)
    for shape in shapes:
        whole.add(shape)
    return whole
