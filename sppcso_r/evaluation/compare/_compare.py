"""Tune several methods inside the same outer splits, and score them on the rest."""

import warnings
from contextlib import closing
from typing import Any

import pandas as pd

from ..._util._docstrings import documented_like
from ..._util._errors import Refusal
from ..._util._integers import check_count, check_n_jobs
from ..._util._per_row import PerRow
from ..._util._types import Columns, Factors, Seed, Splits, Words
from ...estimators._sppcso import SPPCSOCV
from ...families._family import Family, Split, is_a
from ...inputs._data import Data
from ...inputs._parameters import POSITIVE
from .._methods import label_methods
from .._options import Options
from .._resampling import Resampler
from .._setup import set_up
from ._running import score_methods
from ._scoring import COHORT, OuterSplit
from ._summary import summarize

OUTER_FOLDS = 5
FEWEST_ROWS = 6
FEWEST_GROUPS = 3  # one to test on, two to tune with


class ComparisonInterrupted(KeyboardInterrupt):
    """Ctrl-C came when some of the methods had finished."""

    def __init__(self, table: Any, per_split: Any, labels: list[str]) -> None:
        super().__init__(table, per_split, labels)
        self.table, self.per_split = table, per_split
        self.unfinished = [label for label in labels if label not in table.index]

    def __str__(self) -> str:
        return f"These methods had finished (see .table):\n{self.table.iloc[:, :2]}"


@documented_like(SPPCSOCV, SPPCSOCV.fit)
def compare(
    X: Any,
    y: Any,
    methods: Any = None,
    *,
    splits: Splits = 10,
    cv: int = 5,
    groups: Any = None,
    sample_weight: Any = None,
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
    preprocess: Words | None = None,
    family: str | None = None,
    positive: Any = None,
    offset: Any = None,
    strata: Any = None,
    missing: str = "error",
    random_state: Seed = 0,
    n_jobs: int | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    return_splits: bool = False,
) -> Any:
    """Compare methods by their error on rows that took no part in tuning.

    Parameters
    ----------
    methods : list or dict
        Names, scikit-learn estimators and ``(label, either)`` pairs; or a dict from
        labels to either. The default is SPPCSO, Lasso, AdaptiveLasso, Enet, MCP, SCAD,
        Mnet, SACE, GSACE, Ridge, Liu and SPPCR. Other names are PLS; Auto, Concave,
        Relaxed and Background, which are tunings of SPPCSO; and Mean, the model of the
        covariates alone. Other kinds of response have fewer. The reference is the
        method labelled SPPCSO, else the first. A listed method that cannot take an
        option is an error; one of the default methods is left out, with a warning.
    splits : int, splitter, list of (train, test), or a fold label for each row
        A count takes that many splits of repeated 5-fold cross-validation.
    cv : int
        The number of inner folds. They replace every method's own ``cv``.
    groups : array of shape (n_samples,)
        Rows with the same label stay together, in the outer and the inner folds.
    sample_weight : array of shape (n_samples,)
        Weights every fit and every held-out error. Rows of weight 0 take no part.
    family : {"gaussian", "binomial", "poisson", "cox", "multinomial", "mgaussian"}
        By default y holds classes if it is text or categorical, or if a classifier is
        among the methods. Several columns are survival times if there are two or three
        and one has few values, and else several responses.
    positive : label
        The class that is the case, which makes the response binary. By default it is
        that of a listed classifier, else the second in y's own or in sorted order.
    offset : array of shape (n_samples,)
        The logarithm of each row's exposure, which makes the response counts.
    strata : labels of shape (n_samples,)
        For survival times: each stratum has its own baseline hazard.
    random_state : int, RandomState or None
        Seeds the splits, and any estimator that has no seed of its own.
    time_limit : float
        The seconds that each method gets for all its splits. Then it is stopped, and
        its unfinished splits count as failed. The fits run in worker processes.
    progress : bool
        Show the running method and the count of fits on standard error.
    return_splits : bool
        Also return the result of every fit.

    Returns
    -------
    table : DataFrame
        One row a method: ``mse``, ``mse_se``, ``mae``, ``mae_se``; ``diff`` (its mse
        minus that of ``reference``) with the 95% interval ``diff_low``,
        ``diff_high``; ``n_selected``; ``agreement`` (mean Jaccard index of two
        splits' selections); ``seconds``; the counts ``failed`` and ``warned``, and
        the first ``message``. A method that failed in any split has NaN figures.
        A binary response has ``deviance``, ``auc`` and ``error_rate`` in place of
        ``mse`` and ``mae``, and ``attrs["classes"]`` names the control and the case.
    per_split : DataFrame
        Only with ``return_splits=True``: one row for each method and split, with its
        ``test_rows`` and their ``predictions`` (the probability of the case).

    Raises
    ------
    KeyboardInterrupt
        The cheap methods run first. If some had finished at Ctrl-C, the exception
        shows them, and has the attributes ``table`` and ``per_split``.

    See Also
    --------
    stability_selection : How often each column is selected.
    sppcso_r.plots.plot_comparison : Draws the table.

    Examples
    --------
    >>> from sppcso_r.datasets import load_eye
    >>> table = compare(*load_eye(), ["Ridge", "Mean"], splits=5)
    >>> table["mse"].idxmin()
    'Ridge'

    Notes
    -----
    Training sets overlap, so standard errors and intervals use Nadeau and Bengio's
    variance, ``(1/J + n_test/n_train) s**2`` for J splits.
    """
    listed = None if methods is None else label_methods(methods)
    per_row = PerRow(sample_weight, groups, offset, strata)
    options = Options(per_row, covariates, penalty_factor, preprocess)
    data, estimators = set_up(X, y, listed, options, family, missing, positive, splits)
    table, per_split = run_comparison(
        data,
        estimators,
        splits,
        check_count("cv", cv, 2),
        random_state,
        check_n_jobs(n_jobs),
        None if time_limit is None else POSITIVE.one("time_limit", time_limit),
        progress,
    )
    per_split = per_split.drop(columns=COHORT, errors="ignore")
    return (table, per_split) if return_splits else table


