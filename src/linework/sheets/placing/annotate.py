"""All that goes around one view, in the order in which a drafter would add it."""

from __future__ import annotations

from typing import NamedTuple

from linework.sheets.annotations.annotation import Annotation
from linework.sheets.annotations.figures import Girth, Ordinates, Pointer, Wedge
from linework.sheets.pictures import Picture
from linework.sheets.placing import axes, marks
from linework.sheets.placing.angles import place_wedge
from linework.sheets.placing.board import Board
from linework.sheets.placing.leaders import place_pointer
from linework.sheets.placing.linear import place_stretch
from linework.sheets.placing.ordinates import place_ordinates
from linework.sheets.placing.stretches import stretch_of, with_sides
from linework.sheets.style import Style
from linework.sheets.views import View

# Whatever order a script has, so that a scene file, which keeps none, gives the same sheet.
KINDS = (
    *("tag", "datum", "distance", "ordinate", "angle", "hole", "diameter", "slot", "pocket"),
    *("chamfer", "radius", "control", "finish", "note"),
)


class Contents(NamedTuple):
    """What a view has on it, and what all views of its sheet have."""

    annotations: tuple[Annotation, ...]
    children: tuple[View, ...]
    caption: str
    centers: bool
    symmetries: tuple[tuple[float, ...], ...]  # planes, each as its normal and a point
    threaded: tuple[Annotation, ...]  # those of any view that have threads


def annotated(picture: Picture, scale: float, style: Style, contents: Contents) -> Board:
    board = Board(picture, scale, style)
    annotations = sorted(contents.annotations, key=lambda own: KINDS.index(own.kind))
    lines = marks.traces(board, contents.children)
    if not picture.view.is_pictorial:
        axes.add_threads(
            board, [own for annotation in contents.threaded for own in annotation.threads]
        )
        lines += axes.of_symmetries(board, contents.symmetries) + axes.of_annotations(
            board, annotations
        )
        lines += axes.of_cylinders(board) if contents.centers and not picture.view.apart else []
    axes.lay(board, lines)
    marks.circles(board, contents.children)

    taken = [
        place_ordinates(board, own, own.figure)
        for own in annotations
        if isinstance(own.figure, Ordinates)
    ]
    stretch = {annotation: stretch_of(board, annotation) for annotation in annotations}
    left = with_sides(board, list(filter(None, stretch.values())), taken)
    left.sort(key=lambda own: (own.is_overall, own.side != 0))
    while left:
        place_stretch(board, left.pop(0), left)
    for annotation in annotations:
        if isinstance(annotation.figure, Wedge):
            place_wedge(board, annotation, annotation.figure)
    for annotation in annotations:
        figure = annotation.figure
        figure = figure.pointer if isinstance(figure, Girth) else figure
        if isinstance(figure, Pointer) and not stretch[annotation]:
            place_pointer(board, annotation, figure)
    marks.balloons(board)
    if contents.caption:
        marks.caption(board, contents.caption)
    return board
