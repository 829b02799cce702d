"""The panel at the left: views, lines, sliders and the tree of bodies."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from slimgui import imgui

from linework.scene import VIEWS, Section
from linework.viewer.session.loaded_scene import LoadedScene
from linework.viewer.session.session import Session
from linework.viewer.session.state import PANEL_WIDTH
from linework.viewer.space import unit
from linework.viewer.theme import color, faded
from linework.viewer.ui import commands, widgets
from linework.viewer.ui.tree import BodyTree, Row
from linework.viewer.ui.widgets import buttons, heading, packed

ROW_HEIGHT, INDENT = 21.0, 12.0  # points
MOST_EXPLODE = 2.0
TIME_STEP = 10.0  # seconds by which the time slider grows when its end is passed
CUTS = {"Off": None, "X": 0, "Y": 1, "Z": 2}
FOOTER = {"Hide": "v", "Isolate": "i", "Show all": "a"}, {"Export": "e", "Save": "s", "Keys": "f1"}


class Panel:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._tree = BodyTree()
        self._known_selection: frozenset[str] = frozenset()

    def lay_out(self) -> None:
        session, state = self._session, self._state
        with widgets.bar("panel", (0, 0), (PANEL_WIDTH, state.viewport.height)):
            widgets.write(session.document.name or "linework", state.theme.text, size=16)
            if (loaded := session.loaded) is None:
                return
            self._views()
            self._switches()
            self._section()
            self._motion(loaded)
            self._bodies(loaded)
            self._footer()

    def _views(self) -> None:
        session, theme = self._session, self._state.theme
        heading("View", theme)
        toward = self._state.orbit.pose.axes[2]
        now = next((name for name, to in VIEWS.items() if math.isclose(unit(to) @ toward, 1)), "")
        for row in ["Front", "Right", "Top", "Iso"], ["Back", "Left", "Bottom", "Fit"]:
            if (pressed := buttons(row, theme, now.title())) == "Fit":
                commands.fit(session)
            elif pressed:
                commands.look_from(VIEWS[pressed.lower()], session)

    def _switches(self) -> None:
        state, draw_options = self._state, self._state.draw_options
        lines, flag = commands.toggle_lines, commands.toggle
        switches: list[tuple[str, bool, commands.Action]] = [
            ("Hidden lines", draw_options.hidden, partial(lines, "hidden")),
            ("Perspective", state.orbit.pose.distance is not None, commands.toggle_perspective),
            ("Facets", draw_options.facets, partial(lines, "facets")),
            ("Overlay", state.shows_graph, partial(flag, "shows_graph")),
            ("Tangents", draw_options.tangent, partial(lines, "tangent")),
            ("Handles", state.shows_handles, partial(flag, "shows_handles")),
            ("Crop export", state.crops_export, partial(flag, "crops_export")),
            ("Dark", state.is_dark, partial(flag, "is_dark")),
        ]
        imgui.dummy((0, 0))
        imgui.push_style_var(imgui.StyleVar.FRAME_PADDING, (2, 2))
        for number, (label, is_on, toggle) in enumerate(switches):
            if number % 2:
                imgui.same_line(PANEL_WIDTH / 2 + 3)
            if imgui.checkbox(label, is_on)[0]:
                toggle(self._session)
        imgui.pop_style_var()

    def _section(self) -> None:
        state, section = self._state, self._state.draw_options.section
        heading("Section", state.theme)
        axis = commands.section_axis(section)
        chosen = "Off" if section is None else None if axis is None else "XYZ"[axis]
        if (pressed := buttons([*CUTS, "Flip"], state.theme, chosen)) == "Flip":
            commands.flip_section(self._session)
        elif pressed:
            commands.cut_across(CUTS[pressed], self._session)
        elif section is not None and (frame := self._session.frame):
            along = unit(section.normal if axis is None else np.abs(section.normal))
            reach = along * frame.bounds
            offset, low, high = along @ section.point, reach.min(0).sum(), reach.max(0).sum()
            # The slider holds a float32, which has too few digits for a small model far away.
            label = f"{'offset' if axis is None else 'xyz'[axis]} = {offset:.6g} mm"
            share = _slider("section", (offset - low) / ((high - low) or 1), 0, 1, label)
            if share is not None:
                point = section.point + (low + share * (high - low) - offset) * along
                state.set_options(section=Section(point, section.normal, section.uncut))

    def _motion(self, loaded: LoadedScene) -> None:
        state, draw_options = self._state, self._state.draw_options
        if len(loaded.ids) > 1:
            heading("Explode", state.theme)
            explode = _slider(
                "explode", draw_options.explode, 0, MOST_EXPLODE, f"{draw_options.explode:.2f}"
            )
            if explode is not None:
                state.set_options(explode=explode)
        if loaded.scene.is_moving:
            heading("Time", state.theme)
            if imgui.button("Pause###play" if state.is_playing else "Play###play", (56, 0)):
                commands.toggle_play(self._session)
            imgui.same_line()
            end = TIME_STEP * max(math.ceil(draw_options.time / TIME_STEP), 1)
            if (
                time := _slider("time", draw_options.time, 0, end, f"{draw_options.time:.2f} s")
            ) is not None:
                state.set_options(time=time)
                state.is_playing = False

    def _bodies(self, loaded: LoadedScene) -> None:
        state, tree = self._state, self._tree
        if tree.bodies is not loaded.scene.bodies:
            tree.set_bodies(loaded.scene.bodies)
        heading(f"Bodies ({len(loaded.ids):,})", state.theme)
        if state.wants_search:
            imgui.set_keyboard_focus_here()
            state.wants_search = False
        imgui.set_next_item_width(-imgui.FLT_MIN)
        flags = imgui.InputTextFlags
        is_entered, text = imgui.input_text_with_hint(
            "##search", "Search", tree.search, flags.ENTER_RETURNS_TRUE | flags.AUTO_SELECT_ALL
        )
        if text != tree.search:
            tree.set_search(text)
        if is_entered and text:
            state.selection = tree.found

        imgui.push_style_var(imgui.StyleVar.ITEM_SPACING, (0, 0))
        imgui.begin_child("tree", (0, -2 * imgui.get_frame_height() - 18))
        self._follow_selection()
        # Only the rows in sight are made, so a tree of thousands costs no more than a short one.
        first = int(imgui.get_scroll_y() // ROW_HEIGHT)
        count = int(imgui.get_window_height() // ROW_HEIGHT) + 2
        rows = tree.rows
        for number, row in enumerate(rows[first : first + count], first):
            imgui.push_id(number)
            imgui.set_cursor_pos((0, number * ROW_HEIGHT))
            self._row(row)
            imgui.pop_id()
        imgui.set_cursor_pos((0, len(rows) * ROW_HEIGHT))
        imgui.dummy((0, 0))
        imgui.end_child()
        imgui.pop_style_var()

    def _follow_selection(self) -> None:
        """Scrolls to a body that was picked in the drawing."""
        selection, known = self._state.selection, self._known_selection
        self._known_selection = selection
        if selection - known and (row := self._tree.reveal(min(selection - known))) is not None:
            height = imgui.get_window_height()
            if not 0 <= row * ROW_HEIGHT - imgui.get_scroll_y() <= height - ROW_HEIGHT:
                imgui.set_scroll_y(row * ROW_HEIGHT - height / 2)

    def _row(self, row: Row) -> None:
        state, theme = self._state, self._state.theme
        left, top = imgui.get_cursor_screen_pos()
        right = left + imgui.get_content_region_avail()[0]
        x, y = left + INDENT * (len(row.steps) - 1) + 8, top + ROW_HEIGHT / 2
        eye = right - ROW_HEIGHT / 2, y
        is_shown = not row.bodies <= state.draw_options.omitted

        is_selected = row.bodies <= state.selection
        if imgui.selectable("##row", is_selected, size=(0, ROW_HEIGHT))[0]:
            io = imgui.get_io()
            if io.mouse_pos[0] > right - ROW_HEIGHT:
                omitted = state.draw_options.omitted
                commands.omit(
                    omitted | row.bodies if is_shown else omitted - row.bodies, self._session
                )
            elif row.is_group and io.mouse_pos[0] < x + 9:
                self._tree.toggle_fold(row)
            else:
                kept = state.selection if io.key_ctrl else frozenset()
                state.selection = kept - row.bodies if row.bodies <= kept else kept | row.bodies
                self._known_selection, state.picked_normal = state.selection, None

        pen = imgui.get_window_draw_list()
        quiet = packed(faded(theme.quiet_text, 1 if is_shown else 0.4))
        if not row.is_group:
            swatch = faded(
                color(row.color) if row.color else theme.plain_body, 1 if is_shown else 0.3
            )
            pen.add_rect_filled((x - 5, y - 5), (x + 5, y + 5), packed(swatch), 2)
        elif row.steps in self._tree.folded:
            pen.add_triangle_filled((x - 2, y - 4), (x + 3, y), (x - 2, y + 4), quiet)
        else:
            pen.add_triangle_filled((x - 4, y - 2), (x + 4, y - 2), (x, y + 3), quiet)
        pen.add_ellipse(eye, (6, 3.5), quiet, num_segments=12)
        if is_shown:
            pen.add_circle_filled(eye, 2, quiet, 6)
        pen.push_clip_rect((left, top), (right - ROW_HEIGHT, top + ROW_HEIGHT), True)
        label = widgets.printable(row.label).replace("\n", " ")
        pen.add_text((x + 11, top + 3), packed(theme.text) if is_shown else quiet, label)
        pen.pop_clip_rect()

    def _footer(self) -> None:
        session = self._session
        imgui.dummy((0, 0))
        for row in FOOTER:
            if pressed := buttons(list(row), self._state.theme):
                commands.ACTIONS[row[pressed]](session)


def _slider(name: str, value: float, low: float, high: float, label: str) -> float | None:
    """The new value, if it was changed."""
    imgui.set_next_item_width(-imgui.FLT_MIN)
    flags = imgui.SliderFlags.NO_INPUT | imgui.SliderFlags.NO_ROUND_TO_FORMAT
    is_changed, value = imgui.slider_float(f"##{name}", value, low, high, label, flags)
    return value if is_changed else None
