"""The small models of tests/cases, whose drawings are known in closed form."""

import json
import tomllib
from pathlib import Path

import ink
import numpy as np
import pytest
from graph_rules import graph_faults

from linework.cli.main import main

FOLDER = Path(__file__).parents[1] / "cases"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text())["case"]
RELATIVE_ERROR = {
    "flat": 1e-5,
    "curved": 3e-3,
    "section": 3e-3,
    "hard": 3e-3,
    "step": 3e-3,
    "input": 1e-5,
}


def measures(drawing):
    thin = [segment for segment in ink.visible(drawing) if segment["kind"] == "tangent"]
    return {
        "visible": ink.length(ink.visible(drawing)) - ink.length(thin),
        "tangent": ink.length(thin),
        "hidden": ink.length(drawing["hidden_segments"]),
        "intersection": ink.length(drawing["intersection_segments"]),
        "width": np.ptp(ink.pieces(ink.visible(drawing))[..., 0]),
        "section_area": sum(ink.polygon(f).area for f in drawing["facets"] if f["section"]),
        "facets": len(drawing["facets"]),
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['group']}: {case['name']}")
def test_case(case, tmp_path):
    out = tmp_path / "drawing.json"
    words = ["draw", str(FOLDER / case["model"]), *case["args"].split(), "--hidden", "--facets"]
    assert main([*words, "-o", str(out)]) == 0
    drawing = json.loads(out.read_text())
    assert graph_faults(drawing) == []
    if case.get("closed"):
        assert ink.open_ends(drawing) == []
    assert None not in ink.facets_at(drawing, np.reshape(case.get("covers", []), (-1, 2)))

    found, error = measures(drawing), RELATIVE_ERROR[case["group"]]
    wanted = {"tangent": 0} | {name: case[name] for name in found if name in case}
    if "facets" in wanted:
        assert found["facets"] == wanted.pop("facets")
    for name, value in wanted.items():
        assert found[name] == pytest.approx(value, abs=error * (value or found["visible"] / 10)), (
            name
        )
