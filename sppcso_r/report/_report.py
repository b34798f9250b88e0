"""Explain a fitted model in plain words: as one page, or as text for a terminal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._util._docstrings import documented_like
from .._util._files import FilePath, check_outputs, write_atomically
from .._util._per_row import PerRow
from ..core._certificate import KKT_TOLERANCE
from ..estimators._cox import SPPCSOCoxCV
from ..estimators._fitting import Estimator
from ..estimators._model import Model
from ..estimators._poisson import SPPCSOPoissonCV
from ..evaluation._evidence import ErrorEvidence, Evidence, Refits
from ..evaluation._rivals import check_rivals
from ..evaluation.unseen._unseen import Unseen
from ..families._cohort import Statistic
from ._errors import Errors
from ._selection import Selection
from ._templates import as_text, macros, number, render, unseen_words

_MOST_LISTED = 500
_SURE = 0.1  # the largest q-value that counts as evidence


@documented_like(SPPCSOPoissonCV.fit, SPPCSOCoxCV.fit, SPPCSOPoissonCV)
def write_report(
    model: Model,
    X: Any,
    y: Any,
    path: FilePath,
    *,
    groups: Any = None,
    sample_weight: Any = None,
    offset: Any = None,
    strata: Any = None,
    rivals: Sequence[str] | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> None:
    """Write one HTML page that explains a model, as ``sppcso fit --report`` does.

    It refits the model on parts of the rows, to measure its error beside that of its
    rivals, and how stable its selection is. Give it all that `fit` was given.

    Parameters
    ----------
    model : estimator
        Any of this package's, fitted on X and y.
    path : str or path
        The page to write. It needs no other file.
    groups : sequence of n labels
        Rows with the same label stay together in every refit.
    rivals : list of str
        Names of methods, as in `compare`, or an empty list. By default they are the
        Lasso, ridge and PLS.

    See Also
    --------
    compare : The held-out errors, as a table.
    stability_selection : The frequencies of selection, as a table.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> X, y, _ = datasets.make_example2(60, random_state=0, n_features=20)
    >>> write_report(SPPCSO(0.5).fit(X, y), X, y, "report.html")
    """
    if not isinstance(model, Model):
        raise ValueError(f"model must be one of this package's, not {model!r:.80}.")
    check_is_fitted(model, "coef_")
    check_outputs([path])
    per_row = PerRow(sample_weight, groups, offset, strata)
    rivals = None if rivals is None else check_rivals(rivals, model._family_type)
    evidence = Refits(model, X, y, per_row, n_jobs, progress).evidence(rivals)
    write_atomically(path, report_page(evidence))


def report_page(
    evidence: ErrorEvidence, notes: Sequence[str] = (), command: str = ""
) -> str:
    """Return the HTML. `notes` say where the data came from; `command` repeats it."""
    return render(
        "report.html" if isinstance(evidence, Evidence) else "several.html",
        **_findings(evidence),
        notes=notes,
        command=command,
        most_listed=_MOST_LISTED,
        held_out_measures=evidence.unseen and _measures(evidence.unseen),
    )


def _measures(unseen: Unseen) -> list[tuple[Statistic, list[str]]]:
    """They have no intervals, since the splits' models share their training rows."""
    statistics = unseen.family.statistics(unseen.cohort)
    return [(s, [number(s.of(unseen.cohort), ".3g"), ""]) for s in statistics]


def _findings(evidence: ErrorEvidence) -> dict[str, Any]:
    """All that the templates may speak of."""
    if not isinstance(evidence, Evidence):
        return _error_findings(evidence) | {"is_panel": False}
    selection = {"stability": evidence.stability, "selection": Selection(evidence)}
    return _error_findings(evidence) | selection | _model_findings(evidence.model)


def _error_findings(evidence: ErrorEvidence) -> dict[str, Any]:
    (y, family), weights = evidence.response, evidence.weights
    y = y if weights is None else y[weights > 0]
    found = {
        "n_rows": len(y),
        "evidence": evidence,
        "model": evidence.model,
        "method": evidence.method,
        "covariates": evidence.covariates,
        "unit": "sample" if evidence.n_groups is None else "group",
        "errors": evidence.held_out and Errors(evidence, evidence.held_out),
        "certified": KKT_TOLERANCE,
        "family": family,
        "sizes": [np.count_nonzero(rows) for rows in family.needed_rows(y).values()],
    }
    found["judged"] = evidence.unseen and unseen_words(evidence.unseen)
    return {**found, "words": macros(f"families/{family.name}.html", **found)}


def terminal_summary(evidence: ErrorEvidence, with_selection: bool = False) -> str:
    """Return the verdicts that rest on refits, without a final line end."""
    verdicts = ["no_model", "error", "better_rival"]
    if isinstance(evidence, Evidence):
        verdicts += [*["selection"] * with_selection, "stable", "cautions"]
    else:
        verdicts.append("rough")
    return "\n\n".join(filter(None, _as_text(_findings(evidence), *verdicts)))


def no_model_verdict(evidence: ErrorEvidence) -> str:
    """Say so if the model does not clearly beat having none. Else return nothing."""
    return "".join(_as_text(_error_findings(evidence), "no_model"))


def model_verdicts(model: Model) -> list[str]:
    """What the model says of itself, without any refit."""
    if not isinstance(model, Estimator):
        return _as_text({"model": model}, "several")
    return list(filter(None, _as_text(_model_findings(model), "panel", "q_values")))


def _model_findings(model: Estimator) -> dict[str, Any]:
    by_evidence = model._by_evidence()
    return {
        "model": model,
        "n_selected": int(model.support_.sum()),
        "by_evidence": by_evidence,
        "is_panel": "panel_errors_" in vars(model),
        "n_sure": count_sure(by_evidence),
        "sure": _SURE,
    }


def count_sure(predictors: pd.DataFrame) -> int:
    return int(np.sum(predictors.get("q_value", np.inf) <= _SURE))


def _as_text(found: dict[str, Any], *verdicts: str) -> list[str]:
    html = "</p>".join(render(f"verdicts/{name}.html", **found) for name in verdicts)
    return as_text(html)
