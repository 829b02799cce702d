"""What a release offered keeps working. Its folder was made by its own code, and never changes.

surface.json   its names, parameters and flags; see surface.py
examples/      the code blocks of its docs, which run on its scenes/
stored/        files that it wrote
models.json    what it found in each of those scenes and models
"""

import json
from pathlib import Path

import numpy as np
import pytest
import surface
from examples import enter_folder_with, run_examples

import linework as lw
from linework.cli import draw
from linework.cli.main import main

RELEASE = Path(__file__).parent / "0.1.0"
STORED = RELEASE / "stored"


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


def differences(then, now, path=""):
    """Where a document lacks something of an older one. It may have gained fields."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(value, now.get(key, "absent"), f"{path}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for row, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}/{row}")
    elif now != (pytest.approx(then) if isinstance(then, float) else then):
        yield f"{path} was {then!r:.80}, and is {now!r:.80}"


def as_json(value):
    return json.loads(json.dumps(value))


SURFACE = stored(RELEASE / "surface.json")
MODELS = stored(RELEASE / "models.json")


def test_no_name_keyword_default_or_flag_is_lost():
    assert list(surface.breaks(SURFACE)) == []


def with_only_an_output(parser):
    parser.add_argument("--output")


@pytest.mark.parametrize(
    ("owner", "name", "replacement", "message"),
    [
        (lw.brep, "cube", None, "brep.cube is gone"),
        (lw.brep.Shape, "is_valid", None, "shape.is_valid is gone"),
        (lw.Scene, "reset_moves", None, "scene.reset_moves is gone"),
        (lw.brep.model.Model, "polyline", None, "shape.model.polyline is gone"),
        (lw.Drawing, "by_edge", lambda self, *, hidden=True: None, "drawing.by_edge was"),
        (lw.Scene, "select", lambda self, skip=(), only=(): None, "scene.select was"),
        (draw, "add_arguments", with_only_an_output, "linework draw --hidden is gone"),
    ],
)
def test_a_break_is_noticed(monkeypatch, owner, name, replacement, message):
    names = surface.samples()
    monkeypatch.setattr(surface, "samples", lambda: names)
    if replacement is None:
        monkeypatch.delattr(owner, name)
    else:
        monkeypatch.setattr(owner, name, replacement)
    assert any(line.startswith(message) for line in surface.breaks(SURFACE))


@pytest.mark.parametrize("page", sorted(RELEASE.glob("examples/*")), ids=lambda page: page.stem)
def test_the_examples_of_its_docs_run(page, tmp_path, monkeypatch):
    enter_folder_with(RELEASE / "scenes", tmp_path, monkeypatch)
    run_examples(page)


@pytest.mark.parametrize("name", MODELS)
def test_its_scenes_and_models_hold_what_they_held(name):
    scene, then = lw.load(RELEASE / name), MODELS[name]
    assert {body.id: body.color for body in scene.bodies} == then["bodies"]
    assert as_json(dict(scene.camera)) == then["camera"]
    # A curved body's box is that of its triangles, which may be laid anew within the tolerance.
    slack = 1e-3 * np.ptp(then["bounds"], axis=0).max()
    np.testing.assert_allclose(scene.bounds(), then["bounds"], rtol=0, atol=slack)


@pytest.mark.parametrize("name", ["front.json", "section.json", "perspective.json"])
def test_its_drawings_are_read_whole_and_can_be_written(name, tmp_path):
    drawing = lw.load_drawing(STORED / name)
    assert isinstance(drawing, lw.Drawing)
    assert list(differences(stored(STORED / name), as_json(drawing.to_dict()))) == []
    for suffix in "svg", "dxf", "pdf", "png", "hpgl":
        drawing.save(tmp_path / f"again.{suffix}")


def test_a_check_still_says_what_it_said(capsys):
    assert main(["check", str(STORED / "pin.toml"), "--json"]) == 0
    then, now = stored(STORED / "check.json"), json.loads(capsys.readouterr().out)
    assert list(differences(then, now)) == []


def test_a_benchmark_can_be_compared_with_its_report(capsys, monkeypatch):
    monkeypatch.chdir(STORED)
    line = "bench pin.toml --frames 1 --peers none --backend cpu --json --compare bench.json"
    assert main(line.split()) == 0
    then, now = stored(STORED / "bench.json"), json.loads(capsys.readouterr().out)
    before, after = (report["cases"][0]["linework"]["cpu"] for report in (then, now))
    assert after["earlier"]["seconds"] == before["frame"]["seconds"]
    assert then.keys() <= now.keys() and before.keys() <= after.keys()
