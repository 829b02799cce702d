"""Dear ImGui, fed with our events and drawn with moderngl."""

from __future__ import annotations

import ctypes
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import moderngl
from slimgui import imgui

from linework.viewer.events import (
    ButtonEvent,
    Event,
    KeyEvent,
    Leave,
    Modifier,
    PointerMove,
    Scroll,
    TextInput,
)
from linework.viewer.gl.programs import load_program, set_uniforms

FONT_SIZE = 14.0
# The system's own sans-serif knows more scripts than the one that reportlab brings.
SYSTEM_FONTS = (
    "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
    "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf",
    "/usr/share/fonts/TTF/DejaVuSans.ttf",
    "/System/Library/Fonts/Supplemental/Verdana.ttf",
    "C:/Windows/Fonts/verdana.ttf",
)
EDITING_KEYS = {
    name: imgui.Key[f"KEY_{name.upper()}"]
    for name in ("escape", "enter", "backspace", "delete", "home", "end", *"acvxz")
} | {name: imgui.Key[f"KEY_{name.upper()}_ARROW"] for name in ("left", "right")}
NOWHERE = -imgui.FLT_MAX, -imgui.FLT_MAX


class Gui:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._program = load_program(context, "gui")
        self._vertices = context.buffer(reserve=4, dynamic=True)
        self._indices = context.buffer(reserve=4, dynamic=True)
        layout = (self._vertices, "2f 2f 4f1", "in_position", "in_uv", "in_color")
        self._triangles = context.vertex_array(
            self._program, [layout], self._indices, imgui.INDEX_SIZE
        )
        self._textures: dict[int, moderngl.Texture] = {}

        self._imgui = imgui.create_context()
        self._io = io = imgui.get_io()
        io.ini_filename = None
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        io.config_input_trickle_event_queue = False  # the panels are laid out after each event
        io.config_input_text_cursor_blink = False  # it would keep the window redrawing
        io.config_mac_osx_behaviors = False  # Command arrives as Control
        if font := _find_font():
            io.fonts.add_font_from_memory_ttf(font.read_bytes(), FONT_SIZE)

    @property
    def is_typing(self) -> bool:
        return self._io.want_text_input

    def feed(self, event: Event) -> None:
        io = self._io
        if isinstance(event, ButtonEvent | KeyEvent):
            io.add_key_event(imgui.Key.MOD_CTRL, Modifier.CONTROL in event.held)
            io.add_key_event(imgui.Key.MOD_SHIFT, Modifier.SHIFT in event.held)
        match event:
            case PointerMove(point):
                io.add_mouse_pos_event(*point)
            case Leave() if not any(io.mouse_down):
                io.add_mouse_pos_event(*NOWHERE)
            case ButtonEvent(button, is_down):
                io.add_mouse_button_event(button, is_down)
            case Scroll(notches):
                io.add_mouse_wheel_event(0, notches)
            case KeyEvent(name, is_down) if name in EDITING_KEYS:
                io.add_key_event(EDITING_KEYS[name], is_down)
            case TextInput(character):
                io.add_input_character(ord(character))

    @contextmanager
    def layout(self, size: tuple[float, float], density: float, seconds: float) -> Iterator[None]:
        """Widgets are made within this. `seconds` have passed since the last layout."""
        self._io.display_size = size
        self._io.display_framebuffer_scale = density, density
        self._io.delta_time = max(seconds, 1e-6)  # it must be positive
        imgui.new_frame()  # type: ignore[no-untyped-call]
        yield
        imgui.render()

    def draw(self) -> None:
        """Draws the last layout over what is on the screen."""
        data, screen = imgui.get_draw_data(), self._context.screen
        for atlas in data.textures or ():
            self._update(atlas)
        data.scale_clip_rects(data.framebuffer_scale)
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = (  # type: ignore[assignment]  # the stub lacks this form
            *(moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA),
            *(moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA),
        )
        set_uniforms(self._program, window=self._io.display_size, atlas=0)
        height = screen.viewport[3]
        for part in data.commands_lists:
            _copy(part.vtx_buffer_data, part.vtx_buffer_size * imgui.VERTEX_SIZE, self._vertices)
            _copy(part.idx_buffer_data, part.idx_buffer_size * imgui.INDEX_SIZE, self._indices)
            for command in part.commands:
                left, top, right, bottom = map(round, command.clip_rect)
                screen.scissor = left, height - bottom, max(right - left, 0), max(bottom - top, 0)
                self._textures[command.tex_ref.get_tex_id()].use(0)
                self._triangles.render(vertices=command.elem_count, first=command.idx_offset)

    def _update(self, atlas: imgui.TextureData) -> None:
        status = imgui.TextureStatus
        if atlas.status == status.WANT_CREATE:
            texture = self._context.texture((atlas.width, atlas.height), 4)
            self._textures[texture.glo] = texture
            atlas.set_tex_id(texture.glo)
        if atlas.status in (status.WANT_CREATE, status.WANT_UPDATES):
            self._textures[atlas.get_tex_id()].write(atlas.get_pixels())
            atlas.set_status(status.OK)
        elif atlas.status == status.WANT_DESTROY and atlas.unused_frames > 0:
            self._textures.pop(atlas.get_tex_id()).release()
            atlas.set_tex_id(0)
            atlas.set_status(status.DESTROYED)

    def close(self) -> None:
        imgui.destroy_context(self._imgui)


def _copy(address: int, size: int, buffer: moderngl.Buffer) -> None:
    if size:
        buffer.orphan(size)
        buffer.write(ctypes.string_at(address, size))


def _find_font() -> Path | None:
    fonts = [Path(name) for name in SYSTEM_FONTS]
    if (reportlab := importlib.util.find_spec("reportlab")) and reportlab.origin:
        fonts.append(Path(reportlab.origin).parent / "fonts" / "Vera.ttf")
    return next((font for font in fonts if font.is_file()), None)
