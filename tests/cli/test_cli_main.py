"""What all commands share: help, messages, exit statuses and Ctrl-C."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import linework
from linework.cli import draw
from linework.cli.main import COMMANDS, command_parser


def modules_after(code):
    report = "import sys; print(*{name.partition('.')[0] for name in sys.modules}, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_help_needs_not_even_numpy():
    lines = [["--help"], *([command, "--help"] for command in COMMANDS)]
    code = f"""
from contextlib import suppress
from linework.cli.main import main
for words in {lines}:
    with suppress(SystemExit):
        main(words)
"""
    assert not modules_after(code) & {"numpy", "rich"}


def test_importing_and_drawing_load_only_what_they_need(shell):
    heavy = {"cupy", "OCP", "moderngl", "glfw", "trimesh", "ezdxf", "reportlab", "dask", "rich"}
    assert not modules_after("import linework") & {"numpy", *heavy}
    words = ["draw", "scenes/cubes.toml", "--backend", "cpu", "-o", "cubes.svg"]
    assert (
        not modules_after(f"from linework.cli.main import main; assert not main({words})") & heavy
    )


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_that_parse(shell, command):
    examples = shell(f"{command} --help").partition("\nexamples:\n")[2]
    lines = [shlex.split(line, comments=True) for line in examples.splitlines() if line.strip()]
    assert lines
    for program, name, *words in lines:
        assert program == "linework"
        assert words == ["--help"] or command_parser(name).parse(words).run


def test_version(shell):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert shell("--version") == f"linework {project.get('version', linework.__version__)}\n"


def test_no_command_shows_the_commands(shell):
    shell("", status=2)
    assert all(command in shell.err for command in COMMANDS)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("darw cube.toml", "did you mean draw"),
        ("draw cube.toml", "-o"),
        ("draw -o a.svg", "MODEL"),
        ("draw cube.toml -o a.svg --hiden", "did you mean --hidden"),
        ("draw cube.toml -o a.svg --hid", "unknown option --hid"),
        ("draw cube.toml -o a.svg --view fornt", "did you mean 'front'"),
        ("draw cube.toml -o a.svg --from 1,2", "X,Y,Z"),
        ("draw cube.toml -o a.svg --from 1,nan,2", "X,Y,Z"),
        ("draw cube.toml -o a.svg --from 0,0,0", "zero"),
        ("draw cube.toml -o a.svg --view top --up 0,0,1", "along the view"),
        ("draw cube.toml -o a.svg --view top --from 1,1,1", "only one"),
        ("draw cube.toml -o a.svg --eye 0,0,0", "eye is at the target"),
        ("draw cube.toml -o a.svg --near 1", "--eye"),
        ("draw cube.toml -o a.svg --perspective 180", "between 0 and 180"),
        ("draw cube.toml -o a.svg --window 0,0,0,5", "no area"),
        ("draw cube.toml -o a.svg --section w=3", "y=0"),
        ("draw cube.toml -o a.svg --tolerance -1", "above 0"),
        ("draw cube.toml -o a.svg --time inf", "a number"),
        ("draw cube.toml -o a.svg --only B", "no body matches"),
        ("draw cube.toml -o a.svg --skip A", "no body"),
        ("draw cube.toml -o a.svg --max-triangles 5", "--max-triangles"),
        ("draw cube.toml -o a.svg --max-segments 2", "--max-segments"),
        ("draw cube.toml -o a.svg -o b.jpg", r"b\.jpg.*\.svg"),
        ("draw cube.toml -o cube.toml", r"cube\.toml.*\.svg"),
        ("draw cube.toml -o cube.toml/a.svg", "cannot be written"),
        ("draw cube.toml -o a.json -o b.svg --paper A6 --scale 100:1", "too large"),
        ("draw cubs.toml -o a.svg", r"cubs\.toml.*did you mean 'cube.toml'"),
        ("draw scenes -o a.svg", "a folder"),
    ],
)
def test_bad_usage_is_one_message_and_leaves_files_alone(shell, line, message):
    Path("a.svg").write_text("the last good drawing")
    assert re.search(message, shell.refuses(line))


def test_options_may_stand_between_models(shell):
    assert len(shell.drawing("cube.toml --view top sphere.toml")["bodies"]) == 2


def test_perspective_without_an_angle_may_stand_before_the_model(shell):
    assert shell.drawing("--perspective cube.toml") == shell.drawing("cube.toml --perspective 30")


def test_a_warning_is_a_plain_notice(shell):
    Path("plain.obj").write_text("mtllib lost.mtl\nusemtl red\n" + Path("sheet.obj").read_text())
    shell("draw plain.obj -o a.svg")
    assert re.fullmatch(r"linework: warning: plain\.obj: .*lost\.mtl.*\n", shell.err)


def test_a_name_cannot_steer_the_terminal(shell):
    assert "\\x1b[2J" in shell.refuses("draw '\x1b[2J.stl' -o a.svg")
    assert "\x1b" not in shell.err


def test_success_is_silent(shell):
    assert (shell("draw cube.toml -o a.svg"), shell.err) == ("", "")


def test_ctrl_c_is_no_traceback(shell, monkeypatch):
    def interrupted(args):
        raise KeyboardInterrupt

    monkeypatch.setattr(draw, "run", interrupted)
    shell("draw cube.toml -o a.svg", status=130)
    assert shell.err == "linework: interrupted\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_a_bar_on_a_terminal(shell):
    screen, terminal = os.openpty()
    line = "animate cube.toml --turntable --frames 2000 -o slow.gif"
    shell.start(line, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "100"})
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as stream:
        while b"/2000" not in shown:
            more = stream.read(4096)
            assert more
            shown += more
    assert re.search(b"Measuring|Drawing", shown)
