"""A sheet as the JSON format `linework.sheet/1`."""

from __future__ import annotations

from typing import Any

import numpy as np

from linework.arrays import Floats
from linework.page.options import PageOptions
from linework.sheets.arrangement import PageLayout
from linework.sheets.document import Document
from linework.sheets.labels import box_of
from linework.sheets.layout import Layout
from linework.sheets.placing.board import Board, Placed

FORMAT = "linework.sheet/1"
PLACES = 9  # a transform leaves noise in the last bits, and 50 should read 50
_OF_VIEWS = ("letter", "caption")


def to_dict(document: Document, layout: Layout, options: PageOptions) -> dict[str, Any]:
    found = {
        "format": FORMAT,
        "units": "mm",
        "standard": "asme" if document.style.is_asme else "iso",
        "angle": "first" if document.style.first_angle else "third",
        "inches": document.style.inches,
        "fields": document.fields,
        "pages": [_page(page, layout, options) for page in layout.pages],
        "undimensioned": document.undimensioned,
    }
    return {key: _plain(value) for key, value in found.items()}


def _page(page: PageLayout, layout: Layout, options: PageOptions) -> dict[str, Any]:
    annotations = [
        _annotation(placed, origin) | {"view": board.picture.view.name}
        for board, origin in page.boards
        for placed in board.placed
        if placed.kind not in _OF_VIEWS
    ]
    annotations += [_annotation(block, np.zeros(2)) | {"view": None} for block in page.blocks]
    views = [_view(board, origin) for board, origin in page.boards]
    paper = {"paper": options.paper_name, "size": options.paper, "scale": layout.scale}
    return paper | {"views": views, "annotations": annotations}


def _view(board: Board, origin: Floats) -> dict[str, Any]:
    view = board.picture.view
    return {
        "name": view.name,
        "kind": view.kind,
        "parent": view.parent and view.parent.name,
        "scale": board.scale,
        "direction": view.axes[2],
        "up": view.axes[1],
        "target": board.picture.studio.target,
        "origin": origin,
        "box": (box_of(board.picture.points) * board.scale + origin).ravel(),
        "hidden": view.hidden,
        "sections": [str(cut.section) for cut in view.cuts if cut.section],
        "labels": [
            {"text": placed.label.text, "box": (placed.label.box + origin).ravel()}
            for placed in board.placed
            if placed.kind in _OF_VIEWS
        ],
    }


def _annotation(placed: Placed, origin: Floats) -> dict[str, Any]:
    box = (placed.label.box + origin).ravel()
    return {
        "kind": placed.kind,
        "text": placed.label.text,
        "of": placed.of,
        "box": box,
        **placed.values,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(own) for own in value]
    value = value.item() if isinstance(value, np.generic) else value
    return round(value, PLACES) + 0.0 if isinstance(value, float) else value
