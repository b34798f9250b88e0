"""Run a comparison's methods from the cheapest up, so that results come early."""

from collections.abc import Generator, Sequence
from math import ceil
from typing import Any

from joblib import effective_n_jobs

from .._progress import Progress
from ..estimators._base import LinearModel
from ..inputs._data import Data
from ._costs import relative_cost
from ._runners import JoblibRunner, TimedRunner
from ._scoring import OuterSplit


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
    order = sorted(estimators, key=lambda label: relative_cost(estimators[label]))
    progress = Progress("Comparing", "fits", len(order) * len(splits), show_progress)
    runner: JoblibRunner | TimedRunner
    if time_limit is None:
        runner = JoblibRunner(data, n_jobs, progress)
    else:
        needs_r = any(isinstance(e, LinearModel) for e in estimators.values())
        n_workers = min(n_workers, len(splits))
        runner = TimedRunner(data, n_workers, progress, time_limit, needs_r)
    with progress, runner:
        for labels in (
            order[at : at + together] for at in range(0, len(order), together)
        ):
            progress.relabel(f"Comparing {', '.join(labels)}")
            yield runner.score([(m, estimators[m], s) for m in labels for s in splits])
