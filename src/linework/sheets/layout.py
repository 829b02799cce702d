"""From a sheet's model to places on paper: each annotation's view, the scale, and the pages."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.page.options import PageOptions
from linework.page.paper import scale_name, standard_scales
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import FAIR
from linework.sheets.document import Document
from linework.sheets.frame import title_block
from linework.sheets.labels import box_of, column
from linework.sheets.packing import Group, beyond, pack, spread
from linework.sheets.placing.annotate import Contents
from linework.sheets.placing.board import Board, Placed
from linework.sheets.tables import paragraph
from linework.sheets.views import View, heading

SMALLEST_FRAME = 80.0  # mm each way, for a title block that can be read
FIT_STEP = 0.95  # between the scales that --fit tries
# Stop trying scales this many times below the largest. The annotations then take all the room, and
# they do not shrink.
MOST_SHRINKING = 100
# mm between views in projection. More than the widest gap makes a sheet no better.
GAPS = (36.0, 28.0, 21.0, 15.0, 10.0, 6.0)
LEAST_CLEARANCE = 4.0
DETAIL_SIZE = 80.0  # mm across, at most, of a detail that was given no scale


@dataclass
class PageLayout:
    boards: list[tuple[Board, Floats]] = field(default_factory=list)  # each with its origin
    blocks: list[Placed] = field(default_factory=list)


class Layout(NamedTuple):
    scale: float
    frame: Floats
    pages: list[PageLayout]


class _Member(NamedTuple):
    """A view of a group, and the one that it is in projection from."""

    view: View
    parent: View | None = None
    way: Floats | None = None


def view_for(document: Document, annotation: Annotation) -> View:
    """The one named, or the first of those that show it best. A detail that does is best."""
    views = (
        list(document.views.values())
        if annotation.view is None
        else [document.view(annotation.view)]
    )

    def merit(view: View) -> float:
        fitness = document.fitness(annotation, view)
        return (
            fitness
            + (view.kind == "detail" and fitness >= FAIR) / 2
            + view.hidden * (fitness > 0) / 100
        )

    best = max(views, key=merit)
    if not document.fitness(annotation, best):
        name = (
            "no view shows"
            if annotation.view is None
            else f"the view {annotation.view!r} does not show"
        )
        raise LineworkError(
            f"{name} the {annotation.kind} {annotation.labels[-1].text!r} truly; "
            "add or name one that looks square to it"
        )
    return best


def lay_out(document: Document, options: PageOptions) -> Layout:
    """At the largest scale that fits. A scale that was given must."""
    fitter = Fitter(document, options)
    if options.scale is not None and (
        layout := fitter.at(options.scale) or fitter.loosely_at(options.scale)
    ):
        return layout
    scales = list(fitter.scales())
    for row, scale in enumerate(scales):
        # Tables and details go on a further page rather than halve the scale twice.
        layout = (
            fitter.at(scale)
            or (row and fitter.loosely_at(scales[row - 1], must_spill=True))
            or None
        )
        if layout is not None and options.scale is not None:
            raise LineworkError(
                f"at {scale_name(options.scale)} the views do not fit on {fitter.paper}; "
                f"use --scale {scale_name(layout.scale)} or a larger --paper"
            )
        if layout is not None:
            return layout
    for scale in scales if options.scale is None else ():
        if layout := fitter.loosely_at(scale):
            return layout
    cure = ", or other places" if any(view.place for view in document.views.values()) else ""
    raise LineworkError(
        f"there is no room for a sheet on {fitter.paper}; use a larger --paper{cure}"
    )


class Fitter:
    def __init__(self, document: Document, options: PageOptions) -> None:
        self.document, self.options = document, options
        size = options.paper or (0.0, 0.0)
        self.paper = f"{size[0]:g} x {size[1]:g} mm paper"
        self.frame = np.array([(0, 0), size]) + np.array([[options.margin], [-options.margin]])
        self.block = title_block(self.frame, document.fields)[None]
        self.room = np.ptp(self.frame, axis=0) * (self.frame[1] > self.frame[0])
        self._own: dict[View, list[Annotation]] = {view: [] for view in document.views.values()}
        for annotation in document.annotations:
            self._own[view_for(document, annotation)].append(annotation)

    def scales(self) -> Iterator[float]:
        """From the largest at which each view alone would fit."""
        if self.room.min() < SMALLEST_FRAME:
            return
        views = [view for view in self._own if view.kind != "detail" and view.scale is None]
        sizes = np.max(
            [(0, 0), *(np.ptp(self.document.picture(v).points, axis=0) for v in views)], axis=0
        )
        largest = min(
            (room / size for room, size in zip(self.room, sizes, strict=True) if size > 0),
            default=None,
        )
        if largest is None:
            yield next((view.scale for view in self._own if view.scale), 1.0)
            return
        fitting = (float(f"{largest * FIT_STEP**n:.3g}") for n in count())
        for scale in fitting if self.options.fit else standard_scales(largest):
            if scale < largest / MOST_SHRINKING:
                return
            yield scale

    def at(self, scale: float, *, bare: bool = False) -> Layout | None:
        """With every view in projection, and on the page that it was given.

        A `bare` trial leaves out the annotations, and so is quick.
        """
        if not bare and not self.at(scale, bare=True):
            return None
        pages = [
            self._page(self._groups(n, scale, False), self._blocks(n), scale, bare)
            for n in self._numbers()
        ]
        return Layout(scale, self.frame, [page for page in pages if page]) if all(pages) else None

    def loosely_at(self, scale: float, *, must_spill: bool = False) -> Layout | None:
        """Lettered views may leave their projection, and what has no room goes on a further page.

        With `must_spill`, only what does not shrink with the scale may go there.
        """
        if self.room.min() < SMALLEST_FRAME:
            return None
        pages = []
        for number in self._numbers():
            groups, blocks = self._groups(number, scale, not must_spill), self._blocks(number)
            movable = [
                own
                for own in groups[1:]
                if own[0].view.kind == "detail"
                or own[0].view.scale
                or (own[0].view.kind != "view" and not must_spill and self.options.scale is None)
            ]
            chosen: tuple[list[list[_Member]], list[Placed]] = (
                [own for own in groups if own not in movable],
                [],
            )
            if not self._page(*chosen, scale, True) or not (
                page := self._page(*chosen, scale, False)
            ):
                return None
            for more in [*(([own], []) for own in movable), *(([], [block]) for block in blocks)]:
                trial = [*chosen[0], *more[0]], [*chosen[1], *more[1]]
                if fuller := self._page(*trial, scale, False):
                    chosen, page = trial, fuller
                elif alone := self._page(*more, scale, False):
                    pages.append(page)
                    chosen, page = more, alone
                else:
                    return None
            pages.append(page)
        return Layout(scale, self.frame, pages)

    def _numbers(self) -> list[int]:
        document = self.document
        used = [own.page for own in (*document.views.values(), *document.tables)]
        return sorted({*used, *(page for page, _ in document.notes)})

    def _scale_of(self, view: View, scale: float) -> float:
        if view.scale is not None or view.parent is None:
            return view.scale or scale
        inherited = self._scale_of(view.parent, scale)
        if view.circle is None:
            return inherited
        larger = list(islice(standard_scales(10 * inherited), 3))[-1]
        return max(next(standard_scales(DETAIL_SIZE / 2 / view.circle.radius)), larger)

    def _groups(self, page: int, scale: float, is_loose: bool) -> list[list[_Member]]:
        """Plain views come first, so that a section on the same side lies beyond them."""
        left = sorted((v for v in self._own if v.page == page), key=lambda v: v.kind != "view")
        groups = []
        while left:
            group = [_Member(left.pop(0))]
            while member := next(
                filter(None, (self._joined(view, group, scale, is_loose) for view in left)), None
            ):
                group.append(member)
                left.remove(member.view)
            groups.append(group)
        return groups

    def _joined(
        self, view: View, group: list[_Member], scale: float, is_loose: bool
    ) -> _Member | None:
        if view.place or view.is_pictorial or (is_loose and view.kind != "view"):
            return None
        for other, _, _ in group:
            is_its_parent = view.parent is other or (view.parent is None and other.kind == "view")
            is_alike = (
                self._scale_of(view, scale) == self._scale_of(other, scale)
                and view.explode == other.explode
            )
            way = heading(other.axes, view.axes, self.document.style.first_angle)
            if is_its_parent and is_alike and way is not None and not other.is_pictorial:
                return _Member(view, other, way)
        return None

    def _blocks(self, page: int) -> list[Placed]:
        room = self.room[1] - np.ptp(self.block[0, :, 1]) - 3 * LEAST_CLEARANCE
        blocks = [
            Placed(table.kind, label, table.of, table.values)
            for table in self.document.tables
            if table.page == page
            for label in table.labels(room)
        ]
        width = np.ptp(self.block[0, :, 0]) - 2 * LEAST_CLEARANCE
        notes = [paragraph(text, width) for number, text in self.document.notes if number == page]
        return [*blocks, *([Placed("note", column(notes, 2.0))] if notes else [])]

    def _board(self, member: _Member, scale: float) -> Board:
        document, view = self.document, member.view
        own, is_asme = self._scale_of(view, scale), document.style.is_asme
        words = {
            "section": ["SECTION" * is_asme, f"{view.name}-{view.name}"],
            "detail": ["DETAIL" * is_asme, view.name],
            "auxiliary": ["VIEW" * is_asme, view.name],
        }.get(view.kind, [])
        is_adrift = member.parent is None and view is not next(iter(self._own))
        if view.kind == "view" and is_adrift and not view.is_pictorial:
            words = [view.name.upper()]
        if own != scale:
            words.append(f"SCALE {scale_name(own)}" if is_asme else f"({scale_name(own)})")
        contents = Contents(
            annotations=tuple(self._own[view]),
            children=tuple(
                child for child in self._own if child.parent is view and child.kind != "view"
            ),
            caption=" ".join(filter(None, words)),
            centers=document.settings.get("centers") is not False,
            symmetries=tuple(document.symmetries),
            threaded=tuple(annotation for annotation in document.annotations if annotation.threads),
        )
        return document.board(view, own, contents)

    def _page(
        self, groups: Sequence[list[_Member]], blocks: Sequence[Placed], scale: float, bare: bool
    ) -> PageLayout | None:
        members = [member for group in groups for member in group]
        pictures = {
            m.view: box_of(self.document.picture(m.view).points) * self._scale_of(m.view, scale)
            for m in members
        }
        boards = {} if bare else {member.view: self._board(member, scale) for member in members}
        boxes = {view: board.box for view, board in boards.items()} or pictures
        loose = [Group(block.label.box[None], is_text=True) for block in blocks]

        def attempt(gap: float) -> tuple[list[Group], list[list[Floats]], list[Floats] | None]:
            offsets = [_offsets(group, boxes, gap) for group in groups]
            found = []
            for group, own in zip(groups, offsets, strict=True):
                root = group[0].view
                pin = (
                    None
                    if root.place is None
                    else np.array(root.place) - pictures[root].mean(axis=0)
                )
                found.append(
                    Group(
                        np.array([boxes[m.view] + at for m, at in zip(group, own, strict=True)]),
                        pin,
                    )
                )
            return (
                [*found, *loose],
                offsets,
                pack([*found, *loose], self.frame, self.block, _clearance(gap)),
            )

        if attempt(GAPS[-1])[2] is None:
            return None
        page = PageLayout()
        for gap in () if bare else GAPS:
            packed, offsets, origins = attempt(gap)
            if origins is not None:
                spread(packed, origins, self.frame, self.block, _clearance(gap))
                for group, own, origin in zip(groups, offsets, origins, strict=False):
                    page.boards += [
                        (boards[m.view], origin + at) for m, at in zip(group, own, strict=True)
                    ]
                for block, origin in zip(blocks, origins[len(groups) :], strict=True):
                    page.blocks.append(
                        Placed(block.kind, block.label.moved(origin), block.of, block.values)
                    )
                break
        return page


def _clearance(gap: float) -> float:
    return max(LEAST_CLEARANCE, math.sqrt(gap) * 1.5)


def _offsets(group: list[_Member], boxes: dict[View, Floats], gap: float) -> list[Floats]:
    """Each view's origin, from the first one's."""
    origins = {group[0].view: np.zeros(2)}
    for view, parent, way in group[1:]:
        assert parent is not None and way is not None
        taken = np.array([boxes[other] + origin for other, origin in origins.items()])
        origins[view] = beyond(boxes[view], origins[parent], way, taken, gap)
    return list(origins.values())
