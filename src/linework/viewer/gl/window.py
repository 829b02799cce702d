"""A glfw window, whose input comes out as plain events."""

from __future__ import annotations

import warnings
from collections import deque
from typing import Any

import glfw

from linework.errors import LineworkError
from linework.viewer.events import (
    Button,
    ButtonEvent,
    Drop,
    Event,
    KeyEvent,
    Leave,
    Modifier,
    PointerMove,
    Refresh,
    Scroll,
    TextInput,
)

SIZE = 1280, 800  # points
SMALLEST = 480, 320
SCREEN_SHARE = 0.92  # leaves room for a title bar and a task bar
INSTEAD = "To write a drawing without a window, use `linework draw MODEL -o drawing.svg`."

BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: Button.LEFT,
    glfw.MOUSE_BUTTON_RIGHT: Button.RIGHT,
    glfw.MOUSE_BUTTON_MIDDLE: Button.MIDDLE,
}
ARROWS = ("left", "right", "up", "down")
UNPRINTED = (*ARROWS, "escape", "enter", "tab", "backspace", "delete", "home", "end", "space", "f1")
KEY_NAMES = {
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in UNPRINTED},
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
}


class Window:
    """Lengths are in points, the unit of layout. One point is `density` pixels."""

    def __init__(self, title: str) -> None:
        self.events: deque[Event] = deque()
        self._handle = _open(title)
        glfw.make_context_current(self._handle)
        glfw.swap_interval(1)
        glfw.set_window_size_limits(self._handle, *SMALLEST, glfw.DONT_CARE, glfw.DONT_CARE)
        post = self.events.append
        glfw.set_cursor_pos_callback(self._handle, self._moved)
        glfw.set_cursor_enter_callback(
            self._handle, lambda _, is_in: None if is_in else post(Leave())
        )
        glfw.set_mouse_button_callback(self._handle, self._clicked)
        glfw.set_scroll_callback(self._handle, lambda _, x, y: post(Scroll(y)))
        glfw.set_key_callback(self._handle, self._keyed)
        glfw.set_char_callback(self._handle, lambda _, code: post(TextInput(chr(code))))
        glfw.set_drop_callback(self._handle, self._dropped)  # type: ignore[arg-type]  # a wrong stub
        glfw.set_window_refresh_callback(self._handle, lambda _: post(Refresh()))
        glfw.set_framebuffer_size_callback(self._handle, lambda *_: post(Refresh()))
        glfw.set_window_content_scale_callback(self._handle, lambda *_: post(Refresh()))

    @property
    def pixels(self) -> tuple[int, int]:
        width, height = glfw.get_framebuffer_size(self._handle)
        return max(width, 1), max(height, 1)

    @property
    def density(self) -> float:
        """Pixels to a point."""
        return float(glfw.get_window_content_scale(self._handle)[0]) or 1.0

    @property
    def size(self) -> tuple[float, float]:
        (width, height), density = self.pixels, self.density
        return width / density, height / density

    @property
    def should_close(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    def set_title(self, title: str) -> None:
        glfw.set_window_title(self._handle, title.encode(errors="replace").decode())

    def wait(self, seconds: float) -> None:
        """Sleeps until there is input, until `wake`, or for so long."""
        if seconds > 0 and not self.events:
            glfw.wait_events_timeout(seconds)
        else:
            glfw.poll_events()

    def wake(self) -> None:
        """May be called from any thread."""
        glfw.post_empty_event()

    def swap(self) -> None:
        glfw.swap_buffers(self._handle)

    def hide(self) -> None:
        glfw.hide_window(self._handle)

    def close(self) -> None:
        glfw.destroy_window(self._handle)
        glfw.terminate()

    def _moved(self, _: Any, x: float, y: float) -> None:
        # glfw counts in points on macOS and Wayland, and in pixels on X11 and Windows.
        scale = self.size[0] / max(glfw.get_window_size(self._handle)[0], 1)
        if self.events and isinstance(self.events[-1], PointerMove):
            self.events.pop()
        self.events.append(PointerMove((x * scale, y * scale)))

    def _dropped(self, _: Any, paths: list[str]) -> None:
        self.events.append(Drop(tuple(paths)))

    def _clicked(self, _: Any, button: int, action: int, held: int) -> None:
        if button in BUTTONS:
            is_down = action == glfw.PRESS
            self.events.append(ButtonEvent(BUTTONS[button], is_down, _modifiers(held)))

    def _keyed(self, _: Any, key: int, scancode: int, action: int, held: int) -> None:
        # A letter goes by what the layout prints on the key, or by its place if that is not Latin.
        name = KEY_NAMES.get(key) or glfw.get_key_name(key, scancode) or ""
        if not name.isascii() and glfw.KEY_A <= key <= glfw.KEY_Z:
            name = chr(key).lower()
        self.events.append(
            KeyEvent(name, action != glfw.RELEASE, _modifiers(held), action == glfw.REPEAT)
        )


def _modifiers(held: int) -> Modifier:
    shift = Modifier.SHIFT if held & glfw.MOD_SHIFT else Modifier.NONE
    return shift | Modifier.CONTROL if held & (glfw.MOD_CONTROL | glfw.MOD_SUPER) else shift


def _open(title: str) -> Any:
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        if not glfw.init():
            raise LineworkError(f"there is no display to open a window on. {INSTEAD}")
        glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
        glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
        glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
        glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, glfw.TRUE)
        glfw.window_hint(glfw.SCALE_TO_MONITOR, glfw.TRUE)
        glfw.window_hint(glfw.DEPTH_BITS, 0)
        glfw.window_hint(glfw.STENCIL_BITS, 0)
        handle = glfw.create_window(*_first_size(), title, None, None)
    if not handle:
        glfw.terminate()
        reason = f" ({complaints[-1].message})" if complaints else ""
        raise LineworkError(f"this display has no OpenGL 3.3{reason}. {INSTEAD}")
    return handle


def _first_size() -> tuple[int, int]:
    if not (monitor := glfw.get_primary_monitor()):
        return SIZE
    *_, width, height = glfw.get_monitor_workarea(monitor)
    is_in_points = glfw.get_platform() in (glfw.PLATFORM_COCOA, glfw.PLATFORM_WAYLAND)
    share = SCREEN_SHARE / (1 if is_in_points else glfw.get_monitor_content_scale(monitor)[0])
    return min(SIZE[0], int(width * share)), min(SIZE[1], int(height * share))