def run_comparison(
    data: Data,
    estimators: dict[str, Any],
    splits: Splits,
    cv: int = 5,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    tolerated: type[Exception] = Exception,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`compare`, after `set_up`. A fault that is not `tolerated` is raised."""
    _refuse_without_probabilities(estimators)
    resampler = Resampler(data, random_state)
    outer = [
        OuterSplit(
            number, train, test, resampler.folds(train, cv), resampler.seed(), tolerated
        )
        for number, (train, test) in enumerate(_outer_splits(resampler, splits))
    ]
    rows: list[dict[str, Any]] = []
    stages = score_methods(estimators, data, outer, n_jobs, time_limit, progress)
    try:
        with closing(stages):
            for finished in stages:
                rows += finished
    except KeyboardInterrupt:
        if not rows:
            raise
        rows = [{k: v for k, v in row.items() if k != COHORT} for row in rows]
        tables = _tables(rows, list(estimators), data.family)
        raise ComparisonInterrupted(*tables, list(estimators)) from None
    table, per_split = _tables(rows, list(estimators), data.family)
    for label, row in table[table["failed"] > 0].iterrows():
        warnings.warn(
            f"{label} failed in {row['failed']} of {len(outer)} splits: "
            f"{row['message']}",
            stacklevel=3,
        )
    return table, per_split


def _tables(
    rows: list[dict[str, Any]], labels: list[str], family: Family
) -> tuple[Any, Any]:
    """Return the summary and `per_split`, with the methods in the caller's order."""
    rows = sorted(rows, key=lambda row: (row["split"], labels.index(row["method"])))
    per_split = pd.DataFrame(rows)
    table = summarize(per_split, family)
    if labels := list(family.labels.values()):
        table.attrs["classes"] = per_split.attrs["classes"] = labels
    return table, per_split


def _refuse_without_probabilities(estimators: dict[str, Any]) -> None:
    for label, estimator in estimators.items():
        if is_a("classifier", estimator) and not hasattr(estimator, "predict_proba"):
            raise ValueError(
                f"{label} has no predict_proba, which the deviance needs. "
                "scikit-learn's CalibratedClassifierCV can give it one."
            )


def _outer_splits(resampler: Resampler, splits: Any) -> list[Split]:
    n_rows, n_groups = len(resampler.rows), resampler.n_groups
    if n_rows < FEWEST_ROWS or n_groups < FEWEST_GROUPS:
        raise Refusal(
            f"a comparison needs at least {FEWEST_ROWS} rows in {FEWEST_GROUPS} "
            f"groups, but there are {n_rows} in {n_groups}."
        )
    return resampler.outer_splits(splits, OUTER_FOLDS)
