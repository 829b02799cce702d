"""The page options that change none of the files being written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from linework.errors import Idle
from linework.page.layers import VISIBLE_KINDS
from linework.page.options import page_keywords
from linework.scene.settings import Settings
from linework.writers.formats import MEDIA

_FILMS = {".gif": ".png", ".mp4": ".png"}  # the format of their frames
# For a kind of line, the option without which there is none.
_NEEDS = {
    "hidden": "hidden",
    "outline": "outline",
    "shading": "shade",
    "section": "section",
    "hatch": "section",
    "trails": "trails",
    "balloons": "balloons",
}
_SWITCHES = {"tangent": "tangent", "wire": "wires"}  # the same, for those that are on by default
_ONLY_ON_SHEETS = ("center", "dimensions", "text", "frame")


def idle_page_options(
    given: Settings, settings: Settings, suffixes: Iterable[str], *, on_sheet: bool = False
) -> Iterator[Idle]:
    """Those of the `given` that change nothing. `settings` also hold the scene's defaults."""
    formats = {_FILMS.get(suffix, suffix) for suffix in suffixes}
    reasons = _reasons(given, settings, formats, on_sheet)
    for name, value in given.items():
        if name in reasons and value is not None and value is not False:
            yield f"--{name.replace('_', '-')}", reasons[name]
    if given.get("plotter") is False and formats == {".hpgl"}:
        yield "--no-plotter", "HPGL holds only what a plotter can draw"
    if given.get("landscape") is False and not (on_sheet or _any(settings, "paper", "fit")):
        yield "--portrait", "there is no --paper to turn"
    for name in "width", "color":
        if name not in reasons and isinstance(given.get(name), Mapping):
            for kind in given[name]:
                if reason := _why_absent(kind, settings, on_sheet):
                    yield f"--{name} {kind}=...", reason


def _reasons(
    given: Settings, settings: Settings, formats: set[str], on_sheet: bool
) -> dict[str, str]:
    """For each option that these formats would pass over, why."""
    media = [MEDIA[suffix] for suffix in formats if suffix in MEDIA]
    if not media and on_sheet:
        layout = ("scale", "paper", "landscape", "fit", "margin")
        looks = (name for name in page_keywords(given) if name not in layout)
        return dict.fromkeys(looks, "JSON holds a sheet's layout, and not its looks")
    if not media:
        return dict.fromkeys(page_keywords(given), "JSON holds the drawing, and no page")
    painted = [medium for medium in media if not (medium.needs_pen or settings.get("plotter"))]
    reasons = {}
    if not any(medium.is_picture for medium in media):
        reasons["size"] = reasons["dpi"] = "only a PNG or a film has pixels"
    elif settings.get("size") and (
        on_sheet or _any(settings, "paper", "scale", "fit", "landscape")
    ):
        reasons["dpi"] = "--size sets the pixels, and the paper or the scale sets the page"
    if len(painted) == len(media):
        reasons["pens"] = "it needs --plotter, or an .hpgl file"
    if not painted:
        reasons["background"] = reasons["body_fill"] = "a plotter fills no areas"
        if ".json" not in formats:
            reasons["facets"] = "a plotter fills no areas; --shade hatches them"
    elif all(medium.is_cad for medium in painted):
        reasons["background"] = "a DXF has no page to paint"
    if all(medium.needs_pen for medium in media):
        if not (_takes_a_pen(settings.get("color")) or settings.get("pens") == "color"):
            reasons["color"] = "HPGL has pens, and no colours"
        # A width also sets the length of dashes, and of halos.
        if not (
            _takes_a_pen(settings.get("width")) or on_sheet or _any(settings, "hidden", "halo")
        ):
            reasons["width"] = "HPGL has pens, and no widths"
    has_origin = ".json" in formats or any(medium.is_cad for medium in media)
    if not (has_origin or _any(settings, "eye", "perspective", "window", "turntable")):
        reasons["target"] = "a parallel view is centred on its page; --window crops it"
    return reasons


def _any(settings: Settings, *names: str) -> bool:
    return any(map(settings.get, names))


def _takes_a_pen(looks: object) -> bool:
    """A second look on one layer gets a pen of its own."""
    return isinstance(looks, Mapping) and bool(looks.keys() & VISIBLE_KINDS)


def _why_absent(kind: str, settings: Settings, on_sheet: bool) -> str | None:
    if kind in _NEEDS and not settings.get(_NEEDS[kind]):
        return f"there are no such lines without --{_NEEDS[kind]}"
    if kind in _ONLY_ON_SHEETS and not on_sheet:
        return "only a sheet has such lines"
    if kind in _SWITCHES and settings.get(_SWITCHES[kind]) is False:
        return f"--no-{_SWITCHES[kind]} leaves those lines out"
    return None
