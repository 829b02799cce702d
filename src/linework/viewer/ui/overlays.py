"""What is laid over the drawing: status, messages, help, the triad and the handles."""

from __future__ import annotations

import numpy as np
from slimgui import imgui

from linework.arrays import Floats
from linework.viewer import theme as colors
from linework.viewer.session.frame import Frame
from linework.viewer.session.picture import Picture
from linework.viewer.session.session import Session
from linework.viewer.session.state import STATUS_HEIGHT, State
from linework.viewer.space import Point, unit
from linework.viewer.theme import AXES, Color, faded
from linework.viewer.ui.commands import COMMANDS
from linework.viewer.ui.controls import Controls
from linework.viewer.ui.widgets import SMALL_FONT, bar, card, heading, packed, write

INSET = 14.0  # points from the viewport's border
TRIAD_LENGTH, TRIAD_INSET = 34.0, 58.0
TOOLTIP_WIDTH, TOOLTIP_HEIGHT, MESSAGE_WIDTH = 420.0, 90.0, 640.0
HELP_COLUMN, HELP_KEYS = 370.0, 96.0


def lay_out(session: Session, controls: Controls) -> None:
    state = session.state
    _status(session)
    if session.picture is not None:
        left, top, width, height = state.viewport
        pen = imgui.get_background_draw_list()
        pen.push_clip_rect((left, top), (left + width, top + height))
        _triad(session.picture)
        _handles(state, controls)
        pen.pop_clip_rect()
        if state.crops_export:
            _crop_marks(state)
        if state.shows_graph:
            _legend(state)
    _messages(session)
    _tooltip(session)
    if state.shows_help:
        _help(state)


def status_text(frame: Frame) -> tuple[str, str]:
    """The back end and the counts, and the time of each phase."""
    drawing, draw_options = frame.drawing, frame.request.draw_options
    counts = {"segments": frame.visible_count, "endpoints": len(drawing.endpoints)}
    if draw_options.hidden:
        counts["hidden"] = len(drawing.hidden_segments)
    if draw_options.facets:
        counts["facets"] = len(drawing.facets)
    phases = (f"{_short(phase)} {1e3 * seconds:.1f}" for phase, seconds in frame.timings.items())
    return (
        "  ·  ".join([frame.backend.upper(), *(f"{n:,} {name}" for name, n in counts.items())]),
        f"{1e3 * sum(frame.timings.values()):.1f} ms:  " + "  ·  ".join(phases),
    )


def _short(phase: str) -> str:
    return phase.removeprefix("compute_").removeprefix("apply_").partition("_")[0]


def _status(session: Session) -> None:
    theme, viewport, width = session.state.theme, session.state.viewport, session.state.size[0]
    with bar("status", (0, viewport.height), (width, STATUS_HEIGHT + 1), padding=(12, 8)):
        if session.frame is not None:
            counts, times = status_text(session.frame)
            write(counts, theme.text, size=SMALL_FONT)
            imgui.same_line(spacing=28)
            write(times, theme.quiet_text, size=SMALL_FONT)
    pen, border = imgui.get_background_draw_list(), packed(theme.border)
    pen.add_rect_filled((0, viewport.height - 1), (width, viewport.height), border)
    if viewport.left:
        pen.add_rect_filled((viewport.left, 0), (viewport.left + 1, viewport.height), border)


def _triad(picture: Picture) -> None:
    pen, viewport = imgui.get_background_draw_list(), picture.viewport
    origin = np.array([viewport.left + TRIAD_INSET, viewport.height - TRIAD_INSET])
    right, up, toward = picture.orbit.pose.axes
    imgui.push_font(None, SMALL_FONT)
    tips = origin + TRIAD_LENGTH * np.column_stack([right, -up])
    for tip, color in zip(tips, AXES, strict=True):
        pen.add_line(_point(origin), _point(tip), packed(color), 2)
    for axis in np.argsort(toward):
        tip = tips[axis]
        pen.add_circle_filled(_point(tip), 9, packed(AXES[axis]))
        corner = np.round(tip - np.divide(imgui.calc_text_size("XYZ"[axis]), 2))
        pen.add_text(_point(corner), imgui.COL32_WHITE, "XYZ"[axis])
    imgui.pop_font()


