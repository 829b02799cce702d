"""Input events as plain data, independent of the window library."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Flag, IntEnum

from linework.viewer.space import Point


class Button(IntEnum):
    """Numbered as Dear ImGui numbers them."""

    LEFT = 0
    RIGHT = 1
    MIDDLE = 2


class Modifier(Flag):
    NONE = 0
    SHIFT = 1
    CONTROL = 2  # or Command


@dataclass(frozen=True)
class PointerMove:
    point: Point


@dataclass(frozen=True)
class Leave:
    """The pointer has left the window."""


@dataclass(frozen=True)
class ButtonEvent:
    button: Button
    is_down: bool
    held: Modifier = Modifier.NONE


@dataclass(frozen=True)
class Scroll:
    notches: float  # positive away from the user


@dataclass(frozen=True)
class KeyEvent:
    name: str  # in lower case: "e", "1", "escape"
    is_down: bool = True
    held: Modifier = Modifier.NONE
    is_repeat: bool = False


@dataclass(frozen=True)
class TextInput:
    character: str


@dataclass(frozen=True)
class Drop:
    paths: tuple[str, ...]


@dataclass(frozen=True)
class Refresh:
    """The window was uncovered or resized."""


Event = PointerMove | Leave | ButtonEvent | Scroll | KeyEvent | TextInput | Drop | Refresh
