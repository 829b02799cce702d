"""The one model of a sheet: its views, annotations, tables and title block."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from linework.errors import LineworkError
from linework.page.options import PageOptions, parse_options, parse_sheet_options
from linework.scene.values import suggestion
from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import FAIR, HIDDEN
from linework.sheets.pictures import Picture
from linework.sheets.placing.annotate import Contents, annotated
from linework.sheets.placing.board import Board
from linework.sheets.studio import Studio
from linework.sheets.style import Style
from linework.sheets.tables import Table
from linework.sheets.views import View


@dataclass(frozen=True)
class Call:
    """A method of the sheet with its keywords: one table of a scene file."""

    verb: str
    keywords: Mapping[str, Any]
    says: str = field(default="", compare=False)  # what it came to on the sheet


@dataclass(eq=False)
class Document:
    studio: Studio
    style: Style
    settings: dict[str, Any]  # the keywords of `Sheet` that were given
    fields: dict[str, str]  # of the title block
    views: dict[str, View] = field(default_factory=dict)
    annotations: list[Annotation] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[tuple[int, str]] = field(default_factory=list)  # with the page of each
    symmetries: list[tuple[float, ...]] = field(default_factory=list)
    undimensioned: list[str] | None = None  # the faces that `auto` left
    calls: list[Call] = field(default_factory=list)  # those of scene files and of `auto`
    _made: dict[Hashable, Any] = field(default_factory=dict)  # copies share it

    def copy(self) -> Document:
        own = ("settings", "views", "annotations", "tables", "notes", "symmetries", "calls")
        return replace(self, **{name: getattr(self, name).copy() for name in own})

    def view(self, name: object) -> View:
        if not isinstance(name, str) or name not in self.views:
            cure = suggestion(str(name), self.views) if self.views else "add it first"
            raise LineworkError(f"the sheet has no view {name!r}; {cure}")
        return self.views[name]

    def add(self, annotation: Annotation) -> None:
        if annotation.view is not None:
            self.view_for(annotation)  # so that an error comes at the line that made it
        self.annotations.append(annotation)

    def view_for(self, annotation: Annotation) -> View:
        """The one named, or the first of those that show it best. A detail that does is best."""

        def merit(view: View) -> tuple[bool, float, bool]:
            fitness = self.fitness(annotation, view)
            return (
                view.kind == "detail" and fitness >= FAIR,
                fitness,
                view.hidden and fitness <= HIDDEN,
            )

        name = annotation.view
        best = max(self.views.values(), key=merit) if name is None else self.view(name)
        if not self.fitness(annotation, best):
            fault = "no view shows" if name is None else f"the view {name!r} does not show"
            raise LineworkError(f"{fault} {annotation} truly; use one that looks square to it")
        return best

    def options(self, **page_options: Any) -> PageOptions:
        known = parse_options.__kwdefaults__ or ()
        own = {key: value for key, value in self.settings.items() if key in known}
        if "scale" in page_options or page_options.get("fit"):
            own = {key: value for key, value in own.items() if key not in ("scale", "fit")}
        return parse_sheet_options({"paper": self.style.papers[0]} | own | page_options)

    def picture(self, view: View, scale: float | None = None) -> Picture:
        """With a `scale`, of a mesh that is fine enough for it."""
        key = view, scale
        if key not in self._made:
            self._made[key] = Picture(self.studio, view, scale)
        picture: Picture = self._made[key]
        return picture

    def fitness(self, annotation: Annotation, view: View) -> float:
        if (key := (annotation, view)) not in self._made:
            self._made[key] = (
                annotation.figure.fitness(self.picture(view)) if view.is_assembled else 0.0
            )
        return float(self._made[key])

    def board(self, view: View, scale: float, contents: Contents) -> Board:
        if (key := (view, scale, contents)) not in self._made:
            is_enlarged = view.kind == "detail" or view.scale is not None
            picture = self.picture(view, scale if is_enlarged else None)
            self._made[key] = annotated(picture, scale, self.style, contents)
        board: Board = self._made[key]
        return board
