"""Draws the views that a sheet shows."""

from __future__ import annotations

from typing import Any

from linework.arrays import Floats
from linework.errors import LineworkError, warn_of_idle
from linework.pipeline.backend_choice import backend_for
from linework.pipeline.renderer import Renderer
from linework.scene import Camera, Scene, Section
from linework.scene.settings import Settings, render_keywords
from linework.sheets.cylinders import find_cylinders
from linework.sheets.sheet import Sheet


def draw_sheet(
    scene: Scene,
    settings: Settings,
    *,
    side: str = "left",
    iso: bool = True,
    centers: bool = True,
    **fields: Any,
) -> Sheet:
    """`settings` choose the lines and the section. `fields` are the other fields of `Sheet`."""
    # For a plane such as x=0, remove the half that faces the front, the top or the chosen side.
    corner = Camera(direction=(-1 if side == "left" else 1, -1, 1))
    keywords = render_keywords(scene, corner, settings)
    section = keywords.pop("section")
    # Beside solids, wires are construction lines, and no part of the size.
    if settings.get("wires") is None:
        keywords["wires"] = not any(len(b.shape.tessellation().triangles) for b in scene.bodies)
    pictorial: dict[str, Any] = keywords | {"hidden": False}
    if keywords["explode"] and fields.get("dimensions", True):  # they measure the assembly
        keywords["explode"] = 0.0
        if not iso:
            warn_of_idle(
                [("--explode", "views with dimensions stay assembled; add --no-dimensions")]
            )

    renderer = Renderer(
        scene, backend=backend_for(scene, settings, 3 + iso + (section is not None))
    )
    views = {
        name: renderer.render(Camera.named(view), **keywords)
        for name, view in {"front": "front", "top": "top", "side": side}.items()
    }
    if iso:
        views["iso"] = renderer.render(Camera.named("iso"), **pictorial)
    if section is not None:
        _check_plane(section, scene.bounds(keywords["time"], keywords["explode"]))
        camera = Camera(direction=section.normal)
        views["section"] = renderer.render(camera, section=section, **keywords | {"hidden": False})

    matrices = scene.matrices(keywords["time"], keywords["explode"])
    return Sheet(views, find_cylinders(scene, matrices) if centers else None, **fields)


def _check_plane(section: Section, bounds: Floats) -> None:
    """The trace of a plane far from the model would crowd the views off the sheet."""
    heights = (bounds - section.point) * section.normal
    if heights.min(axis=0).sum() > 0 or heights.max(axis=0).sum() < 0:
        spans = (
            f"{axis} {low:g} to {high:g}" for axis, low, high in zip("xyz", *bounds, strict=True)
        )
        raise LineworkError(
            f"the section's plane misses the model; give one that passes through {', '.join(spans)}"
        )
