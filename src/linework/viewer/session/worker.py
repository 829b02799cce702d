"""A thread that does slow work and hands the results back to the window's thread."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

Result = TypeVar("Result")


class Worker:
    """Runs jobs in order. A waiting job gives way to a later one in the same slot."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._waiting: dict[Hashable, Callable[[], Callable[[], None]]] = {}
        self._replies: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._changed = threading.Condition()
        self._is_running = self._is_closed = False
        threading.Thread(target=self._run, name="linework viewer", daemon=True).start()

    def submit(
        self,
        job: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[Exception], None],
        *,
        slot: Hashable | None = None,
    ) -> None:
        """`done` or `failed` is called from `deliver`. A job without a slot is never dropped."""

        def attempt() -> Callable[[], None]:
            try:
                return partial(done, job())
            except Exception as error:  # whatever it is, the window outlives it and shows it
                return partial(failed, error)

        with self._changed:
            self._waiting.pop(slot, None)
            self._waiting[attempt if slot is None else slot] = attempt
            self._changed.notify_all()

    def deliver(self) -> bool:
        """Calls back for the jobs that have finished, and says whether there were any."""
        count = self._replies.qsize()
        for _ in range(count):
            self._replies.get()()
        return count > 0

    @property
    def is_idle(self) -> bool:
        with self._changed:
            return not (self._waiting or self._is_running) and self._replies.empty()

    def wait(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not (self._waiting or self._is_running))

    def close(self) -> None:
        """Drops the waiting jobs. A running job finishes, but does not wake the window."""
        with self._changed:
            self._is_closed = True
            self._waiting.clear()
            self._changed.notify_all()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._is_closed)
                if self._is_closed:
                    return
                attempt = self._waiting.pop(next(iter(self._waiting)))
                self._is_running = True
            reply = attempt()
            with self._changed:
                self._replies.put(reply)
                self._is_running = False
                self._changed.notify_all()
                if not self._is_closed:
                    self._wake()
