"""From a sheet's layout to pages."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from linework.arrays import Floats
from linework.errors import LineworkWarning
from linework.geometry.vectors import length
from linework.page import view as placed_drawing
from linework.page.compose import draw_view
from linework.page.dashes import DASH_DOT
from linework.page.lettering import one_line
from linework.page.options import PageOptions
from linework.page.page import Dimension, Fill, Page, Text
from linework.page.palette import Palette
from linework.page.paper import scale_name
from linework.page.paths import Paths
from linework.page.view import Medium
from linework.sheets.annotations.figures import HIDDEN
from linework.sheets.document import Document
from linework.sheets.frame import draw_frame
from linework.sheets.labels import Label, text_width
from linework.sheets.layout import Layout, view_for
from linework.sheets.placing.board import CLEARANCE, Board, Placed, rectangles

SHORTEST_DASHED = 15.0  # mm; a shorter centre line has no room for its pattern, and is solid


def warn_of_doubts(document: Document, layout: Layout) -> None:
    for board in (board for page in layout.pages for board, _ in page.boards):
        for drawing, _ in board.picture.layers:
            document.studio.warn_of(drawing)
    for annotation in document.annotations:
        view = view_for(document, annotation)
        if document.fitness(annotation, view) <= HIDDEN and not view.hidden:
            warnings.warn(
                f"the {annotation.kind} {annotation.labels[-1].text!r} is of something that the "
                f"view {view.name!r} hides; add a section, or hidden lines",
                LineworkWarning,
                stacklevel=2,
            )


def compose(document: Document, layout: Layout, options: PageOptions, medium: Medium) -> list[Page]:
    drawings = [
        d for page in layout.pages for board, _ in page.boards for d, _ in board.picture.layers
    ]
    palette, paper = medium.palette(options, drawings[0]), options.paper or (0.0, 0.0)
    hatches: dict[int, tuple[float, float]] = {}
    pages = []
    for number, laid in enumerate(layout.pages, 1):
        tolerance = drawings[0].tolerance * layout.scale
        page = Page(paper, layout.scale, (0, 0), tolerance, drawings[0].body_list)
        page.title, page.background = one_line(document.fields["title"]), options.background
        page.is_asme = document.style.is_asme
        for board, origin in laid.boards:
            x, y = origin.tolist()
            for drawing, region in board.picture.layers:
                part = replace(page, strokes=[], fills=[])
                draw_view(
                    part,
                    placed_drawing.View(
                        drawing, board.scale, (x, y), options, palette, medium, hatches
                    ),
                )
                region.placed(board.scale, origin).crop(part)
                page.strokes += part.strokes
                page.fills += part.fills
            _draw_board(page, palette, board, origin, medium.is_cad and not options.plotter)
        for block in laid.blocks:
            _draw_label(page, palette, block.label)

        fields = document.fields | {"scale": scale_name(layout.scale), "paper": options.paper_name}
        fields["units"] = "in" if document.style.inches else "mm"
        if len(layout.pages) > 1:
            fields["page"] = f"{number}/{len(layout.pages)}"
        draw_frame(page, palette, layout.frame, fields, document.style.first_angle)
        _join_thin_lines(page, palette)
        pages.append(page)
    return pages


def _draw_board(
    page: Page, palette: Palette, board: Board, origin: Floats, as_entities: bool
) -> None:
    boxes = np.reshape([placed.label.box for placed in board.placed], (-1, 2, 2))
    labels = shapely.STRtree(rectangles(boxes + np.array([[-CLEARANCE / 2], [CLEARANCE / 2]])))

    def moved(paths: Paths) -> Paths:
        return paths.placed(1, origin)

    lines = np.reshape(_broken(board.center_lines, labels), (-1, 2, 2))
    is_long = length(lines[:, 1] - lines[:, 0]) >= SHORTEST_DASHED
    page.strokes += [
        palette.strokes(
            "center",
            moved(Paths.join([Paths.lines(lines[is_long]), *board.center_circles])),
            DASH_DOT,
        ),
        palette.strokes("center", moved(Paths.lines(lines[~is_long]))),
        palette.strokes("section", moved(Paths.polylines(board.thick))),
        *(palette.strokes("dimensions", moved(paths)) for paths in board.thin),
    ]
    if (region := board.picture.view.cuts[0].region).center is not None:
        rim = Paths.circle(*region.center, region.radius).placed(board.scale, origin)
        page.strokes.append(palette.strokes("dimensions", rim))

    for row, placed in enumerate(board.placed):
        is_in_gap = (
            board.style.is_asme and placed.measure and placed.measure.kind in ("linear", "angle")
        )
        solids = moved(Paths.polylines(placed.solids))
        lines_left = _broken(placed.lines, labels, None if is_in_gap else row)
        strokes = palette.strokes(
            "dimensions", moved(Paths.polylines([*lines_left, *placed.solids]))
        )
        label = placed.label.moved(origin)
        if as_entities and placed.measure and (text := _figure_of(label, placed)):
            kind, points, angle, number = placed.measure
            factor = 1 / board.scale / board.style.unit
            own = replace(text, color=palette.color("text"))
            page.dimensions.append(
                Dimension(
                    kind, points + origin, angle, number, factor, _centered(own), strokes, solids
                )
            )
            label = replace(label, texts=tuple(other for other in label.texts if other is not text))
        else:
            page.strokes.append(strokes)
            page.fills += [Fill("dimensions", solids, palette.color("dimensions"))] * bool(
                len(solids)
            )
        _draw_label(page, palette, label)


def _draw_label(page: Page, palette: Palette, label: Label) -> None:
    page.strokes.append(palette.strokes("dimensions", Paths.polylines(label.strokes)))
    page.texts += [replace(text, color=palette.color("text")) for text in label.texts]


def _figure_of(label: Label, placed: Placed) -> Text | None:
    """The lettering that has a dimension's number."""
    number = placed.measure.number if placed.measure else ""
    return next((text for text in label.texts if number in text.text), None)


def _centered(text: Text) -> Text:
    if text.anchor == "middle":
        return text
    turn = np.radians(text.angle)
    x, y = text.xy + text_width(text.text, text.height) / 2 * np.array([np.cos(turn), np.sin(turn)])
    return replace(text, xy=(float(x), float(y)), anchor="middle")


def _broken(
    lines: Iterable[Floats], labels: shapely.STRtree, own: int | None = None
) -> Sequence[Floats]:
    """With a gap at each label but their own."""
    found = []
    for line in lines:
        shape = shapely.linestrings(line)
        if met := [row for row in labels.query(shape, "intersects").tolist() if row != own]:
            parts = shapely.get_parts(shape - shapely.union_all(labels.geometries[met]))
            found += [shapely.get_coordinates(part) for part in parts if part.length > CLEARANCE]
        else:
            found.append(line)
    return found


def _join_thin_lines(page: Page, palette: Palette) -> None:
    """As one set, since writers pay for each."""
    thin = [item.paths for item in page.strokes if item.layer == "dimensions"]
    page.strokes = [item for item in page.strokes if item.layer != "dimensions"]
    page.strokes.append(palette.strokes("dimensions", Paths.join([Paths.polylines([]), *thin])))
