"""Opens STEP, IGES and BREP files with OpenCascade."""

from __future__ import annotations

import io
import re
import struct
from dataclasses import replace
from pathlib import Path

from OCP.BinTools import BinTools, BinTools_ShapeSet
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESCAFControl import IGESCAFControl_Reader
from OCP.Interface import Interface_Static
from OCP.Message import Message
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_Orientation, TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ShapeTool

from linework.errors import LineworkError
from linework.readers import cache
from linework.readers.cad.assembly import placed
from linework.readers.cad.items import Item
from linework.readers.cad.siblings import Siblings
from linework.readers.cad.text import Format, clean, is_binary_brep
from linework.readers.occt import step, step_text
from linework.readers.occt.assembly import NativeAssembly
from linework.readers.occt.kernel import Native, compound, explore, matrix_of, unplaced
from linework.readers.occt.labels import Invisibles, Labels, Styles, name_of
from linework.readers.occt.sewing import sew
from linework.readers.options import ReadOptions

_STAGED = re.compile(r"linework-sibling-\d+")


class Documents:
    """Reads one file, working on copies in a private folder."""

    def __init__(self, folder: Path, options: ReadOptions) -> None:
        self._folder, self._options = folder, options
        self._assembly = NativeAssembly()
        self._staged: dict[Path, str] = {}
        self._references: dict[str, str] = {}  # as the file wrote them, by staged name
        self._has_invisibles = False
        self.siblings = Siblings(options, self._assembly.warnings)
        Message.DefaultMessenger_s().ChangePrinters().Clear()

    def read(self, path: Path, kind: Format, copy: Path) -> NativeAssembly:
        readers = {"STEP": self._step, "IGES": self._iges, "BREP": self._brep, "BREPS": self._breps}
        readers[kind](path, copy)
        return self._assembly

    def _brep(self, path: Path, copy: Path) -> None:
        shape = _brep_shape(copy.read_bytes(), path)
        self._assembly.roots.append(self._assembly.add(self._assembly.product(shape)))

    def _breps(self, path: Path, copy: Path) -> None:
        """A root for each shape, named by its number."""
        bundle, assembly = cache.Bundle.from_bytes(copy.read_bytes()), self._assembly
        for number, (name, group) in enumerate(
            zip(bundle.facts["names"], bundle.groups, strict=True)
        ):
            if not (content := group["brep"].tobytes()):
                continue
            try:
                shape = _freecad_shape(content, path)
            except Exception:  # OCP's errors share no base
                assembly.warnings.append(f"{name!r} is left out, as its shape is damaged")
                continue
            child = assembly.add(replace(assembly.product(unplaced(shape)), name=name))
            root = placed(Item(str(number), children=[child]), matrix_of(shape.Location()))
            assembly.roots.append(assembly.add(root))

    def _iges(self, path: Path, copy: Path) -> None:
        reader = IGESCAFControl_Reader()
        if reader.ReadFile(str(copy)) != IFSelect_RetDone:
            raise _unreadable(path, "IGES")
        reader.SetReadVisible(not self._options.invisible)
        model = reader.Model()
        if flawed := list(filter(model.IsErrorEntity, range(1, model.NbEntities() + 1))):
            self._assembly.warn_of_lost_faces(
                f"{len(flawed)} of its entities are malformed (the first is D{2 * flawed[0] - 1})"
            )
        document = self._transfer(reader, reader.WS(), path)
        styles, assembly = Styles(document), self._assembly
        labels = Labels(document, assembly, styles, mend=lambda shape: sew(shape, styles))
        # The faces of one solid are often separate roots, so all such roots are sewn together.
        loose = []
        for label in labels.roots:
            shape = XCAFDoc_ShapeTool.GetShape_s(label)
            is_part = XCAFDoc_ShapeTool.IsAssembly_s(label) and name_of(label)
            if is_part or len(labels.roots) == 1 or any(explore(shape, TopAbs_SOLID)):
                assembly.roots.append(assembly.add(labels.item(label)))
            else:
                loose.append(shape)
        if loose:
            item = assembly.product(sew(compound(loose), styles), styles.describe)
            assembly.roots.append(assembly.add(item))

    def _step(self, path: Path, copy: Path) -> None:
        reader = self._parse_step(path, copy, 0, (path.resolve(),))
        document = self._transfer(reader, reader.Reader().WS(), path)
        invisibles = None
        if self._has_invisibles and not self._options.invisible:
            invisibles = Invisibles(document, step.invisible_shapes(reader, self._references))
        styles = Styles(document)
        labels = Labels(
            document, self._assembly, styles, renamed=self._references, invisibles=invisibles
        )
        self._assembly.roots += [self._assembly.add(labels.item(label)) for label in labels.roots]

    def _parse_step(self, path: Path, copy: Path, number: int, chain: tuple[Path, ...]) -> Native:
        """A reader with this file parsed, and its external references redirected to checked copies.

        OpenCascade opens whatever a file names, so it may only ever see names made here.
        """
        within = f"in {path.name!r}, " if number else ""
        text, flaws = step_text.mended(copy.read_bytes(), path)
        self._assembly.warnings += [within + flaw for flaw in flaws]
        copy.write_bytes(text := step_text.with_hidden_layer(text))
        self._has_invisibles |= b"INVISIBILITY" in text
        reader = _parsed(path, copy)
        self._check_damage(reader, text, path, within)
        if references := step.references(reader):
            names = {r: self._stage(path, number, r, chain) for r in references}
            copy.write_bytes(step.requoted(text, names))
            reader = _parsed(path, copy)
            for name in step.references(reader):
                if not _STAGED.fullmatch(name):
                    raise LineworkError(
                        f"{path}: its reference to {name!r} cannot be followed safely; "
                        "export the assembly as one file"
                    )
        return reader

    def _check_damage(self, reader: Native, text: bytes, path: Path, within: str) -> None:
        complaint, damaged = step.parser_complaint(reader, text), step.damaged_geometry(reader)
        if complaint and damaged:
            raise LineworkError(f"{path}, {complaint}; the file is damaged, so export it again")
        if complaint:
            self._assembly.warnings.append(f"{within}{complaint}; it is skipped")
        if damaged:
            self._assembly.warn_of_lost_faces(
                f"{within}{len(damaged)} entities of its geometry are malformed (the first is a "
                f"{damaged[0]})"
            )

    def _stage(self, owner: Path, number: int, reference: str, chain: tuple[Path, ...]) -> str:
        """Copy a sibling, and its own siblings, into the folder. Returns the copy's name."""
        found = self.siblings.open(owner, number, reference, chain)
        if found.real not in self._staged:
            name = self._staged[found.real] = f"linework-sibling-{len(self._staged)}"
            self._references[name] = reference
            if found.text is not None:
                (self._folder / name).write_bytes(found.text)
                self._parse_step(
                    found.path, self._folder / name, found.number, (*chain, found.real)
                )
        return self._staged[found.real]

    def _transfer(self, reader: Native, session: Native, path: Path) -> Native:
        self._options.report(f"Building the shapes of {path.name}")
        document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
        reader.Transfer(document)
        if failures := _failures(session):
            self._assembly.warn_of_lost_faces(
                f"OpenCascade could not build {len(failures)} of its entities ({failures[0]})"
            )
        return document


