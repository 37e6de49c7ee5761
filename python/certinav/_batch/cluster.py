"""Running jobs on Dask."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence

from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, as_completed

from .job import Job
from .table import Row, failed_row
from .worker import run_job

_ANY_LOOPBACK_PORT = "127.0.0.1:0"
_CONNECT_TIMEOUT = 15  # s


def run_jobs(
    jobs: Sequence[Job], scheduler: str | None, workers: int | None, tell: Callable[[str], None]
) -> Iterator[Row]:
    """Yields a row for each job as it ends. Dask gives a dead worker's open jobs to the others."""
    cluster = None if scheduler else _local_cluster(min(workers or CPU_COUNT, len(jobs)))
    try:
        client = Client(cluster or scheduler, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {scheduler}: {error}") from error
    if not client.nthreads():
        tell(f"the scheduler at {scheduler} has no workers yet; waiting for them")

    futures = client.map(run_job, jobs, pure=False)
    names = {future: job.name for future, job in zip(futures, jobs, strict=True)}
    for future in as_completed(futures):
        try:
            row = future.result()
        except Exception as error:  # whatever befell a worker, the other logs go on
            row = failed_row(names[future], f"{type(error).__name__}: {error}")
        future.release()  # or Dask would compute it again if the worker that holds it were lost
        yield row

    # Not on an interrupt: closing waits for the running logs, which end anyway when we do.
    client.close()
    if cluster:
        cluster.close()


def _local_cluster(workers: int) -> LocalCluster:
    """Threads suffice, since each only waits for a process. Nothing listens beyond loopback."""
    return LocalCluster(
        n_workers=1,
        threads_per_worker=workers,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": _ANY_LOOPBACK_PORT},
        silence_logs=logging.CRITICAL,
    )
