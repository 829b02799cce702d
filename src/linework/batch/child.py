"""The child processes that draw. Each thread of a Dask worker keeps one from job to job.

So a model that crashes its process kills no Dask worker, and Dask does not retry it on another.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import AbstractContextManager, ExitStack, suppress

from linework.batch.job import Result, perform
from linework.children import child_process
from linework.stopping import exiting_on_signals

COMMAND = [sys.executable, "-P", "-c", "from linework.batch.child import serve; serve()"]

# By batch and thread: the process, and the block whose closing ends it.
_children: dict[tuple[str, int], tuple[subprocess.Popen[bytes], ExitStack]] = {}
_ended: set[str] = set()
_lock = threading.Lock()


def delegate(batch: str, pickled_job: bytes, threads: int | None) -> Result:
    """The task that Dask runs."""
    key = batch, threading.get_ident()
    with _lock:
        if batch in _ended:
            return Result.failure("the batch was stopped")
        child, block = _children.get(key) or (None, ExitStack())
        if child is None or child.poll() is not None:
            block.close()
            child = block.enter_context(_start(threads))
            _children[key] = child, block
    assert child.stdin is not None and child.stdout is not None
    try:
        child.stdin.write(pickled_job)
        child.stdin.flush()
        result: Result = pickle.load(child.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        with _lock:
            block.close()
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
        for child, _ in children:  # all at once, so that they tidy up side by side
            child.terminate()
        for _, block in children:
            block.close()


def serve() -> None:
    """In the child: answer jobs until the worker closes the pipe."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # keep library output out of the result pipe
    with exiting_on_signals(), suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(perform(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _start(threads: int | None) -> AbstractContextManager[subprocess.Popen[bytes]]:
    defaults = {"OPENBLAS_NUM_THREADS": "1"} | (
        {"LINEWORK_THREADS": str(threads)} if threads else {}
    )
    # The child must find the same linework, however the worker came by it.
    search_path = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return child_process(
        COMMAND,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=defaults | dict(os.environ) | search_path,
    )
