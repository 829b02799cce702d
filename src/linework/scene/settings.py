"""Turns settings into `Renderer.render` keywords, for the commands and `linework.draw` alike.

Settings are a mapping with the keys of a scene file's [camera] table. None means "not given".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from linework.errors import Idle, LineworkError
from linework.scene import values
from linework.scene.camera import Camera
from linework.scene.scene import Scene
from linework.scene.section import Section

Settings = Mapping[str, Any]

ASSEMBLY_KEYS = ("disassemble", "trails", "balloons", "pull", "whole")
_DEFAULTS = {
    "hidden": False,
    "facets": False,
    "tangent": True,
    "wires": True,
    "time": 0.0,
    "explode": 0.0,
}


def fraction_of(disassemble: Any) -> float:
    """True is all the way, and None not at all."""
    if disassemble is None or isinstance(disassemble, bool):
        return float(bool(disassemble))
    if not 0 <= (fraction := values.number(disassemble, "disassemble")) <= 1:
        raise LineworkError(f"disassemble is a fraction from 0 to 1, not {fraction:g}")
    return fraction


def assembly_keywords(settings: Settings) -> dict[str, Any]:
    """Further keywords of `Renderer.render`, which the window does not take."""
    return {key: settings[key] for key in ASSEMBLY_KEYS if settings.get(key) is not None}


def chosen_bodies(scene: Scene, settings: Settings) -> Scene:
    return scene.select(settings.get("only") or (), settings.get("skip") or ())


def idle_settings(scene: Scene, given: Settings, settings: Settings) -> Iterator[Idle]:
    """Those of the `given` that change nothing. `settings` also hold the scene's defaults."""
    for key in "time", "duration":
        if given.get(key) and not scene.is_moving:
            yield f"--{key}", "no body has a spin or a velocity"
    for key in "explode", "explode_from", "disassemble":
        if given.get(key) and len(scene.bodies) + len(scene.omitted) == 1:
            yield f"--{key.replace('_', '-')}", "the model is one body"
    if "disassemble" in given and settings.get("disassemble") is None:
        for key in "trails", "pull":
            if given.get(key):
                yield f"--{key}", "there is no --disassemble"
        if given.get("whole") and not settings.get("balloons"):
            yield "--whole", "there is no --disassemble or --balloons"
    if given.get("uncut") and not settings.get("section"):
        yield "--uncut", "there is no --section"
    if given.get("perspective") and settings.get("eye") is not None:
        if settings.get("window") is not None:
            yield "--perspective", "--eye places the eye, and --window frames the picture"
        elif given["perspective"] is True:
            yield "--perspective", "--eye places the eye; to frame the picture, give an angle"


def idle_section(scene: Scene, keywords: Settings) -> Iterator[Idle]:
    """`keywords` are those of `Renderer.render`."""
    if (section := keywords["section"]) and not keywords.get("disassemble"):
        bounds = scene.bounds(keywords["time"], keywords["explode"])
        if ((bounds - section.point) * section.normal).max(axis=0).sum() < 0:
            yield "--section", "its plane misses the model"


def render_keywords(scene: Scene, camera: Camera, settings: Settings) -> dict[str, Any]:
    """The keywords of `Renderer.render`. The camera decides which half `y=0` removes."""
    keywords: dict[str, Any] = {
        key: default if settings.get(key) is None else settings[key]
        for key, default in _DEFAULTS.items()
    }
    section, uncut = settings.get("section") or None, settings.get("uncut") or ()
    if isinstance(section, str):
        viewpoint = camera.resolve(scene.bounds(keywords["time"], keywords["explode"]))
        section = Section.parse(section, viewpoint, uncut)
    elif not isinstance(section, Section | None):
        raise LineworkError(f"the section {section!r} is not a plane; give a Section, or 'y=0'")
    elif section and uncut and not section.uncut:
        section = Section(section.point, section.normal, uncut)
    return keywords | {"section": section}
