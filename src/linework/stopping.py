"""Stopping on a signal within a second, with no process and no temporary file left behind."""

from __future__ import annotations

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

# Seconds for the main thread to unwind. It cannot while it is inside a library's long call.
PATIENCE = 0.6
SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]

_pending: dict[object, Callable[[], object]] = {}


@contextmanager
def cleaning_up(action: Callable[[], object]) -> Iterator[None]:
    """Call `action` when the block ends, or when the process does first, on whatever thread.

    It must be harmless to call twice.
    """
    key = object()
    _pending[key] = action
    try:
        yield
    finally:
        action()
        _pending.pop(key, None)


@contextmanager
def exiting_on_signals(farewell: Callable[[int], None] = lambda _: None) -> Iterator[None]:
    """For the main thread of a program. A signal unwinds the block, and then ends the process.

    `farewell` is told the signal's number. The exit status is 128 more, as in a shell.
    """
    received: list[int] = []
    only_one = threading.Lock()

    def leave(number: int) -> NoReturn:
        only_one.acquire()
        try:
            _clean_up()
            farewell(number)
        finally:
            os._exit(128 + number)

    def unwind(number: int, _: object) -> None:
        if not received:  # a second signal would cut the cleaning short
            received.append(number)
            raise KeyboardInterrupt

    def watch() -> None:
        while (number := os.read(listener, 1)[0]) not in SIGNALS:
            pass
        time.sleep(PATIENCE)
        leave(number)

    # Python writes a signal's number to this pipe at once, long before it runs the handler.
    listener, notifier = os.pipe()
    if sys.platform != "win32":
        os.set_blocking(notifier, False)
    signal.set_wakeup_fd(notifier)
    threading.Thread(target=watch, name="linework signals", daemon=True).start()
    try:
        for number in SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, unwind)
        yield
    finally:
        if received:
            leave(received[0])


@atexit.register  # a daemon thread, such as the viewer's, never leaves its blocks
def _clean_up() -> None:
    while _pending:
        with suppress(Exception):
            _pending.popitem()[1]()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pending.clear)  # these are the parent's
