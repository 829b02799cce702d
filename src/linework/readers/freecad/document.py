"""An FCStd archive: its objects and their properties. Nothing in it is recomputed or run."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.readers.archive import Archive
from linework.readers.options import ReadOptions
from linework.scene.transforms import Matrix, affine

MODEL, LOOKS = "Document.xml", "GuiDocument.xml"
SAVE_AGAIN = "save the file again in FreeCAD"
_PLACEMENT = ("Px", "Py", "Pz", "Q0", "Q1", "Q2", "Q3")
_NONE = Element("")


@dataclass(eq=False)
class Object:
    """An entry of the document's tree. A property that it lacks reads as empty."""

    document: Document
    name: str
    kind: str  # such as "Part::Box"
    properties: dict[str, Element] = field(default_factory=dict)
    looks: dict[str, Element] = field(default_factory=dict)  # the properties of its view

    def __getitem__(self, key: str) -> Element:
        return self.properties.get(key, _NONE)

    @property
    def label(self) -> str:
        return self["Label"].get("value") or self.name

    @property
    def placement(self) -> Matrix:
        stored = self["Placement" if "Placement" in self.properties else "LinkPlacement"]
        return self._matrices(self._numbers(stored, _PLACEMENT, "0")[None]).reshape(4, 4)

    @property
    def scale(self) -> Matrix:
        """That of a link."""
        if "ScaleVector" in self.properties:
            factors = self._numbers(self["ScaleVector"], ("valueX", "valueY", "valueZ"), "1")
        else:
            factors = self._numbers(self["Scale"], ["value"] * 3, "1")
        return affine(np.diag([*factors, 1]), f"the scale of {self.label!r}")

    @property
    def color(self) -> str | None:
        """That of most of its faces. FreeCAD 1.0 moved colours into materials."""
        colors = self._table(self.looks.get("ShapeAppearance", _NONE), "<u4", 6)[:, 1]
        if not len(colors):
            colors = self._table(self.looks.get("DiffuseColor", _NONE), "<u4", 1)[:, 0]
        if not len(colors):
            return _hex(self.looks.get("ShapeColor", _NONE).get("value", ""))
        values, counts = np.unique(colors, return_counts=True)
        return _hex(str(values[counts.argmax()]))

    @property
    def paint(self) -> str | None:
        """The colour that a link puts on all that it shows."""
        if self.looks.get("OverrideMaterial", _NONE).get("value") != "true":
            return None
        return _hex(self.looks.get("ShapeMaterial", _NONE).get("diffuseColor", ""))

    def linked(self, key: str) -> list[Object]:
        """The objects of this document that a property names."""
        names = (element.get("value") or element.get("obj", "") for element in self[key].iter())
        return [self.document.objects[name] for name in names if name in self.document.objects]

    def element_matrices(self) -> Floats:
        """(n, 4, 4), for an array whose elements are no objects."""
        matrices = self._matrices(self._table(self["PlacementList"], "<f8", len(_PLACEMENT)))
        scales = self._table(self["ScaleList"], "<f8", 3)[: len(matrices)]
        matrices[: len(scales), :3, :3] *= scales[:, None]
        return matrices

    def shows_element(self, number: int) -> bool:
        flags = self["VisibilityList"].get("value", "")  # the last is of element 0
        return number >= len(flags) or flags[-1 - number] == "1"

    def fault(self, problem: str) -> LineworkError:
        return LineworkError(
            f"{self.document.archive.path}: {self.label!r} {problem}; {SAVE_AGAIN}"
        )

    def _numbers(self, element: Element, keys: Iterable[str], default: str) -> Floats:
        try:
            return np.array([float(element.get(key, default)) for key in keys])
        except ValueError:
            raise self.fault(f"has a word for a number in its {element.tag}") from None

    def _table(self, element: Element, dtype: str, width: int) -> NDArray[Any]:
        """The rows of a list that has an entry of its own, after their count."""
        archive, name = self.document.archive, element.get("file", "")
        data = archive.read(name) if name in archive else b""
        count = int.from_bytes(data[:4], "little")
        if count and len(data) < 4 + count * width * np.dtype(dtype).itemsize:
            raise self.fault(f"has too few numbers in {name}")
        return np.frombuffer(data[4:], dtype, count * width).reshape(count, width)

    def _matrices(self, rows: Floats) -> Floats:
        """From (n, 7) positions and quaternions."""
        from scipy.spatial.transform import Rotation

        if not np.isfinite(rows).all():
            raise self.fault("has a placement that is no number")
        matrices = np.tile(np.eye(4), (len(rows), 1, 1))
        matrices[:, :3, 3] = rows[:, :3]
        if (is_turned := np.abs(rows[:, 3:6]).max(axis=1) > np.finfo(float).eps).any():
            matrices[is_turned, :3, :3] = Rotation.from_quat(rows[is_turned, 3:]).as_matrix()
        return matrices


class Document:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.archive = archive = Archive(path, options, "FCStd")
        model = archive.xml(MODEL)
        self.objects = {
            item.get("name", ""): Object(self, item.get("name", ""), item.get("type", ""))
            for item in model.iterfind("Objects/Object")
        }
        for item in model.iterfind("ObjectData/Object"):
            if owner := self.objects.get(item.get("name", "")):
                owner.properties = _properties(item)
        for item in archive.xml(LOOKS).iter("ViewProvider") if LOOKS in archive else ():
            if owner := self.objects.get(item.get("name", "")):
                owner.looks = _properties(item)


def _properties(item: Element) -> dict[str, Element]:
    return {p.get("name", ""): p[0] for p in item.iterfind("Properties/Property") if len(p)}


def _hex(packed: str) -> str | None:
    """From red, green, blue and alpha in one integer."""
    return f"#{int(packed) >> 8 & 0xFFFFFF:06x}" if packed.isdecimal() else None
