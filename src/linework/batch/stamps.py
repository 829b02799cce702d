"""Which outputs are up to date.

A stamp in the cache folder ties an output's content to all that went into it. Contents are compared
and not dates, and a stamp that is lost only means that the drawing is made again.
"""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from linework.batch.job import Job, Output
from linework.errors import LineworkError
from linework.files import write_atomically
from linework.readers import cache
from linework.version import __version__

_IGNORED_OPTIONS = ("backend", "cache")


def without_fresh_outputs(job: Job) -> Job:
    return replace(job, outputs=tuple(out for out in job.outputs if not _is_fresh(job, out)))


def record(job: Job, output: Output, content: bytes) -> None:
    with suppress(LineworkError):
        write_atomically(_place(output), _stamp(job, output, content))


def _is_fresh(job: Job, output: Output) -> bool:
    try:
        stamp = _place(output).read_bytes()
        return stamp == _stamp(job, output, Path(output.path).read_bytes())
    except OSError:
        return False


def _stamp(job: Job, output: Output, content: bytes) -> bytes:
    given = {**job.reading, **job.settings}
    arguments = sorted(item for item in given.items() if item[0] not in _IGNORED_OPTIONS)
    inputs = job.model.name, job.digest, output.view, arguments, __version__
    return cache.key_of(content, *inputs).encode()


def _place(output: Output) -> Path:
    return cache.folder() / "batch" / cache.digest(os.fsencode(os.path.abspath(output.path)))
