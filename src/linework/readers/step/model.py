"""A STEP file, with those that it refers to, as an assembly and its parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from linework.arrays import NONE, Floats, floats
from linework.brep import Shape
from linework.brep.topology.batch import Batch
from linework.errors import LineworkError
from linework.limits import Limits
from linework.readers.cache import Bundle
from linework.readers.cad.assembly import Assembly, Piece, instance_of, real_name
from linework.readers.cad.items import Item
from linework.readers.cad.parts import Meshed, Parts, bundle_of, meshed
from linework.readers.cad.siblings import Siblings
from linework.readers.cad.text import STEP_END
from linework.readers.options import ReadOptions
from linework.readers.step import geometry, tessellated
from linework.readers.step.findings import Findings
from linework.readers.step.healing import needs_no_healing
from linework.readers.step.part21 import File
from linework.readers.step.structure import Child, Component, Structure, composed
from linework.readers.step.styles import Styles, hex_of, most_common
from linework.readers.step.topology import faces_of, read_batch, shells_of

# Two meshes of the same faces differ in area by less than this share. Steps of 0.25 rad make a
# curved face 0.3% too small, and a seam changes only a few of them.
_SAME_AREA = 0.003


def unit_of(path: Path, text: bytes) -> str | None:
    try:
        return Structure(File(text, path), Limits(), Findings()).units.name
    except LineworkError:
        return None


class StepModel:
    def __init__(self, path: Path, text: bytes, options: ReadOptions) -> None:
        self.options, self.assembly, self.findings = options, Assembly(), Findings()
        self.siblings = Siblings(options, self.assembly.warnings)
        self.parts_made: list[tuple[_Source, tuple[Component, ...]]] = []
        self._path = path
        self._sources: dict[Path, _Source] = {}
        source = _Source(self, path, text, 0, (path.resolve(),))
        self.unit = source.structure.units.name
        self.assembly.roots = [self.assembly.add(item) for item in source.roots]
        self.parts = self._read_parts([source, *self._sources.values()])
        if malformed := self.findings.malformed:
            self.assembly.warn_of_lost_faces(
                f"{len(malformed)} entities of its geometry are malformed (the first is a "
                f"{malformed[0]})"
            )

    def bundle(self) -> Bundle:
        bundle = bundle_of(self.assembly, self.parts, self._meshed, self._path, self.options)
        bundle.facts.update(siblings=self.siblings.records, whole=True, unit=self.unit)
        return bundle

    def is_as_opencascade(self) -> bool:
        """Whether OpenCascade is sure to find the same bodies, with the same numbers."""
        if self.findings.differences or self.findings.malformed or self.assembly.warnings:
            return False
        return needs_no_healing(self.parts.exact, lambda: self._meshed)

    def is_sounder_than(self, other: Bundle) -> bool:
        """Whether ours is whole and beyond doubt, and the other is not, or has other faces."""
        if self.assembly.warnings or not self._meshed.is_sound:
            return False
        own, theirs = np.sort(self._meshed.areas), np.sort(other.facts["areas"])
        if len(own) != len(theirs):  # it has split a shell
            own, theirs = own.sum(), theirs.sum()
        return not other.facts["is_sound"] or not np.allclose(own, theirs, rtol=_SAME_AREA)

    @cached_property
    def _meshed(self) -> Meshed:
        return meshed(self.assembly, self.parts, self._path, self.options)

    def sibling(self, owner: _Source, reference: str) -> _Source | None:
        found = self.siblings.open(owner.file.path, owner.number, reference, owner.chain)
        if found.text is not None and found.real not in self._sources:
            chain = *owner.chain, found.real
            self._sources[found.real] = _Source(self, found.path, found.text, found.number, chain)
        return self._sources.get(found.real)

    def _read_parts(self, sources: list[_Source]) -> Parts:
        batches = []
        plain: dict[int, Shape] = {}
        numbers: dict[_Source, list[int]] = {source: [] for source in sources}
        for number, (source, _) in enumerate(self.parts_made):
            numbers[source].append(number)
        for source, own in numbers.items():
            batch, shapes = source.read_parts([self.parts_made[number][1] for number in own])
            batches.append(batch)
            plain |= {own[local]: shape for local, shape in shapes.items()}
        if len(sources) == 1:
            return Parts(batches[0], plain)
        tables = {
            n: batch.part(k)
            for batch, own in zip(batches, numbers.values(), strict=True)
            for k, n in enumerate(own)
        }
        return Parts(Batch.joined([tables[number] for number in sorted(tables)]), plain)


class _Source:
    """One file. It adds its items to the model's assembly."""

    def __init__(
        self, model: StepModel, path: Path, text: bytes, number: int, chain: tuple[Path, ...]
    ) -> None:
        self._model, self.number, self.chain = model, number, chain
        self.file = file = File(text, path)
        self.structure = Structure(file, model.options.limits, model.findings)
        self._styles = Styles(file)
        model.findings.differs("a style of one instance", bool(self._styles.in_context))
        self._is_hidden = self._styles.is_hidden & (not model.options.invisible)
        self._items: dict[Component, Item] = {}
        self._parts: dict[tuple[Component, ...], int] = {}
        self._describe_bodies()
        self.roots = [self._instance(root) for root in self.structure.roots]

    def read_parts(self, parts: list[tuple[Component, ...]]) -> tuple[Batch, dict[int, Shape]]:
        file, model = self.file, self._model
        pieces = np.array([piece.entity for own in parts for piece in own], np.intp)
        part = np.repeat(np.arange(len(parts)), [len(own) for own in parts])
        units = floats([own[0].units for own in parts]).reshape(-1, 2)
        is_plain = file.are(pieces, *tessellated.BODIES, *tessellated.PATCHES)
        plain = {}
        for number in np.unique(part[is_plain]).tolist():
            own = pieces[is_plain & (part == number)]
            if shape := tessellated.read_tessellated(
                file, own, units[number, 0], model.options.crease
            ):
                plain[number] = shape
        is_exact = ~np.isin(part, part[is_plain])
        batch = read_batch(file, pieces[is_exact], part[is_exact], units, model.findings)

        flaws = geometry.unused_flaws(file)
        if flaw := file.first_flaw():
            flaws.append(f"{flaw}; it is skipped")
            model.findings.differs("a flaw")
        if STEP_END not in file.text:
            flaws.append(f"it lacks its last line, {STEP_END.decode()}")
        model.assembly.warnings += [
            f"in {file.path.name!r}, " * bool(self.number) + own for own in flaws
        ]
        return batch, plain

    def _describe_bodies(self) -> None:
        """Finds each solid's and shell's name and colour, and whether all its faces are hidden."""
        file, color = self.file, self._styles.color
        bodies = np.array([shape.entity for shape in self.structure.bodies], np.intp)
        holders = np.array([shape.holder for shape in self.structure.bodies], np.intp)
        shell_body, shells = shells_of(file, bodies)
        face_shell, faces, _ = faces_of(file, shells)
        face_body = shell_body[face_shell]
        body, patches = file.listed(
            np.where(file.are(bodies, *tessellated.BODIES), bodies, NONE), 1
        )
        face_body, faces = np.append(face_body, body), np.append(faces, patches)

        own = np.where(color[bodies] == NONE, color[holders], color[bodies])
        rows = np.flatnonzero((own[shell_body] == NONE) & (color[shells] != NONE))[::-1]
        own[shell_body[rows]] = color[shells[rows]]
        colors = most_common(
            face_body, np.where(color[faces] == NONE, own[face_body], color[faces]), len(bodies)
        )
        names = map(real_name, file.texts(file.own_field(bodies, "REPRESENTATION_ITEM", 0, 0)))
        self._described = dict(
            zip(bodies.tolist(), zip(names, map(hex_of, colors.tolist()), strict=True), strict=True)
        )
        counts = np.bincount(face_body, minlength=len(bodies))
        self._empty = set(bodies[counts == 0].tolist())
        is_gone = self._is_hidden[faces]
        is_gone[: len(face_shell)] |= self._is_hidden[shells[face_shell]]
        self._is_hidden[bodies] |= (
            np.bincount(face_body, is_gone, len(bodies)) == counts
        ) | self._is_hidden[holders]

    def _instance(self, child: Child) -> Item:
        color, is_hidden = NONE, False
        for context in child.contexts:
            color, is_hidden = self._styles.in_context.get(context, (color, is_hidden))
        item = instance_of(self._item(child.shape), child.matrix, child.name, hex_of(color))
        item.is_invisible |= is_hidden and not self._model.options.invisible
        return item

    def _item(self, shape: Component) -> Item:
        """For a shape in its own coordinates, not yet added."""
        if shape not in self._items:
            assembly = self._model.assembly
            if (item := self._from_another_file(shape)) is not None:
                pass
            elif self._is_assembly(shape):
                item = Item(
                    children=[assembly.add(self._instance(child)) for child in shape.children]
                )
            else:
                describe = partial(self._describe, shape.named)
                item = assembly.bodies(list(self._pieces(Child(shape))), describe, self._part)
            item.name = item.product = shape.name
            item.color = item.color or hex_of(int(self._styles.color[shape.entity]))
            item.is_invisible |= bool(self._is_hidden[shape.entity])
            self._items[shape] = item
        return self._items[shape]

    def _from_another_file(self, shape: Component) -> Item | None:
        sources = [self._model.sibling(self, reference) for reference in shape.references]
        if (
            shape.children
            or shape.role != "set"
            or not (source := next(filter(None, sources), None))
        ):
            return None
        if len(source.roots) == 1:
            return replace(source.roots[0])
        return Item(children=[self._model.assembly.add(root) for root in source.roots])

    def _is_assembly(self, shape: Component) -> bool:
        """Products that are unnamed and hold no others count as mere pieces of the one around."""
        if not any(child.shape.is_product for child in shape.children):
            return False
        return any(
            child.name
            or child.shape.name
            or child.shape.references
            or any(self._styles.in_context.get(own, (NONE,))[0] != NONE for own in child.contexts)
            or any(inner.shape.is_product for inner in child.shape.children)
            for child in shape.children
        )

    def _pieces(self, child: Child, is_invisible: bool = False) -> Iterator[Piece]:
        """Each piece's shape is a Child."""
        shape = child.shape
        is_invisible = is_invisible or bool(self._is_hidden[shape.entity])
        if shape.role in ("body", "face", "wire") and shape.entity not in self._empty:
            yield Piece(child, shape.role, is_invisible)
        for inner in shape.children:
            yield from self._pieces(
                inner._replace(matrix=composed(child.matrix, inner.matrix)), is_invisible
            )

    def _describe(self, named: set[int], pieces: Sequence[Piece]) -> tuple[str, str | None]:
        if pieces[0].kind == "body":
            name, color = self._described[entity := pieces[0].shape.shape.entity]
            return name * (entity in named), color
        colors = self._styles.color[[piece.shape.shape.entity for piece in pieces]]
        return "", hex_of(int(most_common(np.zeros_like(colors), colors, 1)[0]))

    def _part(self, pieces: Sequence[Piece]) -> tuple[int, Floats | None]:
        first: Child = pieces[0].shape
        # What has another place or unit than the first piece cannot share its coordinates.
        shapes = tuple(
            child.shape
            for child, _, _ in pieces
            if child.shape.units == first.shape.units and np.all(child.matrix == first.matrix)
        )
        self._model.findings.lacks(
            "curves or faces that are placed apart from their body", len(shapes) < len(pieces)
        )
        if shapes not in self._parts:
            self._parts[shapes] = len(self._model.parts_made)
            self._model.parts_made.append((self, shapes))
        return self._parts[shapes], first.matrix
