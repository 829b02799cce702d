"""Warnings from B-rep code, prefixed with the file and body that they concern."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from linework.errors import LineworkWarning

_PREFIX: ContextVar[str] = ContextVar("prefix", default="")


@contextmanager
def concerning(place: str) -> Iterator[None]:
    """Prefix the warnings of this block with `place`. A shape does not know its file or body."""
    token = _PREFIX.set(f"{place}: " if place else "")
    try:
        yield
    finally:
        _PREFIX.reset(token)


def notify(message: str) -> None:
    warnings.warn(_PREFIX.get() + message, LineworkWarning, stacklevel=3)