def _brep_shape(content: bytes, path: Path) -> Native:
    shape = TopoDS_Shape()
    if is_binary_brep(content):
        BinTools.Read_s(shape, io.BytesIO(content))
    else:
        BRepTools.Read_s(shape, io.BytesIO(content), BRep_Builder())
    if shape.IsNull():
        raise _unreadable(path, "BREP")
    return shape


def _freecad_shape(content: bytes, path: Path) -> Native:
    """FreeCAD ends a binary BREP in its own way: the root's number, location and orientation."""
    if not is_binary_brep(content):
        return _brep_shape(clean(content, path)[1], path)
    shapes = BinTools_ShapeSet()
    shapes.Read(io.BytesIO(content))
    number, location, orientation = struct.unpack("<3i", content[-12:])
    if number < 1:
        return compound([])
    shape = shapes.Shape(number).Located(shapes.Locations().Location(location), False)
    return shape.Oriented(TopAbs_Orientation(orientation))


def _parsed(path: Path, copy: Path) -> Native:
    reader = STEPCAFControl_Reader()
    Interface_Static.SetIVal_s("read.stepcaf.subshapes.name", 1)  # the solids of one product
    for turn_off in (reader.SetGDTMode, reader.SetViewMode, reader.SetPropsMode, reader.SetMatMode):
        turn_off(False)
    if reader.ReadFile(str(copy)) != IFSelect_RetDone:
        complaint = step.parser_complaint(reader, copy.read_bytes())
        raise _unreadable(f"{path}, {complaint}" if complaint else path, "STEP")
    return reader


def _failures(session: Native) -> list[str]:
    """What went wrong in a transfer, which goes on regardless."""
    process = session.TransferReader().TransientProcess()
    if process is None:
        return []
    checks, failures = process.CheckList(True), []
    checks.Start()
    while checks.More():
        if checks.Value().NbFails():
            failures.append(checks.Value().CFail(1).strip())
        checks.Next()
    return [text for text in failures if not _STAGED.search(text)]  # those have their warnings


def _unreadable(where: object, kind: Format) -> LineworkError:
    return LineworkError(f"{where}: OpenCascade cannot parse it as {kind}; export it again")
