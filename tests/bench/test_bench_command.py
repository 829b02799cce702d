"""That the benchmark measures and reports the right things. No test here depends on a speed."""

import copy
import json
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import linework as lw
from linework.bench import chart, run, tables, targets
from linework.bench.cases import Case, suite
from linework.bench.isolation import call
from linework.bench.measure import digest
from linework.cli.main import main

TUBE = str(Path(__file__).parents[1] / "cases" / "tube.step")
PHASES = {
    "compute_intersections",
    "compute_edges",
    "filter_occluded_endpoints",
    "compute_crossings",
    "apply_splits",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    outputs = ["-o", str(folder / "report.json"), "-o", str(folder / "chart.svg")]
    assert main(["bench", TUBE, "--backend", "cpu", "--frames", "3", *outputs]) == 0
    return folder


@pytest.fixture
def report(folder):
    return json.loads((folder / "report.json").read_text())


def test_report_names_the_hardware_and_holds_every_measurement(report):
    assert report["machine"]["processor"]
    (case,) = report["cases"]
    ours = case["linework"]["cpu"]
    assert ours["triangles"] == len(lw.load(TUBE).bodies[0].shape.tessellation().triangles)
    assert set(ours["phases"]) >= PHASES
    assert ours["a_frame"]["launches"] >= len(set(ours["kernels"]) - {"sort", "scan", "clear"}) > 5
    assert min(ours["set_up_seconds"], ours["transfer_seconds"]) > 0
    for frame in (ours["frame"], ours["hidden_frame"]):
        assert all(0 < v["low"] <= v["median"] <= v["high"] for v in frame["views"].values())
        medians = [view["median"] for view in frame["views"].values()]
        assert frame["seconds"] == pytest.approx(np.prod(medians) ** (1 / 3))
    assert all(case["opencascade"][mode]["frame"]["seconds"] > 0 for mode in ("polygonal", "exact"))


def test_chart_puts_dots_on_a_logarithmic_axis_and_keeps_names_as_text(folder, report):
    assert ET.parse(folder / "chart.svg").getroot().tag.endswith("svg")
    (case,) = report["cases"]
    case["name"] = "<a> & b"
    results = [case["linework"]["cpu"], *case["opencascade"].values()]
    for result, seconds in zip(results, (0.002, 0.02, 2.0), strict=True):
        result["frame"]["seconds"] = seconds
    svg = ET.fromstring(chart.as_svg(report))
    a, b, c = (float(dot.get("cx")) for dot in svg.findall("{*}circle")[-3:])
    assert c - b == pytest.approx(2 * (b - a), abs=0.3)
    assert "<a> & b" in [text.text for text in svg.findall("{*}text")]


def test_comparison_shows_the_earlier_time_and_a_changed_drawing(report, tmp_path, capsys):
    ours = report["cases"][0]["linework"]["cpu"]
    ours["frame"]["seconds"], ours["digest"] = 1234.0, "another"
    (tmp_path / "old.json").write_text(json.dumps(report))
    options = ["--peers", "none", "--frames", "1", "--backend", "cpu", "--kernels"]
    assert main(["bench", TUBE, *options, "--compare", str(tmp_path / "old.json")]) == 0
    last_line = capsys.readouterr().out.splitlines()[-1].split()
    assert (last_line[2], last_line[-1]) == ("1,234,000", "changed")


@pytest.mark.parametrize("digest_on_cuda", ["same", "other"])
def test_cuda_result_is_compared_with_the_cpus(report, monkeypatch, digest_on_cuda):
    def measured(function, case, time_limit, backend, rounds):
        result = copy.deepcopy(report["cases"][0]["linework"]["cpu"])
        return result | {"digest": "same" if backend == "cpu" else digest_on_cuda}

    monkeypatch.setattr(run, "call", measured)
    both = run.Run(["cpu", "cuda"], [], 1, 1, print).report([Case("cube", 1)])
    differs = digest_on_cuda == "other"
    assert (run.has_faults(both), "DIFFERS" in tables.as_text(both)) == (differs, differs)


def test_digest_sees_the_last_bit():
    drawing = lw.draw(Case("cube", 1).scene(), backend="cpu")
    before = digest(drawing)
    xy = drawing.visible_arrays.xy.copy()
    xy[3, 0] = np.nextafter(xy[3, 0], np.inf)
    drawing.visible_arrays = replace(drawing.visible_arrays, xy=xy)
    assert digest(drawing) != before


def test_peer_is_stopped_at_the_time_limit():
    result = call(
        "opencascade.frames", Case("bars", 200), time_limit=0.2, mode="exact", tolerance=1
    )
    assert result == {"error": "over 0.2 s", "timed_out": True}


@pytest.mark.parametrize("case", suite(smallest=True), ids=lambda case: case.name)
def test_opencascade_is_given_the_same_solids(case):
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    from linework.bench.opencascade import _build

    exact = GProp_GProps()
    BRepGProp.VolumeProperties_s(_build(case.layout()), exact)
    scene = case.scene()
    mesh = scene.bodies[0].shape.tessellation()
    corners = mesh.points[mesh.triangles]
    volumes = np.linalg.det(corners) / 6
    centre = volumes @ corners.sum(axis=1) / 4 / volumes.sum()
    assert len(scene.bodies) * volumes.sum() == pytest.approx(exact.Mass(), rel=0.02)
    found = (scene.matrices() @ [*centre, 1]).mean(axis=0)[:3]
    assert found == pytest.approx(exact.CentreOfMass().Coord(), abs=0.01)


def test_copies_share_their_shapes_and_do_not_touch():
    scene = Case(TUBE, copies=10).scene()
    assert (len(scene.bodies), len({id(b.shape.tessellation()) for b in scene.bodies})) == (10, 1)
    assert lw.Renderer(scene, backend="cpu").intersecting_bodies() == []


def test_targets_are_judged_by_their_ratios(report, monkeypatch):
    monkeypatch.setattr(targets, "_FIELD", Case("instances", 4))
    monkeypatch.setattr(targets, "_COMMAND_RUNS", 1)
    (case,) = report["cases"]
    ours, peer = case["linework"]["cpu"], case["opencascade"]["polygonal"]["frame"]
    ours["frame"]["seconds"], ours["hidden_frame"]["seconds"], peer["seconds"] = 1, 4, 24
    ours["set_up_seconds"], peer["views"]["iso"]["median"] = 30, 20
    found = targets.measure_targets(run.Run(["cpu"], [], 1, 1, print), [Case(TUBE)], report)
    verdicts = [(pytest.approx(target["value"]), target["met"]) for target in found]
    assert [*verdicts[:2], verdicts[4]] == [(24, True), (6, False), (1.5, False)]
    assert all(target["value"] > 0 for target in found)
    text = tables.as_text(report | {"targets": found})
    for words in (
        "first `linework draw`",
        "its memory",
        "second `linework draw`",
        "ten copies",
        "after moving",
        "two threads",
        "a cube",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.step"], "absent.step"),
        (["-o", "report.txt"], "a .json file"),
        (["--compare", TUBE], "not a benchmark report"),
        (["--targets", "--peers", "none"], "--peers polygonal"),
        (["--tolerance", "1"], "name a MODEL"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_timed(words, message, capsys, monkeypatch):
    monkeypatch.delattr(run, "call")
    assert main(["bench", *words, "--backend", "cpu"]) == 2
    assert message in capsys.readouterr().err
