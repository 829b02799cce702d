"""The methods that put things on a sheet. A scene file's tables have the same names."""

from __future__ import annotations

import string
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from inspect import signature
from typing import Any, Unpack

from linework.assembly.bill import table_of
from linework.errors import LineworkError
from linework.readers.scene_file.document import checked_table, flag
from linework.readers.scene_file.document import text as checked_text
from linework.scene import Section
from linework.sheets import derived
from linework.sheets.annotations import angles, circles, distances, frames, holes, loci, pockets
from linework.sheets.annotations.annotation import Annotation, ids_of
from linework.sheets.annotations.figures import Pointer
from linework.sheets.annotations.hole_table import hole_table
from linework.sheets.annotations.qualifiers import Placement, Qualifiers, placement
from linework.sheets.derived import ViewOptions
from linework.sheets.document import Call, Document
from linework.sheets.labels import Label, framed, lettered
from linework.sheets.references import ANYTHING, find_all
from linework.sheets.tables import Table
from linework.sheets.views import View

Direction = str | Sequence[float]
VIEW_VERBS = ("view", "projected", "auxiliary", "section", "detail")
VERBS = (
    *VIEW_VERBS,
    *("symmetry", "distance", "ordinates", "angle", "diameter", "radius", "chamfer", "hole"),
    *("pocket", "hole_table", "datum", "control", "finish", "note", "table", "parts_list"),
)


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
        disassemble: float = 0.0,
        trails: bool = False,
        **options: Unpack[ViewOptions],
    ) -> str:
        """From a named direction or a vector. It lies in projection with any view that it can."""
        view = derived.plain_view(
            self._document, direction, up, options, explode, disassemble, trails
        )
        self._document.views[view.name] = view
        return view.name

    def projected(self, parent: str, side: str, **options: Unpack[ViewOptions]) -> str:
        """What is seen from the "left" or "right" of a view, or from "above" or "below" it."""
        return self._derive(derived.projected_view, parent, side, options)

    def auxiliary(self, parent: str, of: object, **options: Unpack[ViewOptions]) -> str:
        """Square to a face, or along an axis, that the parent shows edge-on."""
        return self._derive(derived.auxiliary_view, parent, of, options)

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
        """By a plane such as "x=mid". It goes `through` a feature, or steps through several."""
        cut = {"through": through, "half": half, "uncut": uncut}
        return self._derive(derived.section_view, parent, plane, options, **cut)

    def detail(self, parent: str, at: object, radius: float, **options: Unpack[ViewOptions]) -> str:
        """The parent within a circle about a point of the world, enlarged."""
        return self._derive(derived.detail_view, parent, at, radius, options)

    def symmetry(self, along: Direction) -> None:
        """A centre line in each view, half way along the model in this direction."""
        normal = loci.direction_of(along, "along")
        low, high = (loci.extreme(self._document.studio, end, normal) for end in ("min", "max"))
        self._document.symmetries.append((*normal, *(low.point + high.point) / 2))

    def distance(
        self,
        a: object,
        b: object = None,
        *,
        along: Direction | None = None,
        **options: Unpack[Qualifiers],
    ) -> None:
        """Between planes, axes, edges or vertices, or "min" and "max"; or one thing's length."""
        self._measure(distances.distance, a, b, along, options)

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
        self._measure(distances.ordinates, origin, to, along, given)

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
        self._measure(angles.angle, [a] if b is None else [a, b], to, about, options)

    def diameter(
        self, of: object, *, thread: str | None = None, **options: Unpack[Qualifiers]
    ) -> None:
        """Of a bore, a shaft, a ball or a circular edge."""
        self._measure(circles.diameter, of, thread, options)

    def radius(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """Of a fillet or an arc."""
        self._measure(circles.radius, of, options)

    def chamfer(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """Its size and its angle."""
        self._measure(pockets.chamfer, of, options)

    def hole(
        self,
        of: object,
        *,
        thread: str | None = None,
        bolt_circle: bool = False,
        **options: Unpack[Qualifiers],
    ) -> None:
        """A callout of the whole hole, with its depth, counterbores and countersinks."""
        self._measure(holes.hole, of, thread, flag(bolt_circle, "bolt_circle"), options)

    def pocket(self, of: object, **options: Unpack[Qualifiers]) -> None:
        """A callout of a slot, or of a rectangular or hexagonal pocket."""
        self._measure(pockets.pocket, of, options)

    def hole_table(
        self, view: str, of: object = None, *, origin: object = None, page: int | None = None
    ) -> None:
        """Of the holes that a view looks into, from its lower left corner or from `origin`."""
        document, own = self._document, self._document.view(view)
        tags = (note.labels[0].text for note in document.annotations if note.kind == "tag")
        taken = {tag.rstrip(string.digits) for tag in tags}
        number = derived.page_number(own.page if page is None else page)
        table, marks = hole_table(document.picture(own), document.style, of, origin, number, taken)
        document.tables.append(table)
        document.annotations += marks

    def datum(self, of: object, letter: str, **options: Unpack[Placement]) -> None:
        """Names a face as a datum. For an axis, give `datum=` to its diameter."""
        self._point("datum", framed([frames.datum_letter(letter)]), of, options)

    def control(self, of: object, frame: str | Sequence[str], **options: Unpack[Placement]) -> None:
        """A feature control frame, such as "flatness 0.05" or "position Ø0.1(M) A B"."""
        self._point("control", frames.control_label(frame), of, options)

    def finish(self, of: object, roughness: float | str, **options: Unpack[Placement]) -> None:
        """A surface finish: a number is Ra in µm."""
        self._point("finish", frames.finish_label(roughness), of, options)

    def note(
        self, text: str, at: object = None, *, page: int = 1, **options: Unpack[Placement]
    ) -> None:
        """On a leader to something; or else a general note, by the title block."""
        if not checked_text(text, "a note").strip():
            raise LineworkError("the note is empty; give it some text")
        if at is not None:
            self._point("note", lettered(text), at, options)
        elif any(placement(options).values()):
            raise LineworkError("a note in a view needs something to point at; add `at`")
        else:
            self._document.notes.append((derived.page_number(page), text))

    def table(self, rows: Sequence[Sequence[object]], *, page: int = 1) -> None:
        """Of any text, such as revisions. The first row is its head."""
        self._document.tables.append(Table.of_text(rows, derived.page_number(page)))

    def parts_list(self, *, page: int = 1) -> None:
        """The table of an assembly's parts, with the numbers that balloons give them."""
        items = self._document.studio.assembly.bill.items
        head, *rows = (row[:3] for row in table_of(items))
        cells = (tuple(map(str.upper, head)), *rows)
        table = Table("parts_list", cells, derived.page_number(page), values={"rows": cells})
        self._document.tables.append(table)

    def _derive(self, make: Callable[..., View], parent: str, *given: Any, **named: Any) -> str:
        view = make(self._document, self._document.view(parent), *given, **named)
        self._document.views[view.name] = view
        return view.name

    def _measure(self, make: Callable[..., Annotation], *given: Any) -> None:
        self._document.add(make(self._document.studio, self._document.style, *given))

    def _point(self, kind: str, label: Label, at: object, options: Placement) -> None:
        """All but a note end on the face's profile."""
        found = find_all(self._document.studio, at, ANYTHING)
        elements = tuple(own.element for own in found)
        figure = Pointer(elements, edge_on=kind != "note", near=found[0].point)
        figure = replace(figure, end="datum") if kind == "datum" else figure
        where = placement(options)
        self._document.add(Annotation(kind, figure, ids_of(elements), {}, (label,), **where))


def run(document: Document, call: Call) -> Any:
    """Make a call that is given as data, and keep it for a draft."""
    checked_table(dict(call.keywords), f"the {call.verb}", *_keys_of(call.verb))
    before = len(document.annotations)
    result = getattr(Script(document), call.verb)(**call.keywords)
    labels = (label for annotation in document.annotations[before:] for label in annotation.labels)
    document.calls.append(replace(call, says=", ".join(label.text for label in labels)))
    return result


@cache
def _keys_of(verb: str) -> tuple[list[str], list[str]]:
    """All that a method takes, and those that it needs."""
    _, *parameters = signature(getattr(Script, verb)).parameters.values()
    named = [own for own in parameters if own.kind is not own.VAR_KEYWORD]
    known = [own.name for own in named]
    for options in ViewOptions, Placement, Qualifiers:
        if parameters[-1].annotation == f"Unpack[{options.__name__}]":
            known += options.__annotations__
    return known, [own.name for own in named if own.default is own.empty]
