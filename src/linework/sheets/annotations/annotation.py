"""An annotation, and the keywords that all kinds of it take."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

from linework.arrays import Floats
from linework.brep.features.elements import Circle, Patch
from linework.errors import LineworkError
from linework.readers.scene_file.document import checked_table, flag, text, texts
from linework.scene import values
from linework.sheets import labels
from linework.sheets.annotations.figures import Figure
from linework.sheets.labels import Label
from linework.sheets.style import LETTER, Style
from linework.sheets.symbols import CONTROLS, MODIFIERS
from linework.sheets.views import SIDES

NUMBER = "<>"  # in a user's `text`, as in CAD programs
MOST_DECIMALS = 8
_FIT = re.compile(r"([A-Z]{1,2}\d{1,2})?(?:(?<=\d)/(?=[a-z]))?([a-z]{1,2}\d{1,2})?")
_DATUM = re.compile(r"[A-Z]{1,3}\d?")
_ZONE = re.compile(r"(S?Ø)?(\d+\.?\d*|\.\d+)[ⓂⓁ]?")


class Placement(TypedDict, total=False):
    view: str
    side: str


class Qualifiers(Placement, total=False):
    tolerance: float | Sequence[float] | str
    limits: bool
    basic: bool
    decimals: int
    text: str
    datum: str
    control: str | Sequence[str]
    finish: float | str


class Thread(NamedTuple):
    ends: Floats  # (2, 3) of its axis
    radius: float  # of its thin line
    patches: tuple[Patch, ...]


@dataclass(frozen=True, eq=False)
class Annotation:
    kind: str
    figure: Figure
    labels: tuple[Label, ...]  # one, or one for each ordinate
    of: tuple[str, ...]
    values: Mapping[str, Any]  # mm and degrees
    numbers: tuple[str, ...] = ()  # the measurement in each label, as it is lettered
    view: str | None = None
    side: str | None = None
    datum: str | None = None
    sized: tuple[Patch, ...] = ()  # the patches whose size it gives
    threads: tuple[Thread, ...] = ()
    circles: tuple[Circle, ...] = field(default=())  # centre lines, such as a bolt circle


class Wording(NamedTuple):
    """A label's first line, as what comes before and after its number, and its further lines."""

    before: str
    number: str
    after: str = ""
    more: Sequence[str] = ()


def placement(
    options: Mapping[str, Any], known: Sequence[str] = ("view", "side")
) -> dict[str, Any]:
    given = checked_table(dict(options), "the options", known)
    side = given.get("side")
    if side is not None and text(side, "side") not in SIDES:
        raise LineworkError(f"there is no side {side!r}; {values.suggestion(side, SIDES)}")
    return {"view": given.get("view"), "side": side}


def qualified(
    plain: Annotation, wording: Wording, size: float, style: Style, options: Mapping[str, Any]
) -> Annotation:
    """The annotation with its label. `size` is what the number says, in mm or degrees."""
    options = {key: value for key, value in options.items() if value is not None}
    where = placement(options, list(Qualifiers.__annotations__))
    before, number, after, more = wording
    before_all, after_all = "", ""
    if "text" in options:
        before_all, has_number, after_all = text(options["text"], "text").partition(NUMBER)
        if not has_number:
            raise LineworkError(
                f"the text {options['text']!r} would hide the measured value; put {NUMBER} where "
                f"that goes, as in '{NUMBER} TYP'"
            )
    after_all, _, below = after_all.partition("\n")
    above, _, before_all = before_all.rpartition("\n")
    before, after = before_all + before, after + after_all

    is_angle = plain.kind == "angle"
    deviation, found = _deviation(options, size, style, is_angle, plain.sized)
    if flag(options.get("limits", False), "limits"):
        parts = [labels.lettered(before.strip()), deviation, labels.lettered(after.strip())]
        number = ""
    elif flag(options.get("basic", False), "basic"):
        if deviation:
            raise LineworkError("a basic size has no tolerance; leave out one of them")
        parts, found = [labels.framed([before + number + after])], {"basic": True}
    elif deviation:
        parts = [labels.lettered(before + number), deviation, labels.lettered(after.strip())]
    else:
        parts = [labels.lettered(before + number + after)]

    lines = [*map(labels.lettered, above.splitlines())]
    lines.append(labels.row([part for part in parts if part and part.text]))
    lines += map(labels.lettered, (*more, *below.splitlines()))
    if "finish" in options:
        lines.append(finish_label(options["finish"]))
        found["finish"] = lines[-1].text
    if "control" in options:
        lines.append(control_label(options["control"]))
        found["control"] = list(texts(_listed(options["control"]), "control"))
    datum = datum_letter(options["datum"]) if "datum" in options else None
    return replace(
        plain,
        labels=(labels.column(lines),),
        numbers=(number,),
        values={**plain.values, **found},
        datum=datum,
        **where,
    )


