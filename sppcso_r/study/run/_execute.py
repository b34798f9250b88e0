"""Send tasks through joblib, and hand over each result as soon as it exists."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs, parallel_backend

from ...r.install._commands import package_command
from ._job import Job
from ._store import Record

Records = dict[str, Record]


def execute(
    tasks: Sequence[Job],
    finished: Callable[[Job, Records], None],
    n_jobs: int,
    scheduler: str | None,
) -> None:
    """Call `finished` in this thread for each task, in the order that they end."""
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            lanes = max(sum(client.nthreads().values()), 2)
            _in_lanes(tasks, finished, lanes, "dask", client=client)
    elif effective_n_jobs(n_jobs) > 1 and len(tasks) > 1:
        lanes = effective_n_jobs(n_jobs)
        _in_lanes(tasks, finished, lanes, "loky", inner_max_num_threads=1)
    else:
        for task in tasks:
            finished(task, task.perform())


def _in_lanes(
    tasks: Sequence[Job],
    finished: Callable[[Job, Records], None],
    lanes: int,
    backend: str,
    **options: Any,
) -> None:
    @contextmanager
    def pool() -> Iterator[Parallel]:
        with parallel_backend(backend, n_jobs=lanes, **options):
            yield Parallel(max_nbytes=None)

    # joblib 1.2 returns nothing before a whole call ends, so each task is one call,
    # and threads keep as many calls open as there are workers.
    def send(task: Job) -> Records:
        # As an argument the data would be scattered to one Dask worker, and be lost
        # with it. Inside the callable, the scheduler can send them again.
        with pool() as parallel:
            records: Records = parallel([delayed(task.perform)()])[0]
        return records

    with pool() as parallel, parallel:
        pass  # made here, or one thread could find the pool that another has half made

    threads = ThreadPoolExecutor(lanes)
    try:
        sent = {threads.submit(send, task): task for task in tasks}
        for future in as_completed(sent):
            finished(sent[future], future.result())
    except RuntimeError as error:
        if type(error).__name__ != "TerminatedWorkerError":
            raise
        raise OSError("a worker died; the same command resumes") from error
    finally:
        threads.shutdown(cancel_futures=True)


@contextmanager
def _dask_client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        cure = package_command("distributed")
        raise OSError(f"--scheduler needs Dask. Run: {cure}") from error
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(1)
        yield client
