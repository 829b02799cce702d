"""Whether a job of a known size is worth starting a GPU for."""

from __future__ import annotations

from linework.compute.cpu import default_threads
from linework.scene import Scene
from linework.scene.settings import Settings

# Triangles that one core draws in about a second. CuPy and the driver take 0.6 s to start, and a
# GPU then saves only a part of the time.
GPU_START = 3_000_000


def backend_for(scene: Scene, settings: Settings, frames: int) -> str:
    """The back end that the settings name, but the CPU for "auto" if that would finish sooner."""
    backend: str = settings.get("backend") or "auto"
    if backend != "auto":
        return backend
    triangles = sum(len(body.shape.tessellation().triangles) for body in scene.bodies)
    return "cpu" if frames * triangles < GPU_START * default_threads() else backend
