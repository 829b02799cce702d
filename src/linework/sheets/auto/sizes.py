"""Which view each size goes in, and the calls that give like ones together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from linework.sheets.annotations.figures import HIDDEN
from linework.sheets.auto.needs import VITAL, Size
from linework.sheets.document import Call, Document
from linework.sheets.views import View

_TYPICAL = ("radius", "chamfer")  # one leader speaks for all that are alike, seen or not


def views_of(document: Document, sizes: Sequence[Size]) -> dict[Size, View]:
    """Like things stay together, in the view that shows the most of them best.

    One that is out of sight has no view, unless it is vital or there are hidden lines.
    """
    views = [view for view in document.views.values() if view.is_assembled]
    pictures = [document.picture(view) for view in views]
    has_hidden_lines = np.array([view.hidden for view in views])
    is_whole = np.array([view.kind != "detail" for view in views])
    alike: dict[Hashable, list[Size]] = defaultdict(list)
    for size in sizes:
        alike[size.sort].append(size)
    found: dict[Size, View] = {}
    load = np.zeros(len(views))
    for group in alike.values():
        fitness = np.array([[size.figure.fitness(own) for own in pictures] for size in group])
        is_seen = fitness.max(axis=1, keepdims=True) > HIDDEN
        if group[0].verb in _TYPICAL:
            ranks = load, -fitness.sum(axis=0).round(6), is_whole, -fitness.max(axis=0)
            best = np.lexsort(ranks)[0]
            found |= dict.fromkeys(group if is_seen.any() else (), views[best])
            load[best] += 1
            continue
        merit = fitness * (1 + has_hidden_lines * ~is_seen)
        is_best = (merit == merit.max(axis=1, keepdims=True)) & (fitness > 0)
        is_best &= is_seen | has_hidden_lines | (group[0].weight >= VITAL)
        while is_best.any():
            best = is_best.sum(axis=0).argmax()
            rows = np.flatnonzero(is_best[:, best])
            found |= {group[row]: views[best] for row in rows}
            is_best[rows] = False
            load[best] += 1
    return found


def size_calls(view_of: Mapping[Size, View], most_extras: int) -> Iterator[tuple[Call, list[Size]]]:
    """All that are vital, and the weightiest others of each view."""
    groups: dict[Hashable, list[Size]] = defaultdict(list)
    for size, view in view_of.items():
        groups[size.sort, view].append(size)
    extras: Counter[View] = Counter()
    for group in sorted(groups.values(), key=lambda own: -round(sum(s.weight for s in own), 6)):
        first, view = group[0], view_of[group[0]]
        extras[view] += first.weight < VITAL
        if first.weight >= VITAL or extras[view] <= most_extras:
            of = [element for size in group for element in size.of]
            keywords = {"of": of if len(of) > 1 else of[0]} if of else {}
            yield Call(first.verb, keywords | first.keywords | {"view": view.name}), group
