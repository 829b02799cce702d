"""A file's products and representations, as a graph of placed shapes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from linework.arrays import NONE, Bools, Floats, Rows
from linework.errors import LineworkError
from linework.limits import Limits
from linework.readers.cad.assembly import real_name
from linework.readers.step import geometry, tessellated
from linework.readers.step.curves import ENDLESS_CONICS, SPLINES, WRAPPERS
from linework.readers.step.findings import Findings
from linework.readers.step.part21 import File
from linework.readers.step.references import documents, references
from linework.readers.step.topology import FACES, SHELLS, SOLIDS
from linework.readers.step.units import Units, units_of
from linework.scene.transforms import IDENTITY

_PRODUCTS = "PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"
_RELATIONSHIP = "REPRESENTATION_RELATIONSHIP"
_SHELL_SET = "SHELL_BASED_SURFACE_MODEL"
_Role = Literal["body", "face", "wire", "set", "mapped", "none"]
_ROLES: dict[_Role, tuple[str, ...]] = {
    "body": (*SOLIDS, *SHELLS, *tessellated.BODIES),
    "face": (*FACES, *tessellated.PATCHES),
    "wire": (
        *WRAPPERS,
        *SPLINES,
        *ENDLESS_CONICS,
        "LINE",
        "CIRCLE",
        "ELLIPSE",
        "POLYLINE",
        "COMPOSITE_CURVE",
    ),
    "set": (
        _SHELL_SET,
        "FACE_BASED_SURFACE_MODEL",
        "GEOMETRIC_SET",
        "GEOMETRIC_CURVE_SET",
    ),
    "mapped": ("MAPPED_ITEM",),
}
# The endings of the kinds that hold shapes in other ways. The rest are points, axes and notes.
_UNREAD = "_SOLID", "_SURFACE", "_MODEL", "_REPLICA", "_CURVE_3D", "_WITH_KNOTS", "BOOLEAN_RESULT"


@dataclass(eq=False)
class Component:
    """One piece, or else a compound of shapes."""

    entity: int
    role: _Role = "set"
    units: Units = field(default_factory=Units)
    children: list[Child] = field(default_factory=list)
    pieces: int = 1  # that it unfolds to
    holder: int = NONE  # a set or a mapped item that holds only this, and lends it its style
    is_product: bool = False  # or one of the representations that define a product
    name: str = ""  # of its product
    named: set[int] = field(default_factory=set)  # the bodies in it that keep their own names
    references: list[str] = field(default_factory=list)  # files that may hold it


class Child(NamedTuple):
    shape: Component
    matrix: Floats | None = None
    name: str = ""
    contexts: tuple[int, ...] = ()  # the entities by which a style may name this instance


class Structure:
    """The shapes are put together as OpenCascade does, since that decides the bodies' ids."""

    def __init__(self, file: File, limits: Limits, findings: Findings) -> None:
        self._file, self._limits, self._findings = file, limits, findings
        self._made: dict[int, Child | None] = {}
        self._open: list[int] = []
        self.bodies: list[Component] = []
        self._index_representations()
        self._index_products()
        self._index_instances()
        self.roots = [shape for product in self._tops if (shape := self._product(product, True))]
        shared = len({root.shape for root in self.roots}) < len(self.roots)
        findings.differs("two products that have one shape", shared)
        for product in self._names:
            self._product(product)  # those that no top reaches may be in a cycle
        if not self._tops:
            findings.differs("no product")
            mapped = set(file.follow(file.all("REPRESENTATION_MAP"), 1).tolist())
            tops = (own for own in self._items if own not in mapped)
            self.roots = list(filter(None, map(self._representation, tops)))

    @property
    def units(self) -> Units:
        """Those of the first product that has a shape."""
        shapes = (own for product in self._tops for own in self._shapes[product])
        return next((self._units[own] for own in (*shapes, *self._units)), Units())

    @cached_property
    def _is_in_shell(self) -> Bools:
        found = np.zeros(len(self._file) + 1, bool)
        found[self._file.listed(self._file.all(*SHELLS), 1)[1]] = True
        found[NONE] = False
        return found

    def _index_representations(self) -> None:
        file = self._file
        rows = file.all(
            *file.kinds_ending("SHAPE_REPRESENTATION"), "SHAPE_REPRESENTATION_WITH_PARAMETERS"
        )
        rows = rows[~file.are(rows, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")]
        items, contexts = (file.own_field(rows, "REPRESENTATION", n, 0) for n in (1, 2))
        self._units = dict(zip(rows.tolist(), units_of(file, file.targets(contexts)), strict=True))
        start, values = file.items(items)
        self._items = dict(zip(rows.tolist(), np.split(values, start[1:-1]), strict=False))
        self._roles = np.full(len(file) + 1, len(_ROLES), np.uint8)
        for number, kinds in enumerate(_ROLES.values()):
            self._roles[file.all(*kinds)] = number
        self._unread = {kind for end in _UNREAD for kind in file.kinds_ending(end)}

        links = file.all("SHAPE_REPRESENTATION_RELATIONSHIP")
        links = links[file.are_simple(links)]
        self._onward: dict[int, list[int]] = defaultdict(list)
        self._related: dict[int, list[int]] = defaultdict(list)
        for one, other in zip(*(file.follow(links, n).tolist() for n in (2, 3)), strict=True):
            self._onward[one].append(other)
            self._related[one].append(other)
            self._related[other].append(one)

    def _index_products(self) -> None:
        file = self._file
        products = np.setdiff1d(file.all(*_PRODUCTS), documents(file))
        named = file.follow(products, 2, 2)
        names = zip(*(file.texts(file.field(named, n)) for n in (1, 0)), strict=True)
        self._names = {
            own: name or key for own, (name, key) in zip(products.tolist(), names, strict=True)
        }

        links = file.all("SHAPE_DEFINITION_REPRESENTATION")
        subjects, shapes = file.follow(links, 0, 2), file.follow(links, 1)
        is_aspect = file.are(subjects, "SHAPE_ASPECT")
        owner = np.where(is_aspect, file.follow(subjects, 2, 2), subjects)
        self._shapes: dict[int, list[int]] = defaultdict(list)  # of products, and of instances
        self._aspects: dict[int, list[int]] = defaultdict(list)
        self._defining = set(shapes.tolist())
        self._product_of: dict[int, int] = {}
        for own, shape, aspect in zip(
            owner.tolist(), shapes.tolist(), is_aspect.tolist(), strict=True
        ):
            if shape in self._items:
                (self._aspects if aspect else self._shapes)[own].append(shape)
                if own in self._names and not aspect:
                    self._product_of.setdefault(shape, own)
        self._references = references(file)

    def _index_instances(self) -> None:
        file = self._file
        uses = file.all("NEXT_ASSEMBLY_USAGE_OCCURRENCE")
        names = zip(*(file.texts(file.field(uses, n)) for n in (2, 1, 0)), strict=True)
        parents, children = (file.follow(uses, n).tolist() for n in (3, 4))
        inner = set(children)
        self._tops = [product for product in self._names if product not in inner]

        links = file.all("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")
        relations = file.follow(links, 0)
        shapes = [file.targets(file.own_field(relations, _RELATIONSHIP, n, 0)) for n in (2, 3)]
        moves = file.targets(
            file.own_field(relations, f"{_RELATIONSHIP}_WITH_TRANSFORMATION", 0, 4)
        )
        ends = [file.follow(moves, n) for n in (2, 3)]
        self._joints = set(file.follow(file.all("ITEM_DEFINED_TRANSFORMATION"), 2).tolist())
        self._joints |= set(file.follow(file.all("ITEM_DEFINED_TRANSFORMATION"), 3).tolist())
        matrices = self._moves(moves, shapes, ends)
        placed = dict(zip(file.follow(links, 1, 2).tolist(), range(len(links)), strict=True))

        self._instances: dict[int, list[tuple[int, Child]]] = defaultdict(list)
        for use, parent, child, words in zip(uses.tolist(), parents, children, names, strict=True):
            if (row := placed.get(use)) is None:
                self._findings.differs("an instance that is not placed")
                continue
            one, other = (self._product_of.get(int(own[row])) for own in shapes)
            is_backward = one != child and (one == parent or other == child)
            self._findings.differs("an instance of another product", child not in (one, other))
            matrix = np.linalg.inv(matrices[row]) if is_backward else matrices[row]
            name = real_name(next((word for word in words if word.strip()), ""))
            contexts = use, int(relations[row]), *self._shapes.get(use, ())
            self._instances[parent].append(
                (child, Child(Component(NONE), _or_none(matrix), name, contexts))
            )

    def _moves(self, moves: Rows, shapes: list[Rows], ends: list[Rows]) -> Floats:
        """From the coordinates of each link's first representation to those of its second."""
        file = self._file
        is_by_axes = file.are(moves, "ITEM_DEFINED_TRANSFORMATION")
        self._findings.differs("an instance without a transformation", moves == NONE)
        self._findings.note_unread(file, moves[~is_by_axes & (moves != NONE)])
        # Some systems give the two axes in the other order.
        held = {
            (own, item)
            for own in np.unique(shapes).tolist()
            if own in self._items
            for item in file.targets(self._items[own]).tolist()
        }
        for row, (a, b, one, other) in enumerate(
            zip(*(own.tolist() for own in (*shapes, *ends)), strict=True)
        ):
            if (
                (a, other) in held
                and (b, one) in held
                and (a, one) not in held
                and (b, other) not in held
            ):
                ends[0][row], ends[1][row] = other, one
        source, target = (
            self._placements(np.where(is_by_axes, axes, NONE), own.tolist())
            for axes, own in zip(ends, shapes, strict=True)
        )
        return np.asarray(target @ np.linalg.inv(source))

    def _placements(self, axes: Rows, representations: Iterable[int]) -> Floats:
        """The identity where there is no axis."""
        frames = geometry.frames(self._file, axes)
        scales = np.array([self._units.get(own, Units()).millimetres for own in representations])
        return frames._replace(origin=np.nan_to_num(frames.origin) * scales[:, None]).matrices()

    def _enter(self, entity: int) -> None:
        if entity in self._open:
            name = self._names.get(entity) or f"the shape on line {self._file.line_of(entity)}"
            raise LineworkError(f"{self._file.path}: {name!r} contains itself; break the cycle")
        self._open.append(entity)
        # Each level of an assembly passes a product, a representation or an item, or all three.
        self._limits.check(
            "depth", min(len(self._open) // 3, self._limits.depth + 1), self._file.path
        )

    def _leave(self, made: Child | None) -> Child | None:
        # Instances can double their count at each level, so it is checked before they unfold.
        if made and made.shape.children:
            made.shape.pieces = sum(child.shape.pieces for child in made.shape.children)
            if made.shape.pieces > len(self._file):
                self._limits.check("instances", made.shape.pieces, self._file.path)
        self._made[self._open.pop()] = made
        return made

    def _product(self, product: int, is_top: bool = False) -> Child | None:
        if product in self._made:
            return self._made[product]
        self._enter(product)
        children = [
            instance._replace(shape=inner.shape, matrix=composed(instance.matrix, inner.matrix))
            for child, instance in self._instances.get(product, ())
            if (inner := self._product(child))
        ]
        count = len(children)
        for own in self._shapes.get(product, ()):
            shapes = (
                self._representation(shape, is_top) for shape in (own, *self._related.get(own, ()))
            )
            children += filter(None, shapes)
        for own in self._aspects.get(product, ()):
            # Most aspects only point at a face or a solid that the product has already.
            entities = self._entities(own)
            is_old = any(map(self._made.get, (own, *entities))) or self._is_in_shell[entities].any()
            if not is_old and (aspect := self._representation(own)):
                self._findings.differs("a shape that is only an aspect of its product")
                children.append(aspect)
        made = (
            children[0]
            if len(children) == 1 and not count
            else Child(Component(NONE, children=children))
        )
        made.shape.is_product, made.shape.name = True, real_name(self._names.get(product, ""))
        made.shape.references = self._references.get(product, [])
        if made.shape.children and not any(own.shape.is_product for own in made.shape.children):
            made.shape.named = self._named(self._shapes.get(product, [])[:1])
        return self._leave(made)

    def _named(self, representations: list[int]) -> set[int]:
        """The shells of sets, and the solids if several, in these and in those they lead to."""
        for own in representations:
            representations += (to for to in self._onward.get(own, ()) if to not in representations)
        items = [
            item for own in representations if own in self._items for item in self._entities(own)
        ]
        rows = np.array(items, np.intp)
        solids = rows[self._file.are(rows, *SOLIDS)]
        shells = self._file.listed(rows[self._file.are(rows, _SHELL_SET)], 1)[1]
        return {*shells.tolist(), *(solids.tolist() if len(solids) > 1 else ())}

    def _entities(self, representation: int) -> list[int]:
        entities: list[int] = self._file.needed(self._items[representation]).tolist()
        return entities

    def _representation(self, representation: int, is_top: bool = False) -> Child | None:
        if representation in self._made or representation not in self._items:
            return self._made.get(representation)
        self._enter(representation)
        entities = self._entities(representation)
        # A curve is drawn only as a member of a set.
        is_curve = self._roles[entities] == list(_ROLES).index("wire")
        children = list(self._children(np.compress(~is_curve, entities).tolist(), representation))
        made = (
            children[0]
            if len(children) == 1
            else Child(Component(representation, children=children))
        )
        if is_top and children:
            made = made._replace(
                matrix=composed(self._own_axes(entities, representation), made.matrix)
            )
        made.shape.is_product |= representation in self._defining
        return self._leave(made if children else None)

    def _own_axes(self, entities: list[int], representation: int) -> Floats | None:
        """An axis that places nothing else places a whole top-level shape."""
        axes = np.array([own for own in entities if own not in self._joints], np.intp)
        axes = axes[self._file.are(axes, "AXIS2_PLACEMENT_3D")]
        moves = map(_or_none, self._placements(axes, [representation] * len(axes))[::-1])
        return next((matrix for matrix in moves if matrix is not None), None)

    def _children(self, entities: list[int], representation: int) -> Iterator[Child]:
        roles: list[_Role] = [*_ROLES, "none"]
        for entity in dict.fromkeys(entities):
            role = roles[self._roles[entity]]
            if entity not in self._made:
                self._enter(entity)
                self._leave(self._item(entity, role, representation))
            if made := self._made[entity]:
                yield made

    def _item(self, entity: int, role: _Role, representation: int) -> Child | None:
        if role in ("body", "face", "wire"):
            shape = Component(entity, role, self._units[representation])
            self.bodies += [shape] * (role == "body")
            return Child(shape)
        file, row = self._file, np.array([entity])
        if role == "set":
            children = list(self._children(file.need_listed(row, 1)[1].tolist(), representation))
            if len(children) == 1 and children[0].shape.role == "body":
                children[0].shape.holder = entity
                return children[0]
            return Child(Component(entity, children=children)) if children else None
        if role == "mapped":
            source, target = file.need(row, 1), file.need(row, 2)
            origin, (mapped,) = file.need(source, 0), file.need(source, 1).tolist()
            if inner := self._representation(mapped):
                self._findings.note_unread(file, target[~file.are(target, "AXIS2_PLACEMENT_3D")])
                start, end = self._placements(np.append(origin, target), (mapped, representation))
                matrix = composed(_or_none(end @ np.linalg.inv(start)), inner.matrix)
                self._findings.differs("a mapped item")
                if inner.shape.holder == NONE:
                    inner.shape.holder = entity
                return Child(inner.shape, matrix, contexts=(entity,))
        elif file.are(row, *self._unread)[0]:
            self._findings.note_unread(file, row)
        return None


def _or_none(matrix: Floats) -> Floats | None:
    return None if np.abs(matrix - IDENTITY).max() < 1e-14 else matrix


def composed(outer: Floats | None, inner: Floats | None) -> Floats | None:
    return inner if outer is None else outer if inner is None else outer @ inner
