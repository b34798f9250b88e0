"""Score a model on new samples: as a table, as text, and as a page."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._util._docstrings import documented_like
from .._util._files import FilePath, check_outputs, write_atomically
from .._util._per_row import PerRow
from .._util._terminal import aligned
from .._util._types import Numbers, Seed
from ..estimators._model import Model
from ..estimators._poisson import SPPCSOPoisson
from ..evaluation.unseen._bootstrap import GAIN
from ..evaluation.unseen._new_cohort import Evaluation, evaluate_rows
from ..inputs._containers import as_values
from ..inputs._labels import check_aligned
from ._templates import as_text, number, render, unseen_words


@documented_like(SPPCSOPoisson.fit)
def evaluate(
    model: Model,
    X: Any,
    y: Any,
    *,
    times: Numbers | None = None,
    groups: Any = None,
    sample_weight: Any = None,
    offset: Any = None,
    strata: Any = None,
    random_state: Seed = 0,
    report: FilePath | None = None,
) -> pd.DataFrame:
    """Measure how well a fitted model predicts new samples. It needs no R.

    It warns if the samples seem to be training samples, or lie far outside them.

    Parameters
    ----------
    model : estimator
        Any of this package's, fitted or loaded.
    X : array, sparse matrix or DataFrame
        The new samples, as `predict` takes them.
    times : sequence of floats
        For survival: when to give the Brier score and the AUC. By default it is a round
        time by which about half of the new samples' events have come.
    groups : sequence of n labels
        The bootstrap draws whole groups, such as all the rows of one patient.
    sample_weight : sequence of n numbers
        They weight every measure.
    strata : sequence of n labels
        For survival: samples are compared within their stratum.
    random_state : int, RandomState or None
        Seeds the bootstrap.
    report : str or path
        Also write an HTML page with the table and its pictures.

    Returns
    -------
    DataFrame
        A row for each measure, with its `estimate` and the 95% interval from `low` to
        `high`. If the model has covariates, rows such as ``auc_gain`` follow, which say
        how much better it does than the covariates alone.

    See Also
    --------
    write_report : The same measures without new samples, by refitting.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> X, y = datasets.load_eye()
    >>> table = evaluate(SPPCSO(0.01).fit(X[:80], y[:80]), X[80:], y[80:])
    >>> list(table.index)
    ['rmse', 'r2', 'bias', 'calibration_slope']
    """
    if not isinstance(model, Model):
        raise ValueError(f"model must be one of this package's, not {model!r:.80}.")
    check_outputs([report])
    new, per_row = model._used_columns(X), PerRow(sample_weight, groups, offset, strata)
    check_aligned(X=X, y=y, **per_row._asdict())
    found = evaluate_rows(
        model._for_reading(), new, as_values(y), per_row, times, random_state
    )
    for caution in found.cautions:
        warnings.warn(caution, stacklevel=2)
    if report is not None:
        write_atomically(report, evaluation_page(found))
    return found.table


def evaluation_page(
    found: Evaluation, notes: Sequence[str] = (), command: str = ""
) -> str:
    return render("evaluation.html", **_findings(found), notes=notes, command=command)


def evaluation_text(found: Evaluation) -> str:
    """The table, and what it means."""
    findings = _findings(found)
    header = ["measure", "estimate", "95% interval"]
    header += ["gain over the covariates", "95% interval"] * findings["has_gains"]
    rows = [
        [findings["judged"].label(statistic).striptags(), *cells]
        for statistic, cells in findings["measures"]
    ]
    sample, *verdicts = as_text(render("verdicts/evaluation.html", **findings))
    table = aligned([header, *rows], flush_right=[1, 3])
    return "\n\n".join(filter(None, [sample, table, *verdicts]))


def _findings(found: Evaluation) -> dict[str, Any]:
    table, (_, family, cohort, *_) = found.table, found.unseen
    statistics = family.statistics(cohort)
    gains = [GAIN.format(statistic.name) for statistic in statistics]
    has_gains = any(name in table.index for name in gains)

    def cells(name: str, sign: str = "") -> list[str]:
        if name not in table.index:
            return ["", ""]
        estimate, low, high = (number(v, f"{sign}.3g") for v in table.loc[name])
        return [estimate, f"{low} to {high}" if table.loc[name].notna().all() else "–"]

    return {
        **found._asdict(),
        "judged": unseen_words(found.unseen),
        "has_gains": has_gains,
        "leading_gains": [
            (statistic, table.loc[gain])
            for statistic, gain in zip(statistics, gains)
            if has_gains and statistic.kind == statistics[0].kind
        ],
        "sizes": [rows.sum() for rows in family.needed_rows(cohort.y).values()],
        "measures": [
            (statistic, cells(statistic.name) + cells(gain, "+") * has_gains)
            for statistic, gain in zip(statistics, gains)
        ],
    }
