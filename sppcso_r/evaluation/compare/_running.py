"""Score methods in every outer split, fastest first, and perhaps against the clock."""

import os
import signal
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import joblib
from joblib import effective_n_jobs
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor
from sklearn.base import BaseEstimator
from sklearn.dummy import DummyClassifier, DummyRegressor

from ..._util._errors import RError
from ..._util._parallel import Workers, run_tasks
from ..._util._terminal import Progress
from ...estimators._fitting import TunedEstimator
from ...estimators._model import Model
from ...inputs._data import Data
from ...r.session._bridge import require
from ..stability._settings import is_tuned
from ._scoring import OuterSplit, TimeLimit, failure, score

Fit = tuple[str, Any, OuterSplit]  # a method's label, its estimator, and a split
_LONGEST_WAIT = 1.0  # on Windows, Ctrl-C does not end a wait
_worker_data: Any = None


def score_methods(
    estimators: dict[str, Any],
    data: Data,
    splits: Sequence[OuterSplit],
    n_jobs: int | None,
    time_limit: float | None,
    show_progress: bool,
) -> Generator[list[dict[str, Any]], None, None]:
    """Yield the rows of `per_split`, for a few whole methods at a time."""
    n_workers = effective_n_jobs(n_jobs)
    # Many workers need the fits of several methods to keep busy.
    together = 1 if time_limit else ceil(2 * (n_workers - 1) / len(splits)) or 1
    order = sorted(estimators, key=lambda label: _usual_seconds(estimators[label]))
    progress = Progress("Comparing", "fits", len(order) * len(splits), show_progress)
    runner: JoblibRunner | TimedRunner
    if time_limit is None:
        runner = JoblibRunner(data, n_jobs, progress)
    else:
        needs_r = any(isinstance(e, Model) for e in estimators.values())
        packages = {"picasso", "glmnet", "ncvreg"} if needs_r else set()
        n_workers = min(n_workers, len(splits))
        runner = TimedRunner(data, n_workers, progress, time_limit, packages)
    with progress, runner:
        for labels in (
            order[at : at + together] for at in range(0, len(order), together)
        ):
            progress.relabel(f"Comparing {', '.join(labels)}")
            yield runner.score([(m, estimators[m], s) for m in labels for s in splits])


def _usual_seconds(estimator: BaseEstimator) -> float:
    estimator = getattr(estimator, "_single", estimator)
    if isinstance(estimator, TunedEstimator) and is_tuned(estimator):
        return estimator._usual_seconds
    is_one_fit = isinstance(estimator, (Model, DummyClassifier, DummyRegressor))
    return 0.0 if is_one_fit else TunedEstimator._usual_seconds


class JoblibRunner(Workers):
    """Uses the backend that the caller has chosen, and cannot stop a fit."""

    def __init__(self, data: Data, n_jobs: int | None, progress: Progress) -> None:
        super().__init__(n_jobs, progress)
        self._data = data

    def score(self, fits: Sequence[Fit]) -> list[dict[str, Any]]:
        tasks = [(label, method, self._data, split) for label, method, split in fits]
        return self.run(score, tasks)


class TimedRunner:
    """Fits in processes of its own, and ends them when a method's time is up.

    Nothing else stops compiled code such as glmnet's, which never looks for an
    interrupt. The caller's own R is not involved, and so stays usable.
    """

    def __init__(
        self,
        data: Data,
        n_workers: int,
        progress: Progress,
        limit: float,
        packages: set[str],
    ) -> None:
        self._data, self._n_workers, self._progress = data, n_workers, progress
        self._limit, self._packages = limit, packages
        self._pool: Any = None
        self._running: set[Any] = set()

    def __enter__(self) -> "TimedRunner":
        self._folder = TemporaryDirectory(prefix="sppcso-", ignore_cleanup_errors=True)
        self._file = Path(self._folder.name, "data")
        return self

    def __exit__(self, *error: object) -> None:
        self._stop()
        self._folder.cleanup()

    def _start(self) -> None:
        """Start the workers and their R, which counts against no method's time."""
        if not self._file.exists():
            joblib.dump(self._data, self._file)
        if self._pool is None:
            self._pool = ProcessPoolExecutor(
                self._n_workers,
                initializer=_start_worker,
                initargs=(self._file, self._packages),
            )
            self._pool.submit(int).result()

    def score(self, fits: Sequence[Fit]) -> list[dict[str, Any]]:
        """Run the fits of one method. Those that do not finish count as failed."""
        self._start()
        deadline = time.monotonic() + self._limit
        futures: list[Any] = []
        while (left := deadline - time.monotonic()) > 0:
            finished = {future for future in self._running if future.done()}
            self._running -= finished
            self._progress.advance(len(finished))
            if len(futures) < len(fits) and len(self._running) < self._n_workers:
                futures.append(self._submit(fits[len(futures)]))
            elif self._running:
                wait(self._running, min(left, _LONGEST_WAIT), FIRST_COMPLETED)
            else:
                break
        self._progress.advance(len(fits) - len(futures) + len(self._running))
        too_slow = TimeLimit(f"stopped after {self._limit:g} s")
        faults = [f.exception() if f.done() else too_slow for f in futures]
        faults += [too_slow] * (len(fits) - len(futures))
        if any(isinstance(f, (TimeLimit, BrokenProcessPool)) for f in faults):
            self._stop()
        return [
            failure(label, self._data, split, fault) if fault else futures[at].result()
            for at, ((label, _, split), fault) in enumerate(zip(fits, faults))
        ]

    def _submit(self, fit: Fit) -> Any:
        try:
            future = self._pool.submit(_score_in_worker, *fit)
        except BrokenProcessPool as fault:
            future = Future()
            future.set_exception(fault)
        self._running.add(future)
        return future

    def _stop(self) -> None:
        # loky's manager fails if it is shut down with work that it has not sent yet.
        # So no more is submitted than the workers can take, and that goes out first.
        while not all(future.running() or future.done() for future in self._running):
            time.sleep(0.01)
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        self._pool, self._running = None, set()


def _start_worker(file: Path, packages: set[str]) -> None:
    global _worker_data
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the caller ends us
    os.environ["TMPDIR"] = str(file.parent)  # R cannot tidy up when it is killed
    _worker_data = joblib.load(file, mmap_mode="c")
    for package in packages:
        with suppress(RError):  # a method that needs it will say so
            require(package)


def _score_in_worker(label: str, method: Any, split: OuterSplit) -> dict[str, Any]:
    with joblib.parallel_backend("sequential", n_jobs=1):
        return run_tasks(score, [(label, method, _worker_data, split)])[0]
