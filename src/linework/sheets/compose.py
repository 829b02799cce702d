"""From a sheet's layout to pages."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
import shapely

from linework.arrays import Floats
from linework.errors import LineworkWarning
from linework.geometry.vectors import length
from linework.page.compose import draw_view
from linework.page.dashes import DASH_DOT
from linework.page.lettering import one_line
from linework.page.options import PageOptions
from linework.page.page import Dimension, Fill, Page, Text
from linework.page.palette import Palette
from linework.page.paper import scale_name
from linework.page.paths import Paths
from linework.page.view import Medium, View
from linework.sheets.annotations.figures import HIDDEN
from linework.sheets.annotations.frames import datum_faults
from linework.sheets.document import Document
from linework.sheets.frame import draw_frame
from linework.sheets.labels import Label, text_width
from linework.sheets.layout import Layout
from linework.sheets.placing.board import CLEARANCE, Board, rectangles

SHORTEST_DASHED = 15.0  # mm; a shorter centre line has no room for its pattern, and is solid


def warn_of_doubts(document: Document, layout: Layout) -> None:
    for board in _boards(layout):
        for drawing, _ in board.picture.layers:
            document.studio.warn_of(drawing)
    for fault in datum_faults(document.annotations):
        warnings.warn(fault, LineworkWarning, stacklevel=2)
    for annotation in document.annotations:
        view = document.view_for(annotation)
        if document.fitness(annotation, view) <= HIDDEN and not view.hidden:
            message = f"{annotation} is of something that the view {view.name!r} hides"
            warnings.warn(f"{message}; add a section, or hidden lines", LineworkWarning, 2)


def compose(document: Document, layout: Layout, options: PageOptions, medium: Medium) -> list[Page]:
    first, style = _boards(layout)[0].picture.layers[0][0], document.style
    palette, paper = medium.palette(options, first), options.paper or (0.0, 0.0)
    look = View(first, layout.scale, (0, 0), options, palette, medium)
    fields = document.fields | {"scale": scale_name(layout.scale), "paper": options.paper_name}
    fields["units"] = "in" if style.inches else "mm"
    pages = []
    for number, laid in enumerate(layout.pages, 1):
        page = Page(paper, layout.scale, (0, 0), first.tolerance * layout.scale, first.body_list)
        page.title, page.background = one_line(fields["title"]), options.background
        page.is_asme = style.is_asme
        pen = _Pen(page, palette, as_entities=medium.is_cad and not options.plotter)
        for board, origin in laid.boards:
            _draw_picture(page, board, origin, look)
            pen.draw_board(board, origin)
        for block in laid.blocks:
            pen.draw_label(block.label)
        page.strokes.append(palette.strokes("dimensions", Paths.join(pen.thin)))
        own = {"page": f"{number}/{len(layout.pages)}"} if layout.pages[1:] else {}
        draw_frame(page, palette, layout.frame, fields | own, style.first_angle)
        pages.append(page)
    return pages


def _boards(layout: Layout) -> list[Board]:
    return [board for page in layout.pages for board, _ in page.boards]


def _draw_picture(page: Page, board: Board, origin: Floats, look: View) -> None:
    x, y = origin.tolist()
    for drawing, region in board.picture.layers:
        part = replace(page, strokes=[], fills=[])
        draw_view(part, replace(look, drawing=drawing, scale=board.scale, origin=(x, y)))
        region.placed(board.scale, origin).crop(part)
        page.strokes += part.strokes
        page.fills += part.fills


class _Pen:
    """Draws annotations. Their thin lines are gathered, since writers pay for each set."""

    def __init__(self, page: Page, palette: Palette, *, as_entities: bool) -> None:
        self.page, self.palette, self.as_entities = page, palette, as_entities
        self.thin = [Paths.polylines([])]

    def draw_label(self, label: Label) -> None:
        self.thin.append(Paths.polylines(label.strokes))
        self.page.texts += [replace(own, color=self.palette.color("text")) for own in label.texts]

    def draw_board(self, board: Board, origin: Floats) -> None:
        page, palette = self.page, self.palette
        boxes = np.reshape([placed.label.box for placed in board.placed], (-1, 2, 2))
        labels = shapely.STRtree(rectangles(boxes + np.array([[-1], [1]]) * CLEARANCE / 2))
        lines = np.reshape(_broken(list(board.center_lines), labels), (-1, 2, 2))
        is_long = length(lines[:, 1] - lines[:, 0]) >= SHORTEST_DASHED
        dashed = Paths.join([Paths.lines(lines[is_long]), *board.center_circles])
        page.strokes += [
            palette.strokes("center", dashed.placed(1, origin), DASH_DOT),
            palette.strokes("center", Paths.lines(lines[~is_long] + origin)),
            palette.strokes("section", Paths.polylines(board.thick).placed(1, origin)),
        ]
        self.thin += [paths.placed(1, origin) for paths in board.thin]

        for row, placed in enumerate(board.placed):
            measure, label = placed.measure, placed.label.moved(origin)
            is_in_gap = page.is_asme and measure is not None and measure.kind in ("linear", "angle")
            solids = Paths.polylines(placed.solids).placed(1, origin)
            left = _broken(list(placed.lines), labels, None if is_in_gap else row)
            paths = Paths.join([Paths.polylines(left).placed(1, origin), solids])
            figure = next((t for t in label.texts if measure and measure.number in t.text), None)
            if self.as_entities and measure and figure:
                dimension = Dimension(
                    kind=measure.kind,
                    points=measure.points + origin,
                    angle=measure.angle,
                    number=measure.number,
                    factor=1 / board.scale / board.style.unit,
                    text=replace(_centered(figure), color=palette.color("text")),
                    strokes=palette.strokes("dimensions", paths),
                    arrowheads=solids,
                )
                page.dimensions.append(dimension)
                label = replace(label, texts=tuple(own for own in label.texts if own is not figure))
            else:
                self.thin.append(paths)
                if len(solids):
                    page.fills.append(Fill("dimensions", solids, palette.color("dimensions")))
            self.draw_label(label)


def _centered(text: Text) -> Text:
    turn, half = np.radians(text.angle), text_width(text.text, text.height) / 2
    x, y = text.xy + half * (text.anchor == "start") * np.array([np.cos(turn), np.sin(turn)])
    return replace(text, xy=(float(x), float(y)), anchor="middle")


def _broken(lines: list[Floats], labels: shapely.STRtree, own: int | None = None) -> list[Floats]:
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
