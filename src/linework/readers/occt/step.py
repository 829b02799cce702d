"""What OpenCascade passes over in a parsed STEP file: damage, hidden shapes, and other files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from OCP.STEPConstruct import STEPConstruct, STEPConstruct_ExternRefs
from OCP.StepRepr import StepRepr_Representation, StepRepr_RepresentationItem
from OCP.StepVisual import (
    StepVisual_Invisibility,
    StepVisual_PresentationLayerAssignment,
    StepVisual_StyledItem,
)
from OCP.TCollection import TCollection_AsciiString

from linework.readers.cad.text import line_at, unescaped
from linework.readers.occt.kernel import Native
from linework.readers.occt.step_text import STRING_OR_COMMENT

_SYNTAX = re.compile(r"Line (\d+): (.*)")
_UNRESOLVED = re.compile(r"Unresolved Reference, Ent\.Id\.(#\d+).*\(Id\.(#\d+)\)")
_GEOMETRY = re.compile(r"Step(Geom|Shape)_(?!.*Representation).*")  # those also hold annotations


def parser_complaint(reader: Native, text: bytes) -> str | None:
    """The first thing that the parser skipped, with its line."""
    model = reader.Reader().StepModel()
    if model is None or not model.GlobalCheck(True).NbFails():
        return None
    complaint: str = model.GlobalCheck(True).CFail(1)
    if found := _SYNTAX.search(complaint):
        return f"line {max(int(found[1]) - 1, 1)}: {found[2]}"  # it counts one too many
    if found := _UNRESOLVED.search(complaint):
        user = re.search(found[1].encode() + rb"\s*=", text)
        line = line_at(text, user.start() if user else 0)
        return f"line {line}: {found[1]} uses {found[2]}, which is not in the file"
    return complaint


def damaged_geometry(reader: Native) -> list[str]:
    """The types of the geometric entities that could not be read. Flawed styles are common."""
    model = reader.Reader().StepModel()
    damaged = []
    for number in filter(model.IsErrorEntity, range(1, model.NbEntities() + 1)):
        kind, check = model.Value(number).DynamicType().Name(), model.Check(number, True)
        faults = (check.CFail(n + 1) for n in range(check.NbFails()))
        if _GEOMETRY.fullmatch(kind) and any("(name)" not in fault for fault in faults):
            damaged.append(kind.partition("_")[2])
    return damaged


def invisible_shapes(reader: Native, siblings: Iterable[str]) -> Iterator[Native]:
    """What a transferred file and its siblings hide. OpenCascade itself notes only some styles."""
    files = reader.ExternFiles()
    names = filter(files.IsBound, map(TCollection_AsciiString, siblings))
    for session in (reader.Reader().WS(), *(files.Find(name).GetWS() for name in names)):
        model, process = session.Model(), session.TransferReader().TransientProcess()
        if model is None or process is None:
            continue
        entities = map(model.Value, range(1, model.NbEntities() + 1))
        pending = [entity for entity in entities if isinstance(entity, StepVisual_Invisibility)]
        seen: dict[int, Native] = {}  # holds each entity, so that its id stays its own
        while pending:
            entity = pending.pop()
            if id(entity) not in seen:
                seen[id(entity)] = entity
                pending += _hidden_with(entity)
                if isinstance(entity, StepRepr_RepresentationItem):
                    yield STEPConstruct.FindShape_s(process, entity)


def _hidden_with(entity: Native) -> list[Native]:
    if isinstance(entity, StepVisual_Invisibility):
        return [entity.InvisibleItemsValue(n + 1).Value() for n in range(entity.NbInvisibleItems())]
    if isinstance(entity, StepVisual_PresentationLayerAssignment):
        return [entity.AssignedItemsValue(n + 1).Value() for n in range(entity.NbAssignedItems())]
    if isinstance(entity, StepRepr_Representation):
        return [entity.ItemsValue(n + 1) for n in range(entity.NbItems())]
    if isinstance(entity, StepVisual_StyledItem) and not _is_of_one_instance(entity):
        return [entity.Item()]
    return []


def _is_of_one_instance(styled: Native) -> bool:
    styles = [styled.StylesValue(n + 1) for n in range(styled.NbStyles())]
    return any("Context" in type(entity).__name__ for entity in (styled, *styles))


def references(reader: Native) -> list[str]:
    """The names of the files that a transfer would open."""
    found = STEPConstruct_ExternRefs(reader.Reader().WS())
    found.LoadExternRefs()
    names = (found.FileName(number + 1) for number in range(found.NbExternRefs()))
    return list(dict.fromkeys(filter(None, names)))


def requoted(text: bytes, replacements: Mapping[str, str]) -> bytes:
    """The file with each of these strings replaced, wherever it stands."""

    def replaced(found: re.Match[bytes]) -> bytes:
        string = found[0][1:-1].replace(b"\n", b"").decode()
        new = replacements.get(unescaped(string)) or replacements.get(string)
        return f"'{new}'".encode() if new else found[0]

    return STRING_OR_COMMENT.sub(replaced, text)
