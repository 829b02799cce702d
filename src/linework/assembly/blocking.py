"""Which parts stand in the way of which. The kernel is asked each thing once, if need be."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence, Set
from functools import cache

import numpy as np

from linework.arrays import Floats
from linework.assembly.contacts import THREAD_DEPTH, Contacts
from linework.assembly.forms import PARALLEL
from linework.assembly.solids import Solids
from linework.geometry.vectors import cross, length, unit

# How hard a slide is. Up to SNUG, parts catch by a few times the meshes' errors, as real models do
# by mistake; up to SCREWED, by no more than a thread. In between, it rises with the catch's width.
FREE, SNUG, SCREWED, BLOCKED = 0.0, 1.0, 2.0, math.inf

_UNMOVED = np.zeros(3)

Way = int  # a row of `Blocking.ways`. Its opposite is `way ^ 1`.


class Blocking:
    def __init__(self, solids: Solids, contacts: Contacts) -> None:
        self._solids, self._contacts = solids, contacts
        self.ways: Floats = np.empty((0, 3))
        self._catches: dict[tuple[int, int, Way], float] = {}
        self._areas: dict[tuple[int, int, Way], float] = {}
        self._shadows = cache(self._find_shadows)
        self._ahead = cache(self._find_ahead)

    def way(self, direction: Floats) -> Way:
        """Directions that differ only by noise are one, so that they share their answers."""
        if len(self.ways) and (apart := length(self.ways - direction)).min() < PARALLEL:
            return int(apart.argmin())
        self.ways = np.concatenate([self.ways, [direction, 0.0 - direction]])
        return len(self.ways) - 2

    def is_axis(self, part: int, way: Way) -> bool:
        solids = self._solids
        along = abs(solids.frames[part, 0] @ self.ways[way])
        return bool(solids.is_round[part] and along > math.cos(10 * PARALLEL))

    def blockers(
        self, parts: Collection[int], way: Way, others: Set[int]
    ) -> Iterator[tuple[int, float]]:
        """Each with how hard it is to pass. Those that touch come first, and are asked first."""
        pairs = [(a, b) for a in parts for b in self._ahead(a, way) & others]
        known = [(a, b) for a, b in pairs if (a, b, way) in self._catches]
        new = [(a, b) for a, b in pairs if (a, b, way) not in self._catches]
        touching = [(a, b) for a, b in new if b in self._contacts.of[a]]
        for batch in known, touching, [(a, b) for a, b in new if b not in self._contacts.of[a]]:
            self._slide([pair for pair in batch if (*pair, way) not in self._catches], way)
            yield from ((b, own) for a, b in batch if (own := self._catches[a, b, way]) > FREE)

    def catch(self, parts: Collection[int], way: Way, others: Set[int]) -> float:
        """How hard it is for some parts to slide out from among others."""
        worst = FREE
        for _, own in self.blockers(parts, way, others):
            if (worst := max(worst, own)) == BLOCKED:
                break
        return worst

    def blocked_area(self, parts: Collection[int], way: Way, others: Set[int]) -> float:
        """How much of them would have to go through something."""
        pairs = [(a, b) for a in parts for b in self._ahead(a, way) & others]
        self._slide([(a, b) for a, b in pairs if (a, b, way) not in self._areas], way, area=True)
        return sum(self._areas[a, b, way] for a, b in pairs)

    def is_clear(
        self, parts: Collection[int], way: Way, others: Set[int], start: Floats, reach: float
    ) -> bool:
        """Whether parts that have moved by `start` can go this far. Only unmoved ones may catch."""
        pairs = [(a, b) for a in parts for b in sorted(self._find_ahead(a, way, start) & others)]
        most = FREE if start.any() else SCREWED
        return not pairs or bool(self._catches_of(pairs, way, start, reach)[0].max() <= most)

    def _find_shadows(self, way: Way) -> tuple[Floats, Floats, Floats]:
        """Two axes across a way and the way itself, and the corners of each part's box in them."""
        # Along a part's own edges, boxes are tightest.
        edges = self._solids.frames[self._solids.bulk.argmax()]
        edge = edges[np.abs(edges @ self.ways[way]).argmin()]
        first = unit(cross(self.ways[way], edge))
        axes = np.array([first, cross(self.ways[way], first), self.ways[way]])
        along = self._solids.corners @ axes.T
        return axes, along.min(axis=1), along.max(axis=1)

    def _find_ahead(self, part: int, way: Way, start: Floats = _UNMOVED) -> set[int]:
        axes, low, high = self._shadows(way)
        slack = (self._solids.error + self._solids.error[part])[:, None]
        may_meet = (high - (low[part] + axes @ start) > slack).all(axis=1)
        may_meet &= (high[part] + axes @ start - low > slack)[:, :2].all(axis=1)
        return set(np.flatnonzero(may_meet).tolist()) - {part}

    def _may_screw(self, a: int, b: int, way: Way) -> bool:
        contact = self._contacts.of[a].get(b)
        is_round = self.is_axis(a, way) or self.is_axis(b, way)
        return bool(is_round and contact and not contact.is_flat)

    def _slide(self, pairs: Sequence[tuple[int, int]], way: Way, *, area: bool = False) -> None:
        if pairs:
            catches, areas = self._catches_of(pairs, way, _UNMOVED, math.inf, area=area)
            table, values = (self._areas, areas) if area else (self._catches, catches)
            for (one, other), value in zip(pairs, values.tolist(), strict=True):
                table[one, other, way] = table[other, one, way ^ 1] = value

    def _catches_of(
        self,
        pairs: Sequence[tuple[int, int]],
        way: Way,
        start: Floats,
        reach: float,
        *,
        area: bool = False,
    ) -> tuple[Floats, Floats]:
        """With the area that is blocked, if that is asked for."""
        solids, (axes, low, high), (a, b) = self._solids, self._shadows(way), np.transpose(pairs)
        least = 2 * (solids.error[a] + solids.error[b])
        girths = [(high - low)[own, :2].min(axis=1) for own in (a, b)]
        may_screw = [self._may_screw(one, other, way) for one, other in pairs]
        snug = 2.5 * least
        enough = np.maximum(THREAD_DEPTH * np.minimum(*girths) * may_screw, snug)
        shift = axes @ start
        window = np.stack(
            [np.maximum(low[a] + shift, low[b]), np.minimum(high[a] + shift, high[b])], 1
        )
        slides = solids.records(
            "Slide",
            len(pairs),
            moving=a,
            fixed=b,
            axes=axes,
            window=window[..., :2],
            start=start,
            reach=reach,
            least=least,
            enough=enough,
            wants_area=area,
        )
        blocks = solids.records("Block", len(pairs))
        solids.launch("slide_parts", len(pairs), slides, blocks)
        widths = blocks["width"]
        values = np.where(widths < snug, SNUG * widths / snug, SNUG + widths / enough)
        values[widths >= enough] = BLOCKED
        # A patch that is too narrow to be measured is at least as long as it is wide.
        return values, np.maximum(blocks["area"], widths**2)