def decimals_of(options: Mapping[str, Any]) -> int | None:
    places = options.get("decimals")
    if places is None or (type(places) is int and 0 <= places <= MOST_DECIMALS):
        return places
    raise LineworkError(
        f"decimals must be a whole number from 0 to {MOST_DECIMALS}, not {places!r}"
    )


def datum_letter(letter: object) -> str:
    if not _DATUM.fullmatch(text(letter, "a datum")):
        raise LineworkError(f"{letter!r} is not a datum's name; give a capital letter")
    return str(letter)


def finish_label(roughness: object) -> Label:
    """A number is Ra."""
    if isinstance(roughness, str):
        return labels.finish_mark(roughness)
    return labels.finish_mark(f"Ra {values.positive(roughness, 'finish'):g}")


def control_label(frames: object) -> Label:
    rows = [labels.framed(_cells(frame)) for frame in texts(_listed(frames), "control")]
    if not rows:
        raise LineworkError("control is empty; give a frame such as 'position Ø0.1 A B'")
    return labels.column(rows, 0)


def _listed(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value


def _cells(frame: str) -> list[str]:
    written = re.sub(r"(?i)[⌀ø]|\bdia ?", "Ø", frame)
    for spelling, symbol in MODIFIERS.items():
        written = written.replace(spelling, symbol)
    name, zone, *datums = [*written.split(), "", ""][: max(len(written.split()), 2)]
    if name.lower() not in CONTROLS:
        raise LineworkError(f"there is no control {name!r}; {values.suggestion(name, CONTROLS)}")
    names = (own for datum in datums for own in datum.rstrip("ⓂⓁ").split("-"))
    if not _ZONE.fullmatch(zone) or not all(map(_DATUM.fullmatch, names)):
        raise LineworkError(f"{frame!r} is not a control frame; write it as 'position Ø0.1(M) A B'")
    return [CONTROLS[name.lower()], zone, *datums]


def _deviation(
    options: Mapping[str, Any], size: float, style: Style, is_angle: bool, sized: Sequence[Patch]
) -> tuple[Label | None, dict[str, Any]]:
    """What follows the number, or the limits that replace it; and the same as values."""
    tolerance, as_limits = options.get("tolerance"), options.get("limits")
    if as_limits and (tolerance is None or isinstance(tolerance, str)):
        raise LineworkError("limits need a tolerance in numbers; add one, as tolerance=(0, -0.02)")
    if tolerance is None:
        return None, {}
    if isinstance(tolerance, str):
        return labels.lettered(_fit(tolerance, is_angle, sized)), {"fit": tolerance}
    if isinstance(tolerance, Sequence):
        lower, upper = sorted(values.numbers(tolerance, 2, "tolerance"))
        if lower == upper:
            raise LineworkError(f"a tolerance from {lower:g} to {upper:g} leaves no room; widen it")
    else:
        upper = values.positive(tolerance, "tolerance")
        lower = -upper
    unit, mark, style = (1.0, "°", Style()) if is_angle else (style.unit, "", style)
    found = {"tolerance": [upper * unit, lower * unit]}
    if as_limits:
        nominal = float(style.length(size, decimals_of(options)))
        places = max(len(style.figure(n).partition(".")[2]) for n in (nominal, upper, lower))
        high, low = (style.length((nominal + own) * unit, places) + mark for own in (upper, lower))
        return labels.stacked(high, low, LETTER), found
    if upper == -lower:
        return labels.lettered(f"±{style.figure(upper)}{mark}"), found
    high, low = ("+" * (own > 0) + style.figure(own) + mark for own in (upper, lower))
    return labels.stacked(high, low), found


def _fit(fit: str, is_angle: bool, sized: Sequence[Patch]) -> str:
    found = _FIT.fullmatch(fit)
    if is_angle or not found or not fit:
        raise LineworkError(
            f"{fit!r} is not a tolerance; give 0.1, (0, -0.02), or a fit such as 'H7'"
        )
    if sized and not found[1 if sized[0].is_concave else 2]:
        what, cure = ("bore", fit.upper()) if sized[0].is_concave else ("shaft", fit.lower())
        raise LineworkError(f"{fit} is not the fit of a {what}; did you mean {cure!r}?")
    return fit
