"""Child processes that may have children and temporary files of their own, and leave neither."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from subprocess import PIPE, CompletedProcess, Popen
from typing import Any

from linework.files import temporary_folder
from linework.stopping import cleaning_up

GRACE = 0.2  # s for a process to tidy up when it is told to stop


@contextmanager
def child_process(
    command: Sequence[str], env: Mapping[str, str] = os.environ, **options: Any
) -> Iterator[Popen[Any]]:
    """A process group and a temporary folder of its own, both gone when the block ends."""
    with temporary_folder() as folder:
        own = {**env, "TMPDIR": str(folder)}
        child = Popen(command, env=own, start_new_session=True, **options)
        # Closing its input fails if it died before it had read all.
        with suppress(BrokenPipeError), child, cleaning_up(partial(_end, child)):
            yield child


def run(
    command: Sequence[str],
    *,
    text: str = "",
    env: Mapping[str, str] = os.environ,
    timeout: float | None = None,
) -> CompletedProcess[str]:
    """As `subprocess.run`, with `text` for its input and its output captured."""
    with child_process(
        command, env, stdin=PIPE, stdout=PIPE, stderr=PIPE, text=True, errors="replace"
    ) as child:
        out, err = child.communicate(text, timeout)
    return CompletedProcess(command, child.returncode, out, err)


def _end(child: Popen[Any]) -> None:
    if sys.platform == "win32":
        child.kill()
        return
    with suppress(OSError):  # the whole group has gone
        os.killpg(child.pid, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            child.wait(GRACE)
        os.killpg(child.pid, signal.SIGKILL)
