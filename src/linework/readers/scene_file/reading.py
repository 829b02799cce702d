"""A scene file as a tree, with the files that it names read once each."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from linework.brep import Shape
from linework.errors import LineworkError, warn_of_idle
from linework.readers.content import format_suffix
from linework.readers.formats import SCENE_SUFFIX, read_model
from linework.readers.idle import idle_frame_options
from linework.readers.options import ReadOptions
from linework.readers.scene_file import shapes
from linework.readers.scene_file.camera_table import read_camera
from linework.readers.scene_file.document import SceneDocument, checked_table, flag, text, texts
from linework.scene import Node, values
from linework.scene.transforms import FARTHEST, IDENTITY, affine, placement
from linework.scene.tree import expand

TOP_KEYS = ("body", "camera", "include", "hide", "move", "sheet", "manual")
SHAPE_KEYS = (*shapes.SHAPES, "file")
FILE_KEYS = {
    "units": text,
    "y_up": flag,
    "crease": values.number,
    "invisible": flag,
    "reader": text,
}
VECTOR_KEYS = ("rotate", "at", "spin", "velocity")
BODY_KEYS = ("name", *SHAPE_KEYS, "scale", *VECTOR_KEYS, "color", *FILE_KEYS)

DEEPEST = 150  # scene files within each other; Python's stack holds 1,000 calls, 4 for each


@dataclass(frozen=True)
class Contents:
    """What one file holds."""

    root: Node  # stands for the file itself, so it has no name, shape or placement
    camera: dict[str, Any] = field(default_factory=dict)


class Library:
    """The files and primitives of one load. Equal ones are made once, and shared."""

    def __init__(self) -> None:
        self._models: dict[Hashable, Contents] = {}
        self._shapes: dict[Hashable, Shape] = {}
        self._open: dict[str, Path] = {}  # the scene files being read, outermost first

    def read(self, path: Path, options: ReadOptions) -> Contents:
        if "\0" in str(path):
            raise LineworkError(f"{str(path)!r} is not a file's name; check the path")
        real = os.path.realpath(path)
        if real in self._open:
            chain = " -> ".join(link.name for link in (*self._open.values(), path))
            raise LineworkError(f"the scene contains itself ({chain}); break the cycle")
        if (real, options) not in self._models:
            if format_suffix(path) == SCENE_SUFFIX:
                self._open[real] = path
                options.limits.check("depth", len(self._open), path)
                if len(self._open) > DEEPEST:
                    raise LineworkError(f"{path}: it is nested too deeply to follow; flatten it")
                self._models[real, options] = self._read_scene(
                    SceneDocument(path, options), options
                )
                del self._open[real]
            else:
                self._models[real, options] = Contents(read_model(path, options))
        return self._models[real, options]

    def _read_scene(self, document: SceneDocument, options: ReadOptions) -> Contents:
        options.sources.append(document.path)
        with document.at(""):
            tables = checked_table(document.tables, "a scene", TOP_KEYS)
        camera = read_camera(document)
        options = options.with_defaults(camera)

        root = Node()
        if "include" in tables:
            with document.at("", "include"):
                root = self.read(named_path(document.path, tables["include"]), options).root
        with document.at("", "body"):
            bodies = tables.get("body", [])
            if not isinstance(bodies, list) or not all(isinstance(b, dict) for b in bodies):
                raise LineworkError("begin each body with [[body]], in double brackets")
            if not bodies and not root.children:
                raise LineworkError("the scene has no body; add a [[body]] with a shape")
        own = [self._read_body(document, index, options) for index in range(len(bodies))]
        root = replace(root, children=root.children + own)
        return Contents(_with_changes(root, document, options), camera)

    def _read_body(self, document: SceneDocument, index: int, options: ReadOptions) -> Node:
        table = document.tables["body"][index]
        label = f"body {table['name']!r}" if "name" in table else f"body {index}"
        at = partial(document.at, "body", index=index, label=label)
        with at():
            kind = _shape_key(checked_table(table, "a body", BODY_KEYS))
        given: dict[str, Any] = {}
        for key, value in table.items():
            if key != kind:
                with at(key):
                    given[key] = _BODY_VALUES[key](value, key)
        scale = given.get("scale", (1.0, 1.0, 1.0))
        with at():
            pose = {key: given[key] for key in ("scale", "rotate", "at") if key in given}
            matrix = affine(placement(**pose), "the placement")
        with at(kind):
            options = _for_scale(options.choose(given), max(map(abs, scale)))
            if kind == "file":
                path = named_path(document.path, table[kind])
                content = self.read(path, options).root
                if format_suffix(path) != SCENE_SUFFIX:
                    warn_of_idle(idle_frame_options(given, [path]), f"{document.path}, {label}")
            else:
                content = Node(shape=self._primitive(kind, table[kind], options))
        motion = {key: given[key] for key in ("spin", "velocity") if key in given}
        name, paint = given.get("name", ""), given.get("color")
        return replace(content, name=name, matrix=matrix, paint=paint, **motion)

    def _primitive(self, kind: str, value: Any, options: ReadOptions) -> Shape:
        recipe = kind, shapes.arguments(kind, value), options.tolerance
        if recipe not in self._shapes:
            self._shapes[recipe] = shapes.build(*recipe)
        return self._shapes[recipe]


def named_path(scene: Path, value: Any) -> Path:
    """The file that a scene names, which may be anywhere."""
    name = text(value, "a file's path").replace("\\", "/")
    return scene.parent / (os.path.expanduser(name) if name.startswith("~/") else name)


def _shape_key(table: Any) -> str:
    kinds = [key for key in SHAPE_KEYS if key in table]
    if not kinds:
        raise LineworkError(f"it has no shape; add one of {', '.join(SHAPE_KEYS)}")
    if len(kinds) > 1:
        raise LineworkError(f"it has both {kinds[0]} and {kinds[1]}; give each its own [[body]]")
    if kinds != ["file"] and (misplaced := [key for key in FILE_KEYS if key in table]):
        raise LineworkError(f"{misplaced[0]} is for a body with a file; remove it")
    return kinds[0]


def _for_scale(options: ReadOptions, scale: float) -> ReadOptions:
    """Convert the tolerance from the world to the units of a scaled body.

    The scale is rounded up to a power of two, so that similar sizes share one tessellation.
    """
    if options.tolerance is None:
        return options
    tolerance = options.tolerance / 2.0 ** math.ceil(math.log2(scale))
    return replace(options, tolerance=min(tolerance, FARTHEST))


def _with_changes(root: Node, document: SceneDocument, options: ReadOptions) -> Node:
    """Add `hide` and [move], which name bodies at any depth by their ids."""
    tables = document.tables
    if "hide" not in tables and "move" not in tables:
        return root
    bodies = expand(root.children, options.limits, document.path)
    plain_ids = {key: body.plain_id for body in bodies for key in (body.id, body.plain_id)}

    def known(body_id: str) -> str:
        if body_id not in plain_ids:
            cure = values.suggestion(body_id, plain_ids)
            raise LineworkError(f"there is no body {body_id!r}; {cure}")
        return plain_ids[body_id]

    with document.at("", "hide"):
        hides = root.hides.union(map(known, texts(tables.get("hide", []), "hide")))
        if len(hides) == len(bodies):
            raise LineworkError("every body is hidden; take one out of hide")
    with document.at("", "move"):
        if not isinstance(tables.get("move", {}), dict):
            raise LineworkError('[move] must be a table, with lines such as "ID" = [[1, 0, ...')
    moves = dict(root.moves)
    for body_id, rows in tables.get("move", {}).items():
        with document.at("move", body_id):
            key = known(body_id)
            moves[key] = affine(rows, f"the move of {body_id!r}") @ moves.get(key, IDENTITY)
    return replace(root, moves=moves, hides=hides)


def _scale(value: Any, what: str) -> values.Vector:
    scale = values.vector(
        value if isinstance(value, list) else [values.number(value, what)] * 3, what
    )
    if not all(scale):
        raise LineworkError("a scale of 0 flattens the body; give another")
    return scale


def _color(value: Any, what: str) -> str:
    found = re.fullmatch(r"#?([0-9a-f]{6}|[0-9a-f]{3})", text(value, what).strip().lower())
    if not found:
        raise LineworkError(f'{what} must be written as "#d9534f", not {value!r}')
    digits = found[1]
    return "#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


_BODY_VALUES = {
    "name": text,
    "scale": _scale,
    "color": _color,
    **dict.fromkeys(VECTOR_KEYS, values.vector),
    **FILE_KEYS,
}
