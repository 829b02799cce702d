"""The debug mode: each of its checks fails on a buffer that has been spoilt for it."""

import re
import subprocess
import sys
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from sabotage import after, editing

import linework as lw
from linework.compute import Buffer
from linework.pipeline import invariants
from linework.pipeline.invariants import DROPPED, LIVE, NO_STEP, BrokenInvariant
from linework.pipeline.kernels import PROGRAM, numbers

CASES = Path(__file__).parents[1] / "cases"
DUPLICATE = PROGRAM.constants["DUPLICATE"]


@pytest.fixture
def breaks(monkeypatch):
    """Draws a cube, letting `spoil` edit a phase's tables, and expects this invariant to fail."""

    def check(phase, invariant, spoil):
        renderer = lw.Renderer(lw.load(CASES / "cube.toml"), backend="cpu")

        def edit(result):
            with ExitStack() as stack:
                tables = {
                    name: stack.enter_context(editing(renderer.device, buffer))
                    for name, buffer in buffers_of(phase, result).items()
                }
                spoil(SimpleNamespace(**tables) if tables else result)

        after(monkeypatch, phase, edit)
        with pytest.raises(BrokenInvariant) as raised:
            renderer.render(hidden=True)
        form = rf"after {phase}, .* that {re.escape(invariant)}: see \(\S+, \S+\) on the page"
        assert re.fullmatch(form, str(raised.value))
        return str(raised.value)

    return check


def buffers_of(phase, result):
    if phase == "download":
        return {}
    if isinstance(result, Buffer):
        return {"pieces": result}
    if phase != "filter_occluded_endpoints":
        return {key: result.struct.values[key] for key in ("stops", "steps", "arms")}
    values = result.struct.values
    return buffers_of("", result.graph) | {"sets": values["cells"][0], "chains": values["steps"]}


def setting(path, value):
    """Sets the first row of a table. The path goes through attributes and then fields."""

    def spoil(table):
        for key in path.split("."):
            table = table[key] if isinstance(table, np.ndarray) else getattr(table, key)
        table.setflags(write=True)
        table[0] = value

    return spoil


def count_arms(graph):
    graph.arms["packed"] = 0
    for step in np.flatnonzero(graph.steps["state"] == LIVE).tolist():
        for end in 0, 1:
            graph.arms["packed"][graph.steps["vertex"][step + end]] += (2 * step + end) << 24 | 1


@pytest.mark.parametrize(
    ("invariant", "path", "value"),
    [
        ("pieces are finite", "curve.end.z", np.nan),
        ("pieces are finite", "curve.bulge.x", np.inf),
        ("pieces are finite", "t", np.nan),
        ("pieces have length", "curve.end", (1, 2, 3)),
        ("pieces have valid names", "traits.line.body", 1),
        ("pieces have valid names", "traits.line.body", -1),
        ("pieces have valid names", "traits.line.number", 12),
        ("pieces have valid names", "traits.line.type", 2),
        ("pieces have valid names", "traits.line.type", 3),
        ("pieces have valid kinds", "traits.kind", 7),
        *(
            (f"a piece's {key} is finite and not negative", f"traits.{key}", value)
            for key in ("error", "mesh_error", "allowance", "merge")
            for value in (-1e-9, np.inf)
        ),
    ],
)
def test_a_spoilt_piece_is_found(breaks, invariant, path, value):
    breaks("compute_edges", invariant, setting(f"pieces.{path}", value))


@pytest.mark.parametrize("phase", ["compute_crossings", "join_hidden"])
@pytest.mark.parametrize(
    ("invariant", "path", "value"),
    [
        ("stops are on the grid", "stops.pixel.x", -1),
        ("the stops in a pixel are one vertex", "steps.vertex", 1),
        ("a path has a step wherever it moves", "steps.state", NO_STEP),
        ("every step is drawn as an equal live one", "steps.state", DUPLICATE),
        ("every step is drawn as an equal live one", "steps.drawn_as", 2),
        ("arms agree with the live steps", "arms.packed", 0),
    ],
)
def test_a_spoilt_graph_is_found(breaks, phase, invariant, path, value):
    breaks(phase, invariant, setting(path, value))


def test_a_stop_that_is_drawn_beside_its_vertex_is_found(breaks):
    breaks("compute_crossings", "a vertex has one place", setting("steps.at.x", 99))


FAR = 2**29


@pytest.mark.parametrize(
    ("invariant", "one", "other"),
    [
        ("no two live steps cross", (0, 0, 9, 9), (0, 9, 9, 0)),
        # In doubles, the second would start on the first.
        ("no two live steps cross", (0, 0, FAR, FAR - 1), (FAR - 1, FAR - 2, FAR - 1, FAR)),
        ("no vertex lies inside a step", (0, 0, 9, 6), (3, 2, 3, 7)),
        ("no vertex lies inside a step", (0, 0, 0, 9), (5, 5, 0, 5)),
        ("no vertex lies inside a step", (0, 0, 9, 6), (0, 0, 3, 2)),
        ("no vertex lies inside a step", (0, 0, 9, 6), (3, 2, 3, 2)),
        ("no two live steps overlap", (0, 0, 9, 6), (9, 6, 0, 0)),
    ],
)
def test_two_steps_that_are_not_planar_are_found(breaks, invariant, one, other):
    def lay_out(graph):
        """Each of the cube's paths is one step. All but two shrink to the first one's start."""
        pixel = numbers(graph.stops, "pixel")
        pixel[:] = one[:2]
        pixel[:4] = np.reshape([one, other], (4, 2))
        numbers(graph.steps, "at")[:] = pixel
        graph.steps["vertex"] = (pixel[:, None] == pixel).all(axis=2).argmax(axis=1)
        graph.steps["state"][::2] = np.where((pixel[::2] != pixel[1::2]).any(axis=1), LIVE, NO_STEP)
        count_arms(graph)

    breaks("compute_crossings", invariant, lay_out)


