"""No option is dropped without a word, and none that works is called idle."""

import shlex
import warnings
from pathlib import Path

import pytest

import linework as lw
from linework import brep
from linework.cli.main import command_parser
from linework.cli.page_options import NAMES

SPINNING = "[[body]]\nbox = [5, 5, 90]\nspin = [9, 0, 0]\n"


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("draw cube.toml -o a.svg --section x=0 --section y=0", "--section x=0"),
        ("draw cube.toml -o a.svg --from -1,2,3 --from=1,2,3", "--from -1,2,3"),
        ("draw cube.toml -o a.svg --hidden --no-hidden", "--hidden"),
        ("draw cube.toml -o a.svg --section y=0 --no-section", "--section y=0"),
        ("draw cube.toml -o a.svg --width 1 --width 2", "--width all=1"),
        ("convert cube.toml -o a.glb -o b.glb", "-o a.glb"),
        ("draw cube.toml -o a.svg --units in", "--units"),
        ("check cube.toml --y-up", "--y-up"),
        ("check cube.toml --invisible", "--invisible"),
        ("draw cube.toml -o a.svg --eye 99,99,99 --perspective", "--perspective"),
        ("draw cube.toml -o a.svg --crease 10", "--crease"),
        ("draw sheet.obj -o a.svg --tolerance 1", "--tolerance"),
        ("draw cube.toml -o a.svg --uncut '*'", "--uncut"),
        ("draw cube.toml -o a.svg --section y=-999", "--section"),
        ("convert cube.toml -o a.glb --time 2", "--time"),
        ("draw cube.toml -o a.svg --explode 2", "--explode"),
        ("draw cube.toml -o a.svg --target 1,2,3", "--target"),
        ("draw cube.toml -o a.svg --portrait", "--portrait"),
        (
            "draw cube.toml -o a.svg --eye 99,99,99 --perspective --window -9,-9,9,9",
            "--perspective",
        ),
        ("draw cube.toml -o a.png --paper A4 --size 50 --dpi 9", "--dpi"),
        ("draw cube.toml -o a.svg --plotter --facets", "--facets"),
        ("draw cube.toml -o a.hpgl --no-plotter", "--no-plotter"),
        ("draw cube.toml -o a.svg --color hidden=red", "--color hidden=..."),
        ("draw cube.toml -o a.svg --width frame=2", "--width frame=..."),
        ("sheet cube.toml -o a.svg --dpi 50", "--dpi"),
        ("sheet scenes/cubes.toml -o a.svg --explode 1 --no-iso", "--explode"),
        ("animate cube.toml -o {frame}.svg --frames 2 --turntable --fps 9", "--fps"),
        ("animate cube.toml -o {frame}.svg --frames 2 --turntable --duration 9", "--duration"),
        ("animate cube.toml -o {frame}.svg --frames 1 --turntable", "--turntable"),
    ],
)
def test_an_option_without_effect_gets_one_warning(shell, line, option):
    shell(line)
    assert shell.err.count("\n") == 1 and f" {option} has no effect: " in shell.err


def test_strict_makes_it_an_error(shell):
    shell("draw cube.toml -o a.svg --section x=0 --section y=0 --strict", status=1)
    assert not Path("a.svg").exists()


@pytest.mark.parametrize(
    "line",
    [
        "draw cube.toml -o a.svg --view top --view top --only '*' --only '?*'",
        "draw cube.toml -o a.svg -o a.png -o a.json --size 50 --outline",
        "draw cube.toml sheet.obj -o a.svg --units cm --y-up --crease 10 --tolerance 1",
        "draw plot.toml -o a.svg --time 1 --explode 1",
        "draw plot.toml -o a.svg --pens body --uncut '*' --color hidden=red",
        "draw plot.toml -o a.json",
        "sheet cube.toml -o a.svg --width frame=2 --portrait",
        "animate cube.toml -o a.gif --frames 2 --turntable --fps 9 --size 50",
    ],
)
def test_an_option_that_something_uses_gets_none(shell, line):
    table = '[camera]\nplotter = true\nhidden = true\nsection = "y=0"\npaper = "A4"\n'
    Path("plot.toml").write_text(f'include = "cube.toml"\n{SPINNING}{table}')
    shell(f"{line} --strict")


PAGE_OPTIONS = {
    **{"scale": "1:2", "paper": "A3", "landscape": True, "fit": True, "margin": 3, "size": 60},
    **{"dpi": 20, "background": "red", "outline": True, "halo": True, "shade": True, "width": 1},
    **{"color": "red", "body_width": {"ALPHA": 1}, "body_color": {"ALPHA": "red"}},
    **{"body_fill": "red", "pens": "body", "min_detail": 20},
}


@pytest.mark.parametrize("suffix", [".svg", ".json", ".dxf", ".hpgl"])
def test_a_page_option_warns_just_where_it_changes_no_byte(saved, suffix):
    assert {*PAGE_OPTIONS, "plotter"} == set(NAMES)
    drawing = lw.draw(Path(__file__).parents[2] / "scenes" / "cubes.toml")
    plain = saved(drawing, suffix).read_bytes()
    for name, value in PAGE_OPTIONS.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            is_same = saved(drawing, suffix, **{name: value}).read_bytes() == plain
        assert is_same == any("has no effect" in str(w.message) for w in caught), name


def test_units_on_a_file_that_states_its_own_warn_in_python_and_in_a_scene(shell, model):
    shell("convert cube.toml -o cube.glb")
    with pytest.warns(lw.LineworkWarning, match=r"cube\.glb: --y-up has no effect"):
        lw.load("cube.glb", y_up=True)
    with pytest.warns(lw.LineworkWarning, match="body 'lid': --units has no effect"):
        lw.load(model("name = 'lid'\nfile = 'cube.glb'\nunits = 'in'", "file = 'sheet.obj'"))


def test_draw_warns_as_the_command_does():
    with pytest.warns(lw.LineworkWarning, match="--time has no effect"):
        lw.draw(brep.box(1, 1, 1), time=2)


def test_batch_warns_once_of_a_page_option_that_no_scene_needs(shell):
    from linework.batch.plan import jobs_of

    Path("plot.toml").write_text('include = "cube.toml"\n[camera]\nplotter = true\n')
    with pytest.warns(lw.LineworkWarning) as caught:
        jobs_of(["cube.toml", "plot.toml"], ["{name}.svg"], None, {}, {"pens": "body", "dpi": 9})
    assert [str(w.message).split()[0] for w in caught] == ["--dpi"]


def test_bench_names_its_idle_options():
    from linework.cli import bench

    line = "a.step --quick --kernels --json --peers none --time-limit 5"
    args = command_parser("bench").parse(shlex.split(line))
    assert [option for option, _ in bench._idle(args)] == ["--quick", "--kernels", "--time-limit"]
