"""What FreeCAD shows of a document: the shapes that it stored, in their parts, bodies and links."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from linework.errors import LineworkError, LineworkWarning
from linework.readers import cad
from linework.readers.cad.text import find_sibling
from linework.readers.freecad.document import Document, Object
from linework.readers.freecad.meshes import mesh_bodies
from linework.readers.freecad.outline import Outline, is_body_feature, is_frame, shape_entry
from linework.readers.options import ReadOptions
from linework.scene import Node
from linework.scene.transforms import IDENTITY, Matrix


def read(path: Path, options: ReadOptions) -> list[Node]:
    try:
        return _Reader(options).read(path)
    except RecursionError:
        raise LineworkError(f"{path}: it is nested too deeply to follow; flatten it") from None


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._documents: dict[str, Document] = {}
        self._outline = cache(Outline)
        self._shapes: dict[Object, Node | None] = {}  # None until it is meshed, or if it cannot be
        self._meshes = cache(lambda item: mesh_bodies(item, options))
        self._contents: dict[Object, Node | None] = {}  # None while it is being made
        self._notes: dict[str, None] = {}

    def read(self, path: Path) -> list[Node]:
        """One walk finds the shapes that show, so that they are meshed together and no others."""
        roots = self._outline(self._document(path)).roots
        self._shown(roots)
        stored = [(o.label, o.document.archive.read(shape_entry(o))) for o in self._shapes]
        meshed = cad.read_shapes(path, stored, self._options)
        self._shapes, self._contents = dict(zip(self._shapes, meshed, strict=True)), {}
        nodes = self._shown(roots)
        for note in self._notes:
            warnings.warn(note, LineworkWarning, stacklevel=2)
        if not nodes and not self._options.invisible:
            raise LineworkError(
                f"{path}: it shows no shape; show one in FreeCAD, or pass --invisible"
            )
        return nodes

    def _document(self, path: Path) -> Document:
        if (real := os.path.realpath(path)) not in self._documents:
            self._documents[real] = Document(path, self._options)
        return self._documents[real]

    def _shown(self, items: Iterable[Object]) -> list[Node]:
        return _filled(self._placed(item) for item in items if self._shows(item))

    def _shows(self, item: Object) -> bool:
        is_folder = "Group" in item.properties and not is_frame(item) and not shape_entry(item)
        return is_folder or self._options.invisible or self._outline(item.document).is_shown(item)

    def _placed(self, item: Object) -> Node:
        return _moved(self._content(item), self._placement(item))

    def _placement(self, item: Object) -> Matrix:
        """A stored shape repeats its object's placement, and FreeCAD goes by the shape's."""
        shape = self._shapes.get(item)
        return item.placement if shape is None or shape.matrix is None else shape.matrix

    def _content(self, item: Object) -> Node:
        """What an object shows, before its placement. A link to it shows the same."""
        if item not in self._contents:
            self._contents[item] = None
            node = self._link(item) if _is_link(item) else self._own(item)
            self._contents[item] = replace(node, name=item.label)
        if (content := self._contents[item]) is None:
            raise item.fault("contains itself")
        return content

    def _own(self, item: Object) -> Node:
        members = self._outline(item.document).members(item)
        if item.kind == "PartDesign::Body":
            node = self._body(item, [m for m in members if is_body_feature(m) and shape_entry(m)])
            members = [member for member in members if not is_body_feature(member)]
        elif item["Mesh"].get("file"):
            bodies = self._meshes(item)
            node = bodies[0] if len(bodies) == 1 else Node(children=bodies)
        else:
            node = self._shape(item)
        node = replace(node, color=item.color or node.color)
        if not (others := self._shown(members)):
            return node
        if not is_frame(item):  # the members of a folder are not placed by it
            back = np.linalg.inv(self._placement(item)).astype(np.float64)
            others = [_moved(other, back) for other in others]
        return Node(children=_filled([replace(node, name=item.label), *others]))

    def _body(self, body: Object, features: list[Object]) -> Node:
        """Its shape or, where the user has turned back to an earlier feature, that one's."""
        tip = body.linked("Tip") or features[-1:]
        shown = [f for f in features if f.looks and self._outline(f.document).is_shown(f)]
        if shown and not set(tip) & set(shown):
            return self._placed(shown[-1])
        return self._placed(tip[0]) if tip and not shape_entry(body) else self._shape(body)

    def _shape(self, item: Object) -> Node:
        if not (entry := shape_entry(item)):
            return Node()
        if entry not in item.document.archive:
            self._note(item, f"its shape, {entry}, is missing")
            return Node()
        shape = self._shapes.setdefault(item, None)
        return Node() if shape is None else shape.children[0]

    def _link(self, link: Object) -> Node:
        """A link, an array of links, or a group of them."""
        if members := link.linked("ElementList"):
            elements = [self._placed(member) for member in members]
        elif len(matrices := link.element_matrices()):
            self._options.limits.check("instances", len(matrices), link.document.archive.path)
            target = self._target(link)
            elements = [replace(_moved(target, m), name=str(n)) for n, m in enumerate(matrices)]
        else:
            target = self._target(link)
            return replace(_moved(target, link.scale), paint=link.paint or target.paint)
        shown = (
            e for n, e in enumerate(elements) if self._options.invisible or link.shows_element(n)
        )
        return Node(children=_filled(shown), matrix=link.scale, paint=link.paint)

    def _target(self, link: Object) -> Node:
        stored = link["LinkedObject" if "LinkedObject" in link.properties else "Base"]
        document = link.document
        if file := stored.get("file"):
            path = find_sibling(document.archive.path, file, self._options)
            if not path.exists():
                self._note(link, f"the file {file!r} that it links to is missing")
                return Node()
            document = self._document(path)
        # A path below the object ends in a dot, or else in the name of a face or an edge.
        below = next((sub.get("value", "") for sub in stored.iter("Sub")), stored.get("sub", ""))
        names = [stored.get("name") or stored.get("value", ""), *below.split(".")[:-1]]
        if not all(name in document.objects for name in names):
            self._note(link, "what it links to is missing")
            return Node()
        chain = [document.objects[name] for name in names]
        node = self._content(chain[-1])
        keeps_placement = link["LinkTransform"].get("value") == "true"
        for item in reversed(chain if keeps_placement else chain[1:]):
            node = _moved(node, self._placement(item))
        return node

    def _note(self, item: Object, reason: str) -> None:
        self._notes[f"{item.document.archive.path}: {item.label!r} is left out, as {reason}"] = None


def _is_link(item: Object) -> bool:
    return not item.properties.keys().isdisjoint(("LinkedObject", "ElementList"))


def _moved(node: Node, matrix: Matrix) -> Node:
    return replace(node, matrix=matrix @ (IDENTITY if node.matrix is None else node.matrix))


def _filled(nodes: Iterable[Node]) -> list[Node]:
    return [node for node in nodes if node.shape or node.children]
