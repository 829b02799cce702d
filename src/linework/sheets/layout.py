"""From a sheet's model to places on paper: the scale, and what goes on each page."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.page.options import PageOptions
from linework.page.paper import scale_name, standard_scales
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.arrangement import LEAST_CLEARANCE, Arranger, Family, PageLayout
from linework.sheets.document import Document
from linework.sheets.frame import title_block
from linework.sheets.labels import column
from linework.sheets.placing.board import Placed
from linework.sheets.tables import paragraph
from linework.sheets.views import View

SMALLEST_FRAME = 80.0  # mm each way, for a title block that can be read
FIT_STEP = 0.95  # between the scales that --fit tries
# Stop trying scales this many times below the largest. The annotations then take all the room, and
# they do not shrink.
MOST_SHRINKING = 100
# The views shrink by one standard step at most, to keep tables and details on their page.
WORTH_A_PAGE = 2.6
BETWEEN_NOTES = 2.0


class Layout(NamedTuple):
    scale: float
    frame: Floats
    pages: list[PageLayout]


def lay_out(document: Document, options: PageOptions) -> Layout:
    """At the largest scale that fits. A scale that was given must."""
    fitter, given = Fitter(document, options), options.scale
    if given and (layout := fitter.at(given) or fitter.at(given, are_letters_free=True)):
        return layout
    if given and (layout := fitter.spilled(given, _has_own_size)):
        return layout
    layout, (width, height) = fitter.largest(), options.paper or (0, 0)
    paper = f"{width:g} x {height:g} mm paper"
    if layout is None:
        cure = ", or other places" if any(view.place for view in document.views.values()) else ""
        raise LineworkError(f"there is no room for a sheet on {paper}; use a larger --paper{cure}")
    if given:
        raise LineworkError(
            f"at {scale_name(given)} the views do not fit on {paper}; "
            f"use --scale {scale_name(layout.scale)} or a larger --paper"
        )
    return layout


class Fitter:
    def __init__(self, document: Document, options: PageOptions) -> None:
        self.document, self.options = document, options
        margins = np.array([[options.margin], [-options.margin]])
        self.frame = np.array([(0, 0), options.paper]) + margins
        self.block = title_block(self.frame, document.fields)
        self.room = self.frame[1] - self.frame[0]
        self._own: dict[View, list[Annotation]] = {view: [] for view in document.views.values()}
        for annotation in document.annotations:
            self._own[document.view_for(annotation)].append(annotation)
        numbers = {view.page for view in self._own} | {table.page for table in document.tables}
        numbers |= {page for page, _ in document.notes}
        self._pages = [
            ([view for view in self._own if view.page == number], self._blocks(number))
            for number in sorted(numbers)
        ]

    def scales(self) -> Iterator[float]:
        """From the largest at which each view alone would fit."""
        if self.room.min() < SMALLEST_FRAME:
            return
        views = [view for view in self._own if view.kind != "detail" and view.scale is None]
        sizes = [np.ptp(self.document.picture(view).points, axis=0) for view in views]
        if not (share := np.max([(0, 0), *sizes] / self.room)):
            yield next((view.scale for view in self._own if view.scale), 1.0)
            return
        fitting = (float(f"{FIT_STEP**n / share:.3g}") for n in count())
        for scale in fitting if self.options.fit else standard_scales(1 / share):
            if scale * share * MOST_SHRINKING < 1:
                return
            yield scale

    def largest(self) -> Layout | None:
        spilled = None
        for scale in self.scales():
            if spilled and WORTH_A_PAGE * scale < spilled.scale:
                break
            if layout := self.at(scale):
                return layout
            spilled = spilled or self.spilled(scale, _has_own_size)
        anyhow = (self.spilled(scale, lambda _: True) for scale in self.scales())
        return spilled or next(filter(None, anyhow), None)

    def may_fit(self, scale: float) -> bool:
        arranger = self._arranger(scale)
        return all(arranger.may_fit(arranger.families(views), own) for views, own in self._pages)

    def at(self, scale: float, *, are_letters_free: bool = False) -> Layout | None:
        """With all on the page that it was given. Lettered views may be free of projection."""
        arranger, pages = self._arranger(scale), []
        for views, blocks in self._pages:
            families = arranger.families(views, are_letters_free=are_letters_free)
            if self.room.min() < SMALLEST_FRAME or not (page := arranger.page(families, blocks)):
                return None
            pages.append(page)
        return Layout(scale, self.frame, pages)

    def spilled(self, scale: float, may_move: Callable[[View | Placed], bool]) -> Layout | None:
        """What may move and has no room goes on a further page."""
        arranger, pages = self._arranger(scale), []
        for views, blocks in self._pages:
            every = arranger.families(views)
            moving = [family for family in every[1:] if may_move(family[0].view)]
            families = [family for family in every if not any(family is own for own in moving)]
            texts = [block for block in blocks if not may_move(block)]
            more: list[tuple[list[Family], list[Placed]]] = [([family], []) for family in moving]
            more += [([], [block]) for block in blocks if may_move(block)]
            page = arranger.page(families, texts) if self.room.min() >= SMALLEST_FRAME else None
            for family, text in more:
                if page is None:
                    break
                if fuller := arranger.page(families + family, texts + text):
                    page, families, texts = fuller, families + family, texts + text
                else:
                    pages.append(page)
                    page, families, texts = arranger.page(family, text), family, text
            if page is None:
                return None
            pages.append(page)
        return Layout(scale, self.frame, [page for page in pages if page.boards or page.blocks])

    def _arranger(self, scale: float) -> Arranger:
        return Arranger(self.document, self._own, self.frame, self.block, scale)

    def _blocks(self, page: int) -> list[Placed]:
        width, height = self.block[1] - self.block[0]
        tables = (table for table in self.document.tables if table.page == page)
        blocks = [
            Placed(table.kind, label, table.of, table.values)
            for table in tables
            for label in table.labels(self.room[1] - height - 3 * LEAST_CLEARANCE)
        ]
        texts = (text for number, text in self.document.notes if number == page)
        if notes := [paragraph(text, width - 2 * LEAST_CLEARANCE) for text in texts]:
            blocks.append(Placed("note", column(notes, BETWEEN_NOTES)))
        return blocks


def _has_own_size(thing: View | Placed) -> bool:
    """Whether it is a table or an enlarged view, which a smaller scale would not make room for."""
    if isinstance(thing, Placed):
        return thing.kind != "note"
    return thing.kind == "detail" or (thing.scale is not None and not thing.is_pictorial)
