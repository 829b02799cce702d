"""The assembly tree, names and colours of an XCAF document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from OCP.Quantity import Quantity_Color
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.XCAFDoc import (
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from linework.readers.cad.assembly import instance_of, real_name
from linework.readers.cad.items import Item
from linework.readers.occt.assembly import Hides, NativeAssembly
from linework.readers.occt.kernel import (
    LabelSequence,
    Native,
    ShapeMap,
    children,
    explore,
    matrix_of,
    unplaced,
)


class Styles:
    """The names and colours of a document's shapes, wherever they are placed."""

    def __init__(self, document: Native) -> None:
        self._shapes = ShapeMap()
        self._styles: dict[int, tuple[str, str | None]] = {}
        tool = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
        for label in _listed(tool.GetShapes):
            for inner in (*_listed(XCAFDoc_ShapeTool.GetSubShapes_s, label), label):
                shape = XCAFDoc_ShapeTool.GetShape_s(inner)
                if not shape.IsNull():
                    self.note(shape, name_of(inner), color_of(inner))

    def note(self, shape: Native, name: str, color: str | None) -> None:
        number = self._shapes.Add(unplaced(shape))
        old_name, old_color = self._styles.get(number, ("", None))
        self._styles[number] = old_name or name, old_color or color

    def describe(self, shape: Native) -> tuple[str, str | None]:
        """A body's name, and its colour: that of most of its faces."""
        name, color = self._own(shape)
        for shell in explore(shape, TopAbs_SHELL):
            color = color or self._own(shell)[1]
        votes = Counter(self._own(face)[1] or color for face in explore(shape, TopAbs_FACE))
        return name, votes.most_common(1)[0][0] if votes else color

    def _own(self, shape: Native) -> tuple[str, str | None]:
        return self._styles.get(self._shapes.FindIndex(unplaced(shape)), ("", None))


class Invisibles:
    """The shapes that a document hides wherever they are placed, and any `others`."""

    def __init__(self, document: Native, others: Iterable[Native] = ()) -> None:
        labels = _listed(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetShapes)
        marked = [
            XCAFDoc_ShapeTool.GetShape_s(inner)
            for label in labels
            for inner in (label, *_listed(XCAFDoc_ShapeTool.GetSubShapes_s, label))
            if not XCAFDoc_ColorTool.IsVisible_s(inner)
        ]
        self._shapes = ShapeMap()
        for shape in (*marked, *others):
            if not shape.IsNull():
                self._shapes.Add(unplaced(shape))

    def hides(self, shape: Native) -> bool:
        """Whether this shape is hidden, or else each of its faces."""
        if self._shapes.Contains(unplaced(shape)):
            return True
        has_faces = shape.ShapeType() in (TopAbs_SOLID, TopAbs_SHELL)
        return has_faces and all(map(self.hides, children(shape)))


class Labels:
    """Reads a document's products into an assembly, each once however often it is placed."""

    def __init__(
        self,
        document: Native,
        assembly: NativeAssembly,
        styles: Styles,
        *,
        renamed: Mapping[str, str] = {},
        mend: Callable[[Native], Native] = lambda shape: shape,
        invisibles: Invisibles | None = None,
    ) -> None:
        self._assembly, self._styles, self._renamed, self._mend = assembly, styles, renamed, mend
        self._invisibles = invisibles
        self._shapes = ShapeMap()
        self._products: dict[tuple[int, int], Item] = {}
        self.roots = list(_listed(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes))

    def item(self, label: Native) -> Item:
        """The item, not yet added, for a product or for an instance of one."""
        product = TDF_Label()
        if not XCAFDoc_ShapeTool.GetReferredShape_s(label, product):
            return self._product(label)
        matrix = matrix_of(XCAFDoc_ShapeTool.GetLocation_s(label))
        item = instance_of(self.item(product), matrix, self._name(label), color_of(label))
        item.is_invisible |= self._is_off(label)
        return item

    def _product(self, label: Native) -> Item:
        shape = XCAFDoc_ShapeTool.GetShape_s(label)
        if shape.IsNull():
            return Item()
        key = label.Tag(), self._shapes.Add(shape)
        if key not in self._products:
            components = list(_listed(XCAFDoc_ShapeTool.GetComponents_s, label))
            if all(map(_is_mere_piece, components)):
                hides = self._hiding(components)
                item = self._assembly.product(self._mend(shape), self._styles.describe, hides)
            else:
                item = Item(children=[self._assembly.add(self.item(c)) for c in components])
            item.name = item.product = self._name(label)
            item.color = item.color or color_of(label)
            item.is_invisible |= bool(self._invisibles and self._invisibles.hides(shape))
            self._products[key] = item
        return self._products[key]

    def _is_off(self, instance: Native) -> bool:
        return self._invisibles is not None and not XCAFDoc_ColorTool.IsVisible_s(instance)

    def _hiding(self, components: list[Native]) -> Hides:
        """Which pieces are hidden in a product that has these components."""
        if (invisibles := self._invisibles) is None:
            return lambda _: False
        instances = ShapeMap()
        for component in filter(self._is_off, components):
            instances.Add(XCAFDoc_ShapeTool.GetShape_s(component))
        return lambda shape: instances.Contains(shape) or invisibles.hides(shape)

    def _name(self, label: Native) -> str:
        name = name_of(label)
        return self._renamed.get(name, name)


def name_of(label: Native) -> str:
    attribute = TDataStd_Name()
    # FindAttribute crashes where there is none.
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    try:
        return real_name(attribute.Get().ToExtString())
    except UnicodeError:
        return ""


def color_of(label: Native) -> str | None:
    color = Quantity_Color()
    for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, kind, color):
            return str(Quantity_Color.ColorToHex_s(color).ToCString()).lower()
    return None


def _is_mere_piece(component: Native) -> bool:
    """Whether a component is only an unnamed piece of one product.

    OpenCascade reads a product with a solid and curves as an assembly of the two.
    """
    product = TDF_Label()
    XCAFDoc_ShapeTool.GetReferredShape_s(component, product)
    is_described = name_of(component) or color_of(component) or name_of(product)
    return not is_described and not XCAFDoc_ShapeTool.IsAssembly_s(product)


def _listed(fill: Callable[..., object], *arguments: Native) -> Iterator[Native]:
    labels = LabelSequence()
    fill(*arguments, labels)
    for number in range(labels.Length()):
        # A copy, since the sequence owns the label that it returns.
        label = labels.Value(number + 1)
        yield label.Father().FindChild(label.Tag(), False)
