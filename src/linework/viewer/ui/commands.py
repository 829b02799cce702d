"""What the keys do. The help overlay is made from the same table."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from linework.scene import VIEWS, Camera, Section
from linework.viewer.events import Event, KeyEvent, Modifier, TextInput
from linework.viewer.session.session import Session
from linework.viewer.space import Vector, as_vector

Action = Callable[[Session], None]

NUMBERED_VIEWS = ["front", "back", "left", "right", "top", "bottom", "iso", "dimetric", "trimetric"]
ARROW_STEP = math.radians(15)
ARROWS = {"left": (1, 0), "right": (-1, 0), "up": (0, -1), "down": (0, 1)}  # yaw and pitch


def look_from(direction: Vector, session: Session, bodies: frozenset[str] = frozenset()) -> None:
    up = Camera(direction).resolve(np.zeros((2, 3))).up
    session.state.glide_to(session.fitted(session.state.orbit.looking_from(direction, up), bodies))


def look_at_face(session: Session) -> None:
    state = session.state
    if state.picked_normal is None:
        session.say("Click a face first, to look straight at it")
    else:
        look_from(state.picked_normal, session, state.selection)


def fit(session: Session) -> None:
    session.state.glide_to(session.fitted(session.state.orbit))


def fit_selection(session: Session) -> None:
    session.state.glide_to(session.fitted(session.state.orbit, session.state.selection))


def step_round(yaw: int, pitch: int, session: Session) -> None:
    orbit = session.state.orbit
    middle = orbit.pose.target + np.array(orbit.centre) @ orbit.pose.axes[:2]
    session.state.glide_to(orbit.turned(yaw * ARROW_STEP, pitch * ARROW_STEP, middle))


def toggle_perspective(session: Session) -> None:
    orbit = session.state.orbit
    session.state.orbit = orbit.with_perspective(orbit.pose.distance is None)


def toggle_lines(option: str, session: Session) -> None:
    session.state.set_options(**{option: not getattr(session.state.draw_options, option)})


def toggle(flag: str, session: Session) -> None:
    setattr(session.state, flag, not getattr(session.state, flag))


def section_axis(section: Section | None) -> int | None:
    """The axis that the plane is square to, if there is one."""
    axes = np.flatnonzero(section.normal if section else ())
    return int(axes[0]) if len(axes) == 1 else None


def cut_across(axis: int | None, session: Session) -> None:
    """Through the middle of the model, taking away the half nearer the eye."""
    state, frame = session.state, session.frame
    if axis is None or frame is None:
        state.set_options(section=None)
        return
    middle = frame.bounds.mean(axis=0)
    normal = np.zeros(3)
    normal[axis] = math.copysign(1, state.orbit.pose.direction[axis])
    last = state.draw_options.section or frame.request.loaded.draw_options.section
    state.set_options(section=Section(middle, normal, last.uncut if last else ()))


def next_section(session: Session) -> None:
    following = {None: 0, 0: 1, 1: 2, 2: None}
    cut_across(following[section_axis(session.state.draw_options.section)], session)


def flip_section(session: Session) -> None:
    if section := session.state.draw_options.section:
        normal = as_vector(0.0 - np.array(section.normal))
        session.state.set_options(section=Section(section.point, normal, section.uncut))


def toggle_play(session: Session) -> None:
    if session.loaded and session.loaded.scene.is_moving:
        toggle("is_playing", session)
    else:
        session.say("Nothing in this scene has a spin or a velocity")


def omit(bodies: frozenset[str], session: Session) -> None:
    """Hide exactly these bodies, and show all others."""
    if session.loaded and bodies >= session.loaded.ids:
        session.say("That would hide every body")
    else:
        session.state.set_options(omitted=bodies)
        session.state.selection -= bodies


def hide(session: Session) -> None:
    omit(session.state.draw_options.omitted | session.state.selection, session)


def isolate(session: Session) -> None:
    if session.loaded and session.state.selection:
        omit(session.loaded.ids - session.state.selection, session)


def undo_move(session: Session) -> None:
    session.state.set_options(moves=session.state.draw_options.moves[:-1])


def put_back(session: Session) -> None:
    session.state.draw_options = session.state.draw_options.without_moves_of(
        session.state.selection
    )


def search(session: Session) -> None:
    session.state.shows_panel = session.state.wants_search = True


def dismiss(session: Session) -> None:
    state = session.state
    if state.shows_help:
        state.shows_help = False
    elif session.error_message:
        session.dismiss_error()
    else:
        state.selection, state.picked_normal = frozenset(), None


@dataclass(frozen=True)
class Command:
    label: str  # of its keys, or of its use of the mouse
    meaning: str
    actions: dict[str, Action]  # by key


def _key(label: str, meaning: str, action: Action) -> Command:
    return Command(label, meaning, dict.fromkeys(label.lower().split(" or "), action))


COMMANDS = {
    "Camera": [
        Command("Drag", "orbit", {}),
        Command("Right drag", "pan; the middle button too", {}),
        Command("Wheel", "zoom at the pointer", {}),
        Command(
            "1 to 9",
            ", ".join(NUMBERED_VIEWS),
            {str(n): partial(look_from, VIEWS[v]) for n, v in enumerate(NUMBERED_VIEWS, 1)},
        ),
        Command("Arrows", "orbit by 15°", {k: partial(step_round, *v) for k, v in ARROWS.items()}),
        _key("F", "fit", fit),
        _key("Shift+F", "fit the selection", fit_selection),
        _key("P", "perspective", toggle_perspective),
        _key("N", "look straight at the picked face", look_at_face),
    ],
    "Drawing": [
        _key("H", "hidden lines", partial(toggle_lines, "hidden")),
        _key("C", "fill facets with colour", partial(toggle_lines, "facets")),
        _key("T", "tangent edges", partial(toggle_lines, "tangent")),
        _key("W", "wires", partial(toggle_lines, "wires")),
        _key("O", "overlay of endpoints and occlusions", partial(toggle, "shows_graph")),
        _key("X", "section across X, Y, Z, or none", next_section),
        _key("Shift+X", "keep the other half", flip_section),
        _key("Space", "play or pause", toggle_play),
    ],
    "Bodies": [
        Command("Click", "select; with Ctrl, add or remove", {}),
        Command("Ctrl+drag", "move the selection", {}),
        Command("Shift+drag", "turn the selection", {}),
        _key("M", "handles to move and turn by axis", partial(toggle, "shows_handles")),
        _key("Ctrl+Z", "undo a move", undo_move),
        _key("Backspace", "put the selection back", put_back),
        _key("V or Delete", "hide the selection", hide),
        _key("I", "isolate the selection", isolate),
        _key("A", "show all", partial(omit, frozenset())),
        _key("/", "search", search),
        _key("Escape", "select nothing", dismiss),
    ],
    "Files and window": [
        _key("E", "export the drawing", Session.export),
        _key("S", "save the view as a scene file", Session.save),
        _key("K", "crop both to the window", partial(toggle, "crops_export")),
        _key("R", "reload", lambda session: session.document.reload()),
        _key("D", "dark or light", partial(toggle, "is_dark")),
        _key("Tab", "the panel", partial(toggle, "shows_panel")),
        _key("F1 or ?", "this help", partial(toggle, "shows_help")),
        _key("Q", "quit", partial(toggle, "wants_quit")),
    ],
}
ACTIONS = {
    key: action
    for group in COMMANDS.values()
    for command in group
    for key, action in command.actions.items()
}


def handle_key(event: Event, session: Session) -> None:
    """Run a key's action. Letters come as key events, and symbols as text, to suit any layout."""
    match event:
        case TextInput(sign) if not sign.isalnum():
            key = sign
        case KeyEvent(name, True, held, is_repeat) if name.isalnum():
            if is_repeat and name not in ARROWS:
                return
            key = "ctrl+" * (Modifier.CONTROL in held) + name
            if Modifier.SHIFT in held and f"shift+{key}" in ACTIONS:
                key = f"shift+{key}"
        case _:
            return
    if action := ACTIONS.get(key):
        action(session)
