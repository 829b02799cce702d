"""Which of a document's objects holds which, and which FreeCAD shows."""

from __future__ import annotations

import re

from linework.readers.freecad.document import Document, Object

# The properties by which a feature names what it was made from.
OPERANDS = ("Base", "Tool", "Shapes", "Links", "Profile", "Sections", "Spine")
_DATUM = re.compile(r"PartDesign::(Plane|Line|Point|CoordinateSystem)|Part::(Datum|LocalCoord).*")
_FRAME = re.compile(r"App::Part|PartDesign::Body|Assembly::Assembly(Object|Link)")


class Outline:
    def __init__(self, document: Document) -> None:
        objects = list(document.objects.values())
        # A part lists the members of its folders too, so folders claim theirs first.
        self._owner: dict[Object, Object] = {}
        for group in sorted(objects, key=is_frame):
            for member in (*group.linked("ElementList"), *group.linked("Group")):
                self._owner.setdefault(member, group)
        self.roots = [item for item in objects if item not in self._owner]
        self._operands = {
            operand
            for item in objects
            if item.kind.startswith(("Part::", "PartDesign::"))
            for key in OPERANDS
            for operand in item.linked(key)
        }

    def members(self, group: Object) -> list[Object]:
        return [item for item in group.linked("Group") if self._owner[item] is group]

    def is_shown(self, item: Object) -> bool:
        if "Visibility" in item.looks:
            return item.looks["Visibility"].get("value") != "false"
        # A script saved it. Only FreeCAD's window hides what a feature has used up.
        return item["Visibility"].get("value") != "false" and item not in self._operands


def is_frame(item: Object) -> bool:
    """Whether it places and hides its members. Those of a folder are on their own."""
    return bool(_FRAME.fullmatch(item.kind)) or "Origin" in item.properties


def shape_entry(item: Object) -> str:
    """The name of the entry that holds its shape, if it has one to draw."""
    if item.kind.startswith("App::") or _DATUM.fullmatch(item.kind):
        return ""  # a storey's shape only repeats its members, and a datum's is endless
    return item["Shape"].get("file", "")


def is_body_feature(item: Object) -> bool:
    """Whether its shape is its body's, as that was after one step of its making."""
    return item.kind.startswith("PartDesign::") and "Binder" not in item.kind
