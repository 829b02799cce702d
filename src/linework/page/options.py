"""The options of a page, checked once for every format."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from linework.errors import LineworkError
from linework.page.layers import LAYERS, VISIBLE_KINDS
from linework.page.paper import Extent, Size, named_paper, parse_paper, parse_scale
from linework.scene.settings import ASSEMBLY_KEYS
from linework.scene.values import suggestion

DEFAULT_MARGIN = 10.0  # mm
DEFAULT_HALO = 0.7  # mm, the least space between two lines in ISO 128
LINE_KINDS = (*LAYERS, *VISIBLE_KINDS, "all")
OWN_COLOR = "own"
PENS = ("kind", "body", "color")

RENDER_OPTIONS = (
    *("view", "hidden", "facets", "tangent", "wires", "section", "time", "explode"),
    *ASSEMBLY_KEYS,
)


@dataclass(frozen=True)
class PageOptions:
    """See docs/export.md. Lengths are mm on paper, and colours 0xRRGGBB."""

    scale: float | None
    paper: Size | None
    paper_name: str
    may_turn: bool  # the paper is upright only because nobody chose
    fit: bool
    margin: float
    extent: Extent | None
    size: tuple[int, ...] | None  # pixels: the longer side, or width and height
    dpi: float | None
    background: int | None
    outline: bool
    halo: float
    shade: bool
    width: dict[str, float]  # by kind
    color: dict[str, int]
    body_width: dict[str, float]  # by glob
    body_color: dict[str, int | None]  # None for the body's own
    body_fill: dict[str, int | None]
    plotter: bool
    pens: str
    min_detail: float


def parse_options(
    *,
    scale: str | float | None = None,
    paper: str | None = None,
    landscape: bool | None = None,
    fit: bool = False,
    margin: float = DEFAULT_MARGIN,
    extent: Sequence[float] | None = None,
    size: int | str | Sequence[int] | None = None,
    dpi: float | None = None,
    background: str | None = None,
    outline: bool = False,
    halo: float | bool = False,
    shade: bool = False,
    width: Mapping[str, float] | float | None = None,
    color: Mapping[str, str] | str | None = None,
    body_width: Mapping[str, float] | float | None = None,
    body_color: Mapping[str, str] | str | None = None,
    body_fill: Mapping[str, str] | str | None = None,
    plotter: bool = False,
    pens: str = "kind",
    min_detail: float = 0.0,
    **unknown: Any,
) -> PageOptions:
    for name in unknown:
        if name in RENDER_OPTIONS:
            raise LineworkError(f"{name}= decides what is drawn; give it to draw() or render()")
        raise _unknown("page option", name, parse_options.__kwdefaults__ or ())
    if fit and scale is not None:
        raise LineworkError("--fit chooses the scale itself; leave out --fit or --scale")
    if pens not in PENS:
        raise _unknown("choice of pens", str(pens), PENS)
    widths, colors = _table(width, "all"), _table(color, "all")
    for kind in (*widths, *colors):
        if kind not in LINE_KINDS:
            raise _unknown("kind of line", kind, LINE_KINDS)
    if paper is None and (fit or landscape):
        paper = "A4"
    return PageOptions(
        scale=None if scale is None else parse_scale(scale),
        paper=None if paper is None else parse_paper(str(paper), landscape),
        paper_name=str(paper or "").upper().replace("X", "x"),
        may_turn=landscape is None and named_paper(str(paper)) is not None,
        fit=bool(fit),
        margin=_number("margin", margin, may_be_zero=True),
        extent=None if extent is None else _extent(extent),
        size=None if size is None else _pixels(size),
        dpi=None if dpi is None else _number("dpi", dpi),
        background=None if background is None else parse_color(background),
        outline=bool(outline),
        halo=DEFAULT_HALO if halo is True else _number("halo", halo, may_be_zero=True),
        shade=bool(shade),
        width={kind: _number("width", value) for kind, value in widths.items()},
        color={kind: parse_color(value) for kind, value in colors.items()},
        body_width={
            glob: _number("body-width", value) for glob, value in _table(body_width, "*").items()
        },
        body_color=_body_colors(body_color),
        body_fill=_body_colors(body_fill),
        plotter=bool(plotter),
        pens=pens,
        min_detail=_number("min-detail", min_detail, may_be_zero=True),
    )


def parse_sheet_options(given: Mapping[str, Any]) -> PageOptions:
    """Paper with a name lies on its side, unless told."""
    turned: dict[str, Any] = {"landscape": True} if named_paper(str(given["paper"])) else {}
    return parse_options(**turned | dict(given))


def page_keywords(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the settings that are options of the page, and were given."""
    names = parse_options.__kwdefaults__ or ()
    return {name: settings[name] for name in names if settings.get(name) is not None}


def parse_color(color: str) -> int:
    if re.fullmatch("#[0-9a-fA-F]{6}", str(color)):
        return int(color[1:], 16)
    from PIL import ImageColor

    try:
        red, green, blue = (min(part, 255) for part in ImageColor.getrgb(str(color))[:3])
    except ValueError:
        raise LineworkError(f"{color!r} is not a colour; give #rrggbb or a CSS name") from None
    return red << 16 | green << 8 | blue


def _unknown(what: str, name: str, known: Iterable[str]) -> LineworkError:
    return LineworkError(f"there is no {what} {name!r}; {suggestion(name, known)}")


def _table(table: object, everything: str) -> dict[str, Any]:
    """An option as a mapping. A bare value is put under the key `everything`."""
    if isinstance(table, Mapping):
        return {str(key): value for key, value in table.items()}
    return {} if table is None else {everything: table}


def _body_colors(table: object) -> dict[str, int | None]:
    return {
        glob: None if value == OWN_COLOR else parse_color(value)
        for glob, value in _table(table, "*").items()
    }


def _number(name: str, value: Any, *, may_be_zero: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (0 < number < math.inf or (may_be_zero and number == 0)):
        least = "zero or more" if may_be_zero else "above zero"
        raise LineworkError(f"--{name} must be a number {least}, not {value!r}")
    return number


def _extent(extent: Sequence[float]) -> Extent:
    try:
        x0, y0, x1, y1 = map(float, extent)
    except (TypeError, ValueError):
        x0 = y0 = x1 = y1 = math.nan
    if not (0 <= x1 - x0 < math.inf and 0 <= y1 - y0 < math.inf):
        raise LineworkError(f"extent must be x0, y0, x1, y1, lowest first, not {extent!r}")
    return x0, y0, x1, y1


def _pixels(size: int | str | Sequence[int]) -> tuple[int, ...]:
    text = str(size) if isinstance(size, str | Real | int) else "x".join(map(str, size))
    if not re.fullmatch(r"[1-9]\d{0,8}(x[1-9]\d{0,8})?", text.lower()):
        raise LineworkError(f"--size must be pixels, such as 1600 or 1920x1080, not {size!r}")
    return tuple(map(int, text.lower().split("x")))
