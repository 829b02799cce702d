"""Which reader takes which file."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

from linework.brep.notices import concerning
from linework.errors import LineworkError
from linework.readers.content import check_file, format_suffix
from linework.readers.options import ReadOptions
from linework.scene import Node

# Subpackages, each with `read(path, options) -> list[Node]`, imported when needed.
READERS = {
    **dict.fromkeys((".step", ".stp", ".p21", ".iges", ".igs", ".brep", ".brp"), "cad"),
    ".fcstd": "freecad",
    **dict.fromkeys((".gltf", ".glb"), "gltf"),
    ".stl": "stl",
    ".obj": "obj",
    ".ply": "ply",
    ".off": "off",
    ".3mf": "threemf",
}
UNITLESS = (".stl", ".obj", ".ply", ".off")  # they state neither a unit nor which way is up
SCENE_SUFFIX = ".toml"
SUFFIXES = (SCENE_SUFFIX, *READERS, ".stpz")


def read_model(path: Path, options: ReadOptions) -> Node:
    """The tree of a file in any format but a scene's, below a node that stands for the file."""
    check_file(path)
    reader = READERS.get(format_suffix(path))
    if reader is None:
        raise LineworkError(
            f"{path}: linework reads no format with this suffix; "
            f"export the model as one of {' '.join(READERS)}"
        )
    options.sources.append(path)
    options.report(f"Reading {path.name}")
    try:
        with concerning(str(path)):
            nodes: list[Node] = import_module(f"linework.readers.{reader}").read(path, options)
    except LineworkError as error:
        if path.name in str(error):
            raise
        raise LineworkError(f"{path}: {error}") from error
    if not nodes:
        raise LineworkError(f"{path}: there is nothing to draw in it; export it with its geometry")
    return Node(children=nodes)


def model_name(path: Path) -> str:
    """`part` for `models/part.step.gz`."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
