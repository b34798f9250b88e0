"""Run what a plan still lacks, and write everything that follows from it."""

from pathlib import Path
from typing import Any

import numpy as np

from .._util._files import check_outputs, write_atomically
from .._util._terminal import Progress
from ..datasets._probe_filter import ProbeFilter
from ..datasets._real_data import fetch_rat
from .pages._page import Page
from .pages._results import Results
from .run._designs import RealData
from .run._execute import Records, execute
from .run._job import Job, versions
from .run._plan import Plan
from .run._store import STORE_NAME, Store, differences

_OUTPUTS = ("results.csv", "readings.csv", "runs.csv", "results.md", "results.html")


def reproduce(
    plan: Plan, folder: Path, n_jobs: int = -1, scheduler: str | None = None
) -> tuple[Results, Page]:
    """Complete the runs stored in `folder`, and write the tables and pages there."""
    if n_jobs == 0:
        raise ValueError("--jobs cannot be 0; -1 uses every core")
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; --out names a folder")
    foreign = [name for name in (*_OUTPUTS, "figures") if (folder / name).exists()]
    if foreign and not (folder / STORE_NAME).exists():
        raise ValueError(
            f"{folder} has {foreign[0]} but no stored runs, and it would be "
            "overwritten; choose another --out"
        )
    store = Store(folder, {"seed": plan.seed, "quick": plan.quick}, versions())
    check_outputs(folder / name for name in _OUTPUTS)
    if store.versions == versions():
        _complete(plan, store, n_jobs, scheduler)
    else:
        plan = _stored_part(plan, store)
    results = Results(plan, store.read())
    page = Page.of(results, store.versions)
    _write(folder, results, page)
    return results, page


def _stored_part(plan: Plan, store: Store) -> Plan:
    """Runs made with other versions give their pages, but no run may join them."""
    stored = store.read()
    part = plan.limited_to({(study, method) for study, _, _, method in stored})
    if not part.studies or part.missing(stored):
        raise ValueError(
            f"{store.path.parent} lacks some of these runs, and cannot take new ones "
            "because it was made with other versions "
            f"({differences(store.versions, versions())}); ask only for the runs and "
            "methods that it holds, or choose another --out"
        )
    return part


def _complete(plan: Plan, store: Store, n_jobs: int, scheduler: str | None) -> None:
    needed, missing = plan.fits(), plan.missing(store.read())
    if not missing:
        return
    rat = _rat_table() if any(key[0] == "rat" for key in missing) else None
    tasks = [
        Job(plan.seed, key, methods, rat if key[0] == "rat" else None, versions())
        for key, methods in missing.items()
    ]
    # Cheap and costly runs are mixed, so that the time left is right from the start.
    order = np.random.default_rng(0).permutation(len(tasks))
    done = len(needed) - len(tasks)
    with Progress("Reproducing", "runs", len(needed), True, done) as progress:

        def finished(task: Job, records: Records) -> None:
            store.add(task.key, records)
            progress.advance()

        execute([tasks[i] for i in order], finished, n_jobs, scheduler)


def _rat_table() -> RealData:
    X, y = fetch_rat()
    # These probes have passed the first two steps; a second pass would drop more.
    by_variance = ProbeFilter(3000, percentile=0, fold_change=1)
    return by_variance.fit_transform(X.to_numpy()), y.to_numpy()


def _write(folder: Path, results: Results, page: Page) -> None:
    frames: list[Any] = [results.cells, results.readings, results.runs]
    contents = [frame.to_csv(index=False, lineterminator="\n") for frame in frames]
    for name, text in zip(_OUTPUTS, [*contents, page.markdown(), page.html]):
        write_atomically(folder / name, text)
    for name, png in page.pictures.items():
        (folder / name).parent.mkdir(exist_ok=True)
        write_atomically(folder / name, png)
