"""One XML model of a 3MF package, read as a stream so that large meshes take little memory."""

from __future__ import annotations

import re
import warnings
from array import array
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

import numpy as np

from linework.errors import LineworkError, LineworkWarning
from linework.readers.archive import AGAIN
from linework.readers.mesh.rows import not_a_number
from linework.readers.options import millimetres_in
from linework.scene.transforms import Matrix, affine

Attributes = dict[str, str]

PATH = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06 path"
# Extensions that hold geometry in another form than triangles.
UNREAD = {
    "beamlattice": "a beam lattice",
    "booleanshape": "a boolean shape",
    "levelset": "a level set",
    "displacementmesh": "a displacement mesh",
}
# The namespaces that a model may require: those that are read, change no shape, or get a warning.
KNOWN_EXTENSION = re.compile(
    r"https?://schemas\.(microsoft\.com/3dmanufacturing|3mf\.io/3dmanufacturing)/(core|production"
    r"|material|slice|trianglesets|beamlattice|booleanoperations|volumetric|implicit|displacement)/"
)
SUPPORTS = ("support", "solidsupport")
# Cura's settings that make an object a modifier or a support.
CURA_NO_PART = re.compile(r"(cura:)?(infill|cutting|anti_overhang|support)_mesh")


@dataclass
class ObjectReference:
    """A component of an object, or an item of the build."""

    model: str | None  # None for the same one
    object_id: str
    matrix: Matrix | None
    place: str


@dataclass
class Object:
    name: str
    material: tuple[str | None, str]  # a group of properties, and an index into it
    coordinates: array[float] = field(default_factory=lambda: array("d"))
    corners: array[int] = field(default_factory=lambda: array("q"))
    components: list[ObjectReference] = field(default_factory=list)
    is_part: bool = True


class ModelPart:
    def __init__(self, stream: IO[bytes], where: str) -> None:
        self.where = where
        self.unit = 1.0  # mm
        self.objects: dict[str, Object] = {}
        self.build: list[ObjectReference] = []
        self._colors: dict[tuple[str | None, str], str] = {}
        self._palette, self._palette_size = "", 0
        self._object = Object("", (None, "0"))
        self._namespaces: dict[str | None, str] = {}

        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._start
        self._parser.StartNamespaceDeclHandler = self._namespaces.__setitem__
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            self._parser.ParseFile(stream)
        except LineworkError as error:
            raise LineworkError(f"{self._place()}: {error}") from None
        except (expat.ExpatError, LookupError, ValueError) as error:
            reason = str(error).partition(": line")[0]
            raise LineworkError(f"{self._place()}: the XML is broken ({reason}); {AGAIN}") from None

    def color_of(self, item: Object) -> str | None:
        return self._colors.get(item.material)

    def _place(self) -> str:
        return f"{self.where}, line {self._parser.CurrentLineNumber}"

    def _start(self, qualified: str, attributes: Attributes) -> None:
        tag = qualified.rpartition(" ")[2]
        try:
            if tag == "triangle":
                corners = self._object.corners
                if not corners and "p1" in attributes:
                    group = attributes.get("pid", self._object.material[0])
                    self._object.material = group, attributes["p1"]
                corners.extend(
                    (int(attributes["v1"]), int(attributes["v2"]), int(attributes["v3"]))
                )
            elif tag == "vertex":
                xyz = float(attributes["x"]), float(attributes["y"]), float(attributes["z"])
                self._object.coordinates.extend(xyz)
            else:
                self._start_other(tag, attributes)
        except KeyError as missing:
            raise LineworkError(f"the {tag} has no {missing.args[0]}; {AGAIN}") from None
        except (ValueError, OverflowError):
            raise LineworkError(_bad_number(tag, attributes)) from None

    def _start_other(self, tag: str, attributes: Attributes) -> None:
        if tag == "model":
            self.unit = millimetres_in(attributes.get("unit", "millimeter"))
            for prefix in attributes.get("requiredextensions", "").split():
                if not KNOWN_EXTENSION.match(namespace := self._namespaces.get(prefix) or prefix):
                    raise LineworkError(
                        f"it requires the extension {namespace!r}, which linework cannot read; "
                        "export the file without that"
                    )
        elif tag == "object":
            material = attributes.get("pid"), attributes.get("pindex", "0")
            self._object = Object(attributes.get("name", ""), material)
            self._object.is_part = attributes.get("type") not in SUPPORTS
            if self.objects.setdefault(attributes["id"], self._object) is not self._object:
                raise LineworkError(f"two objects have the id {attributes['id']}; {AGAIN}")
        elif tag in ("component", "item"):
            matrix = self._matrix(attributes["transform"]) if "transform" in attributes else None
            use = ObjectReference(
                attributes.get(PATH), attributes["objectid"], matrix, self._place()
            )
            (self.build if tag == "item" else self._object.components).append(use)
        elif tag in ("basematerials", "colorgroup"):
            self._palette, self._palette_size = attributes["id"], 0
        elif tag in ("base", "color"):
            written = attributes.get("displaycolor") or attributes.get("color", "")
            if color := re.match("#[0-9a-f]{6}", written.lower()):
                self._colors[self._palette, str(self._palette_size)] = color[0]
            self._palette_size += 1
        elif tag == "metadata" and CURA_NO_PART.fullmatch(attributes.get("name", "")):
            self._parser.CharacterDataHandler = self._note_no_part
        elif tag in UNREAD:
            message = f"{self._place()}: {UNREAD[tag]} is left out; export it as a mesh"
            warnings.warn(message, LineworkWarning, stacklevel=2)

    def _note_no_part(self, text: str) -> None:
        self._object.is_part &= text.strip().lower() != "true"
        self._parser.CharacterDataHandler = None

    def _matrix(self, text: str) -> Matrix:
        """3MF lists the images of the three axes, and then of the origin."""
        matrix = np.eye(4)
        matrix[:3] = np.reshape([float(word) for word in text.split()], (4, 3)).T
        matrix[:3, 3] = [self.unit * offset for offset in matrix[:3, 3].tolist()]
        return affine(matrix, "the transform")

    def _refuse_doctype(self, *_: object) -> None:
        # Its entities could name other files, or expand without end.
        raise LineworkError(f"3MF allows no DOCTYPE; {AGAIN}")


def _bad_number(tag: str, attributes: Attributes) -> str:
    if tag == "triangle":
        return f"the triangle's v1, v2 and v3 must be indices; {AGAIN}"
    keys = "xyz" if tag == "vertex" else ["transform"]
    for word in " ".join(attributes.get(key, "") for key in keys).split():
        try:
            float(word)
        except ValueError:
            return not_a_number(word, float)
    return f"the {tag} has too few numbers, or too many; {AGAIN}"
