"""CadQuery, build123d and OCP objects.

OpenCascade already runs in this process and made these shapes itself, so they need no child.
"""

from __future__ import annotations

import re
from typing import Any

from OCP.TDocStd import TDocStd_Document
from OCP.TopoDS import TopoDS_Shape

from linework.errors import LineworkError
from linework.readers.cad.assembly import placed
from linework.readers.cad.items import Item, to_nodes
from linework.readers.cad.parts import bundle_of, meshed
from linework.readers.mesh.bodies import hex_color
from linework.readers.occt.assembly import NativeAssembly
from linework.readers.occt.kernel import Native, compound, matrix_of
from linework.readers.occt.labels import Invisibles, Labels, Styles
from linework.readers.occt.parts import parts_of
from linework.readers.options import ReadOptions
from linework.scene import Node

# CadQuery names an unnamed assembly by a random UUID, which would change the keys in every run.
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_BUILDER_RESULTS = {"BuildPart": "part", "BuildSketch": "sketch", "BuildLine": "line"}


def read_object(source: Any, where: str, options: ReadOptions) -> list[Node]:
    assembly = NativeAssembly()
    if isinstance(source, TDocStd_Document):
        invisibles = None if options.invisible else Invisibles(source)
        labels = Labels(source, assembly, Styles(source), invisibles=invisibles)
        items = [labels.item(label) for label in labels.roots]
    else:
        items = [_item(source, assembly, where)]
    assembly.roots = [assembly.add(item) for item in items]
    options.limits.check("instances", assembly.instance_count(), where)
    parts = parts_of(assembly, options.crease, lambda _, text, done: options.report(text, done))
    bundle = bundle_of(assembly, parts, meshed(assembly, parts, where, options), where, options)
    return to_nodes(bundle, where, options)


def _item(source: Any, assembly: NativeAssembly, where: str) -> Item:
    kinds = {kind.__name__ for kind in type(source).__mro__}
    for builder in kinds.intersection(_BUILDER_RESULTS):
        result = getattr(source, _BUILDER_RESULTS[builder])
        return Item() if result is None else _item(result, assembly, where)

    children = [assembly.add(_item(c, assembly, where)) for c in getattr(source, "children", ())]
    if "Assembly" in kinds:  # CadQuery's, which may have a shape beside its children
        item = assembly.product(compound(_shapes(source.obj, where)))
        if children and (item.part is not None or item.children):
            item = Item(children=[assembly.add(item)])
        item.children += children
        item = placed(item, matrix_of(source.loc.wrapped))
        item.name = "" if _UUID.fullmatch(source.name) else source.name
    else:
        if children:  # build123d's, whose own shape is only the sum of them
            item = placed(Item(children=children), matrix_of(source.wrapped.Location()))
        else:
            item = assembly.product(compound(_shapes(source, where)))
        item.name = str(getattr(source, "label", None) or "")
    if (color := getattr(source, "color", None)) is not None:
        item.color = hex_color((color.toTuple() if "Assembly" in kinds else tuple(color))[:3])
    return item


def _shapes(source: Any, where: str) -> list[Native]:
    """The OpenCascade shapes that an object stands for."""
    kinds = {kind.__name__ for kind in type(source).__mro__}
    if source is None:
        return []
    if isinstance(source, TopoDS_Shape):
        return [] if source.IsNull() else [source]
    if "Shape" in kinds:
        try:
            return _shapes(source.wrapped, where)
        except (AssertionError, ValueError):  # how build123d says that a shape is empty
            return []
    if "Workplane" in kinds:
        values = [v for v in source.vals() if type(v).__name__ not in ("Vector", "Location")]
        if not values and source.parent is not None:  # only a place to draw on what came before
            values = [source.parent]
        return [shape for value in values for shape in _shapes(value, where)]
    if "Sketch" in kinds:
        return [shape for value in source for shape in _shapes(value, where)]
    if hasattr(source, "IsDone") and hasattr(source, "Shape"):  # such as BRepPrimAPI_MakeBox
        return _shapes(source.Shape(), where)
    raise LineworkError(f"{where} is not a shape; give a solid, a face, an edge or an assembly")
