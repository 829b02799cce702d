"""Imports point one way, also those inside functions and those made only for types."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import linework

PACKAGE = Path(linework.__file__).parent
ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"

# The parts of a package, a row a line. A part imports only from the rows above its own.
ORDERS = {
    "linework": """
        errors version
        stopping
        arrays files limits meters templates
        children
        geometry
        compute
        brep
        scene
        assembly
        readers
        drawing
        pipeline
        page
        sheets
        manual
        writers
        viewer
        batch animation bench findings
        installation
        api
        cli __init__
        __main__
    """,
    "linework.brep": """
        faults notices tolerances
        tessellation
        edge_kinds
        topology
        tessellate
        from_mesh
        section
        model
        validation
        shapes
        build storage features
        __init__
    """,
    "linework.viewer": """
        space theme
        events
        gl
        session
        ui
        app
        opening
        __init__
    """,
}


def read_graph(package):
    """For each module of a package, the modules of that package that it imports in any way."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in package.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        tree = ast.parse(path.read_text(encoding="utf-8"))
        home = module if path.name == "__init__.py" else module.rpartition(".")[0]
        found = {name for node in ast.walk(tree) for name in imported(node, home, paths, tree)}
        graph[module] = found & paths.keys() - {module}
    return graph


def imported(node, home, modules, tree):
    match node:
        case ast.Import():
            return [alias.name for alias in node.names]
        case ast.ImportFrom():
            parents = [home.rsplit(".", node.level - 1)[0]] if node.level else []
            source = ".".join([*parents, *filter(None, [node.module])])
            names = [f"{source}.{alias.name}" for alias in node.names]
            return [name if name in modules else source for name in names]
        case ast.Call(
            ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
            [name, *_],
        ):
            # A name that is worked out at run time may end in any text that the module holds.
            match name:
                case ast.Constant(text):
                    return [text]
                case ast.JoinedStr([ast.Constant(start), *_]):
                    texts = (n.value for n in ast.walk(tree) if isinstance(n, ast.Constant))
                    return [f"{start}{text}" for text in texts]
            pytest.fail(f"{home}, line {node.lineno}: spell out the package that is imported from")
    return []


def part_of(module, package):
    """The file or folder of a package that holds a module; None for one outside the package."""
    if not f"{module}.".startswith(f"{package}."):
        return None
    return module.removeprefix(package).removeprefix(".").partition(".")[0] or "__init__"


def rows_of(order):
    return {part: row for row, line in enumerate(order.splitlines()) for part in line.split()}


def wrong_way(graph, package, order):
    row = rows_of(order)
    return [
        f"{module} imports {other}"
        for module, others in graph.items()
        for other in sorted(others)
        if (own := part_of(module, package)) and (part := part_of(other, package))
        if part != own and row[part] >= row[own]
    ]


def cycle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.fixture(scope="module")
def graph():
    return read_graph(PACKAGE)


@pytest.mark.parametrize("package", ORDERS)
def test_every_part_has_a_row(graph, package):
    assert {part_of(module, package) for module in graph} - {None} == set(ORDERS[package].split())


@pytest.mark.parametrize("package", ORDERS)
def test_a_part_imports_only_from_the_rows_above(graph, package):
    assert wrong_way(graph, package, ORDERS[package]) == []


def test_no_modules_import_each_other(graph):
    assert cycle_in(graph) is None


@pytest.mark.parametrize(("package", "title"), [("linework", "Package"), ("linework.brep", "In")])
def test_the_architecture_page_lists_the_parts_in_this_order(package, title):
    table = re.search(rf"^\| {title} .*\n.*\n((?:\|.*\n)+)", ARCHITECTURE.read_text("utf-8"), re.M)
    cells = [line.split("|")[1] for line in table[1].splitlines()]
    row = rows_of(ORDERS[package])
    listed = [min(row[part] for part in re.findall(r"`(\w+)", cell)) for cell in cells]
    assert len(listed) > 5 and listed == sorted(listed)


@pytest.mark.parametrize(
    "hidden",
    [
        "def f():\n    from app.high import x",
        "if TYPE_CHECKING:\n    import app.high",
        "class C:\n    def f(self):\n        from . import high",
        "importlib.import_module('app.high')",
        "NAMES = ['high']\nimport_module(f'app.{NAMES[0]}')",
    ],
)
def test_an_import_is_seen_wherever_it_hides(tmp_path, hidden):
    (package := tmp_path / "app").mkdir()
    (package / "high.py").write_text("from app.low import y")
    (package / "low.py").write_text(hidden)
    graph = read_graph(package)
    assert set(cycle_in(graph)) == {"app.low", "app.high"}
    assert wrong_way(graph, "app", "low\nhigh") == ["app.low imports app.high"]
