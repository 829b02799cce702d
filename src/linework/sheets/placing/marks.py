"""What a view shows of the views derived from it: cutting lines, circles, arrows; and balloons."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import length, unit
from linework.page import balloons as page_balloons
from linework.page.paths import Paths
from linework.sheets.annotations.figures import BEST, Tips
from linework.sheets.labels import Label, box_of, corners_of, lettered
from linework.sheets.placing.board import Board, Placed, arrowhead
from linework.sheets.placing.leaders import leader
from linework.sheets.style import LARGE_LETTER, LETTER, TEXT_GAP
from linework.sheets.views import View

CUT_OVERSHOOT, CUT_END, CUT_CORNER, CUT_ARROW = 4.0, 5.0, 3.0, 8.0
PAST_ARROW = 1.5  # of a cutting line's thick end


def traces(board: Board, children: Sequence[View]) -> list[Floats]:
    """Adds the arrows of sections and auxiliary views. Returns the thin part of cutting lines."""
    lines = []
    for child in children:
        if child.kind == "section" and child.trace is not None:
            known = len(board.thick)
            lines.append(_cutting_line(board, child, child.trace))
            board.rails.add_lines(board.thick[known:])
        elif child.trace is not None:
            out = board.picture.axes[:2] @ child.axes[2]
            _lettered_arrow(
                board, child.name, _beyond(board, board.at(child.trace), out), -out, out
            )
    board.avoid(board.thick)
    return lines


def circles(board: Board, children: Sequence[View]) -> None:
    for name, circle in ((child.name, child.circle) for child in children):
        if circle is not None:
            center = board.picture.project(circle.center)
            board.thin.append(Paths.circle(center, circle.radius).placed(board.scale, (0, 0)))
            board.avoid([points := board.thin[-1].flattened().xy])
            xy = points / board.scale
            tips = Tips(xy, unit(xy - center), BEST, np.broadcast_to(center, xy.shape))
            _, label, line = leader(board, tips, lettered(name, LARGE_LETTER), "tag")
            board.add(Placed("letter", label, lines=(line,)))


def balloons(board: Board) -> None:
    """Outside all that is on the board so far."""
    drawing = board.picture.layers[0][0]
    if (found := drawing.marks.balloons) is None or not len(found.item):
        return
    tips, taken = found.xy * board.scale, [corners_of(own.label.box) for own in board.placed]
    centers = page_balloons.ring(np.vstack([board.outline, *taken]), tips)
    for item, body, line, center in zip(
        found.item.tolist(),
        found.body.tolist(),
        page_balloons.leaders(tips, centers),
        centers,
        strict=True,
    ):
        rim, dot = page_balloons.circle(center), page_balloons.circle(line[0], page_balloons.DOT)
        label = Label(str(item), box_of(rim), (page_balloons.figure(item, center),), (rim,))
        of = (drawing.body_list[body].id,)
        board.add(Placed("balloon", label, of, {"item": item}, lines=(line,), solids=(dot,)))


def caption(board: Board, text: str) -> None:
    label = lettered(text, LETTER if board.picture.view.is_pictorial else LARGE_LETTER)
    x = (board.outline[:, 0].min() + board.outline[:, 0].max()) / 2
    board.add(Placed("caption", label.centered((x, board.box[1, 1] + LETTER + label.size[1] / 2))))


def _cutting_line(board: Board, section: View, trace: Floats) -> Floats:
    xy, sight = board.at(trace), board.picture.axes[:2] @ -section.axes[2]
    for end, inner in (0, 1), (-1, -2):
        out = unit(xy[end] - xy[inner])
        xy[end] = _beyond(board, xy[end], out)
        tip = xy[end] + (CUT_END - PAST_ARROW) * out
        if not (section.is_half and end):  # that end runs toward the eye
            tip = _lettered_arrow(board, section.name, tip, sight, out)
        board.thick.append(np.array([xy[end], tip + PAST_ARROW * out]))
    for before, corner, after in zip(xy, xy[1:], xy[2:], strict=False):
        arms = np.array([before - corner, after - corner])
        arms = unit(arms) * np.minimum(length(arms), CUT_CORNER)[:, None]
        board.thick.append(np.array([corner + arms[0], corner, corner + arms[1]]))
    return np.stack([xy[:-1], xy[1:]], axis=1)


def _beyond(board: Board, point: Floats, out: Floats) -> Floats:
    return np.asarray(point + (board.reach(out) + CUT_OVERSHOOT - point @ out) * out)


def _lettered_arrow(board: Board, letter: str, tip: Floats, sight: Floats, out: Floats) -> Floats:
    """It moves outward until its letter has room. Returns its tip."""
    label = lettered(letter, LARGE_LETTER)
    behind = (CUT_ARROW + TEXT_GAP + np.abs(sight) @ label.size / 2) * sight
    while not board.has_room_for([label := label.centered(tip - behind)]):
        tip = tip + 2 * out
    shaft = np.array([tip - CUT_ARROW * sight, tip])
    board.add(Placed("letter", label, lines=(shaft,), solids=(arrowhead(tip, sight),)))
    return tip
