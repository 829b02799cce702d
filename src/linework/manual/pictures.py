"""The drawings of a manual, each made once, and how one is set into a page."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly import trails
from linework.assembly.apart import Apart
from linework.assembly.assembly import Assembly
from linework.assembly.disassembly import apart_of
from linework.assembly.mechanics import Unit
from linework.drawing.drawing import Drawing
from linework.geometry.vectors import length
from linework.manual.shots import Shot, cameras, upright
from linework.manual.steps import Step
from linework.page.clip import Region
from linework.page.compose import draw_view
from linework.page.extent import extent_of
from linework.page.layers import THIN
from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.palette import BLACK
from linework.page.view import Medium, View
from linework.pipeline.renderer import Renderer
from linework.scene import Camera
from linework.scene.settings import Settings

# Widths in mm, and colours. What is built is pale, and what is new is bold and tinted.
PALE, BOLD, SMALL = 0.18, 0.4, 0.2
GREY, TINT, TRAIL = 0x8C8C8C, 0xFFE9B0, 0xC02820


class Picture(NamedTuple):
    drawing: Drawing
    bodies: Ints  # for each of the drawing's, its row in the whole scene
    new: Ints | None = None  # rows of those; None where nothing is pale

    def fitted(self, box: Floats) -> tuple[float, Floats]:
        """The scale and the origin at which it fills a box."""
        extent = np.reshape(extent_of(self.drawing), (2, 2))
        with np.errstate(divide="ignore"):
            scale = float(np.min((box[1] - box[0]) / (extent[1] - extent[0])))
        scale = scale if np.isfinite(scale) else 1.0
        return scale, box.mean(axis=0) - scale * extent.mean(axis=0)


class Photographer:
    def __init__(self, assembly: Assembly, settings: Settings) -> None:
        self._assembly, self._settings = assembly, settings
        self._axes = upright(assembly.solids)
        self.portrait = cache(self._portrait)
        self._last: tuple[Unit, Renderer, Ints] | None = None

    def step(self, step: Step, shot: Shot, disc: Region | None = None) -> Picture:
        """All of it, or what lies within a circle of that picture."""
        assembly = self._assembly
        renderer, bodies = self._renderer(step.built | step.new)
        window = None if disc is None else disc.window
        camera = Camera(shot.toward_eye, up=shot.up, target=np.zeros(3), window=window)
        offsets, lines, owners = self._apart(step, shot)
        apart = Apart(offsets[bodies], lines, np.searchsorted(bodies, owners))
        new = np.flatnonzero(np.isin(assembly.part_of_body[bodies], list(step.new)))
        return Picture(self._draw(renderer, camera, disassemble=apart, trails=True), bodies, new)

    def _portrait(self, unit: Unit) -> Picture:
        renderer, bodies = self._renderer(unit)
        camera = Camera(cameras(self._axes)[0], up=self._axes[2])
        return Picture(self._draw(renderer, camera), bodies)

    def _apart(self, step: Step, shot: Shot) -> Apart:
        """Each trail leads to the part's place on the last thing in its line."""
        assembly, mechanics = self._assembly, self._assembly.mechanics
        offsets, lines = np.zeros((len(assembly.parts), 3)), []
        for fitting, offset in zip(step.fittings, shot.offsets, strict=True):
            offsets[list(fitting.unit)] = offset
            if fitting.way is not None and length(offset) > 0:
                way = mechanics.blocking.ways[fitting.way]
                anchors = trails.anchors(mechanics, fitting.unit, fitting.way, fitting.hosts)
                ends = np.array([offset, offset - (offset @ way) * way])
                lines.append((fitting.unit, anchors[:, None] + ends))
        return apart_of(assembly, offsets, lines[::-1])

    def _renderer(self, unit: Unit) -> tuple[Renderer, Ints]:
        if not (self._last and self._last[0] == unit):
            assembly = self._assembly
            bodies = np.flatnonzero(np.isin(assembly.part_of_body, list(unit)))
            scene = assembly.scene.subset(assembly.scene.bodies[row].id for row in bodies)
            # Each renderer draws a frame or two, which no GPU would be set up for in time.
            backend = "cuda" if self._settings.get("backend") == "cuda" else "cpu"
            self._last = unit, Renderer(scene, backend=backend), bodies
        return self._last[1:]

    def _draw(
        self,
        renderer: Renderer,
        camera: Camera,
        disassemble: Apart | None = None,
        *,
        trails: bool = False,
    ) -> Drawing:
        tangent = self._settings.get("tangent") is not False
        return renderer.render(
            camera,
            tangent=tangent,
            wires=False,
            time=self._assembly.time,
            disassemble=disassemble,
            trails=trails,
        )


def stamp(
    page: Page,
    picture: Picture,
    place: tuple[float, Floats],
    options: PageOptions,
    medium: Medium,
    *,
    width: float = BOLD,
    within: Region | None = None,
) -> None:
    """At a scale and an origin. `width` is that of a picture in which nothing is pale."""
    drawing, (scale, (x, y)), is_step = picture.drawing, place, picture.new is not None
    widths = {"all": PALE if is_step else width, "trails": THIN}
    looks = replace(
        options, width=widths, color={"all": GREY if is_step else BLACK, "trails": TRAIL}
    )
    palette = medium.palette(looks, drawing)
    if picture.new is not None:
        palette.highlight(picture.new, BOLD, BLACK, TINT)
    own = replace(page, strokes=[], fills=[])
    draw_view(own, View(drawing, scale, (x, y), looks, palette, medium))
    if within is not None:
        within.crop(own)
    rows = np.append(picture.bodies, -1)
    page.strokes += [replace(item, body=rows[item.body]) for item in own.strokes]
    page.fills += [replace(item, body=int(rows[item.body])) for item in own.fills]
