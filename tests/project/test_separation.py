"""What some parts of linework must do without."""

import os
import re
import subprocess
import sys
from pathlib import Path

import linework
from linework.cli.main import COMMANDS, command_parser

PACKAGE = Path(linework.__file__).parent
ROOT = Path(__file__).parents[2]


def test_the_back_ends_name_no_option_of_the_command_line():
    flags = {
        flag
        for command in COMMANDS
        for flag in re.findall(r"--[a-z-]+", command_parser(command).format_help())
    }
    assert "--backend" in flags
    for path in (PACKAGE / "compute").glob("*.py"):
        assert not flags & set(re.findall(r"--[a-z-]+", path.read_text("utf-8"))), path.name


def test_loading_frames_sections_facets_and_the_benchmark_need_no_shapely(tmp_path, monkeypatch):
    # A package in the way, so that child processes cannot import the real one either.
    (tmp_path / "shapely.py").write_text("raise ImportError('shapely was imported')")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(PACKAGE.parent)]))
    monkeypatch.setenv("LINEWORK_CACHE_DIR", str(tmp_path / "cache"))
    cases = ROOT / "tests" / "cases"
    models = [str(cases / name) for name in ("tube.step", "sheet.obj", "rod_through_ball.toml")]
    code = f"""
import linework as lw
from linework.cli.main import main
drawing = lw.draw(*{models}, hidden=True, facets=True, section="y=0.5")
assert any(facet["section"] for facet in drawing.to_dict()["facets"])
assert main(["bench", {models[2]!r}, "--frames", "1", "--peers", "none", "--backend", "cpu"]) == 0
print("finished")
import shapely
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.endswith("finished\n"), done.stderr
    assert "shapely was imported" in done.stderr