def _handles(state: State, controls: Controls) -> None:
    pen, active = imgui.get_background_draw_list(), controls.active_handle
    for handle in reversed(controls.handles):
        is_active = active and (active.axis, active.is_ring) == (handle.axis, handle.is_ring)
        color = packed(state.theme.hover if is_active else AXES[handle.axis])
        path = [_point(place) for place in handle.path]
        width, halo = 2.0 if handle.is_ring else 3.0, packed(faded(state.theme.paper, 0.8))
        pen.add_polyline(path, halo, imgui.DrawFlags.NONE, width + 2)
        pen.add_polyline(path, color, imgui.DrawFlags.NONE, width)
        if not handle.is_ring:
            tip, along = handle.path[1], unit(handle.path[1] - handle.path[0])
            base, across = tip - 10 * along, 5.5 * np.array([-along[1], along[0]])
            corners = base - across, tip + 5 * along, base + across
            pen.add_convex_poly_filled([_point(corner) for corner in corners], color)


def _crop_marks(state: State) -> None:
    left, top, width, height = state.viewport
    color = packed(faded(state.theme.selection, 0.6))
    corners = (left + 1, top + 1), (left + width - 1, top + height - 1)
    imgui.get_background_draw_list().add_rect(*corners, color, thickness=2)


def _legend(state: State) -> None:
    def entry(text: str, color: Color, *, is_line: bool) -> None:
        x, y = imgui.get_cursor_screen_pos()
        pen, middle = imgui.get_window_draw_list(), y + SMALL_FONT / 2
        if is_line:
            pen.add_line((x, middle), (x + 14, middle), packed(color), 2)
        else:
            pen.add_circle_filled((x + 7, middle), 3.5, packed(color))
        imgui.set_cursor_screen_pos((x + 22, y))
        write(text, state.theme.text, size=SMALL_FONT)

    with card("legend", (state.size[0] - INSET, state.viewport.height - INSET), (1, 1)):
        for text, color in (*colors.EVENTS.values(), colors.OTHER_EVENT):
            entry(text, color, is_line=False)
        entry("intersection", colors.INTERSECTION, is_line=True)
        entry("occluding", colors.OCCLUDING, is_line=True)


def _messages(session: Session) -> None:
    theme, viewport = session.state.theme, session.state.viewport
    middle, width = viewport.middle[0], min(MESSAGE_WIDTH, viewport.width - 4 * INSET)
    if error_message := session.error_message:
        imgui.push_style_color(imgui.Col.BORDER, packed(theme.error))
        with card("error", (middle, INSET), (0.5, 0)):
            write(error_message, theme.error, width=width)
        imgui.pop_style_color()

    bottom = middle, viewport.height - INSET
    if progress := session.progress:
        text, fraction = progress
        with card("progress", bottom if session.picture else viewport.middle, (0.5, 1)):
            write(text, theme.text, width=width)
            # A negative fraction makes the bar sweep.
            imgui.progress_bar(
                -session.state.now % 1 - 1 if fraction is None else fraction, (280, 6), ""
            )
    elif session.notice:
        with card("notice", bottom, (0.5, 1)):
            write(session.notice.text, theme.text, width=width)


def _tooltip(session: Session) -> None:
    state, hover = session.state, session.probe.hover
    if hover is None or state.pointer is None:
        return
    # It opens away from the middle, where the model is, as far as the window has room.
    x, y = state.pointer
    is_left = x > state.size[0] - TOOLTIP_WIDTH - INSET
    is_above = TOOLTIP_HEIGHT < y < state.viewport.middle[1] or y > state.size[1] - TOOLTIP_HEIGHT
    place = x + (-INSET if is_left else INSET), y + (-INSET if is_above else INSET)
    imgui.push_style_var(imgui.StyleVar.WINDOW_PADDING, (9, 6))
    imgui.push_style_var(imgui.StyleVar.ITEM_SPACING, (0, 3))
    with card("tooltip", place, (is_left, is_above)):
        write(hover.name, state.theme.text, width=TOOLTIP_WIDTH)
        write(hover.detail, state.theme.quiet_text, width=TOOLTIP_WIDTH, size=SMALL_FONT)
    imgui.pop_style_var(2)


def _help(state: State) -> None:
    groups = list(COMMANDS.items())
    imgui.push_style_var(imgui.StyleVar.WINDOW_PADDING, (22, 14))
    with card("help", (state.size[0] / 2, state.size[1] / 2), (0.5, 0.5)):
        for column in groups[:2], groups[2:]:
            imgui.begin_group()
            for title, commands in column:
                heading(title, state.theme)
                for command in commands:
                    left = imgui.get_cursor_pos_x()
                    write(command.label, state.theme.selection)
                    imgui.same_line(HELP_KEYS)
                    write(command.meaning, state.theme.text, width=left + HELP_COLUMN)
            imgui.end_group()
            imgui.same_line(spacing=24)
    imgui.pop_style_var()


def _point(place: Floats) -> Point:
    return float(place[0]), float(place[1])
