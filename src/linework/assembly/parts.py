"""Which bodies make up each part, and what it is called."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from linework.arrays import Floats, components, groups
from linework.errors import LineworkError
from linework.scene import Body, Scene
from linework.scene.ids import glob_pattern, names_of

Path = tuple[str, ...]  # the steps of an id

# What CAD systems call a solid that nobody named. A longer number is a part number.
_NO_NAME = re.compile(r"(body|solid|shape|mesh|node|object|k.rper|corps)[\W_\d]*|\d{0,2}", re.I)
# What they add to the name of an instance or a copy: "nut:2", "nut (1)", "nut<2>", "nut.001".
_COPY_MARK = re.compile(r"^copy of |( ?\(\d+\)|:\d+|<\d+>|\.\d{3}|[ _-]+copy|\s+)+$", re.I)


class UnknownId(LineworkError):
    pass


class Part(NamedTuple):
    """What is handled as one thing."""

    bodies: tuple[int, ...]  # rows of the scene
    path: Path  # in the assembly's tree
    name: str


def parts_of(scene: Scene, boxes: Floats, whole: Iterable[str] = ()) -> list[Part]:
    """Each body, unless it is one solid of a product, or within something that is to be `whole`.

    Bodies with no faces are construction lines, and no parts.
    """
    paths = [tuple(body.id.split("/")) for body in scene.bodies]
    node_of = {row: node for glob in whole for row, node in named_nodes(scene, glob).items()}
    products: dict[Path, set[str]] = defaultdict(set)
    for body, path in zip(scene.bodies, paths, strict=True):
        for depth in range(len(path)):
            products[path[:depth]].add(body.product)

    parts: list[Part] = []
    wholes: dict[Path, list[int]] = defaultdict(list)
    solids: dict[Path, list[int]] = defaultdict(list)
    for row, (body, path) in enumerate(zip(scene.bodies, paths, strict=True)):
        if not len(body.shape.tessellation().triangles):
            continue
        is_solid_of_product = len(products[path[:-1]]) == 1 < len(products[()])
        if row in node_of:
            wholes[node_of[row]].append(row)
        elif is_solid_of_product and is_name(body.product) and not is_name(body.name):
            solids[path[:-1]].append(row)
        else:
            parts.append(Part((row,), path, _name_of(body, path, len(products[()]) > 1)))
    for node, rows in wholes.items():
        is_one = len(rows) == 1 and node == paths[rows[0]]
        name = _name_of(scene.bodies[rows[0]], node, True) if is_one else step_name(node[-1])
        parts.append(Part(tuple(rows), node, name))
    for node, rows in solids.items():
        clusters = _adjoining(rows, boxes, scene.bodies[rows[0]].shape.tessellation().tolerance)
        name = without_copy_mark(scene.bodies[rows[0]].product)
        parts += [Part(own, paths[own[0]] if clusters[1:] else node, name) for own in clusters]
    return sorted(parts)


def named_nodes(scene: Scene, glob: str) -> dict[int, Path]:
    """For each body that a pattern names, the outermost node above it that matches.

    One that begins with a slash is no pattern, but the id of one body or sub-assembly. It may
    leave out a root that all bodies share, whose name often changes with each revision.
    """
    if isinstance(glob, str) and glob.startswith("/"):
        ids = [*(body.id for body in scene.bodies), *scene.omitted]
        for node in "/".join([*root_of(scene), glob[1:]]), glob[1:]:
            if rows := [row for row, own in enumerate(ids) if f"{own}/".startswith(f"{node}/")]:
                return {row: tuple(node.split("/")) for row in rows if row < len(scene.bodies)}
        raise UnknownId(f"no body has the id {glob[1:]!r}")
    found = {}
    rows, match = np.flatnonzero(scene.matching([glob])).tolist(), glob_pattern(glob).match
    for row in rows:
        body = scene.bodies[row]
        steps = body.id.split("/")
        above = (_Node(own) for own in accumulate(steps, "{}/{}".format))
        outermost = next((own for own in above if any(map(match, names_of(own)))), body)
        found[row] = tuple(outermost.id.split("/"))
    return found


def root_of(scene: Scene) -> Path:
    """The sub-assembly at the top, if it holds everything."""
    ids = [*(body.id for body in scene.bodies), *scene.omitted]
    tops = {own.partition("/")[:2] for own in ids}
    return (min(tops)[0],) if len(tops) == 1 and min(tops)[1] else ()


def step_name(step: str) -> str:
    return without_copy_mark(unquote(step.partition("~")[0]))


def without_copy_mark(name: str) -> str:
    """
    >>> [without_copy_mark(name) for name in ("M3x8 (2):1", "Copy of nut", "M3")]
    ['M3x8', 'nut', 'M3']
    """
    return _COPY_MARK.sub("", name) or name


class _Node(NamedTuple):
    id: str


def is_name(name: str) -> bool:
    return not _NO_NAME.fullmatch(name)


def _name_of(body: Body, path: Path, has_products: bool) -> str:
    """Its product's; but a solid of the file's only product has a name of its own."""
    own, product = without_copy_mark(body.name), without_copy_mark(body.product)
    above = [step_name(step) for step in path[-2::-1]]
    if product and has_products and above[:1] != [product]:
        return product
    return next(filter(is_name, [own, *above, product]), own or f"body {path[-1]}")


def _adjoining(rows: Sequence[int], boxes: Floats, slack: float) -> list[tuple[int, ...]]:
    """One product may also hold several things, such as two screws."""
    low, high = boxes[list(rows)].transpose(1, 0, 2)
    reaches = (low[:, None] <= high + slack).all(axis=2)
    label, count = components(len(rows), *np.nonzero(reaches & reaches.T))
    return [tuple(np.take(rows, own).tolist()) for own in groups(label, count)]
