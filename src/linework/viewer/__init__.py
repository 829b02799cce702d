"""The interactive window.

Input (`controls`, `commands`) changes a `State`. A `Session` has the matching drawing computed on
another thread, and composes a `Picture` of it. None of that needs a window: only `app` and the
modules that it adds (`window`, `canvas`, `gui`, and the panels) touch glfw, OpenGL or Dear ImGui.
"""

from linework.viewer.opening import view

__all__ = ["view"]
