"""The keywords that all dimensions take: tolerances, added text, datums, controls and finishes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

from linework.errors import LineworkError
from linework.page.lettering import short
from linework.readers.scene_file.document import checked_table, flag, text
from linework.scene import values
from linework.sheets import labels
from linework.sheets.annotations.annotation import Annotation, Wording
from linework.sheets.annotations.frames import control_label, datum_letter, finish_label
from linework.sheets.labels import Label, lettered
from linework.sheets.style import LETTER, Precision, Style
from linework.sheets.views import checked_side

NUMBER = "<>"  # in a user's `text`, as in CAD programs
MOST_DECIMALS = 8
FIT_PLACES = 3  # its deviations are whole microns
_ZONE = "(?:[a-hjkmnpr-vx-z]|cd|ef|fg|js|z[a-c])(?:01|1[0-8]|[0-9])"  # of a shaft, in ISO 286
_FIT = re.compile(rf"({_ZONE.upper()})?(?:(?<=\d)/(?=[a-z]))?({_ZONE})?")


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


def placement(
    options: Mapping[str, Any], known: Sequence[str] = ("view", "side")
) -> dict[str, Any]:
    side = checked_table(dict(options), "the options", known).get("side")
    return {"view": options.get("view"), "side": None if side is None else checked_side(side)}


def precision_of(options: Mapping[str, Any]) -> Precision:
    places, tolerance = options.get("decimals"), options.get("tolerance")
    if places is not None and not (type(places) is int and 0 <= places <= MOST_DECIMALS):
        raise LineworkError(f"decimals is a whole number from 0 to {MOST_DECIMALS}, not {places!r}")
    if tolerance is None or isinstance(tolerance, str):
        return Precision(places, 0 if tolerance is None else FIT_PLACES)
    written = (short(own, MOST_DECIMALS) for own in _deviations(tolerance))
    return Precision(places, max(len(own.partition(".")[2]) for own in written))


def qualified(
    plain: Annotation, wording: Wording, style: Style, options: Mapping[str, Any]
) -> Annotation:
    """The annotation with its label."""
    options = {key: value for key, value in options.items() if value is not None}
    where = placement(options, list(Qualifiers.__annotations__))
    before, has_number, after = text(options.get("text", NUMBER), "text").partition(NUMBER)
    if not has_number:
        raise LineworkError(
            f"the text {before!r} would hide the measured value; put {NUMBER} where that goes, "
            f"as in '{NUMBER} TYP'"
        )
    (above, _, before), (after, _, below) = before.rpartition("\n"), after.partition("\n")
    wording = wording._replace(before=before + wording.before, after=wording.after + after)
    first, found = _first_line(plain, wording, style, options)

    lines = [*map(lettered, above.splitlines()), first]
    lines += map(lettered, (*wording.more, *below.splitlines()))
    for key, label_of in ("finish", finish_label), ("control", control_label):
        if key in options:
            lines.append(label_of(options[key]))
            found[key] = lines[-1].text
    return replace(
        plain,
        labels=(labels.column(lines),),
        numbers=("" if options.get("limits") else wording.number,),
        values={**plain.values, **found},
        datum=datum_letter(options["datum"]) if "datum" in options else None,
        **where,
    )


def _first_line(
    plain: Annotation, wording: Wording, style: Style, options: Mapping[str, Any]
) -> tuple[Label, dict[str, Any]]:
    """With its tolerance; and that as values."""
    before, number, after, _ = wording
    tolerance, as_limits = options.get("tolerance"), flag(options.get("limits", False), "limits")
    if tolerance is not None and not number:
        raise LineworkError("a thread's tolerance is part of its name; write it as 'M6-6H'")
    if as_limits and (tolerance is None or isinstance(tolerance, str)):
        raise LineworkError(
            "limits need a size and a tolerance in numbers, as tolerance=(0, -0.02)"
        )
    if flag(options.get("basic", False), "basic"):
        if tolerance is not None:
            raise LineworkError("a basic size has no tolerance; leave out one of them")
        return labels.framed([before + number + after]), {"basic": True}
    if tolerance is None:
        return lettered(before + number + after), {}
    if isinstance(tolerance, str):
        return lettered(f"{before}{number} {_fit(tolerance, plain)}{after}"), {"fit": tolerance}

    lower, upper = _deviations(tolerance)
    style, mark = (Style(), "°") if plain.kind == "angle" else (style, "")
    found = {"tolerance": [upper * style.unit, lower * style.unit]}
    if as_limits:
        nominal = float(number.removesuffix(mark))
        places = max(len(style.figure(own).partition(".")[2]) for own in (nominal, upper, lower))
        sizes = (
            style.length((nominal + own) * style.unit, Precision(places)) + mark
            for own in (upper, lower)
        )
        parts = [lettered(before), labels.stacked(*sizes, height=LETTER)]
    elif upper == -lower:
        return lettered(f"{before}{number} ±{style.figure(upper)}{mark}{after}"), found
    else:
        deviations = ("+" * (own > 0) + style.figure(own) + mark for own in (upper, lower))
        parts = [lettered(before + number), labels.stacked(*deviations)]
    return labels.row([part for part in (*parts, lettered(after)) if part.text]), found


def _deviations(tolerance: object) -> tuple[float, float]:
    if not isinstance(tolerance, Sequence):
        either_way = values.positive(tolerance, "tolerance")
        return -either_way, either_way
    lower, upper = sorted(values.numbers(tolerance, 2, "tolerance"))
    if lower == upper:
        raise LineworkError(f"a tolerance from {lower:g} to {upper:g} leaves no room; widen it")
    return lower, upper


def _fit(fit: str, plain: Annotation) -> str:
    """Capitals are for a bore, and small letters for a shaft."""
    found = _FIT.fullmatch(fit)
    if plain.kind == "angle" or not found or not fit:
        cure = "give 0.1, (0, -0.02), or a fit such as 'H7'"
        raise LineworkError(f"{fit!r} is not a tolerance; {cure}")
    if plain.kind in ("diameter", "hole") and plain.sized:
        is_bore = plain.kind == "hole" or plain.sized[0].is_concave
        if not found[1 if is_bore else 2]:
            what, meant = ("bore", fit.upper()) if is_bore else ("shaft", fit.lower())
            raise LineworkError(f"{fit} is not the fit of a {what}; did you mean {meant!r}?")
    return fit
