"""From the records of single fits to tables of cells."""

from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._util._types import Floats
from ..run._designs import SETTINGS
from ..run._methods import MAIN_TUNINGS, OUR_TUNINGS
from ..run._plan import Plan
from ..run._readings import READING_METRICS
from ..run._store import Record
from ._verdict import Published, estimate, judge, judge_pairs

KEYS = ["table", "study", "setting", "method", "metric"]
_CELL = ["published", "ours", "se", "verdict", "runs", "failed", "fit"]
_ESTIMATION = ("estimation_error", "estimation_error_sd")
_PREDICTION = ("prediction_error", "prediction_error_sd", "model_error")
_SELECTION = ("tpr", "tnr", "tmr")
_OVERVIEW = ("estimation_error", "prediction_error", "model_error", *_SELECTION)
# study -> the paper's table -> its metrics. Other studies list all that they record.
TABLES: dict[str, dict[str, tuple[str, ...]]] = {
    "example1": {"2": _ESTIMATION, "3": _PREDICTION, "4": _SELECTION},
    "example2": {"5": _ESTIMATION, "6": _PREDICTION, "7": _SELECTION},
    "rat": {"8": ("train_mae", "test_mae", "nonzeros")},
    "beyond": {"": _OVERVIEW},
    "signs": {"": _OVERVIEW},
    "figures": {"": ("lam", "theta")},
}
_NOT_SCORES = ("failure", "warnings", "seconds", "curves")


@cache
def published_cells() -> dict[tuple[str, str, str, str], Published]:
    """The paper's Tables 2 to 8, by study, setting, method and metric."""
    path = Path(__file__).with_name("published.csv")
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    printed = {tuple(row[1:5]): row[5] for row in frame.itertuples(index=False)}
    cells = {}
    for (study, setting, method, metric), value in printed.items():
        sd = printed.get((study, setting, method, f"{metric}_sd"))
        cells[study, setting, method, metric] = Published(
            float(value),
            rounding=0.5 * 10.0 ** -len(value.partition(".")[2]),
            # The text says 100, but every simulated rate is a multiple of 1/80.
            runs=100 if study == "rat" else 80,
            sd=float(sd) if sd else None,
        )
    return cells


class Results:
    """The stored records that a plan covers, and what follows from them."""

    def __init__(
        self, plan: Plan, stored: dict[tuple[str, str, int, str], Record]
    ) -> None:
        self.plan = plan
        self.records: dict[tuple[str, str, str], list[Record]] = {}
        for (study, setting, number), methods in plan.fits().items():
            for method in methods:
                record = stored[study, setting, number, method]
                self.records.setdefault((study, setting, method), []).append(record)

    def values(self, study: str, setting: str, method: str, metric: str) -> Floats:
        """A value for each run; NaN where the fit failed."""
        records = self.records[study, setting, method]
        name = metric.removesuffix("_sd")
        return np.array([record.get(name, np.nan) for record in records], dtype=float)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each fit."""
        frame = pd.DataFrame(
            {"study": study, "setting": setting, "run": run, "method": method}
            | {"failure": "", "warnings": "", **record}
            for (study, setting, method), records in self.records.items()
            for run, record in enumerate(records)
        )
        return frame.drop(columns="curves", errors="ignore")

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each cell of each table."""
        return self._cells(self.plan.fit_of)

    @cached_property
    def baseline_cells(self) -> pd.DataFrame:
        """The same without the inferred readings: each rival as its class fits it."""
        return self._cells(lambda study, method: method)

    @cached_property
    def readings(self) -> pd.DataFrame:
        """A row for each cell that an alternative reading is judged on."""
        rows = [
            [mismatch, reading.label, study, setting, method, metric]
            + self._cell(study, setting, method, metric, reading.fits[method])
            for mismatch, metrics in READING_METRICS.items()
            for reading, study, setting, method in self.plan.readings(mismatch)
            for metric in metrics
            if (study, setting, method, metric) in published_cells()
        ]
        return pd.DataFrame(rows, columns=["mismatch", "reading", *KEYS[1:], *_CELL])

    @cached_property
    def standings(self) -> pd.DataFrame:
        """SPPCSO's errors against the Lasso's and the best other method's."""
        errors = ["estimation_error", "prediction_error", "test_mae"]
        cells = self.baseline_cells[self.baseline_cells["metric"].isin(errors)]
        cells = cells[cells["study"] != "theory"]
        rows = []
        for key, group in cells.groupby(["study", "setting", "metric"], sort=False):
            study, setting, metric = key
            means = group.set_index("method")["ours"]
            others = means[~means.index.isin(["SPPCSO", *OUR_TUNINGS])].dropna()
            rivals = {"best": others.idxmin()} if len(others) else {}
            rivals |= {"Lasso": "Lasso"} if "Lasso" in others else {}
            for method in [m for m in MAIN_TUNINGS if m in means]:
                for against, rival in rivals.items():
                    pair = [
                        self.values(study, setting, m, metric) for m in (method, rival)
                    ]
                    outcome = "failed" if np.isnan(pair).any() else judge_pairs(*pair)
                    rows.append(
                        [*key, method, means[method]]
                        + [against, rival, means[rival], outcome]
                    )
        names = "study setting metric method ours against rival theirs outcome"
        return pd.DataFrame(rows, columns=names.split())

    def _cells(self, fit_of: Callable[[str, str], str]) -> pd.DataFrame:
        rows = [
            [table, study, setting, method, metric]
            + self._cell(study, setting, method, metric, fit_of(study, method))
            for study in self.plan.studies
            for table, metrics in TABLES.get(study, {"": ()}).items()
            for setting in SETTINGS[study]
            for method in self.plan.methods_of(study)
            for metric in metrics or self._recorded(study, setting, method)
        ]
        return pd.DataFrame(rows, columns=KEYS + _CELL)

    def _recorded(self, study: str, setting: str, method: str) -> list[str]:
        names = [name for r in self.records[study, setting, method] for name in r]
        scores = dict.fromkeys(["estimation_error", *names])
        return [name for name in scores if name not in _NOT_SCORES]

    def _cell(
        self, study: str, setting: str, method: str, metric: str, fit: str
    ) -> list[Any]:
        values = self.values(study, setting, fit, metric)
        failed = int(np.isnan(values).sum())
        published = published_cells().get((study, setting, method, metric))
        if failed:
            verdict = "failed"
        else:
            verdict = judge(metric, values, published) if published else ""
        ours, se = estimate(metric, values[~np.isnan(values)])
        value = published.value if published else np.nan
        return [value, ours, se, verdict, len(values), failed, fit]
