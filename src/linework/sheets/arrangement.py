"""One page at one scale: which views lie in projection, and where all things go."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.page.paper import scale_name, standard_scales
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.document import Document
from linework.sheets.labels import box_of
from linework.sheets.packing import Group, beyond, pack, spread
from linework.sheets.placing.annotate import Contents
from linework.sheets.placing.board import Board, Placed
from linework.sheets.views import View, heading

# mm between views in projection. More than the widest gap makes a sheet no better.
GAPS = (36.0, 28.0, 21.0, 15.0, 10.0, 6.0)
LEAST_CLEARANCE = 4.0
DETAIL_SIZE = 80.0  # mm across, at most, of a detail that was given no scale


class Member(NamedTuple):
    """A view, the one that it is in projection from, and the way from that to it on paper."""

    view: View
    parent: View | None = None
    way: Floats | None = None


Family = list[Member]  # views in projection, each after its parent


@dataclass
class PageLayout:
    boards: list[tuple[Board, Floats]]  # each with its origin
    blocks: list[Placed]  # tables and notes


@dataclass(frozen=True)
class Arranger:
    document: Document
    annotations: Mapping[View, Sequence[Annotation]]
    frame: Floats
    title_block: Floats
    scale: float

    def scale_of(self, view: View) -> float:
        """A detail is at least twice as large as its parent."""
        if view.scale is not None or view.parent is None:
            return view.scale or self.scale
        inherited = self.scale_of(view.parent)
        if view.circle is None:
            return inherited
        fitting = next(standard_scales(DETAIL_SIZE / 2 / view.circle.radius))
        return max(fitting, next(standard_scales(2.5 * inherited)), 2 * inherited)

    def families(self, views: Iterable[View], *, are_letters_free: bool = False) -> list[Family]:
        """Plain views come first, so that a section on the same side lies beyond them."""
        left, families = sorted(views, key=lambda view: view.kind != "view"), []
        while left:
            family = [Member(left.pop(0))]
            while True:
                bound = (view for view in left if view.kind == "view" or not are_letters_free)
                members = (self._member(view, other.view) for view in bound for other in family)
                if (member := next(filter(None, members), None)) is None:
                    break
                family.append(member)
                left.remove(member.view)
            families.append(family)
        return families

    def may_fit(self, families: Sequence[Family], blocks: Sequence[Placed]) -> bool:
        """Without their annotations, which is quickly found."""
        boxes = {member.view: self._bare_box(member.view) for own in families for member in own}
        return self._packed(families, blocks, boxes, GAPS[-1]) is not None

    def page(self, families: Sequence[Family], blocks: Sequence[Placed]) -> PageLayout | None:
        if not self.may_fit(families, blocks):
            return None
        boards = {member.view: self._board(member) for own in families for member in own}
        boxes = {view: board.box for view, board in boards.items()}
        if self._packed(families, blocks, boxes, GAPS[-1]) is None:
            return None
        tried = ((gap, self._packed(families, blocks, boxes, gap)) for gap in GAPS)
        gap, (groups, origins) = next((gap, found) for gap, found in tried if found)
        spread(groups, origins, self.frame, self.title_block[None], _clearance(gap))
        page = PageLayout([], [])
        for family, origin in zip(families, origins, strict=False):
            offsets = _offsets(family, boxes, gap)
            page.boards += [(boards[view], origin + offset) for view, offset in offsets.items()]
        for block, origin in zip(blocks, origins[len(families) :], strict=True):
            page.blocks.append(replace(block, label=block.label.moved(origin)))
        return page

    def _member(self, view: View, other: View) -> Member | None:
        is_its_parent = view.parent is other or (view.parent is None and other.kind == "view")
        if not is_its_parent or view.place or view.is_pictorial or other.is_pictorial:
            return None
        is_alike = self.scale_of(view) == self.scale_of(other) and view.explode == other.explode
        is_alike &= view.apart is other.apart
        way = heading(other.axes, view.axes, self.document.style.first_angle)
        return Member(view, other, way) if is_alike and way is not None else None

    def _bare_box(self, view: View) -> Floats:
        return box_of(self.document.picture(view).points) * self.scale_of(view)

    def _packed(
        self,
        families: Sequence[Family],
        blocks: Sequence[Placed],
        boxes: Mapping[View, Floats],
        gap: float,
    ) -> tuple[list[Group], list[Floats]] | None:
        groups = []
        for family in families:
            own = [boxes[view] + offset for view, offset in _offsets(family, boxes, gap).items()]
            first, pin = family[0].view, None
            if first.place is not None:
                pin = first.place - self._bare_box(first).mean(axis=0)
            groups.append(Group(np.array(own), pin))
        groups += [Group(block.label.box[None], is_text=True) for block in blocks]
        origins = pack(groups, self.frame, self.title_block[None], _clearance(gap))
        return None if origins is None else (groups, origins)

    def _board(self, member: Member) -> Board:
        document, view = self.document, member.view
        views = document.views.values()
        contents = Contents(
            annotations=tuple(self.annotations[view]),
            children=tuple(own for own in views if own.parent is view and own.kind != "view"),
            caption=self._caption(member),
            centers=document.settings.get("centers") is not False,
            symmetries=tuple(document.symmetries),
            threaded=tuple(own for own in document.annotations if own.threads),
        )
        return document.board(view, self.scale_of(view), contents)

    def _caption(self, member: Member) -> str:
        """A plain view is named only if its place does not say what it is."""
        view, is_asme = member.view, self.document.style.is_asme
        if view.kind == "view":
            is_main = view is next(iter(self.document.views.values()))
            words = [] if is_main or member.parent or view.is_pictorial else [view.name.upper()]
        else:
            words = [view.kind.replace("auxiliary", "view").upper()] * is_asme
            words.append(f"{view.name}-{view.name}" if view.kind == "section" else view.name)
        if (scale := self.scale_of(view)) != self.scale:
            words.append(f"SCALE {scale_name(scale)}" if is_asme else f"({scale_name(scale)})")
        return " ".join(words)


def _clearance(gap: float) -> float:
    """Between things that are not in projection, and to the frame."""
    return max(LEAST_CLEARANCE, 1.5 * math.sqrt(gap))


def _offsets(family: Family, boxes: Mapping[View, Floats], gap: float) -> dict[View, Floats]:
    """Each view's origin, from the first one's."""
    origins = {family[0].view: np.zeros(2)}
    for view, parent, way in family[1:]:
        assert parent is not None and way is not None
        taken = np.array([boxes[other] + origin for other, origin in origins.items()])
        origins[view] = beyond(boxes[view], origins[parent], way, taken, gap)
    return origins
