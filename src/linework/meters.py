"""Progress reporting for long jobs, independent of how the progress is shown."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol


class Meter(Protocol):
    def advance(self) -> None:
        """One more step is done."""


# Opens the meter of one stage of a job, given the stage's name and its number of steps.
OpenMeter = Callable[[str, int], AbstractContextManager[Meter]]


class _NullMeter:
    def advance(self) -> None:
        pass


@contextmanager
def no_meter(label: str, steps: int) -> Iterator[Meter]:
    yield _NullMeter()
