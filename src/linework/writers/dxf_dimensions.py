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
from linework.page.page import Dimension, Page
from linework.sheets import style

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
    points, flags = (
        to_model(own.points),
        const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE,
    )
    along = np.array([math.cos(math.radians(own.angle)), math.sin(math.radians(own.angle))])
    size = math.dist(points[0], points[1])
    if own.kind == "linear":
        size = abs((points[1] - points[0]) @ along)
        places = {"defpoint2": points[0], "defpoint3": points[1], "defpoint": points[2]}
    elif own.kind == "diameter":
        size, places = 2 * size, {"defpoint": 2 * points[0] - points[1], "defpoint4": points[1]}
    elif own.kind == "radius":
        places = {"defpoint": points[0], "defpoint4": points[1]}
    elif own.kind == "angle":
        (ax, ay), (bx, by) = points[1:3] - points[0]
        size = math.atan2(ax * by - ay * bx, ax * bx + ay * by)
        places = {"defpoint2": points[0], "defpoint3": points[1], "defpoint4": points[0]}
        places |= {"defpoint": points[2], "defpoint5": points[3]}
    else:
        size = abs((points[1] - points[0]) @ along)
        # The origin is put in line with the foot, so that only the measured coordinate differs.
        origin = points[1] - ((points[1] - points[0]) @ along) * along
        places = {"defpoint": origin, "defpoint2": points[1], "defpoint3": points[2]}
        flags |= const.DIM_ORDINATE_TYPE * (abs(along[0]) >= abs(along[1]))

    factor, text = 1.0 if own.kind == "angle" else own.factor * page.scale, own.text
    turn = math.radians(text.angle)
    middle = text.xy + np.array([-math.sin(turn), math.cos(turn)]) * text.height / 2
    block = document.blocks.new_anonymous_block("D")
    attributes = {name: tuple(point.tolist()) for name, point in places.items()} | {
        "dimstyle": STYLE,
        "geometry": block.name,
        "dimtype": _TYPES[own.kind] | flags,
        "text_midpoint": tuple(to_model(middle).tolist()),
        "text": _text(own, math.isclose(factor, 1) and _reads_as(own, size)),
        "actual_measurement": round(size * factor, 10),
    }
    if own.kind == "linear":
        attributes["angle"] = own.angle
    entity: Any = document.modelspace().new_entity("DIMENSION", look | attributes)
    if not math.isclose(factor, 1):
        override = entity.override()
        override["dimlfac"] = factor
        override.commit()
    return block


def _reads_as(own: Dimension, size: float) -> bool:
    """Whether a reader that measures it would write the same number."""
    if own.kind == "angle" or not own.number:
        return False
    return f"{size:.{_PLACES}f}".rstrip("0").rstrip(".") == own.number


def _text(own: Dimension, is_live: bool) -> str:
    """<> stands for the measurement, but readers differ in the sign that they give a round one."""
    text = re.sub(r"([\\{}])", r"\\\1", own.text.text).replace("^", "^ ").replace("<>", "< >")
    text = text.replace("%", "%%%") if "%%" in text else text
    if is_live and own.kind == "linear":
        text = re.sub(rf"(?<![\d.]){re.escape(own.number)}(?![\d.×])", "<>", text, count=1)
    return text
