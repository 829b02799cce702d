"""From files and Python objects to a scene."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from linework.brep import Shape
from linework.brep.notices import concerning
from linework.errors import LineworkError, LineworkWarning, warn_of_idle
from linework.limits import Limits
from linework.readers.formats import model_name
from linework.readers.idle import idle_model_options
from linework.readers.options import MODEL_OPTIONS, Progress, ReadOptions
from linework.readers.scene_file.reading import Contents, Library
from linework.scene import Body, Node, Scene, merge_options
from linework.scene.scene import Origin, visible_part
from linework.scene.transforms import FARTHEST
from linework.scene.tree import expand

# Instances share their triangles, so the total over all instances may be this many times the limit.
REUSE = 20


def load(
    *sources: object,
    tolerance: float | None = None,
    crease: float | None = None,
    units: str | None = None,
    y_up: bool | None = None,
    invisible: bool | None = None,
    reader: str | None = None,
    cache: bool = True,
    allow_outside: bool = False,
    max_triangles: int | None = None,
    max_instances: int | None = None,
    max_depth: int | None = None,
    max_unpacked: int | None = None,
    max_segments: int | None = None,
    progress: Progress | None = None,
) -> Scene:
    """Read paths, `linework.brep` shapes, or CadQuery, build123d, OCP and trimesh objects.

    With several sources, each file's name comes before the ids of its bodies. `tolerance` is how
    far, in mm, a drawn curve may lie from the true one. A plain mesh has an edge where it folds
    by `crease` degrees (30). `units` and `y_up` say how to take STL, OBJ, PLY and OFF.
    With `invisible`, what a file hides or marks as no part is read like the rest. The `reader` of
    STEP is "auto", "builtin" or "opencascade".

    >>> from linework import brep
    >>> load(brep.box(4, 3, 2)).bounds().tolist()
    [[-2.0, -1.5, -1.0], [2.0, 1.5, 1.0]]
    """
    maxima = {
        "triangles": max_triangles,
        "instances": max_instances,
        "depth": max_depth,
        "unpacked": max_unpacked,
        "segments": max_segments,
    }
    limits = Limits(**{name: value for name, value in maxima.items() if value is not None})
    given = dict(
        zip(MODEL_OPTIONS, (tolerance, crease, units, y_up, invisible, reader), strict=True)
    )
    options = ReadOptions(
        cache=cache, allow_outside=allow_outside, limits=limits, progress=progress
    ).choose(given)

    items = list(_flattened(sources))
    if not items:
        raise LineworkError("there is nothing to load; give a model's path or a shape")
    paths = [item for item in items if isinstance(item, Path)]
    where = ", ".join(map(str, paths)) or "the model"
    library = Library()
    with limits.in_force():
        models = [_read(item, library, options) for item in items]
        root = models[0].root if len(models) == 1 else _side_by_side(items, models)
        bodies = expand(root.children, limits, where)
        _check_bodies(bodies, options, where)
    scene = Scene(
        bodies,
        camera=next((model.camera for model in models if model.camera), {}),
        sources=dict.fromkeys(Path(os.path.abspath(path)) for path in options.sources),
        limits=limits,
        origin=Origin(
            tuple(Path(os.path.abspath(path)) for path in paths)
            if len(paths) == len(items)
            else (),
            {key: given[key] for key in MODEL_OPTIONS if key in options.chosen},
        ),
    )
    _check_reach(scene, where)
    asked = merge_options(scene.camera, given)
    warn_of_idle(idle_model_options(asked, [*items, *scene.sources], bodies), where)
    # Applied as the viewer applies them, after exploding, so that what it saved draws the same.
    for body_id, matrix in root.moves.items():
        scene.move(body_id, matrix)
    scene = visible_part(scene, root.hides)
    if scene.bodies[0].is_invisible:
        message = f"{where}: it has only invisible bodies, so those are drawn"
        warnings.warn(message, LineworkWarning, stacklevel=2)
    return scene


def _flattened(sources: Iterable[Any]) -> Iterator[object]:
    for source in sources:
        if isinstance(source, str | os.PathLike):
            yield Path(os.path.expanduser(os.fsdecode(source)))
        elif isinstance(source, list | tuple | Iterator):
            yield from _flattened(source)
        else:
            yield source


def _read(source: object, library: Library, options: ReadOptions) -> Contents:
    if isinstance(source, Path):
        return library.read(source, options)
    if isinstance(source, Shape):
        return Contents(Node(children=[Node(shape=source)]))
    reader = import_module("linework.readers.objects")
    return Contents(Node(children=reader.read(source, options)))


def _side_by_side(sources: list[object], models: list[Contents]) -> Node:
    """One root for several sources. A file's bodies go under its name, and an object's directly."""
    root = Node()
    for source, model in zip(sources, models, strict=True):
        if isinstance(source, Path):
            root.children.append(replace(model.root, name=model_name(source)))
        else:
            root.children += model.root.children
    return root


def _check_bodies(bodies: list[Body], options: ReadOptions, where: str) -> None:
    """Tessellate each payload, and stop as soon as there are too many triangles."""
    stored = placed = points = 0
    seen = set()
    shapes = {id(body.shape): body for body in bodies}
    uses = Counter(id(body.shape) for body in bodies)
    for done, (key, body) in enumerate(shapes.items()):
        options.report("Tessellating", done / len(shapes))
        place = f"{where}, body {body.id!r}"
        try:
            with concerning(place):
                mesh = body.shape.tessellation()
        except LineworkError as error:
            raise type(error)(f"{place}: {error}") from error
        if mesh not in seen:
            seen.add(mesh)
            stored += len(mesh.triangles)
            points += len(mesh.points)
            options.limits.check("triangles", stored, where)
        placed += uses[key] * len(mesh.triangles)
    if placed > REUSE * options.limits.triangles:
        raise LineworkError(
            f"{where}: its instances have {placed:,} triangles in all, over {REUSE} times the "
            f"limit of {options.limits.triangles:,}; raise it with --max-triangles"
        )
    if not points:
        raise LineworkError(f"{where}: there is nothing to draw in it; export it with its geometry")


def _check_reach(scene: Scene, where: str) -> None:
    with np.errstate(all="ignore"):
        is_near = (np.abs(scene.body_bounds()) <= FARTHEST).all(axis=(1, 2))
    if not is_near.all():
        raise LineworkError(
            f"{where}, body {scene.bodies[int(is_near.argmin())].id!r}: a coordinate is not a "
            f"number, or lies beyond {FARTHEST:g} mm; check its placement and units"
        )
