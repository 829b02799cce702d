"""A progress bar for long work, on a terminal only."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from linework.cli.console import printable
from linework.stopping import cleaning_up

if TYPE_CHECKING:
    from rich.progress import Progress

SHOW_AFTER = 0.6  # s; shorter work shows no bar, and does not pay for importing one


class Bar:
    """Counts work done, and shows it once the work has turned out to be long."""

    def __init__(self, label: str, total: float | None) -> None:
        self._label, self._total, self._done = label, total, 0.0
        self._shown: Progress | None = None

    def advance(self, amount: float = 1) -> None:
        self._done += amount
        self._refresh()

    def describe(self, label: str) -> None:
        self._label = printable(label)
        self._refresh()

    def _refresh(self) -> None:
        if shown := self._shown:
            shown.update(shown.task_ids[0], description=self._label, completed=self._done)

    def _show(self) -> None:
        from rich import progress as columns
        from rich.console import Console

        count = [columns.MofNCompleteColumn()] if self._total else []
        shown = columns.Progress(
            columns.TextColumn("{task.description}", markup=False),
            columns.BarColumn(),
            *count,
            columns.TimeRemainingColumn() if self._total else columns.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        shown.add_task(self._label, total=self._total, completed=int(self._done))
        self._shown = shown
        shown.start()

    def _hide(self) -> None:
        if self._shown:
            self._shown.stop()


@contextmanager
def progress(label: str, total: float | None = None) -> Iterator[Bar]:
    """A bar that is gone when the block ends. Without a total it only shows that work goes on."""
    bar = Bar(label, total)
    if not sys.stderr.isatty():
        yield bar
        return
    timer = threading.Timer(SHOW_AFTER, bar._show)

    def hide() -> None:
        timer.cancel()
        timer.join()
        bar._hide()

    timer.start()
    with cleaning_up(hide):
        yield bar
