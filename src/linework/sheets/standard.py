"""The sheet that needs no script: front, top, side and isometric views, with the overall sizes."""

from __future__ import annotations

import numpy as np

from linework.brep.features.elements import are_square
from linework.errors import warn_of_idle
from linework.geometry.vectors import unit
from linework.scene import Camera, Section
from linework.scene.settings import Settings, render_keywords
from linework.sheets.document import Call, Document
from linework.sheets.script import run
from linework.sheets.views import unfolded

OF_PICTORIAL = ("disassemble", "trails", "balloons")  # the settings that go to the isometric view


def add_standard_views(document: Document, settings: Settings) -> None:
    """The overall sizes come only if nothing else is annotated."""
    side, explode = settings.get("side") or "left", settings.get("explode") or 0.0
    has_iso, has_sizes = (settings.get(key) is not False for key in ("iso", "dimensions"))
    has_sizes &= not document.annotations
    is_measured = has_sizes or bool(document.annotations)
    if explode and is_measured and not has_iso:
        warn_of_idle([("--explode", "views with dimensions stay assembled; add --no-dimensions")])
    apart = {"explode": explode} if explode else {}
    for name in "front", side, "top":
        run(document, Call("view", {"direction": name} | ({} if is_measured else apart)))
    marks = {key: settings[key] for key in OF_PICTORIAL if settings.get(key)}
    if has_iso:
        run(document, Call("view", {"direction": "iso"} | apart | marks))
    else:
        warn_of_idle((f"--{key}", "there is no isometric view") for key in marks)
    if has_iso and settings.get("balloons"):
        run(document, Call("parts_list", {}))
    add_section(document, settings)
    if has_sizes:
        _add_overall_sizes(document, side)


def _add_overall_sizes(document: Document, side: str) -> None:
    """Each lies between two views."""
    studio, first_angle = document.studio, document.style.first_angle
    up = "below" if first_angle else "above"
    toward = "right" if (side == "left") == first_angle else "left"
    for axis, view, where in ("x", "front", up), ("z", "front", toward), ("y", side, up):
        way = np.eye(3)["xyz".index(axis)]
        if studio.reach(way)[0] + studio.reach(-way)[0] > studio.slack:
            keywords = {"a": "min", "b": "max", "along": axis, "view": view, "side": where}
            run(document, Call("distance", keywords))


def add_section(document: Document, settings: Settings) -> None:
    """That of --section. A plane such as x=0 is seen from the side, the front or the top."""
    corner = Camera(direction=(1 if settings.get("side") == "right" else -1, -1, 1))
    section: Section | None = render_keywords(document.studio.scene, corner, settings)["section"]
    if section is None:
        return
    normal = unit(np.array(section.normal))
    upright = Camera(normal).resolve(document.studio.bounds).axes
    plain = [v for v in document.views.values() if v.kind == "view" and not v.is_pictorial]
    parents = [view for view in plain[::-1] if are_square(view.axes[2], normal)]
    if not parents:  # a plane that slopes in every view needs one that shows it edge-on
        along = Call("view", {"direction": upright[0].tolist(), "name": "along the cut"})
        parents = [document.view(run(document, along))]
    parent = min(parents, key=lambda view: not np.allclose(unfolded(view.axes, normal), upright))
    uncut = {"uncut": list(section.uncut)} if section.uncut else {}
    run(document, Call("section", {"parent": parent.name, "plane": str(section)} | uncut))
