"""The methods that put things on a sheet. A scene file's tables have the same names."""

from __future__ import annotations

import string
from collections.abc import Sequence
from inspect import Parameter, signature
from typing import Any, TypedDict, Unpack

from linework.errors import LineworkError
from linework.readers.scene_file.document import UnknownKeyError, flag
from linework.readers.scene_file.document import text as checked_text
from linework.scene import Section
from linework.sheets import derived, labels
from linework.sheets.annotations import callouts, distances
from linework.sheets.annotations.annotation import (
    Annotation,
    Placement,
    Qualifiers,
    control_label,
    datum_letter,
    finish_label,
    placement,
)
from linework.sheets.annotations.hole_table import hole_table
from linework.sheets.document import Call, Document
from linework.sheets.layout import view_for
from linework.sheets.tables import Table
from linework.sheets.views import View

Direction = str | Sequence[float]
VIEW_VERBS = ("view", "projected", "auxiliary", "section", "detail")
VERBS = (
    *VIEW_VERBS,
    *("symmetry", "distance", "ordinates", "angle", "diameter", "radius", "chamfer", "hole"),
    *("pocket", "hole_table", "datum", "control", "finish", "note", "table"),
)


class ViewOptions(TypedDict, total=False):
    name: str
    scale: str | float
    hidden: bool
    place: Sequence[float]
    page: int


