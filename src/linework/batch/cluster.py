"""Runs jobs on Dask. Results come back as bytes, so a worker needs no shared disk."""

from __future__ import annotations

import logging
import pickle
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from linework.batch import child
from linework.batch.inputs import pack_inputs
from linework.batch.job import Job, Result
from linework.errors import LineworkError
from linework.files import temporary_folder

LOOPBACK = "127.0.0.1"
CONNECT_TIMEOUT = 10  # s
POLL_INTERVAL = 0.2  # s between checks of the cluster's size, and for Ctrl-C
# Jobs sent ahead for each of the cluster's threads: enough to keep it busy, and few enough that
# the models of a large batch are never all in memory.
JOBS_PER_THREAD = 2


def run(
    jobs: Sequence[Job],
    *,
    scheduler: str | None,
    processes: int | None,
    report: Callable[[str], None],
) -> Generator[tuple[Job, Result], None, None]:
    """Each job with its result, as they finish."""
    if not jobs:
        return
    from linework.compute.cpu import default_threads

    processes = min(processes or default_threads(), len(jobs))
    threads = None if scheduler else max(default_threads() // processes, 1)
    batch = uuid.uuid4().hex
    with _client(scheduler, processes) as client:
        try:
            yield from _results(
                client, jobs, batch, threads, report, is_remote=scheduler is not None
            )
        except (CancelledError, OSError):
            raise LineworkError(
                f"the scheduler at {scheduler} was lost; run the batch again to draw the rest"
            ) from None
        finally:
            if not scheduler:
                child.stop_children(batch)
            elif client.status == "running":
                with suppress(Exception):  # a cluster that is gone has no processes left to end
                    client.run(child.stop_children, batch, on_error="ignore")


def _results(
    client: Any,
    jobs: Sequence[Job],
    batch: str,
    threads: int | None,
    report: Callable[[str], None],
    *,
    is_remote: bool,
) -> Iterator[tuple[Job, Result]]:
    waiting, running = list(reversed(jobs)), dict[Any, Job]()
    if not client.nthreads():
        report("the cluster has no workers yet; waiting for one")
    while waiting or running:
        room = JOBS_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(running)
        for job in [waiting.pop() for _ in range(min(room, len(waiting)))]:
            try:
                sent = _with_inputs(job) if is_remote else job
            except LineworkError as error:
                yield job, Result.failure(str(error))
                continue
            task = child.delegate, batch, pickle.dumps(sent), threads
            running[client.submit(*task, key=f"linework-{uuid.uuid4().hex}")] = job
        with suppress(TimeoutError):
            _dask().wait(list(running), timeout=POLL_INTERVAL, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            yield running.pop(future), _result_of(future)


def _with_inputs(job: Job) -> Job:
    return replace(job, inputs=pack_inputs(job.model, job.reading))


def _result_of(future: Any) -> Result:
    try:
        result: Result = future.result()
    except _dask().KilledWorker:
        return Result.failure("each worker that took it died; run the batch again")
    except CancelledError:
        raise
    except Exception as error:
        raise LineworkError(
            f"the cluster cannot run linework ({type(error).__name__}: {error}); "
            "install the same release on its scheduler and its workers"
        ) from None
    return result


@contextmanager
def _client(scheduler: str | None, processes: int) -> Iterator[Any]:
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        place = scheduler or stack.enter_context(
            _local_cluster(processes, stack.enter_context(temporary_folder()))
        )
        try:
            client = _dask().Client(place, timeout=CONNECT_TIMEOUT)
        except (OSError, ValueError, ImportError):
            raise LineworkError(
                f"no Dask scheduler answers at {scheduler}; give the address that "
                "`dask scheduler` prints, such as tcp://HOST:8786"
            ) from None
        yield stack.enter_context(client)


def _local_cluster(processes: int, scratch: Path) -> Any:
    """One worker inside this process, whose threads only wait for the processes that draw."""
    import dask
    from distributed.comm import inproc

    # Left alone, Dask names its in-process addresses by asking for the route to a public host.
    inproc.global_manager._ip = inproc.global_manager._ip or LOOPBACK
    # It also insists on a status server, so that gets no pages and listens on loopback only.
    with dask.config.set(
        {f"distributed.{node}.http.routes": [] for node in ("scheduler", "worker")}
        | {"temporary-directory": str(scratch)}
    ):
        return _dask().LocalCluster(
            processes=False,
            n_workers=1,
            threads_per_worker=processes,
            memory_limit=0,
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
        )


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what this module reports in a line."""
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(logging.NOTSET)


def _dask() -> Any:
    """Imported only when there is something to draw, since that takes most of a second."""
    return import_module("distributed")
