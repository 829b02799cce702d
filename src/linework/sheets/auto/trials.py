"""Choosing views by drawing them: the fewest that show what has to be dimensioned."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linework.arrays import Floats
from linework.brep.features.elements import Patch, are_parallel, are_square
from linework.scene import VIEWS, Section
from linework.sheets import derived
from linework.sheets.annotations.figures import BEST, FAIR, HIDDEN, OBLIQUE
from linework.sheets.auto.needs import USUAL, VITAL, Level, Needs, clusters
from linework.sheets.document import Document
from linework.sheets.pictures import Picture
from linework.sheets.views import View

OUTSIDE = ("front", "top", "left", "right", "bottom", "back")  # the earlier wins a tie
# What the third view must add to be worth its room, in the weights of needs.py. Later ones must
# add more, since each takes room from all the others.
WORTH_A_VIEW, WORTH_A_SECTION = 0.9, 1.3
MOST_SECTIONS, SECTIONS_TRIED = 3, 7
_OVERALL = 100 * VITAL
_MERITS = (HIDDEN, OBLIQUE, FAIR, BEST), (0.0, 0.3, 0.85, 1.0)  # of each fitness


@dataclass(eq=False)
class Trial:
    view: View
    merits: Floats  # for each need and the three overall sizes: its weight, times how well it shows
    is_given: bool = False  # the sheet has it already
    through: Patch | None = None  # the bore that a section was put through
    needs_hidden_lines: bool = False

    @property
    def way(self) -> Floats:
        return np.asarray(self.view.axes[2])

    @property
    def is_section(self) -> bool:
        return self.view.kind == "section"


class _Plane(NamedTuple):
    normal: int  # an axis of the frame
    point: Floats
    through: Patch | None
    weight: float


class Trials:
    def __init__(self, document: Document, needs: Needs) -> None:
        self.document, self.needs = document, needs
        self.bar = needs.part.turned if needs.part else None
        # A callout's view shows the whole place of its hole, but a bore's side only half of it.
        free = (own for own in needs.levels if own.owner is None or own.owner in needs.sectioned)
        self._places = clusters(free, document.studio.slack)
        # Like things are shown together, and count by the root of their number.
        like = Counter(size.sort for size in needs.sizes)
        weights = [size.weight / like[size.sort] ** 0.5 for size in needs.sizes]
        weights += [group[0].weight for group in self._places]
        self._weights = np.array([*weights, *[_OVERALL] * 3])

    def choose(self) -> list[Trial]:
        views = self.document.views.values()
        given = [replace(self.of(view), is_given=True) for view in views if view.is_orthographic]
        outside = [self.of(self._outside(name)) for name in OUTSIDE]
        chosen = self._cover(given, [*outside, *self._sections(outside, given)])
        if self.needs.part is None:  # nothing says what matters, so it is seen from three sides
            ways = [own.way for own in chosen]
            chosen += [
                own for own in outside[:3] if not any(are_parallel(own.way, w) for w in ways)
            ]

        # What must be dimensioned and is seen nowhere needs a view that looks along it.
        for row, size in enumerate(self.needs.sizes):
            if size.weight >= VITAL and not any(own.merits[row] for own in chosen):
                fitness = {t: size.figure.fitness(self._picture(t)) for t in (*chosen, *outside)}
                best = max(fitness, key=fitness.__getitem__)
                best.needs_hidden_lines = True
                chosen += [best] * (best not in chosen)

        # A section needs a view that shows its plane, and two opposite views one between them.
        for own in [own for own in chosen if not own.is_given]:
            plain = [other for other in chosen if other.view.kind == "view"]
            if plain != [own] and not any(are_square(other.way, own.way) for other in plain):
                beside = [other for other in outside if are_square(other.way, own.way)]
                chosen.append(max(beside, key=lambda t: (self._gain(t, chosen), self.is_end_on(t))))
        return chosen

    def of(self, view: View) -> Trial:
        picture = self.document.picture(view)
        fitness = [size.figure.fitness(picture) for size in self.needs.sizes]
        fitness += [_best_of(group, picture) for group in self._places]
        for way in self.needs.frame:
            # The diameter of a turned part is its size in two directions.
            is_shown = picture.looks_across(way) or (self.bar and are_square(way, self.bar.axis))
            fitness.append(BEST if is_shown and view.kind != "detail" else 0.0)
        return Trial(view, self._weights * np.interp(fitness, *_MERITS))

    def is_end_on(self, trial: Trial) -> bool:
        return self.bar is not None and are_parallel(self.bar.axis, trial.way)

    def _picture(self, trial: Trial) -> Picture:
        return self.document.picture(trial.view)

    def _cover(self, given: Sequence[Trial], trials: Sequence[Trial]) -> list[Trial]:
        """Add the best one while any is worth it, and then take out those that no longer are."""
        chosen = list(given)
        while True:
            is_full = sum(own.is_section for own in chosen) >= MOST_SECTIONS
            left = (own for own in trials if own not in chosen and not (is_full and own.is_section))
            best = max(left, key=lambda own: self._gain(own, chosen), default=None)
            if best is None or self._gain(best, chosen) <= 0:
                break
            chosen.append(best)
        for own in chosen[::-1]:
            rest = [other for other in chosen if other is not own]
            if not own.is_given and self._gain(own, rest) <= 0:
                chosen = rest
        return chosen

    def _gain(self, trial: Trial, chosen: Sequence[Trial]) -> float:
        best = np.max([0 * trial.merits, *(own.merits for own in chosen)], axis=0)
        worth = WORTH_A_SECTION if trial.is_section else WORTH_A_VIEW
        cost = worth * max(len(chosen) - 1, 1) ** 1.5
        return round(float((trial.merits - best).clip(0).sum() - cost), 6)

    def _outside(self, name: str) -> View:
        frame, (_, _, z) = self.needs.frame, VIEWS[name]
        way, up = np.array(VIEWS[name]) @ frame + 0.0, frame[1] * z + 0.0 if z else frame[2]
        view = derived.plain_view(self.document, way, up, {"hidden": False})
        return replace(view, name=name, is_pictorial=False)

    def _sections(self, outside: Sequence[Trial], given: Sequence[Trial]) -> Iterator[Trial]:
        """By the planes that pass through the most of what no view from outside shows well."""
        frame, studio = self.needs.frame, self.document.studio
        lack = self._weights - np.max([own.merits for own in (*outside, *given)], axis=0)
        votes: dict[tuple[int, int], list[_Plane]] = defaultdict(list)
        for plane in self._planes(lack.tolist()):
            height = plane.point @ frame[plane.normal]
            votes[plane.normal, round(height / studio.slack / 4)].append(plane)
        ranked = sorted(votes.values(), key=lambda own: -round(sum(p.weight for p in own), 6))
        for (normal, point, through, _), *_ in ranked[:SECTIONS_TRIED]:
            parent = next(own.view for own in outside if are_square(own.way, frame[normal]))
            # From the front, the left or the top.
            section = Section(point, frame[normal] * (1 if normal == 2 else -1) + 0.0)
            view = derived.section_view(self.document, parent, section, {})
            if not studio.is_doubtful(self.document.picture(view).layers[0][0]):
                yield replace(self.of(view), through=through)

    def _planes(self, lack: Sequence[float]) -> Iterator[_Plane]:
        """Through the axes of bores; and through faces, by one of those planes if it can be."""
        sizes, studio = self.needs.sizes, self.document.studio
        points = [studio.target]
        for size, weight in zip(sizes, lack, strict=False):
            wall = size.of[0] if size.verb in ("diameter", "hole") else None
            if weight > 0 and isinstance(wall, Patch):
                points.append(wall.center)
                for normal in sorted(self.needs.axes_across(wall.axis), key=(1, 0, 2).index):
                    yield _Plane(normal, wall.center, wall, weight)
        for (level, *_), weight in zip(self._places, lack[len(sizes) :], strict=False):
            normals = [own for own in (1, 0, 2) if own != level.axis and weight >= USUAL / 2]
            for normal in normals:
                way, patch = self.needs.frame[normal], level.patches[0]
                if level.sight is None or are_parallel(level.sight, way):
                    heights = patch.points @ way
                    low, high = heights.min() + studio.slack, heights.max() - studio.slack
                    inner = (point for point in points if low < point @ way < high)
                    yield _Plane(normal, next(inner, patch.centroid), None, weight)


def _best_of(levels: Sequence[Level], picture: Picture) -> float:
    best = 0.0
    for level in levels:
        if (best := max(best, level.fitness(picture))) == BEST:
            break
    return best