@pytest.mark.parametrize("count", [0, 1, 2, 150])
def test_the_sweep_finds_each_pair_of_boxes_that_meet_once(monkeypatch, count):
    monkeypatch.setattr(invariants, "PAIRS_AT_ONCE", 50)
    random = np.random.default_rng(count)
    low = random.integers(0, 40, (count, 2))
    high = low + random.choice([0, 1, 3, 30], (count, 2))
    found = [sorted(p) for pairs in invariants._near_pairs(low, high) for p in np.transpose(pairs)]
    assert sorted(found) == [
        [a, b]
        for a, b in combinations(range(count), 2)
        if (low[a] <= high[b]).all() and (low[b] <= high[a]).all()
    ]


def drop_a_border(graph):
    graph.steps["state"][0] = DROPPED
    count_arms(graph)


def trace_nothing(graph):
    graph.sets[:] = np.arange(len(graph.sets))


def prune_everything(graph):
    trace_nothing(graph)
    graph.steps["state"][::2] = DROPPED
    count_arms(graph)


def make_one_ring(graph):
    graph.chains["ring"] = 0


@pytest.mark.parametrize(
    ("invariant", "spoil"),
    [
        ("steps are only dropped", setting("steps.state", DUPLICATE)),
        ("steps are only dropped", setting("steps.at.x", 99)),
        ("arms agree with the live steps", setting("steps.state", DROPPED)),
        ("rings obey Euler's formula", make_one_ring),
        ("live steps are traced", trace_nothing),
        ("a pruned step closes no loop", prune_everything),
        ("a dropped step has one cell or region on both sides", drop_a_border),
    ],
)
def test_spoilt_cells_are_found(breaks, invariant, spoil):
    breaks("filter_occluded_endpoints", invariant, spoil)


def orphan_an_endpoint(found):
    for key, rows in list(vars(found.endpoints).items()):
        if isinstance(rows, np.ndarray):
            object.__setattr__(found.endpoints, key, np.concatenate([rows, rows[:1]]))


def repeat_a_point(found):
    found.visible.ends[0, 1], found.visible.xy[1] = found.visible.ends[0, 0], found.visible.xy[0]


@pytest.mark.parametrize(
    ("invariant", "spoil"),
    [
        ("endpoints are finite", setting("endpoints.xyz", np.nan)),
        ("endpoints have valid names", setting("endpoints.line.body", 1)),
        ("endpoints have valid names", setting("endpoints.event", 9)),
        ("every endpoint ends a segment", orphan_an_endpoint),
        ("a segment has two points or more", setting("visible.start", 1)),
        ("points are finite", setting("hidden.xyz", np.inf)),
        ("segments have valid names", setting("visible.line.number", -1)),
        ("a segment's ends are in range", setting("visible.ends", 7)),
        ("a segment's ends are in range", setting("hidden.ends", -1)),
        ("a segment ends at its endpoints", setting("visible.xy", 99)),
        ("a segment repeats no point", repeat_a_point),
        ("a side shows a face or the background", setting("borders.seen.face", 6)),
    ],
)
def test_a_spoilt_drawing_is_found(breaks, invariant, spoil):
    breaks("download", invariant, spoil)


def test_the_place_is_in_the_coordinates_of_the_drawing(monkeypatch):
    renderer = lw.Renderer(lw.load(CASES / "cube_far.toml"), backend="cpu")
    middle = renderer.scene.bounds().mean(axis=0)
    camera = lw.Camera(eye=middle + np.array([30, -50, 20]), target=middle + 3)
    corners = renderer.render(camera).endpoint_arrays.xy

    def spoil(buffer):
        with editing(renderer.device, buffer) as pieces:
            pieces["traits"]["error"][0] = -1

    after(monkeypatch, "compute_edges", spoil)
    with pytest.raises(BrokenInvariant) as raised:
        renderer.render(camera)
    place = np.array(re.search(r"\((\S+), (\S+)\)", str(raised.value)).groups(), float)
    assert np.linalg.norm(corners - place, axis=1).min() < 1e-6


@pytest.mark.parametrize(("value", "is_on"), [("", False), ("0", False), ("1", True)])
def test_the_checks_are_imported_only_if_the_variable_asks(monkeypatch, value, is_on):
    monkeypatch.setenv("LINEWORK_DEBUG", value)
    script = (
        "import sys, linework as lw; lw.draw(lw.brep.box(1, 1, 1), backend='cpu');"
        "print('linework.pipeline.invariants' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(is_on)
