"""Runs OpenCascade in a child process.

It can crash or hang on a bad file, and it holds the GIL while it works. In a child, none of that
affects linework's own process, which can still show progress and respond to Ctrl-C.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
from dataclasses import asdict
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from linework.errors import LineworkError
from linework.files import temporary_folder
from linework.readers.cad.text import Format
from linework.readers.options import ReadOptions
from linework.stopping import cleaning_up

WORKER = [sys.executable, "-P", "-m", "linework.readers.occt.worker"]

# The timeout of one step, in seconds. Parsing, the longest, needs about 1 s for each megabyte.
_PATIENCE = 120
_PATIENCE_PER_BYTE = 20e-6
_ATTEMPTS = 4  # each leaves out the part on which the last one crashed
_GLANCE = 0.2  # seconds between checks for Ctrl-C, which on Windows interrupts no wait


class _CrashError(Exception):
    """The child died. The arguments are its exit status and its last message."""


def convert(path: Path, text: bytes, options: ReadOptions, kind: Format) -> bytes:
    """The bytes of a `Bundle` of the model in `text`, which came from `path`."""
    skipped: list[int] = []
    request = {
        "path": str(path),
        "format": kind,
        "tolerance": options.tolerance,
        "crease": options.crease,
        "invisible": options.invisible,
        "allow_outside": options.allow_outside,
        "limits": asdict(options.limits),
        "patience": _patience(len(text)),
        "skipped": skipped,
    }
    try:
        with temporary_folder() as folder:
            (folder / "input").write_bytes(text)
            while True:
                (folder / "request").write_text(json.dumps(request))
                try:
                    _run(folder, path, request["patience"], options)
                    return (folder / "output").read_bytes()
                except _CrashError as crash:
                    status, last = crash.args
                    if "part" not in last or len(skipped) + 1 == _ATTEMPTS:
                        raise LineworkError(
                            f"{path}: OpenCascade crashed (status {status}) at the step "
                            f"{last['step']!r}; export the model again, or as a mesh"
                        ) from None
                    skipped.append(last["part"])
    except OSError as error:
        raise LineworkError(
            f"{path}: OpenCascade could not be run on it ({error.strerror or error}); "
            "check that the temporary folder (TMPDIR) has room"
        ) from error


def _patience(size: int) -> float:
    chosen = os.environ.get("LINEWORK_CAD_TIMEOUT")
    try:
        seconds = float(chosen) if chosen else _PATIENCE + _PATIENCE_PER_BYTE * size
    except ValueError:
        seconds = 0
    if not seconds > 0:
        raise LineworkError(f"LINEWORK_CAD_TIMEOUT is {chosen!r}; set it to a number of seconds")
    return min(seconds, 1e6)  # the child's watchdog takes no infinity


def _run(folder: Path, path: Path, patience: Any, options: ReadOptions) -> None:
    """Run the worker to its end, passing on its progress."""
    # The child must find the same linework and OCP, however this process came by them.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    messages: SimpleQueue[bytes | None] = SimpleQueue()
    last: dict[str, Any] = {"step": "Starting"}
    child = subprocess.Popen(
        [*WORKER, str(folder)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    with child, cleaning_up(child.kill):
        relay = threading.Thread(target=_relay, args=(child.stdout, messages), daemon=True)
        relay.start()
        try:
            while (line := _next(messages, patience)) is not None:
                last = json.loads(line)
                if "error" in last:
                    raise LineworkError(last["error"])
                if "done" in last:
                    return
                options.report(last["step"], last.get("fraction"))
            raise _CrashError(child.wait(), last)
        except Empty:
            raise LineworkError(
                f"{path}: OpenCascade spent over {patience:.0f} s on the step {last['step']!r}; "
                "try a coarser --tolerance, or set LINEWORK_CAD_TIMEOUT to more seconds"
            ) from None
        finally:
            child.kill()
            relay.join()


def _relay(stream: IO[bytes], messages: SimpleQueue[bytes | None]) -> None:
    for line in stream:
        if line.startswith(b'{"') and line.endswith(b"}\n"):  # start-up hooks may print too
            messages.put(line)
    messages.put(None)


def _next(messages: SimpleQueue[bytes | None], patience: float) -> bytes | None:
    for _ in range(int(patience / _GLANCE)):
        try:
            return messages.get(timeout=_GLANCE)
        except Empty:
            continue
    return messages.get(timeout=_GLANCE)
