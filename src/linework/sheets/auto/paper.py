"""Finding the paper and the scale, and keeping as much as they have room for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from linework.brep.features.elements import Patch
from linework.page.paper import scale_name, standard_scales
from linework.scene import VIEWS
from linework.sheets import derived
from linework.sheets.auto.axis import Axis
from linework.sheets.auto.needs import Level, Needs, Size, way_of
from linework.sheets.auto.places import crowding, place_calls
from linework.sheets.auto.sizes import size_calls
from linework.sheets.document import Call, Document
from linework.sheets.layout import Fitter
from linework.sheets.script import run
from linework.sheets.views import View

MOST_EXTRAS = (18, 6, 0)  # in one view, of leaders and angles that are not vital; tried in turn
# Larger paper is tried if the part or its median bore is smaller than this on paper, in mm, or if
# its ordinates would fill this many sides of a view.
SMALLEST_PART, SMALLEST_BORE, MOST_CROWDING = 50.0, 1.5, 1.3
ISO_SCALES = 3
SEE_MODEL = "UNDIMENSIONED GEOMETRY IS AS IN THE 3D MODEL"


class Attempt(NamedTuple):
    document: Document
    scale: float
    left: list[Patch]  # undimensioned


def best_attempt(
    document: Document, needs: Needs, view_of: Mapping[Size, View], axes: Sequence[Axis]
) -> Attempt:
    """On the smallest paper on which it is legible; with fewer leaders if it fits on none."""
    papers = [{}] if "paper" in document.settings else [{"paper": p} for p in document.style.papers]
    for most_extras in MOST_EXTRAS:
        sized, fitting = document.copy(), []
        calls = list(size_calls(view_of, most_extras))
        _run_new(sized, (call for call, _ in calls))
        met = {size for _, group in calls for size in group}
        for paper in papers:
            sized.settings |= paper
            bare = Fitter(sized, options := sized.options())
            scales = [options.scale] if options.scale else list(bare.scales())
            for scale in filter(bare.may_fit, scales):
                attempt = _attempt(sized, needs, met, axes, scale)
                if Fitter(attempt.document, options).at(scale):
                    if options.scale or _is_legible(needs, axes, scale):
                        return attempt
                    fitting.append(attempt)
                    break
        if fitting:
            return max(fitting, key=lambda attempt: attempt.scale)
    # It will need further pages, or be refused when it is laid out.
    return _attempt(sized, needs, met, axes, min(scales, default=1.0))


def with_iso(attempt: Attempt, needs: Needs) -> Attempt:
    """From the corner that the other views look from, if there is room for it at some scale."""
    document, usual = attempt.document, np.array(VIEWS["iso"])
    ways = [view.axes[2] for view in document.views.values() if view.kind == "view"]
    sides = np.reshape(ways, (-1, 3)) @ needs.frame.T * usual
    corner = np.where((sides < -0.5).any(axis=0) & ~(sides > 0.5).any(axis=0), -usual, usual)
    keywords: dict[str, Any] = {"name": derived.free_name(document, "iso")}
    keywords["direction"] = (corner @ needs.frame).tolist()
    if not np.array_equal(needs.frame, np.eye(3)):
        keywords["up"] = way_of(needs.frame[2])
    elif np.array_equal(corner, usual):
        keywords["direction"] = "iso"
    for scale in islice(standard_scales(attempt.scale), ISO_SCALES):
        trial, own = document.copy(), {} if scale == attempt.scale else {"scale": scale_name(scale)}
        run(trial, Call("view", keywords | own))
        if Fitter(trial, trial.options()).at(attempt.scale):
            return attempt._replace(document=trial)
    return attempt


def _attempt(
    sized: Document, needs: Needs, sizes: set[Size], axes: Sequence[Axis], scale: float
) -> Attempt:
    document, met = sized.copy(), set[Size | Level](sizes)
    for axis in axes:
        calls, levels = place_calls(axis, scale)
        _run_new(document, calls)
        met.update(levels)
    if left := needs.unmet(met):
        _run_new(document, [Call("note", {"text": SEE_MODEL})])
    return Attempt(document, scale, left)


def _run_new(document: Document, calls: Iterable[Call]) -> None:
    """An earlier `auto` may have made some of them."""
    for call in calls:
        if call not in document.calls:
            run(document, call)


def _is_legible(needs: Needs, axes: Sequence[Axis], scale: float) -> bool:
    bores = [2 * hole.wall.radius for hole in needs.part.holes] if needs.part else []
    return bool(
        max(axis.high - axis.low for axis in axes) * scale >= SMALLEST_PART
        and np.median(bores or [np.inf]) * scale >= SMALLEST_BORE
        and all(crowding(axis, scale) <= MOST_CROWDING for axis in axes)
    )
