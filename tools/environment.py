"""Keeps .venv, in the checkout, ready to run linework. Needs nothing but Python itself."""

import os
import subprocess
import sys
from pathlib import Path

try:
    import tomllib
except ImportError:
    sys.exit(f"linework needs Python 3.11 or newer, and this is {sys.version.split()[0]}")

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def program(name, environment=VENV):
    if os.name == "nt":
        return environment / "Scripts" / f"{name}.exe"
    return environment / "bin" / name


def set_up(extras, packages=()):
    """Installs the checkout, editable. Does nothing if the same was installed before."""
    if not program("pip").exists() and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit(f"could not make {VENV}; on Debian and Ubuntu, install python3-venv")

    stamp = VENV / f"installed-{'-'.join(extras)}.txt"
    wanted = repr((ROOT, packages, PROJECT["project"]))
    if stamp.exists() and stamp.read_text("utf-8") == wanted:
        return
    print(f"Installing linework into {VENV}, which takes a minute or two.", flush=True)
    install = [program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = f".[{','.join(extras)}]" if extras else "."
    if subprocess.call([*install, "--editable", project, *packages], cwd=ROOT):
        sys.exit("the installation failed; docs/install.md lists what it needs")
    subprocess.call([program("python"), "-m", "compileall", "-q", ROOT / "src"])
    stamp.write_text(wanted, "utf-8")
