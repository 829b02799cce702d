"""Body ids: paths of names, escaped so that they can stand inside an endpoint's key."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import translate
from itertools import accumulate
from typing import Any
from urllib.parse import unquote

_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in "%:.#/~"}


def sibling_ids(names: Iterable[str]) -> list[str]:
    """A distinct step of the path for each of one parent's children.

    >>> sibling_ids(["nut", "", "nut", "M2.5"])
    ['nut', '1', 'nut~2', 'M2%2E5']
    """
    seen: Counter[str] = Counter()
    steps = []
    for index, name in enumerate(names):
        step = name.translate(_ESCAPES) or str(index)
        seen[step] += 1
        steps.append(step if seen[step] == 1 else f"{step}~{seen[step]}")
    return steps


def renamed(steps: Sequence[str], names: Iterable[str]) -> list[str]:
    """Siblings' steps, of which some get a new name. None takes what another was called.

    >>> renamed(["0", "1", "nut"], ["nut", "", ""])
    ['nut~2', '1', 'nut']
    """
    taken, result = set(steps), []
    seen: Counter[str] = Counter()
    for step, name in zip(steps, names, strict=True):
        stem = name.translate(_ESCAPES)
        while stem and step in taken:
            seen[stem] += 1
            step = stem if seen[stem] == 1 else f"{stem}~{seen[stem]}"
        taken.add(step)
        result.append(step)
    return result


def aliases(body_id: str) -> set[str]:
    """All that a user may call a body: the id, path or name of it or of any ancestor."""
    steps = body_id.split("/")
    names = [unquote(step.partition("~")[0]) for step in steps]
    join = "{}/{}".format
    return {*steps, *names, *accumulate(steps, join), *accumulate(names, join)}


def names_of(body: Any) -> set[str]:
    """The aliases of both its ids. The bodies of a stored drawing have only one."""
    return set().union(*map(aliases, {body.id, getattr(body, "plain_id", "") or body.id}))


def glob_pattern(glob: str) -> re.Pattern[str]:
    """Matches as a shell would, and also the glob's own text, since names may hold brackets."""
    return re.compile(rf"{re.escape(glob)}\Z|{translate(glob)}")
