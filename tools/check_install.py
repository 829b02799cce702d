"""Installs a wheel, an sdist and the last commit's git URL, each afresh, and draws with each.

Run it with the Python of .venv. The sdist is built with an empty PATH, so with no system compiler.
Drawing runs with an empty PATH too, so the libraries must have come with the package.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT, program

from linework.compute.native import runnable_variants

UV = [sys.executable, "-m", "uv", "--quiet"]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
USUAL = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
BARE = {name: value for name, value in USUAL.items() if name != "CXX"} | {"PATH": ""}


def run(*command, env=USUAL, cwd=None):
    subprocess.run(command, env=env, cwd=cwd, check=True)


def install(source, environment, *, compiler):
    python = program("python", environment)
    run(*UV, "venv", "--python", sys.executable, environment)
    if compiler:
        run(*UV, "pip", "install", "--no-compile-bytecode", "--python", python, source)
    else:
        run(*PIP, "--python", python, "install", "--no-cache-dir", "--no-compile", source, env=BARE)


def missing_files(environment):
    (package,) = {path.resolve() for path in environment.glob("**/site-packages/linework")}
    source = ROOT / "src" / "linework"
    kinds = {".py", ".cu", ".cuh", ".cpp", ".hpp", ".typed"}
    wanted = [path.relative_to(source) for path in source.rglob("*") if path.suffix in kinds]
    wanted += [Path("viewer/gl/shaders", path.name) for path in (ROOT / "shaders").iterdir()]
    return [str(path) for path in wanted if not (package / path).is_file()]


def drawings(environment):
    """The same scene by each of the libraries that this processor can run."""
    shutil.copytree(ROOT / "scenes", environment / "scenes")
    draw = [program("linework", environment), "draw", "scenes/gearbox.toml", "--backend", "cpu"]
    formats = [f"--output=out.{suffix}" for suffix in ("json", "svg", "dxf", "pdf", "png", "hpgl")]
    run(*draw, *formats, env=BARE, cwd=environment)
    run(*draw[:2], "scenes/bearing.step", "-o", "out.svg", env=BARE, cwd=environment)
    for variant in runnable_variants():
        settings = BARE | {"LINEWORK_CPU": variant}
        run(*draw, "--hidden", "-o", "out.json", env=settings, cwd=environment)
        yield (environment / "out.json").read_text("utf-8")


def main(folder):
    run(*UV, "build", "--out-dir", folder, ROOT)
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    found = set()
    for name, source in {"wheel": wheel, "sdist": sdist, "git": f"git+{ROOT.as_uri()}"}.items():
        install(source, folder / name, compiler=name != "sdist")
        if missing := missing_files(folder / name):
            sys.exit(f"{name}: not installed: {', '.join(missing)}")
        run(program("linework", folder / name), "--version", env=BARE)
        found.update(drawings(folder / name))
        if len(found) != 1:
            sys.exit(f"{name}: the drawing differs between instruction sets or compilers")
        print(f"{name}: installs and draws", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
