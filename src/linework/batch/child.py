"""The child processes that draw. Each thread of a Dask worker keeps one from job to job.

So a model that crashes its process kills no Dask worker, and Dask does not retry it on another.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from linework.batch.job import Result, perform

COMMAND = [sys.executable, "-P", "-c", "from linework.batch.child import serve; serve()"]
GRACE = 0.3  # s for a process to tidy up when it is told to stop

_children: dict[tuple[str, int], subprocess.Popen[bytes]] = {}  # by batch and thread
_ended: set[str] = set()
_lock = threading.Lock()


def delegate(batch: str, pickled_job: bytes, threads: int | None) -> Result:
    """The task that Dask runs."""
    key = batch, threading.get_ident()
    with _lock:
        if batch in _ended:
            return Result.failure("the batch was stopped")
        if key not in _children or _children[key].poll() is not None:
            _children[key] = _start(threads)
        child = _children[key]
    assert child.stdin is not None and child.stdout is not None
    try:
        child.stdin.write(pickled_job)
        child.stdin.flush()
        result: Result = pickle.load(child.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        _stop([child])
        return Result.failure(
            f"the process that drew it crashed (status {child.returncode}); "
            "if memory ran out, try a coarser --tolerance or fewer --jobs"
        )
    return result


def stop_children(batch: str) -> None:
    """End this worker's processes for one batch, busy or not."""
    with _lock:
        _ended.add(batch)
        children = [_children.pop(key) for key in list(_children) if key[0] == batch]
    _stop(children)


def serve() -> None:
    """In the child: answer jobs until the worker closes the pipe."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # keep library output out of the result pipe
    # Exit by an exception, so that temporary files are removed and a reader's own child is ended.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(perform(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _start(threads: int | None) -> subprocess.Popen[bytes]:
    defaults = {"OPENBLAS_NUM_THREADS": "1"} | (
        {"LINEWORK_THREADS": str(threads)} if threads else {}
    )
    # The child must find the same linework, however the worker came by it.
    search_path = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(
        COMMAND,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=defaults | dict(os.environ) | search_path,
        start_new_session=True,  # Ctrl-C reaches only the command, which then stops the child
    )


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    deadline = time.monotonic() + GRACE
    for child in children:
        child.terminate()
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(deadline - time.monotonic(), 0))
        with suppress(OSError), child:  # leaving closes its pipes
            child.kill()
