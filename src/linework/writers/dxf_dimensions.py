"""DIMENSION entities. Each has a block with our own picture of it, which most readers show."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.document import Drawing as DxfDocument
from ezdxf.lldxf import const

from linework.arrays import Floats
from linework.geometry.vectors import cross_2d
from linework.page.lettering import short
from linework.page.page import Dimension, Page
from linework.sheets import style
from linework.sheets.labels import text_width

STYLE = "LINEWORK"
_TYPES = {
    "linear": const.DIM_LINEAR,
    "diameter": const.DIM_DIAMETER,
    "radius": const.DIM_RADIUS,
    "angle": const.DIM_ANGULAR,
    "ordinate": const.DIM_ORDINATE,
}
_NO_TRAILING_ZEROS = 8
_PLACES = 3


def define_style(document: DxfDocument, page: Page) -> None:
    """Also in the header, which is all that LibreCAD reads."""
    settings = {
        "dimscale": 1 / page.scale,
        "dimtxt": style.LETTER,
        "dimasz": style.ARROW_LENGTH,
        "dimexo": style.EXTENSION_GAP,
        "dimexe": style.EXTENSION_OVERSHOOT,
        "dimgap": style.TEXT_GAP,
        "dimtad": int(not page.is_asme),
        "dimtih": int(page.is_asme),
        "dimtoh": int(page.is_asme),
        "dimdec": _PLACES,
        "dimadec": 2,
        "dimzin": _NO_TRAILING_ZEROS,
        "dimazin": 2,
        "dimdsep": ord("."),
        "dimtsz": 0.0,
        "dimlfac": 1.0,
    }
    document.dimstyles.new(STYLE, dict(settings))
    document.header["$DIMSTYLE"] = STYLE
    for name, value in settings.items():
        document.header[f"${name.upper()}"] = value


def add_dimension(
    document: DxfDocument,
    page: Page,
    own: Dimension,
    to_model: Callable[[Floats], Floats],
    look: dict[str, Any],
) -> Any:
    """Returns its block, which is still empty."""
    size, places = _definition(own, to_model(own.points))
    flags = const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE
    if own.kind == "ordinate" and abs(own.angle) <= 45:
        flags |= const.DIM_ORDINATE_TYPE
    factor = 1.0 if own.kind == "angle" else own.factor * page.scale
    places["text_midpoint"] = to_model(
        own.text.xy + _way(own.text.angle + 90) * own.text.height / 2
    )
    block = document.blocks.new_anonymous_block("D")
    attributes = look | {name: tuple(point.tolist()) for name, point in places.items()}
    attributes |= {"dimstyle": STYLE, "geometry": block.name, "dimtype": _TYPES[own.kind] | flags}
    attributes |= {"text": _text(own, size), "actual_measurement": round(size * factor, 10)}
    if own.kind == "linear":
        attributes["angle"] = own.angle
    elif own.kind == "ordinate" and own.angle % 90:
        attributes["horizontal_direction"] = (90 * (abs(own.angle) > 45) - own.angle) % 360
    entity: Any = document.modelspace().new_entity("DIMENSION", attributes)
    if not math.isclose(factor, 1):
        override = entity.override()
        override["dimlfac"] = factor
        override.commit()
    return block


def needs_copy(own: Dimension) -> bool:
    """Whether LibreCAD lacks it, or would move its text."""
    return own.kind == "ordinate" or _has_text_apart(own)


def _has_text_apart(own: Dimension) -> bool:
    """LibreCAD turns a round size along its radius, and shifts one that is wider than its span."""
    span = abs((own.points[1] - own.points[0]) @ _way(own.angle))
    is_wide = own.kind == "linear" and text_width(own.text.text, own.text.height) > span
    return is_wide or own.kind in ("diameter", "radius")


def tail_of(own: Dimension) -> Floats | None:
    """(2, 2) the dimension line from its nearer arrow to a label that stands outside them."""
    along, base = _way(own.angle), own.points[2]
    low, high = sorted((own.points[:2] - base) @ along)
    middle = (own.text.xy - base) @ along
    if own.kind != "linear" or low <= middle <= high:
        return None
    reach = (own.strokes.paths.xy - base) @ along
    ends = (low, reach.min()) if middle < low else (high, reach.max())
    return np.asarray(base + np.outer(ends, along))


def _way(degrees: float) -> Floats:
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])


def _definition(own: Dimension, points: Floats) -> tuple[float, dict[str, Floats]]:
    """What a reader will measure, in model space or radians, and the points that it does so by."""
    first, second, along = points[0], points[1], _way(own.angle)
    step = float((second - first) @ along)
    if own.kind == "linear":
        return abs(step), {"defpoint2": first, "defpoint3": second, "defpoint": points[2]}
    if own.kind == "ordinate":  # its origin is put in line, so that only one coordinate differs
        origin = (second - step * along).round(10)
        return abs(step), {"defpoint": origin, "defpoint2": second, "defpoint3": points[2]}
    if own.kind == "angle":
        a, b = points[1:3] - first
        legs = {"defpoint2": first, "defpoint3": second, "defpoint4": first, "defpoint": points[2]}
        return math.atan2(float(cross_2d(a, b)), a @ b), legs | {"defpoint5": points[3]}
    start = 2 * first - second if own.kind == "diameter" else first
    return math.dist(start, second), {"defpoint": start, "defpoint4": second}


def _text(own: Dimension, size: float) -> str:
    """As MTEXT. <> stands for the measurement, where a reader would write the same number."""
    if _has_text_apart(own):
        return " "  # none: it is in the block, and in the plain copy
    text = re.sub(r"([\\{}])", r"\\\1", own.text.text).replace("^", "^ ").replace("<>", "< >")
    text = text.replace("%", "%%%") if "%%" in text else text
    if own.kind != "angle" and short(size, _PLACES) == own.number:
        text = re.sub(rf"(?<![\d.]){re.escape(own.number)}(?![\d.×])", "<>", text, count=1)
    return text
