"""What a view shows of the views derived from it: cutting lines, circles and arrows."""

from __future__ import annotations

from itertools import count

import numpy as np

from linework.arrays import Floats
from linework.geometry.vectors import length, unit
from linework.page.paths import Paths
from linework.sheets.annotations.figures import BEST, Tips
from linework.sheets.labels import lettered
from linework.sheets.placing.board import Board, Placed, arrowhead
from linework.sheets.placing.leaders import leader
from linework.sheets.style import LARGE_LETTER, LETTER, TEXT_GAP
from linework.sheets.views import View

CUT_OVERSHOOT, CUT_END, CUT_CORNER, CUT_ARROW = 4.0, 5.0, 3.0, 8.0


def cutting_line(board: Board, section: View, trace: Floats) -> Floats:
    """Adds its thick ends, arrows and letters. Returns the (n, 2, 2) thin steps between them."""
    xy, sight = board.at(trace), board.picture.axes[:2] @ -section.axes[2]
    for end, inner in (0, 1), (-1, -2):
        out = unit(xy[end] - xy[inner])
        xy[end] += (board.reach(out) + CUT_OVERSHOOT - xy[end] @ out) * out
        if section.is_half and end:  # this end runs toward the eye
            board.thick.append(xy[end] + np.outer([0, CUT_END], out))
        else:
            tip = _lettered_arrow(board, section.name, xy[end] + CUT_END * 0.7 * out, sight, out)
            board.thick.append(np.array([xy[end], tip + CUT_END * 0.3 * out]))
    for before, corner, after in zip(xy, xy[1:], xy[2:], strict=False):
        arms = np.array([before - corner, after - corner])
        arms = unit(arms) * np.minimum(length(arms), CUT_CORNER)[:, None]
        board.thick.append(np.array([corner + arms[0], corner, corner + arms[1]]))
    board.avoid(board.thick)
    return np.stack([xy[:-1], xy[1:]], axis=1)


def viewing_arrow(board: Board, view: View, point: Floats) -> None:
    xy, out = board.at(point), board.picture.axes[:2] @ view.axes[2]
    _lettered_arrow(
        board, view.name, xy + (board.reach(out) + CUT_OVERSHOOT - xy @ out) * out, -out, out
    )


def detail_circle(board: Board, view: View, center: Floats, radius: float) -> None:
    xy = board.picture.project(center)
    circle = Paths.circle(*xy * board.scale, radius * board.scale)
    board.thin.append(circle)
    points = circle.flattened().xy
    out = unit(points - xy * board.scale)
    tips = Tips(points / board.scale, out, BEST, np.broadcast_to(xy, points.shape))
    board.avoid([points])
    _, label, line = leader(board, tips, lettered(view.name, LARGE_LETTER), "tag", None, None)
    board.add(Placed("letter", label, lines=(line,)))


def caption(board: Board, text: str, height: float) -> None:
    label = lettered(text, height)
    middle = (board.outline[:, 0].min() + board.outline[:, 0].max()) / 2
    board.add(
        Placed("caption", label.centered((middle, board.box[1, 1] + LETTER + label.size[1] / 2)))
    )


def _lettered_arrow(board: Board, letter: str, tip: Floats, sight: Floats, out: Floats) -> Floats:
    """It moves outward until its letter has room. Returns its tip."""
    label = lettered(letter, LARGE_LETTER)
    for _ in count():
        label = label.centered(
            tip - (CUT_ARROW + TEXT_GAP + np.abs(sight) @ label.size / 2) * sight
        )
        if np.isfinite(board.label_costs(label.box[None])[0]):
            break
        tip = tip + 2 * out
    shaft = np.array([tip - CUT_ARROW * sight, tip])
    board.add(Placed("letter", label, lines=(shaft,), solids=(arrowhead(tip, sight),)))
    return tip
