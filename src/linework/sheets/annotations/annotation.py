"""An annotation, and the words of its label."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from linework.arrays import Floats
from linework.brep.features.elements import Circle, Element, Patch
from linework.errors import LineworkError
from linework.sheets.annotations.figures import Figure
from linework.sheets.labels import Label


class Thread(NamedTuple):
    ends: Floats  # (2, 3) of its axis
    radius: float  # of its thin line
    patches: tuple[Patch, ...]


@dataclass(frozen=True, eq=False)
class Annotation:
    kind: str
    figure: Figure
    of: tuple[str, ...]
    values: Mapping[str, Any]  # mm and degrees
    labels: tuple[Label, ...] = ()  # one, or one for each ordinate
    numbers: tuple[str, ...] = ()  # the measurement in each label, as it is lettered
    view: str | None = None
    side: str | None = None
    datum: str | None = None
    sized: tuple[Patch, ...] = ()  # the patches whose size it gives
    threads: tuple[Thread, ...] = ()
    circles: tuple[Circle, ...] = ()  # centre lines, such as a bolt circle

    def __str__(self) -> str:
        return f"the {self.kind} {self.labels[-1].text!r}"


class Wording(NamedTuple):
    """A label's first line, as what comes before and after its number, and its further lines."""

    before: str
    number: str
    after: str = ""
    more: tuple[str, ...] = ()

    def times(self, count: int | None) -> Wording:
        """For so many like things, or for an unclear number of them."""
        if count is None:
            return self._replace(after=f"{self.after} TYP")
        return self._replace(before=f"{count}× {self.before}") if count > 1 else self

    def __str__(self) -> str:
        return "\n".join([self.before + self.number + self.after, *self.more])


def shared(wordings: Sequence[Wording]) -> Wording:
    """What several things have in common, if they are to have one annotation."""
    for other in wordings:
        if other != wordings[0]:
            one, two = (" ".join(str(own).splitlines()) for own in (wordings[0], other))
            raise LineworkError(f"these differ, {one} and {two}; give each its own annotation")
    return wordings[0]


def ids_of(elements: Iterable[Element]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for element in elements for name in element.ids))


def patches_of(elements: Iterable[Element]) -> tuple[Patch, ...]:
    return tuple(element for element in elements if isinstance(element, Patch))
