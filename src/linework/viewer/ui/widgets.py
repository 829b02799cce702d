"""The look of the panels, and the small pieces that they share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from slimgui import imgui

from linework.viewer.space import Point
from linework.viewer.theme import Color, Theme, faded

SMALL_FONT = 12.0
_FIXED = imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.NO_MOVE | imgui.WindowFlags.NO_NAV


def packed(color: Color) -> int:
    return int.from_bytes(bytes(color), "little")


def apply_style(theme: Theme) -> None:
    style, col = imgui.get_style(), imgui.Col
    style.window_padding, style.frame_padding, style.item_spacing = (12, 10), (7, 4), (6, 6)
    style.window_rounding, style.frame_rounding, style.grab_rounding = 6, 4, 3
    style.scrollbar_size = 10
    lit, pressed, clear = (faded(theme.selection, opacity) for opacity in (0.2, 0.35, 0))
    for color, places in (
        (theme.text, [col.TEXT, col.INPUT_TEXT_CURSOR]),
        (theme.quiet_text, [col.TEXT_DISABLED, col.SCROLLBAR_GRAB_ACTIVE]),
        (theme.panel, [col.WINDOW_BG, col.POPUP_BG]),
        (theme.border, [col.BORDER, col.SEPARATOR, col.SCROLLBAR_GRAB, col.SCROLLBAR_GRAB_HOVERED]),
        (theme.field, [col.FRAME_BG, col.BUTTON, col.CHECKBOX_SELECTED_BG]),
        (lit, [col.FRAME_BG_HOVERED, col.FRAME_BG_ACTIVE, col.BUTTON_HOVERED, col.HEADER]),
        (pressed, [col.BUTTON_ACTIVE, col.HEADER_ACTIVE, col.TEXT_SELECTED_BG, col.SLIDER_GRAB]),
        (faded(theme.selection, 0.1), [col.HEADER_HOVERED]),
        (theme.selection, [col.CHECK_MARK, col.SLIDER_GRAB_ACTIVE, col.PLOT_HISTOGRAM]),
        (clear, [col.SCROLLBAR_BG, col.NAV_CURSOR]),
    ):
        for place in places:
            style.colors[place] = imgui.color_convert_u32_to_float4(packed(color))


@contextmanager
def bar(name: str, corner: Point, size: Point, padding: Point = (12, 10)) -> Iterator[None]:
    """A panel along a side of the window. The canvas paints its background."""
    imgui.set_next_window_pos(corner)
    imgui.set_next_window_size(size)
    imgui.push_style_var(imgui.StyleVar.WINDOW_BORDER_SIZE, 0)
    imgui.push_style_var(imgui.StyleVar.WINDOW_MIN_SIZE, (1, 1))
    imgui.push_style_var(imgui.StyleVar.WINDOW_PADDING, padding)
    flags = imgui.WindowFlags
    imgui.begin(name, flags=_FIXED | flags.NO_BACKGROUND | flags.NO_BRING_TO_FRONT_ON_FOCUS)
    imgui.pop_style_var(3)
    yield
    imgui.end()


@contextmanager
def card(name: str, place: Point, pivot: Point) -> Iterator[None]:
    """A box over the drawing that fits its contents, and that the mouse passes through."""
    imgui.set_next_window_pos(place, pivot=pivot)
    flags = imgui.WindowFlags
    passive = flags.ALWAYS_AUTO_RESIZE | flags.NO_INPUTS | flags.NO_FOCUS_ON_APPEARING
    imgui.begin(name, flags=_FIXED | passive)
    yield
    imgui.end()


def write(text: str, color: Color, *, width: float = -1, size: float = 0) -> None:
    """Any text, even a file's name that is not UTF-8; wrapped if given a width."""
    imgui.push_font(None, size)
    imgui.push_text_wrap_pos(width)
    imgui.push_style_color(imgui.Col.TEXT, packed(color))
    imgui.text(printable(text))
    imgui.pop_style_color()
    imgui.pop_text_wrap_pos()
    imgui.pop_font()


def printable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "?")


def heading(text: str, theme: Theme) -> None:
    imgui.dummy((0, 2))
    write(text.upper(), theme.quiet_text, size=SMALL_FONT)


def buttons(labels: list[str], theme: Theme, chosen: str | None = None) -> str | None:
    """A row of equal buttons across the panel. Gives the one that was pressed."""
    gap = imgui.get_style().item_spacing[0]
    width = (imgui.get_content_region_avail()[0] + gap) // len(labels) - gap
    pressed = None
    for number, label in enumerate(labels):
        if number:
            imgui.same_line()
        fill = faded(theme.selection, 0.3) if label == chosen else theme.field
        imgui.push_style_color(imgui.Col.BUTTON, packed(fill))
        if imgui.button(label, (width, 0)):
            pressed = label
        imgui.pop_style_color()
    return pressed
