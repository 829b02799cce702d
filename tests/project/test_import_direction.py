"""Imports point one way, also those inside functions and those made only for types."""

import ast
from pathlib import Path

import linework

PACKAGE = Path(linework.__file__).parent

# From the top down. A part may import those of the rows below its own.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"api"},
    {"viewer", "bench"},
    {"settings"},
    {"readers", "writers", "pipeline"},
    {"drawing"},
    {"scene", "compute"},
    {"brep"},
    {"geometry"},
    {"files", "limits"},
    {"errors"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
# `Drawing.save` hands the drawing to the writers, which it imports only when it is called.
EXCEPTIONS = {("drawing/drawing.py", "writers")}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Import():
                modules = [alias.name for alias in node.names]
            case ast.ImportFrom():
                assert node.level == 0, f"{path} has a relative import"
                modules = [f"{node.module}.{alias.name}" for alias in node.names]
            case ast.Call(ast.Name("import_module"), [ast.Constant(module)]):
                modules = [module]
            case _:
                continue
        for top, part, *_ in (f"{module}.".split(".") for module in modules):
            if top == "linework":
                yield part if part in DEPTH else "__init__"


def test_every_part_has_a_layer():
    parts = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert parts == DEPTH.keys()


def test_no_part_imports_from_above_or_beside_it():
    upward = set()
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE)
        own = place.parts[0].removesuffix(".py")
        others = set(imported_parts(path)) - {own}
        upward |= {(place.as_posix(), part) for part in others if DEPTH[part] <= DEPTH[own]}
    assert upward == EXCEPTIONS
