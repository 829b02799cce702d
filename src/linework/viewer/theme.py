"""Colours and line weights. Lengths are in points."""

from __future__ import annotations

from dataclasses import dataclass

from linework.drawing.arrays import Event, Kind

Color = tuple[int, int, int, int]

# Width and opacity. No line is under one point wide: a lighter one is paler instead.
WEIGHTS = {
    Kind.SECTION: (2.0, 1.0),
    Kind.SHARP: (1.4, 1.0),
    Kind.BOUNDARY: (1.4, 1.0),
    Kind.WIRE: (1.2, 1.0),
    Kind.SILHOUETTE: (1.4, 1.0),
    Kind.INTERSECTION: (1.4, 1.0),
    Kind.TANGENT: (1.0, 0.5),
}
HIDDEN_WEIGHT = (1.0, 0.55)
DASHES = (6.0, 10.0)  # a dash, and from one to the next
HATCH_PITCH = 8.0  # from one line to the next, along a row


def color(code: str, opacity: float = 1.0) -> Color:
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red, green, blue, round(255 * opacity)


def faded(solid: Color, opacity: float) -> Color:
    return *solid[:3], round(255 * opacity)


AXES = color("#e5484d"), color("#30a46c"), color("#3e7bfa")
INTERSECTION = color("#e5484d")
OCCLUDING = color("#12a594")
EVENTS = {
    Event.CORNER: ("corner", color("#3e7bfa")),
    Event.FACE_INTERSECTION: ("fi: faces cut", INTERSECTION),
    Event.OCCLUSION: ("oc: goes behind", color("#f5a623")),
    Event.CROSSING: ("ex: lines cross", color("#ab4aba")),
}
OTHER_EVENT = ("other", color("#8b8d98"))


@dataclass(frozen=True)
class Theme:
    paper: Color
    ink: Color
    plain_body: Color  # the fill of a body that has no colour
    selected_body: Color
    hovered_face: Color
    fill_strength: float  # how much of a fill is the body's colour; the rest is paper
    darkest_fill: int  # of 255: a darker body's colour is raised to it, so that the ink shows
    selection: Color
    hover: Color
    panel: Color
    field: Color
    border: Color
    text: Color
    quiet_text: Color
    error: Color


LIGHT = Theme(
    paper=color("#ffffff"),
    ink=color("#16181d"),
    plain_body=color("#d5d9e0"),
    selected_body=color("#a9ccff"),
    hovered_face=color("#ffdcb8"),
    fill_strength=1.0,
    darkest_fill=112,
    selection=color("#1a66f0"),
    hover=color("#f76b15"),
    panel=color("#f4f5f7"),
    field=color("#e3e6eb"),
    border=color("#d3d7de"),
    text=color("#22262e"),
    quiet_text=color("#6b7280"),
    error=color("#ce2c31"),
)
DARK = Theme(
    paper=color("#16181d"),
    ink=color("#e8eaee"),
    plain_body=color("#7d8594"),
    selected_body=color("#2f6fe0"),
    hovered_face=color("#6b4526"),
    fill_strength=0.5,
    darkest_fill=0,
    selection=color("#5b9dff"),
    hover=color("#ffa057"),
    panel=color("#20232a"),
    field=color("#31353f"),
    border=color("#3a3f4a"),
    text=color("#e1e4ea"),
    quiet_text=color("#9299a6"),
    error=color("#ff8589"),
)