class Script:
    """Each view's method returns its name, by which other methods refer to it.

    A reference to the model is `near(x, y, z)`, a face or an edge of CadQuery or build123d, or a
    list of these where several like things share an annotation. docs/sheets.md has the options.
    """

    def __init__(self, document: Document) -> None:
        self._document = document

    def view(
        self,
        direction: Direction = "front",
        *,
        up: Direction | None = None,
        explode: float = 0.0,
        **options: Unpack[ViewOptions],
    ) -> str:
        """From a named direction or a vector. It lies in projection with any view that it can."""
        return self._added(
            derived.plain_view(self._document, direction, up, {"explode": explode, **options})
        )

    def projected(self, parent: str, side: str, **options: Unpack[ViewOptions]) -> str:
        """What is seen from the "left" or "right" of a view, or from "above" or "below" it."""
        return self._added(
            derived.projected_view(self._document, self._document.view(parent), side, {**options})
        )

    def auxiliary(self, parent: str, of: object, **options: Unpack[ViewOptions]) -> str:
        """Square to a face, or along an axis, that the parent shows edge-on."""
        return self._added(
            derived.auxiliary_view(self._document, self._document.view(parent), of, {**options})
        )

    def section(
        self,
        parent: str,
        plane: Direction | Section,
        *,
        through: object = None,
        half: bool = False,
        uncut: str | Sequence[str] = (),
        **options: Unpack[ViewOptions],
    ) -> str:
        """By a plane such as "x=mid". `through` puts it through a feature, or steps it through many."""
        document = self._document
        view = derived.section_view(
            document, document.view(parent), plane, through, flag(half, "half"), uncut, {**options}
        )
        return self._added(view)

    def detail(self, parent: str, at: object, radius: float, **options: Unpack[ViewOptions]) -> str:
        """The parent within a circle about a point of the world, enlarged."""
        return self._added(
            derived.detail_view(
                self._document, self._document.view(parent), at, radius, {**options}
            )
        )

    def symmetry(self, along: Direction) -> None:
        """A centre line in each view, half way along the model in this direction."""
        normal, studio = distances.direction_of(along, "along"), self._document.studio
        low, high = (distances.extreme(studio, end, normal).point for end in ("min", "max"))
        self._document.symmetries.append((*normal.tolist(), *((low + high) / 2).tolist()))

    def distance(
        self,
        a: object,
        b: object = None,
        *,
        along: Direction | None = None,
        **options: Unpack[Qualifiers],
    ) -> None:
        """Between planes, axes, edges or vertices, or "min" and "max"; or one thing's length."""
        self._add(
            distances.distance(self._document.studio, self._document.style, a, b, along, options)
        )

    def ordinates(
        self,
        origin: object,
        to: object,
        *,
        along: Direction,
        basic: bool = False,
        decimals: int | None = None,
        **options: Unpack[Placement],
    ) -> None:
        """The distance from one origin to each of many things."""
        given = {"basic": flag(basic, "basic"), "decimals": decimals, **options}
        self._add(
            distances.ordinates(
                self._document.studio, self._document.style, origin, to, along, given
            )
        )

    def angle(
        self,
        a: object,
        b: object = None,
        *,
        to: Direction | None = None,
        about: object = None,
        **options: Unpack[Qualifiers],
    ) -> None:
        """Between two faces or edges, or `to` a direction, or `about` an axis; or a cone's own."""
        self._add(
            distances.angle(self._document.studio, self._document.style, a, b, to, about, options)
        )

    def diameter(
        self, of: object, *, thread: str | None = None, **options: Unpack[Qualifiers]
    ) -> None:
        """Of a bore, a shaft, a ball or a circular edge."""
        self._add(
            callouts.diameter(self._document.studio, self._document.style, of, thread, options)
        )

    def radius(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """Of a fillet or an arc."""
        self._add(callouts.radius(self._document.studio, self._document.style, of, options))

    def chamfer(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """Its size and its angle."""
        self._add(callouts.chamfer(self._document.studio, self._document.style, of, options))

    def hole(
        self,
        of: object,
        *,
        thread: str | None = None,
        bolt_circle: bool = False,
        **options: Unpack[Qualifiers],
    ) -> None:
        """A callout of the whole hole, with its depth, counterbores and countersinks."""
        on_circle = flag(bolt_circle, "bolt_circle")
        self._add(
            callouts.hole(
                self._document.studio, self._document.style, of, thread, on_circle, options
            )
        )

    def pocket(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """A callout of a slot, or of a rectangular or hexagonal pocket."""
        self._add(callouts.pocket(self._document.studio, self._document.style, of, options))

    def hole_table(
        self, view: str, of: object = None, *, origin: object = None, page: int | None = None
    ) -> None:
        """Of the holes that a view looks into, from its lower left corner or from `origin`."""
        document, own = self._document, self._document.view(view)
        taken = {
            a.labels[0].text.rstrip(string.digits) for a in document.annotations if a.kind == "tag"
        }
        number = derived.page_number(own.page if page is None else page)
        table, tags = hole_table(document.picture(own), document.style, of, origin, number, taken)
        document.tables.append(table)
        document.annotations += tags

    def datum(self, of: object, letter: str, **options: Unpack[Placement]) -> None:
        """Names a face as a datum. For an axis, give `datum=` to its diameter."""
        self._point("datum", labels.framed([datum_letter(letter)]), of, options)

    def control(self, of: object, frame: str | Sequence[str], **options: Unpack[Placement]) -> None:
        """A feature control frame, such as "flatness 0.05" or "position Ø0.1(M) A B"."""
        self._point("control", control_label(frame), of, options)

    def finish(self, of: object, roughness: float | str, **options: Unpack[Placement]) -> None:
        """A surface finish: a number is Ra in µm."""
        self._point("finish", finish_label(roughness), of, options)

    def note(
        self, text: str, at: object = None, *, page: int = 1, **options: Unpack[Placement]
    ) -> None:
        """On a leader to something; or else a general note, above the title block."""
        if not checked_text(text, "a note").strip():
            raise LineworkError("the note is empty; give it some text")
        if at is not None:
            self._point("note", labels.lettered(text), at, options)
        elif any(placement(options).values()):
            raise LineworkError("a note in a view needs something to point at; add `at`")
        else:
            self._document.notes.append((derived.page_number(page), text))

    def table(self, rows: Sequence[Sequence[object]], *, page: int = 1) -> None:
        """Of any text, such as revisions. The first row is its head."""
        is_grid = isinstance(rows, list | tuple) and all(
            isinstance(row, list | tuple) for row in rows
        )
        if not is_grid or len({len(row) for row in rows}) != 1 or not rows[0]:
            raise LineworkError(
                "a table is rows of equal length; give [['REV', 'CHANGE'], ['A', 'First']]"
            )
        cells = tuple(tuple(map(str, row)) for row in rows)
        self._document.tables.append(
            Table("table", cells, derived.page_number(page), values={"rows": cells})
        )

    def _added(self, view: View) -> str:
        self._document.views[view.name] = view
        return view.name

    def _add(self, annotation: Annotation) -> None:
        if annotation.view is not None:
            view_for(self._document, annotation)  # so that the error comes at its own line
        self._document.annotations.append(annotation)

    def _point(self, kind: str, label: labels.Label, at: object, options: Placement) -> None:
        self._add(callouts.pointed(self._document.studio, kind, label, at, options))


def run(document: Document, call: Call) -> Any:
    """Make a call that is given as data, and keep it for a draft."""
    method = getattr(Script(document), call.verb)
    parameters = signature(method).parameters.values()
    known = [own.name for own in parameters if own.kind is not Parameter.VAR_KEYWORD]
    for own in parameters:
        if own.kind is Parameter.VAR_KEYWORD:
            known += _OPTIONS[own.annotation]
    for key in call.keywords:
        if key not in known:
            raise UnknownKeyError(key, known)
    for own in parameters:
        if (
            own.kind is not Parameter.VAR_KEYWORD
            and own.default is own.empty
            and own.name not in call.keywords
        ):
            raise LineworkError(f"the {call.verb} has no {own.name}; add one")
    result = method(**call.keywords)
    document.calls.append(call)
    return result


_OPTIONS = {
    f"Unpack[{own.__name__}]": list(own.__annotations__)
    for own in (ViewOptions, Placement, Qualifiers)
}
