"""`auto`: survey the part, choose its views, and keep as much as the paper has room for."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import fields
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from linework.brep.features.elements import Patch
from linework.brep.features.features import Features
from linework.brep.features.holes import Hole
from linework.errors import LineworkWarning
from linework.page.paper import scale_name, standard_scales
from linework.scene import VIEWS
from linework.sheets.annotations.figures import HIDDEN, Girth
from linework.sheets.auto.choosing import Chooser
from linework.sheets.auto.needs import VITAL, Needs, Size
from linework.sheets.auto.places import Axis
from linework.sheets.auto.survey import Survey, way_of
from linework.sheets.document import Call, Document
from linework.sheets.layout import Fitter
from linework.sheets.script import run
from linework.sheets.views import View

MOST_FACES = 5000  # a part with more is a scan or a lattice, and gets only its overall sizes
MOST_EXTRAS = 18  # in one view: leaders and angles that are not vital
# Larger paper is tried if the main view is shorter, in mm, or if its ordinates need more sides.
SMALLEST_VIEW, MOST_CROWDING = 60.0, 1.3
MOST_NAMED = 8  # faces in the warning
SEE_MODEL = "UNDIMENSIONED GEOMETRY IS AS IN THE 3D MODEL"


class Attempt(NamedTuple):
    document: Document
    scale: float
    left: list[Patch]  # undimensioned
    is_legible: bool


def add_automatically(document: Document, *, with_iso: bool) -> None:
    part, why_not = _the_part(document)
    given = list(document.views.values())
    needs, chooser, trials = _plan(document, part)
    chooser.add(trials)
    bar = part.turned if part else None
    view_of = _views_of(document, needs.sizes)
    axes = [Axis(document, needs, axis, view_of, bar) for axis in range(3)]
    used = {*given, *view_of.values(), *(view for axis in axes for view in axis.used())}
    if part and _drop_views(document, used):
        axes = [Axis(document, needs, axis, view_of, bar) for axis in range(3)]
    best = _best_attempt(document, part, needs, view_of, axes)
    if with_iso and not any(view.is_pictorial for view in document.views.values()):
        best = best._replace(document=_with_iso(best.document, needs, best.scale))
    for field in fields(document):
        setattr(document, field.name, getattr(best.document, field.name))

    if part is None:
        document.undimensioned = [body.id for body in document.studio.scene.bodies]
        warnings.warn(
            f"only the overall sizes are dimensioned, since {why_not}",
            LineworkWarning,
            stacklevel=3,
        )
        return
    ids = document.undimensioned = [name for patch in best.left for name in patch.ids]
    if ids:
        count = (
            f"{len(ids)} of {len(part.mesh.face_is_cap)} faces {'is' if len(ids) == 1 else 'are'}"
        )
        named = ", ".join(ids[:MOST_NAMED]) + (", ..." if ids[MOST_NAMED:] else "")
        warnings.warn(f"{count} left undimensioned: {named}", LineworkWarning, stacklevel=3)


def _the_part(document: Document) -> tuple[Features | None, str]:
    meshes = [body.shape.tessellation() for body in document.studio.scene.bodies]
    rows = [row for row, mesh in enumerate(meshes) if len(mesh.triangles)]
    if len(rows) > 1:
        return None, f"the model has {len(rows)} bodies; choose one with --only"
    if not rows or len(meshes[rows[0]].face_is_cap) > MOST_FACES:
        return None, f"the model has {f'over {MOST_FACES:,}' if rows else 'no'} faces"
    return document.studio.part(rows[0]), ""


def _plan(document: Document, part: Features | None):  # type: ignore[no-untyped-def]
    """A hole that was meant for a section gets a callout after all if none shows it."""
    sized = {patch for annotation in document.annotations for patch in annotation.sized}
    called_out: set[Hole] = set()
    while True:
        survey = part and Survey(document.studio, part, document.style, sized, called_out)
        needs = survey.needs if survey else Needs(np.eye(3))
        chooser = Chooser(document, needs, part.turned if part else None)
        trials = chooser.choose()
        pictures = [document.picture(own.view) for own in trials]
        unseen = {
            hole
            for size, hole in (survey.sectioned.items() if survey else ())
            if isinstance(size.figure, Girth)
            and all(size.figure.side_on(own) is None for own in pictures)
        }
        if not unseen:
            return needs, chooser, trials
        called_out |= unseen


def _drop_views(document: Document, used: set[View]) -> bool:
    """Those that came to have nothing on them. Whether there were any."""
    idle = []
    for view in reversed(document.views.values()):
        if view in used and view.parent:
            used.add(view.parent)
        idle += [view.name] * (view not in used and view is not next(iter(document.views.values())))
    for name in idle:
        del document.views[name]
    document.calls = [call for call in document.calls if call.keywords.get("name") not in idle]
    return bool(idle)


def _views_of(document: Document, sizes: Sequence[Size]) -> dict[Size, View]:
    """Like things stay together: in the view that shows the most of them best."""
    views = [view for view in document.views.values() if not view.explode]
    alike: dict[Hashable, list[Size]] = defaultdict(list)
    for size in sizes:
        alike[size.verb, size.likeness or size].append(size)
    found: dict[Size, View] = {}
    for (verb, _), group in alike.items():
        fitness = np.array(
            [[size.figure.fitness(document.picture(view)) for view in views] for size in group]
        )
        is_seen = fitness.max(axis=1) > HIDDEN
        if verb in ("radius", "chamfer"):  # one leader speaks for them all
            if is_seen.any():
                load = Counter(view for _, view in {(s.likeness or s, v) for s, v in found.items()})
                merits = zip(
                    fitness.max(axis=0),
                    fitness.sum(axis=0).round(6),
                    (-load[v] for v in views),
                    strict=True,
                )
                found |= dict.fromkeys(
                    group, max(zip(merits, views, strict=True), key=itemgetter(0))[1]
                )
            continue
        has_hidden = np.array([view.hidden for view in views])
        merit = np.where(is_seen[:, None], fitness, fitness * (1 + 10 * has_hidden))
        is_best = (merit == merit.max(axis=1, keepdims=True)) & (fitness > 0)
        is_best &= is_seen[:, None] | has_hidden | (group[0].weight >= VITAL)
        while is_best.any():
            best = int(is_best.sum(axis=0).argmax())
            found |= {
                size: views[best] for size, own in zip(group, is_best[:, best], strict=True) if own
            }
            is_best[is_best[:, best]] = False
    return found


def _size_calls(view_of: dict[Size, View], most_extras: int) -> Iterator[tuple[Call, list[Size]]]:
    groups: dict[Hashable, list[Size]] = defaultdict(list)
    for size, view in view_of.items():
        groups[size.verb, size.likeness or size, view].append(size)
    extras: dict[View, int] = defaultdict(int)
    for group in sorted(
        groups.values(), key=lambda group: -round(sum(size.weight for size in group), 6)
    ):
        first, view = group[0], view_of[group[0]]
        extras[view] += first.weight < VITAL
        if first.weight >= VITAL or extras[view] <= most_extras:
            of = [element for size in group for element in size.of]
            keywords = ({"of": of if len(of) > 1 else of[0]} if of else {}) | first.keywords
            yield Call(first.verb, keywords | {"view": view.name}), group


def _best_attempt(
    document: Document,
    part: Features | None,
    needs: Needs,
    view_of: dict[Size, View],
    axes: Sequence[Axis],
) -> Attempt:
    """On the smallest paper on which it is legible; with fewer leaders if it fits on none."""
    papers = [None] if "paper" in document.settings else document.style.papers
    attempts: list[Attempt] = []
    for most_extras in MOST_EXTRAS, MOST_EXTRAS // 3, 0:
        sized, met = document.copy(), set()
        for call, group in _size_calls(view_of, most_extras):
            run(sized, call)
            met.update(group)
        for paper in papers:
            sized.settings |= {"paper": paper} if paper else {}
            fitter = Fitter(sized, sized.options())
            given = fitter.options.scale
            for scale in [given] if given else fitter.scales():
                if fitter.at(scale, bare=True):
                    attempt = _attempt(sized, part, needs, met, axes, scale)
                    if Fitter(attempt.document, fitter.options).at(scale):
                        if attempt.is_legible or given:
                            return attempt
                        attempts.append(attempt)
                        break
        if attempts:
            return max(attempts, key=lambda attempt: attempt.scale)
    return _attempt(sized, part, needs, met, axes, given or min(fitter.scales(), default=1.0))


def _attempt(
    sized: Document,
    part: Features | None,
    needs: Needs,
    met: set[Size],
    axes: Sequence[Axis],
    scale: float,
) -> Attempt:
    document, placed = sized.copy(), set()
    for axis in axes:
        calls, levels = axis.calls(scale)
        placed.update(levels)
        for call in calls:
            run(document, call)
    every = [*needs.sizes, *needs.levels]
    lacking = needs.unplaced.union(
        *(need.patches for need in every if need not in met and need not in placed)
    )
    given = needs.implied.union(*(need.patches for need in every)) - lacking
    left = [patch for patch in (part.patches if part else ()) if patch not in given]
    if left:
        run(document, Call("note", {"text": SEE_MODEL}))
    longest = max(axis.high - axis.low for axis in axes) * scale
    return Attempt(
        document,
        scale,
        left,
        longest >= SMALLEST_VIEW and all(axis.crowding(scale) <= MOST_CROWDING for axis in axes),
    )


def _with_iso(document: Document, needs: Needs, scale: float) -> Document:
    """From the corner that the other views look from, if there is room for it at some scale."""
    ways = np.array([view.axes[2] for view in document.views.values() if view.kind == "view"])
    usual = np.array(VIEWS["iso"])
    sides = ways.reshape(-1, 3) @ needs.frame.T * usual
    corner = np.where((sides < -0.5).any(axis=0) & ~(sides > 0.5).any(axis=0), -usual, usual)
    keywords: dict[str, object] = {"direction": (corner @ needs.frame).tolist(), "name": "iso"}
    if not np.array_equal(needs.frame, np.eye(3)):
        keywords["up"] = way_of(needs.frame[2])
    elif np.array_equal(corner, usual):
        keywords = {"direction": "iso"}
    for own in islice(standard_scales(scale), 3):
        trial = document.copy()
        run(trial, Call("view", keywords | ({} if own == scale else {"scale": scale_name(own)})))
        if Fitter(trial, trial.options()).at(scale):
            return trial
    return document
