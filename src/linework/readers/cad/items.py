"""An assembly as plain data, which lies in the cache."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

import numpy as np

from linework.brep.storage import from_arrays
from linework.errors import LineworkWarning
from linework.readers.cache import Bundle
from linework.readers.options import ReadOptions
from linework.scene import Node


@dataclass
class Item:
    """A `Node` that names its shape and its children by number. Children come before parents."""

    name: str = ""
    part: int | None = None
    children: list[int] = field(default_factory=list)
    matrix: list[list[float]] | None = None
    color: str | None = None
    paint: str | None = None
    is_invisible: bool = False
    product: str = ""


def to_nodes(bundle: Bundle, where: object, options: ReadOptions) -> list[Node]:
    """The top-level nodes of a bundle, without the parts that could not be used."""
    options.limits.check("triangles", bundle.facts["triangles"], where)
    for message in bundle.facts["warnings"]:
        warnings.warn(f"{where}: {message}", LineworkWarning, stacklevel=2)
    shapes = {number: from_arrays(group) for number, group in enumerate(bundle.groups) if group}
    nodes: dict[int, Node] = {}
    for number, fields in enumerate(bundle.facts["items"]):
        item = Item(**fields)
        shape = None if item.part is None else shapes.get(item.part)
        children = [nodes[child] for child in item.children if child in nodes]
        if shape is not None or children:
            matrix = None if item.matrix is None else np.array(item.matrix)
            nodes[number] = Node(item.name, shape, children, matrix, item.color, item.paint)
            nodes[number].is_invisible, nodes[number].product = item.is_invisible, item.product
            nodes[number].unit = bundle.facts.get("unit")
    return [nodes[root] for root in bundle.facts["roots"] if root in nodes]
