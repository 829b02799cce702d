"""Line drawings of 3D models, with the hidden lines removed.

>>> import linework as lw
>>> from linework import brep
>>> drawing = lw.draw(brep.box(40, 30, 20), view="iso", hidden=True)
>>> len(drawing.edge_segments), len(drawing.hidden_segments)
(9, 3)
>>> drawing.save("box.svg")
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from linework.errors import LineworkError, LineworkWarning

__all__ = [
    "Camera",
    "Drawing",
    "LineworkError",
    "LineworkWarning",
    "Manual",
    "Renderer",
    "Scene",
    "Section",
    "Sheet",
    "draw",
    "load",
    "load_drawing",
    "near",
    "parts",
    "view",
]

if TYPE_CHECKING:
    from linework.api.drawing import Drawing, load_drawing
    from linework.api.functions import draw, parts, view
    from linework.api.manual import Manual
    from linework.api.renderer import Renderer
    from linework.api.sheet import Sheet, near
    from linework.readers import load
    from linework.scene import Camera, Scene, Section
    from linework.version import __version__ as __version__
else:
    # Each name is imported when it is first used, so that `linework --help` answers at once.
    _HOMES = {
        "Camera": "scene",
        "Drawing": "api.drawing",
        "Manual": "api.manual",
        "Renderer": "api.renderer",
        "Scene": "scene",
        "Section": "scene",
        "Sheet": "api.sheet",
        "__version__": "version",
        "draw": "api.functions",
        "load": "readers",
        "load_drawing": "api.drawing",
        "near": "api.sheet",
        "parts": "api.functions",
        "view": "api.functions",
    }

    def __getattr__(name: str) -> object:
        if name == "brep":
            value = import_module("linework.brep")
        elif name in _HOMES:
            value = getattr(import_module(f"linework.{_HOMES[name]}"), name)
        else:
            raise AttributeError(f"module 'linework' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "brep", "__version__"]
