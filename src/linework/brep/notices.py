"""Warnings from deep within the model, which say whose they are."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from linework.errors import LineworkWarning

_PREFIX: ContextVar[str] = ContextVar("prefix", default="")


@contextmanager
def concerning(place: str) -> Iterator[None]:
    """Begin each notice with a file and a body, of which a shape knows nothing."""
    token = _PREFIX.set(f"{place}: ")
    try:
        yield
    finally:
        _PREFIX.reset(token)


def notify(message: str) -> None:
    warnings.warn(_PREFIX.get() + message, LineworkWarning, stacklevel=3)
