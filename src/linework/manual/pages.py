"""A manual on paper: its cover, its parts, and a page for each step. All in mm."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.assembly.bill import TIMES, size_text
from linework.assembly.mechanics import Unit
from linework.errors import LineworkError, LineworkWarning
from linework.geometry.vectors import unit
from linework.manual import insets
from linework.manual.manual import Manual
from linework.manual.pictures import GREY, SMALL, Picture, stamp
from linework.manual.shots import Shot
from linework.manual.steps import MAIN, Kind, Step
from linework.page.clip import Region
from linework.page.lettering import one_line
from linework.page.options import PageOptions
from linework.page.page import Page, Strokes, Text
from linework.page.palette import BLACK
from linework.page.paths import Paths
from linework.page.view import Medium
from linework.sheets.labels import rectangle, wrapped

TITLE, NUMBER, COUNT, TEXT, CAPTION = 9.0, 11.0, 4.5, 3.5, 2.5  # the heights of capitals
LEADING = 1.65  # of such a height, from one line to the next
PADDING, RULE = 3.0, 0.25
CELL = np.array([54.0, 52.0])  # of one part, at most
SMALLEST = (150.0, 100.0)  # within the margins, either way up
INSET = 0.16  # its radius, of the shorter side
CAUTION = "No free way in was found: it may have to snap in, or be bent or turned."


class Cell(NamedTuple):
    unit: Unit
    quantity: int
    tag: str  # where it is found
    name: str
    size: str = ""


def pages_of(manual: Manual, options: PageOptions, medium: Medium) -> tuple[list[Page], list[Page]]:
    """Those before the steps, and those of the steps."""
    printer = _Printer(manual, options, medium)
    front = [printer.cover(), *printer.parts()]
    steps = list(map(printer.step, manual.steps, manual.shots, manual.pictures))
    for number, page in enumerate([*front, *steps][1:], 2):
        printer.foot(page, f"{number} / {len(front) + len(steps)}")
    return front, steps


class _Printer:
    def __init__(self, manual: Manual, options: PageOptions, medium: Medium) -> None:
        self.manual, self.options, self.medium = manual, options, medium
        self.frame = np.array([(0, 0), options.paper]) + np.outer([1, -1], [options.margin] * 2)
        if (np.sort(self.frame[1] - self.frame[0])[::-1] < SMALLEST).any():
            raise LineworkError("there is no room for a manual's page; use A5 or a larger --paper")
        # Above the foot.
        self.body = self.frame + np.array([(0, CAPTION + PADDING), (0, 0)])

    def cover(self) -> Page:
        page, manual, ((left, bottom), (right, top)) = self._page(), self.manual, self.frame
        y = self._write(page, manual.title, (left, top), right - left, TITLE, most=2)
        parts, steps = len(manual.assembly.parts), len(manual.steps)
        summary = (
            f"Assembly manual: {parts} part{'s' * (parts > 1)}, {steps} step{'s' * (steps > 1)}"
        )
        y = self._write(page, summary, (left, y), right - left, COUNT, color=GREY)
        picture = manual.photographer.portrait(frozenset(range(parts)))
        box = np.array([(left, bottom), (right, y - PADDING)])
        stamp(page, picture, picture.fitted(box), self.options, self.medium)
        return page

    def parts(self) -> list[Page]:
        assembly, ((left, bottom), (right, top)) = self.manual.assembly, self.body
        firsts = np.unique(assembly.bill.item, return_index=True)[1].tolist()
        cells = [
            Cell(frozenset([part]), own.quantity, f"item {own.item}", own.name, size_text(own.size))
            for part, own in zip(firsts, assembly.bill.items, strict=True)
        ]
        room = np.array([right - left, top - bottom - LEADING * TITLE])
        across, down = (room // CELL).clip(1).astype(int).tolist()
        while across > 2 and down > 2 and len(cells) <= (across - 1) * (down - 1):
            across, down = across - 1, down - 1  # a few parts get larger pictures
        pages = []
        for first in range(0, len(cells), across * down):
            pages.append(page := self._page())
            y = self._write(page, "Parts", (left, top), right - left, TITLE)
            own = cells[first : first + across * down]
            self._grid(page, own, np.array([left, y]), room / (across, down), across)
        return pages

    def step(self, step: Step, shot: Shot, picture: Picture) -> Page:
        page, manual, ((left, bottom), (right, _)) = self._page(), self.manual, self.body
        top, kinds = self._head(page, step), manual.procedure.kinds(step)
        cells = [self._cell(kind) for kind in kinds]
        # Many kinds go in more columns, and in smaller cells, to leave the picture half the page.
        across = math.ceil(math.sqrt(len(cells) / 4))
        down = math.ceil(len(cells) / across)
        size = np.minimum(CELL, [(right - left) / (2 + 2 / across) / across, (top - bottom) / down])
        self._grid(page, cells, np.array([left, top]), size, across)

        box = np.array([(left + across * size[0] + 2 * PADDING, bottom), (right, top)])
        enlarged = insets.chosen(manual.assembly, step, shot, kinds, picture.fitted(box)[0])
        radius = min(INSET * min(page.size), (top - bottom) / 2 / max(len(enlarged), 1) - PADDING)
        box[1, 0] -= 2 * (radius + PADDING) * bool(enlarged)
        scale, origin = place = picture.fitted(box)
        stamp(page, picture, place, self.options, self.medium)
        axes = picture.drawing.viewpoint.axes
        found = [
            insets.inset_of(manual.assembly, step, shot, axes, own, radius / scale)
            for own in enlarged
        ]
        for row, inset in enumerate(sorted(found, key=lambda own: -own.center[1])):
            center = np.array([right - radius, top - radius - 2 * row * (radius + PADDING)])
            gain = radius / inset.radius
            detail = manual.photographer.step(
                step, shot, Region(center=inset.center, radius=inset.radius)
            )
            disc = Region(center=center, radius=radius)
            stamp(
                page,
                detail,
                (gain, center - gain * inset.center),
                self.options,
                self.medium,
                within=disc,
            )
            self._link(page, inset.center * scale + origin, inset.radius * scale, center, radius)
        return page

    def foot(self, page: Page, number: str) -> None:
        (left, bottom), (right, _) = self.frame
        self._write(
            page,
            self.manual.title,
            (left, bottom + CAPTION),
            right - left - 30,
            CAPTION,
            color=GREY,
            most=1,
        )
        page.texts.append(Text(number, (right, bottom), CAPTION, "end", color=GREY))

    def _page(self) -> Page:
        scene, paper = self.manual.assembly.scene, self.options.paper or (0.0, 0.0)
        page = Page(paper, 1.0, (0, 0), SMALL / 10, scene.bodies, one_line(self.manual.title))
        page.background = self.options.background
        return page

    def _head(self, page: Page, step: Step) -> float:
        """Returns how far down it reaches."""
        ((left, bottom), (right, top)), procedure = self.body, self.manual.procedure
        page.texts.append(Text(str(step.number), (left, top - NUMBER), NUMBER))
        x, y = left + NUMBER * (len(str(step.number)) * 0.8 + 0.7), top
        if step.group != MAIN:
            copies = procedure.copies(step.group)
            heading = f"Group {step.group}" + (
                f": make {copies}" if copies > 1 else ", on the side"
            )
            y = self._write(page, heading, (x, y), right - x, COUNT, most=1)
        text, most = self.manual.text(step), int((top - bottom) / 3 / (LEADING * TEXT))
        if len(wrapped(text, right - x, TEXT)) > most:
            message = (
                f"the text of step {step.number} is cut short; split the step, or use larger paper"
            )
            warnings.warn(message, LineworkWarning, stacklevel=2)
        y = self._write(page, text, (x, y), right - x, TEXT, most=most)
        if any(fitting.is_forced for fitting in step.fittings):
            y = self._write(page, CAUTION, (x, y), right - x, CAPTION)
        return float(min(y, top - NUMBER - PADDING) - PADDING)

    def _cell(self, kind: Kind) -> Cell:
        if kind.group is not None:
            last = max(step.number for step in self.manual.steps if step.group == kind.group)
            return Cell(kind.units[0], len(kind.units), f"from step {last}", kind.name)
        items = self.manual.assembly.bill.items
        size = size_text(items[kind.items[0] - 1].size) if len(kind.units[0]) == 1 else ""
        tag = f"item{'s' * (len(kind.items) > 1)} {', '.join(map(str, kind.items))}"
        return Cell(kind.units[0], len(kind.units), tag, kind.name, size)

    def _grid(
        self, page: Page, cells: Sequence[Cell], corner: Floats, size: Floats, across: int
    ) -> None:
        """From the upper left corner, row by row."""
        shrink = min(*size / CELL * 1.2, 1)
        for number, cell in enumerate(cells):
            row, column = divmod(number, across)
            box = corner + np.array([(column, -row - 1), (column + 1, -row)]) * size
            page.strokes.append(
                Strokes.plain("frame", Paths.polylines([rectangle(box)]), RULE, GREY)
            )
            (left, bottom), (right, top) = box + np.array([[1], [-1]]) * PADDING * shrink
            small, count = CAPTION * shrink, f"{cell.quantity}{TIMES}"
            y = self._write(page, count, (left, top), right - left, COUNT * shrink)
            tag = wrapped(cell.tag, (right - left) * 0.7, small, most=1)[0]
            page.texts.append(Text(tag, (right, top - small), small, "end"))
            lines = wrapped(cell.name, right - left, small, most=2) + [cell.size] * bool(cell.size)
            floor = bottom + (len(lines) - 1) * LEADING * small + small
            self._write(page, "\n".join(lines), (left, floor), math.inf, small)
            picture = self.manual.photographer.portrait(cell.unit)
            place = picture.fitted(np.array([(left, floor + small), (right, y)]))
            stamp(page, picture, place, self.options, self.medium, width=SMALL)

    def _link(self, page: Page, small: Floats, radius: float, large: Floats, outer: float) -> None:
        way = unit(large - small)
        line = Paths.lines(np.array([[small + radius * way, large - outer * way]]))
        paths = Paths.join([Paths.circle(small, radius), line, Paths.circle(large, outer)])
        page.strokes.append(Strokes.plain("dimensions", paths, RULE, BLACK))

    def _write(
        self,
        page: Page,
        text: str,
        corner: tuple[float, float],
        width: float,
        height: float,
        *,
        color: int = BLACK,
        most: int | None = None,
    ) -> float:
        """From its upper left corner. Returns the top of the line that would follow."""
        x, y = map(float, corner)
        for line in wrapped(text, width, height, most):
            page.texts += [Text(line, (x, y - height), height, color=color)] * bool(line)
            y -= LEADING * height
        return y
