"""The work of `linework doctor`: tries each back end and each optional dependency."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec

from linework import brep, children
from linework.bench.machine import version_of
from linework.compute.cuda import import_cupy
from linework.drawing.to_json import to_dict
from linework.errors import LineworkError
from linework.pipeline.renderer import Renderer
from linework.readers import load
from linework.readers.cache import folder
from linework.scene import Camera

_TIMEOUT = 60  # s, for a library to load


_OPENGL_PROBE = """
import glfw, moderngl, slimgui
glfw.ERROR_REPORTING = "ignore"
if not glfw.init():
    raise SystemExit("there is no display")
glfw.window_hint(glfw.VISIBLE, False)
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)
if not (window := glfw.create_window(64, 64, "", None, None)):
    raise SystemExit("the display has no OpenGL 3.3")
glfw.make_context_current(window)
print(moderngl.create_context().info["GL_RENDERER"])
"""


def _cpu() -> str:
    return _draw_a_box("cpu")[0]


def _cuda() -> str:
    import_cupy()  # first, for an error that gives the cause without advice on --backend
    device, drawing = _draw_a_box("cuda")
    if drawing != _draw_a_box("cpu")[1]:
        raise LineworkError(f"{device} draws a box differently from the CPU; pass --backend cpu")
    return f"{device}; the same drawing as on the CPU"


def _draw_a_box(backend: str) -> tuple[str, object]:
    renderer = Renderer(load(brep.box(4, 3, 2)), backend=backend)
    drawing = renderer.render(Camera.named("iso"), hidden=True)
    return renderer.device.description, to_dict(drawing)


def _opencascade() -> str:
    if find_spec("OCP") is None:
        raise LineworkError("install OpenCascade with: pip install 'linework[step]'")
    cure = "on Debian and Ubuntu it needs: apt install libgl1 libx11-6"
    return "OpenCascade " + _probe("import OCP.STEPControl; print(OCP.__version__)", cure)


def _viewer() -> str:
    return "OpenGL on " + _probe(_OPENGL_PROBE, "it needs a desktop with OpenGL 3.3")


def _dask() -> str:
    if find_spec("distributed") is None:
        raise LineworkError("install Dask with: pip install 'linework[batch]'")
    return f"Dask {version_of('distributed')}"


def _ffmpeg() -> str:
    if path := shutil.which("ffmpeg"):
        return path
    raise LineworkError("install ffmpeg, and put it on the PATH")


def _cache() -> str:
    existing = next(path for path in (folder(), *folder().parents) if os.path.exists(path))
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise LineworkError(f"{folder()} cannot be written; set LINEWORK_CACHE_DIR")
    size = sum(path.stat().st_size for path in folder().glob("*/*.model"))
    return f"{folder()}, {size / 1e6:,.0f} MB"


def _probe(code: str, cure: str) -> str:
    """The last line that the code prints, run in a child process: a broken library can crash."""
    command = [sys.executable, "-P", "-c", code]
    try:
        child = children.run(command, timeout=_TIMEOUT)
    except subprocess.TimeoutExpired:
        raise LineworkError(f"it did not load in {_TIMEOUT} s; {cure}") from None
    last_line = (child.stderr if child.returncode else child.stdout).strip().rpartition("\n")[2]
    if child.returncode:
        raise LineworkError(f"{last_line or 'it crashed'}; {cure}")
    return last_line


# Each says what it found, or raises a LineworkError that says how to get it.
CHECKS: dict[str, Callable[[], str]] = {
    "CPU back end": _cpu,
    "CUDA back end": _cuda,
    "IGES, BREP, FCStd": _opencascade,
    "viewer": _viewer,
    "batch": _dask,
    "MP4": _ffmpeg,
    "model cache": _cache,
}
