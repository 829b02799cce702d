"""Finds what the pointer is on. Lines answer at once; a face needs the renderer's thread."""

from __future__ import annotations

from collections.abc import Callable

from linework.viewer.session.frame import Request
from linework.viewer.session.hover import Hover, find_hover
from linework.viewer.session.picture import Picture
from linework.viewer.session.render_service import PickedFace, RenderService
from linework.viewer.session.state import State
from linework.viewer.session.worker import Worker
from linework.viewer.space import Point


class Probe:
    def __init__(
        self,
        state: State,
        service: RenderService,
        worker: Worker,
        failed: Callable[[Exception], None],
    ) -> None:
        self.hover: Hover | None = None
        self._state, self._service, self._worker, self._failed = state, service, worker, failed
        self._place: tuple[Picture, Point] | None = None  # what `hover` describes, or soon will

    def clear(self) -> None:
        self.hover = self._place = None

    def hover_at(self, picture: Picture, point: Point) -> None:
        last, self._place = self._place, (picture, point)
        if last == self._place:
            return
        if hover := find_hover(picture.frame, picture.links, picture.to_screen, point):
            self.hover = hover
            return
        # A face stays lit until the answer comes, or it would flicker as the pointer crossed it.
        if not (last and last[0].frame is picture.frame and self.hover and self.hover.face):
            self.hover = None
        request, previous = picture.frame.request, self.hover
        xy = picture.orbit.to_page(picture.viewport, point)

        def find() -> Hover | None:
            if (face := self._service.pick(request, xy)) is None:
                return None
            name = f"{face.body}.f{face.face}"
            if previous and previous.name == name:
                return previous
            return Hover(name, "face", face.body, face=self._service.outline(request, face))

        def found(hover: Hover | None) -> None:
            is_same_frame = self._place is not None and self._place[0].frame is picture.frame
            if is_same_frame and (self.hover is None or self.hover.face):
                self.hover = hover

        self._worker.submit(find, found, self._failed, slot="hover")

    def select_at(self, picture: Picture, point: Point, *, is_added: bool) -> None:
        state = self._state
        line = find_hover(picture.frame, picture.links, picture.to_screen, point)
        request = Request(picture.frame.request.loaded, state.draw_options, picture.orbit.pose)
        xy = picture.orbit.to_page(picture.viewport, point)

        def picked(face: PickedFace | None) -> None:
            hit = face or line  # a wire, or the rim of a body, is hit by its line alone
            bodies = frozenset([hit.body] if hit else [])
            state.selection = state.selection ^ bodies if is_added else bodies
            state.picked_normal = face.normal if face else None

        self._worker.submit(lambda: self._service.pick(request, xy), picked, self._failed)
